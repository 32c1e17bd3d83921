"""One offer for several unlike retailers, each of whom may decline it.

They may be the stores of a network, whose profits add up, or the candidates of a belief, of whom
only one is real. The score jumps wherever one of them walks away, so those terms are all tried.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core import Profit
from nvgame.core.tolerances import OFFER_TIE
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.split import Split
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Array, Keys, best_index
from nvgame.solvers.best_offer import require_limited_fee
from nvgame.solvers.evaluation import as_offer, ranking
from nvgame.solvers.evolution import evolve
from nvgame.solvers.face_search import edge_points
from nvgame.solvers.over_steps import search_over_steps
from nvgame.solvers.over_terms import term_spans
from nvgame.solvers.settings import OFFERS, at_grain, is_coarse, rough_game
from nvgame.solvers.term_search import (
    Axis,
    Evaluation,
    Span,
    TermArrays,
    flattened,
    nested_search,
    positions,
    shaped,
)

_FAR = 6
"""So many times the noise below its reservation, a retailer accepts once in 400 times."""


def best_common_offer(
    games: Sequence[Game],
    contract: Contract,
    manufacturer: Firm,
    total: Callable[[Sequence[Game], list[Split]], Profit],
    starts: Sequence[Offer] = (),
) -> tuple[Offer, Keys]:
    """The manufacturer's best single offer to the retailers of these games, and its ranking keys.

    `total` gives the manufacturer's profit from the games and the split of the terms in each. The
    result is no worse than the offers in `starts`. Without any, several free terms are searched
    only coarsely.
    """
    spaces = [game.space(contract) for game in games]
    for game in games:
        require_limited_fee(game, contract)

    def evaluate(terms: TermArrays) -> Evaluation:
        """The manufacturer's keys. Terms are legal if they are so for at least one retailer."""
        flat, shape = flattened(terms)
        splits = [space.split(flat) for space in spaces]
        slack, *keys = ranking(manufacturer, total(games, splits))
        slack = slack - reduce(np.minimum, (space.violation(flat) for space in spaces))
        return shaped([slack, *keys], shape), terms

    by_game = [_spans(game, space) for game, space in zip(games, spaces, strict=True)]
    spans = {name: partial(_widest, [each[name] for each in by_game]) for name in by_game[0]}
    market = games[0].market
    free = list(filter(spaces[0].is_free, spans))
    coarse = any(is_coarse(g.market, (g.retailer, manufacturer), contract) for g in games)
    coarse = coarse or games[0].rough
    if len(free) > 1 and market.has_decisions and not games[0].rough:
        # Responses are costly, so all but the last term are chosen against rough ones.
        rough = [rough_game(game, contract) for game in games]
        first, _ = best_common_offer(rough, contract, manufacturer, total, starts)
        held = contract.with_changes(**{name: first.terms[name] for name in free[:-1]})
        offer, keys = best_common_offer(games, held, manufacturer, total, [first, *starts])
        return Offer(contract, offer.terms), keys
    if len(free) < 2 and market.has_decisions:
        points = 65 if market.kinks else 17
        precision = replace(OFFERS, rounds=7, beam=3)
    elif len(free) < 2:
        points = 25 if coarse else edge_points(market, contract, 129)
        precision = at_grain(OFFERS, coarse)
    elif starts and not coarse:
        points = 17
        precision = replace(OFFERS, rounds=7, beam=2)
    else:
        points = 9
        precision = at_grain(OFFERS, coarse=True)
    axes = [Axis(name, span, positions(points), precision) for name, span in spans.items()]
    refusals_are_sure = not any(game.retailer_errors.acceptance_noise for game in games)
    if refusals_are_sure and all(game.retailer.preference.cash_additive for game in games):
        # The side payment then moves no order, and is best just where some retailer walks away.
        axes[-1] = Axis(FEE, spans[FEE], np.array([0.0, 1.0]), replace(OFFERS, rounds=0))
    free_but_fee = [name for name in free if name != FEE]
    if len(free_but_fee) > 2:
        found = [evolve(spans, free_but_fee, evaluate)]
    else:
        found = [nested_search(axes, evaluate, {})]
    for start in starts:
        found.append(evaluate({name: np.array([value]) for name, value in start.terms.items()}))
    keys, terms = found[best_index([keys for keys, _ in found], OFFER_TIE)]
    if spaces[0].steps:
        keys, terms = search_over_steps(market, spaces[0], spans, evaluate, terms, coarse)
    return as_offer(contract, terms), keys


def _spans(game: Game, space: TermSpace) -> dict[str, Span]:
    """Each term's range. Under noisy acceptance it goes on past the participation constraint."""
    noise = game.retailer_errors.acceptance_noise
    if not noise:
        return term_spans(game, space)
    eager = game.with_retailer(premium=game.retailer.premium - _FAR * noise)
    fees = [term_spans(each, space)[FEE] for each in (game, eager)]
    spans: dict[str, Span] = {name: partial(space.finite_span, name) for name in space.names}
    return spans | {FEE: partial(_widest, fees)}


def _widest(spans: Sequence[Span], terms: Terms) -> tuple[Array, ...]:
    """A term's lowest and highest value over all retailers, followed by values to start from.

    Those are where each retailer would walk away, thinned to about a dozen.
    """
    found = [span(terms) for span in spans]
    ends = np.array([(each[0], each[1], each[-1]) for each in found]).swapaxes(0, 1)
    lowest = ends[0].min(axis=0)
    highest = ends[1].max(axis=0)
    stride = len(spans) // 13 + 1
    return lowest, highest, *ends[-1][::stride]
