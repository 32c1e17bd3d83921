"""One offer for several unlike retailers, each of whom may decline it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core import Profit
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.split import Split
from nvgame.numerics import Array, Keys
from nvgame.solvers.best_offer import ranking, require_limited_fee
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.over_terms import as_offer, term_spans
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
) -> tuple[Offer, Keys]:
    """The best terms and their keys. `total` takes a split and orders for each of the games."""
    spaces = [game.space(contract) for game in games]
    for game in games:
        require_limited_fee(game, contract)

    def evaluate(terms: TermArrays) -> Evaluation:
        (flat, shape), deals = flattened(terms), []
        for game, space in zip(games, spaces, strict=True):
            split = space.split(flat)
            orders, dealing = best_responses(game, split)
            deals.append((replace(split, fee=split.fee * dealing), orders))
        slack, *keys = ranking(manufacturer, total(deals))
        slack = slack - reduce(np.minimum, (space.excess(flat) for space in spaces))
        return shaped([slack, *keys], shape), terms

    spans = [term_spans(game, space) for game, space in zip(games, spaces, strict=True)]
    free = sum(map(spaces[0].is_free, spans[0]))
    coarse = free > 1 or any(
        is_coarse(g.market, (g.retailer, manufacturer), contract) for g in games
    )
    points = (
        (9 if free > 1 else 25) if coarse else int(np.clip(16 * games[0].market.kinks, 129, 1025))
    )
    axes = [
        Axis(
            name,
            partial(_widest, [each[name] for each in spans]),
            positions(points),
            at_grain(OFFERS, coarse),
        )
        for name in spans[0]
    ]
    keys, terms = nested_search(axes, evaluate, {})
    return as_offer(contract, terms), keys


def _widest(spans: Sequence[Span], terms: Terms) -> tuple[Array, ...]:
    """A term's range over all retailers, and where a dozen of them would walk away."""
    lows, highs = np.array([span(terms) for span in spans]).swapaxes(0, 1)
    return lows.min(axis=0), highs.max(axis=0), *highs[:: len(highs) // 12 + 1]
