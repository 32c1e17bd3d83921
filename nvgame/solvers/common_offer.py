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
from nvgame.game.terms import FEE
from nvgame.numerics import Array, Keys, best_index
from nvgame.solvers.best_offer import require_limited_fee
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.evaluation import as_offer, ranking
from nvgame.solvers.evolution import evolve
from nvgame.solvers.face_search import edge_points
from nvgame.solvers.over_steps import search_over_steps
from nvgame.solvers.over_terms import term_spans
from nvgame.solvers.settings import OFFERS, at_grain, is_coarse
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


def best_common_offer(
    games: Sequence[Game],
    contract: Contract,
    manufacturer: Firm,
    total: Callable[[list[tuple[Split, Array]]], Profit],
    starts: Sequence[Offer] = (),
) -> tuple[Offer, Keys]:
    """The best terms and their keys. `total` takes a split and orders for each of the games.

    Several free terms are searched finely only if there are `starts`, which the result then beats.
    """
    spaces = [game.space(contract) for game in games]
    for game in games:
        require_limited_fee(game, contract)

    def evaluate(terms: TermArrays) -> Evaluation:
        flat, shape = flattened(terms)
        deals = [responses(g, space.split(flat)) for g, space in zip(games, spaces, strict=True)]
        slack, *keys = ranking(manufacturer, total(deals))
        slack = slack - reduce(np.minimum, (space.violation(flat) for space in spaces))
        return shaped([slack, *keys], shape), terms

    own = [term_spans(game, space) for game, space in zip(games, spaces, strict=True)]
    spans = {name: partial(_widest, [each[name] for each in own]) for name in own[0]}
    market = games[0].market
    free = list(filter(spaces[0].is_free, spans))
    coarse = any(is_coarse(g.market, (g.retailer, manufacturer), contract) for g in games)
    if len(free) < 2:
        points = 25 if coarse else edge_points(market, contract, 129)
        precision = at_grain(OFFERS, coarse)
    elif starts and not coarse:
        points = 17
        precision = replace(OFFERS, rounds=7, beam=2)
    else:
        points = 9
        precision = at_grain(OFFERS, coarse=True)
    axes = [Axis(name, span, positions(points), precision) for name, span in spans.items()]
    if all(game.retailer.preference.cash_additive for game in games):
        # The side payment then moves no order, and is best just where some retailer walks away.
        axes[-1] = Axis(FEE, spans[FEE], np.array([0.0, 1.0]), replace(OFFERS, rounds=0))
    if len([name for name in free if name != FEE]) > 2:
        found = [evolve(spans, [name for name in free if name != FEE], evaluate)]
    else:
        found = [nested_search(axes, evaluate, {})]
    found += [evaluate({name: np.array([v]) for name, v in each.terms.items()}) for each in starts]
    keys, terms = found[best_index([keys for keys, _ in found], OFFER_TIE)]
    if spaces[0].steps:
        keys, terms = search_over_steps(market, spaces[0], spans, evaluate, terms, coarse)
    return as_offer(contract, terms), keys


def responses(game: Game, split: Split) -> tuple[Split, Array]:
    """The retailer's orders. Where it declines, it orders and pays nothing."""
    orders, dealing = best_responses(game, split)
    return replace(split, fee=split.fee * dealing), orders


def _widest(spans: Sequence[Span], terms: Terms) -> tuple[Array, ...]:
    """A term's range over all retailers, and where a dozen of them would walk away."""
    ends = np.array([span(terms) for span in spans]).swapaxes(0, 1)
    return ends[0].min(axis=0), ends[1].max(axis=0), *ends[-1][:: len(spans) // 13 + 1]
