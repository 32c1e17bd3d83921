"""The best offer, by a search over the level that it leaves a retailer with a target.

Let s(q, l) be the cash that the retailer could give up at an order q and a unit price of 0, and
still reach a level l. The price that leaves it just that level is the maximum over q of
s(q, l) / q, and the maximiser is its order. So neither needs a root search, unless the price
moves risk as well as cash.

Below the price at which the target is sure, the level can rise no further. That stretch of prices
continues the axis of levels.
"""

from functools import partial

import numpy as np

from nvgame.contracts import Terms
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Array
from nvgame.solvers.best_order import best_orders, order_problems
from nvgame.solvers.evaluation import best_played, verified
from nvgame.solvers.face_search import Grids, edge_points, search_faces
from nvgame.solvers.over_terms import search_over_terms
from nvgame.solvers.participation import price_leaving
from nvgame.solvers.term_search import (
    Evaluation,
    Ranking,
    Span,
    TermArrays,
    flattened,
    shaped,
)


def search_over_levels(game: Game, space: TermSpace, rank: Ranking) -> TermArrays:
    """If the best response does not bear the result out, the general search has its say too."""
    market = game.market
    names = space.names[:-1]
    spans: dict[str, Span] = {name: partial(space.span, name) for name in names}
    spans["level"] = _zero_to_two
    free = [*filter(space.is_free, names), "level"]
    grids = Grids(
        edge_points(market, space.contract, 33) | 1, (15, 9), (1.0, 0.0) if market.kinks else ()
    )
    keys, terms = search_faces(spans, free, partial(_leave, game, space, rank), grids)
    del terms["level"]
    terms, holds = verified(game, space, rank, (keys, terms))
    if holds:
        return terms
    return best_played(game, space, rank, [search_over_terms(game, space, rank), terms])


def _zero_to_two(given: Terms) -> tuple[Array, Array]:
    low = np.zeros(np.broadcast(0, *given.values()).shape or 1)
    return low, low + 2


def _leave(game: Game, space: TermSpace, rank: Ranking, given: TermArrays) -> Evaluation:
    """Positions up to 1 run from the reservation to the top level, and on to 2 the lowest price."""
    market = game.market
    firm = game.retailer
    name = str(space.contract.unit_price)
    terms, shape = flattened(given)
    position = terms["level"]
    low, high = (end + 0 * position for end in space.span(name, terms))
    levels = _levels(firm, np.minimum(position, 1))
    price, orders = price_leaving(game, space, terms, levels, 0.0)
    price = np.nan_to_num(price, nan=-market.price)
    sure = (position >= 1) & (price >= low)
    terms[FEE] = space.least_fee + 0 * position
    if firm.premium:
        high = np.fmin(high, price_leaving(game, space, terms, firm.reservation, firm.premium)[0])
    price = np.where(sure, low + (2 - position) * (np.minimum(price, high) - low), price)
    unmet = (np.maximum(low - price, 0) + np.maximum(price - high, 0)) / market.price
    terms[name] = np.maximum(np.minimum(price, high), low)
    split = space.split(terms)
    if not space.contract.linear:  # Returns can leave many orders tied at a level.
        orders = order_problems(game, split).most_surplus(levels)
    if sure.any():
        orders = orders.copy()
        orders[sure] = best_orders(game, split[sure])
    slack, *keys = rank(game.manufacturer_profit(split, orders))
    return shaped([slack - unmet - space.violation(terms), *keys], shape), terms


def _levels(firm: Firm, position: Array) -> Array:
    """From the reservation to the top, by decades: near it, a tiny step can move the price far."""
    assert firm.preference.level_range is not None
    least = firm.reservation
    top = firm.preference.level_range[1]
    stretched = position / np.maximum(1 - position, 1 / 40)
    rise = (
        (least - top) * np.expm1(-stretched) if top < np.inf else np.expm1(stretched) / firm.money
    )
    return np.where(position < 1, least + rise, top)
