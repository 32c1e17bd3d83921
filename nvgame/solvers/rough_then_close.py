"""The best offer to a retailer who also chooses its price or its effort.

Each best response is then a search in several variables, and costly. So the terms are first
searched against rough responses, and the last of them once more against exact ones. Where
rough responses misplace a jump, exact ones serve throughout.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from nvgame.game.game import Game
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Precision
from nvgame.solvers.evaluation import best_played, nudged, played
from nvgame.solvers.over_terms import leaders_fee_end, needs_fee_search, term_spans
from nvgame.solvers.response_jumps import response_jumps
from nvgame.solvers.settings import OFFERS, at_grain, rough_game
from nvgame.solvers.term_search import Axis, Ranking, TermArrays, nested_search, positions

_ROUGHLY = at_grain(OFFERS, coarse=True)
_CLOSELY = Precision(5e-10, rounds=6, smoothness=1e-2, beam=2)
_MOST_POINTS = 257
_POINTS_WITH_JUMPS = 25


def search_roughly_then_closely(game: Game, space: TermSpace, rank: Ranking) -> TermArrays:
    """The leader's best terms."""
    free = [name for name in space.names if space.is_free(name)]
    if needs_fee_search(game, space):
        free.append(FEE)
    if not free:
        return _best(game, space, rank, {}, _CLOSELY)
    jumps = response_jumps(game, space)
    rough = game if jumps.misplaced else rough_game(game, space.contract)
    found = []
    if len(free) > 1:
        points = dict.fromkeys(free, 7 if len(free) == 2 else 3)
        if jumps.exist and len(free) == 2 and FEE not in free:
            points[free[-1]] = _POINTS_WITH_JUMPS
        found.append(_best(rough, space, rank, points, _ROUGHLY))
        held = {name: found[0][name].item() for name in free[:-1]}
        space = game.space(space.contract.with_changes(**held))
    if game.market.kinks or jumps.exist:  # The score then jumps, with a peak at each jump.
        count = min(max(4 * game.market.kinks, 65), _MOST_POINTS)
        found.append(_best(rough, space, rank, {free[-1]: count}, replace(_CLOSELY, beam=6)))
        found.append(nudged(game, space, rank, found[-1], free[-1])[1])
    count = _POINTS_WITH_JUMPS if jumps.exist else 11
    found.append(_best(game, space, rank, {free[-1]: count}, _CLOSELY))
    return best_played(game, space, rank, found[::-1])


def _best(
    game: Game, space: TermSpace, rank: Ranking, points: dict[str, int], precision: Precision
) -> TermArrays:
    """The best terms, from so many points for each one named.

    Any other is held: the side payment at the leader's end of its range, and the rest at the top.
    """
    axes = []
    for name, span in term_spans(game, space).items():
        held = np.array([leaders_fee_end(game) if name == FEE else 1.0])
        axes.append(
            Axis(name, span, positions(points[name]) if name in points else held, precision)
        )
    return nested_search(axes, partial(played, game, space, rank), {})[1]
