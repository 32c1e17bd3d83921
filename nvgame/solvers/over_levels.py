"""The best offer, by a search over the level that it leaves a retailer with a target.

Let s(q, l) be the cash that the retailer could give up at an order q and a unit price of 0, and
still reach a level l. The price that leaves it just that level is the maximum over q of
s(q, l) / q, and the maximiser is its order. So neither needs a root search, unless the price
moves risk as well as cash.

Below the price at which the target is sure, the level can rise no further. That stretch of prices
continues the axis of levels.
"""

from dataclasses import replace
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
from nvgame.solvers.skimming import skimming
from nvgame.solvers.term_search import (
    Evaluation,
    Ranking,
    Span,
    TermArrays,
    flattened,
    shaped,
)


def search_over_levels(game: Game, space: TermSpace, rank: Ranking) -> TermArrays:
    """The manufacturer's best terms, found by searching over the level left to the retailer.

    If the best response to them is not the one planned, `search_over_terms` is run as well, and the
    better result taken.
    """
    market = game.market
    risk_terms = space.names[:-1]
    spans: dict[str, Span] = {name: partial(space.span, name) for name in risk_terms}
    spans["level"] = _level_span
    free = [*filter(space.is_free, risk_terms), "level"]
    # An odd number of points has one in the middle of the axis, where the top level is reached.
    points = edge_points(market, space.contract, 33) | 1
    ends = (1.0, 0.0) if market.kinks else ()
    evaluate = partial(_terms_leaving, game, space, rank)
    grids = Grids(points, (15, 9), ends, curved=not space.contract.linear)
    keys, terms = search_faces(spans, free, evaluate, grids)
    del terms["level"]
    terms, as_planned = verified(game, space, rank, (keys, terms))
    if as_planned:
        return terms
    return best_played(game, space, rank, [search_over_terms(game, space, rank), terms])


def _level_span(given: Terms) -> tuple[Array, Array]:
    """The ends of the axis of levels, 0 and 2, for each of the given sets of terms."""
    low = np.zeros(np.broadcast(0, *given.values()).shape or 1)
    return low, low + 2


def _terms_leaving(game: Game, space: TermSpace, rank: Ranking, given: TermArrays) -> Evaluation:
    """The manufacturer's keys for the terms that leave the retailer each level, and those terms.

    `given` has the terms that move risk, and under "level" a position. From 0 to 1, the level rises
    from the reservation to the top. From 1 to 2 the target is sure, and the price falls to its
    lowest. A price outside its range is clipped, which counts against the first key.
    """
    market = game.market
    firm = game.retailer
    name = str(space.contract.unit_price)
    terms, shape = flattened(given)
    position = terms["level"]
    low, high = (end + 0 * position for end in space.span(name, terms))
    levels = _levels(firm, np.minimum(position, 1))
    price, orders = price_leaving(game, space, terms, levels, 0.0)
    price = np.nan_to_num(price, nan=-market.price)  # Where no price was found, out of range.
    sure = (position >= 1) & (price >= low)
    terms[FEE] = space.least_fee + 0 * position
    if firm.premium:
        price_at_premium, _ = price_leaving(game, space, terms, firm.reservation, firm.premium)
        high = np.fmin(high, price_at_premium)
    price = np.where(sure, low + (2 - position) * (np.minimum(price, high) - low), price)
    violation = (np.maximum(low - price, 0) + np.maximum(price - high, 0)) / market.price
    terms[name] = np.maximum(np.minimum(price, high), low)
    split = space.split(terms)
    if not space.contract.linear:  # Returns can leave many orders tied at a level.
        problems = order_problems(game, split)
        precision = skimming(problems.precision, firm.preference)
        orders = replace(problems, precision=precision).most_surplus(levels)
    if sure.any():
        orders = orders.copy()
        orders[sure] = best_orders(game, split[sure])
    slack, *keys = rank(game.manufacturer_profit(split, orders))
    return shaped([slack - violation - space.violation(terms), *keys], shape), terms


def _levels(firm: Firm, position: Array) -> Array:
    """The level at each position, from the reservation at 0 to the top level at 1.

    The levels close in on the top by decades, since a tiny step there can move the price far.
    """
    assert firm.preference.level_range is not None
    least = firm.reservation
    top = firm.preference.level_range[1]
    stretched = position / np.maximum(1 - position, 1 / 40)
    if top < np.inf:
        rise = (least - top) * np.expm1(-stretched)
    else:
        rise = np.expm1(stretched) / firm.money
    return np.where(position < 1, least + rise, top)
