"""The unit prices worth trying, found by searching over orders instead.

Where cash adds to the retailer's score, that score is g(q) - price * q. The orders that some price
induces are then the corners of the concave hull of g, and the highest such price is the hull's
slope just before the corner. Under discrete demand those are exactly the prices at which the order
jumps.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.numerics import Array

_HAIR = 1e-4
"""The share of the way to the order before, over which a score's slope is measured."""


def inducing_prices(orders: Array, scores: Array) -> tuple[Array, Array]:
    """The lowest and highest unit price that makes each order best, for each row of scores.

    Both are NaN for an order that no price induces, or whose score is not finite.
    """
    lowest, highest = np.full((2, *scores.shape), np.nan)
    for row, score in enumerate(scores):
        allowed = np.flatnonzero(np.isfinite(score))
        if len(allowed) < 2:
            continue
        widths = np.diff(orders[allowed])
        # Pooling slopes until they fall gives the slopes of the concave hull.
        hull = isotonic_regression(
            np.diff(score[allowed]) / widths, weights=widths, increasing=False
        )
        corners, slopes = allowed[hull.blocks], hull.x[hull.blocks[:-1]]
        highest[row, corners[1:]], highest[row, corners[0]] = slopes, np.inf
        lowest[row, corners[:-1]], lowest[row, corners[-1]] = slopes, -np.inf
    return lowest, highest


def promising_prices(
    game: Game, split: Split, dearest: Array, fee_room: tuple[float, float], count: int
) -> Array:
    """For each split, the `per_unit` prices that serve the manufacturer best in the table's game.

    Prices run from the split's own up to `dearest`. The fee may differ from the split's own by
    any amount within `fee_room`.
    """
    market, retailer = game.market, game.retailer
    orders = market.fine_orders if game.fixed_order is None else np.array([game.fixed_order])
    per_sale, cheapest, fee = split.per_sale[:, None], split.per_unit[:, None], split.fee[:, None]
    level = retailer.reservation if np.isfinite(retailer.reservation) else 0.0
    unpriced = Split(per_sale, np.zeros_like(fee), fee)

    def spare_at(orders: Array) -> Array:
        return retailer.preference.surplus(unpriced.retailer_profit(market, orders), level)

    profit = unpriced.retailer_profit(market, orders)
    spare = retailer.preference.surplus(profit, level)
    lowest, highest = inducing_prices(
        orders, np.where(retailer.preference.breach(profit, level), np.nan, spare)
    )
    if market.kinks and not market.whole_units and len(orders) > 1:
        # Where the score bends between two kinks, the order slides off one below the hull's price.
        step = _HAIR * np.diff(orders, prepend=0)
        rise = 3 * spare - 4 * spare_at(orders - step) + spare_at(orders - 2 * step)
        slope = np.divide(rise, 2 * step, out=np.full_like(rise, np.inf), where=step > 0)
        highest = np.where(slope < highest - _HAIR**2 * market.price, slope, highest)
    possible = (highest >= cheapest) & (lowest <= dearest[:, None])
    price = np.where(possible, np.minimum(highest, dearest[:, None]), cheapest)
    fee = fee + np.clip(spare - retailer.premium - price * orders, *fee_room)
    rows, columns = np.nonzero(possible)
    offered = Split(split.per_sale[rows], price[possible], fee[possible])
    earned = game.manufacturer_profit(offered, orders[columns])
    liked = [-game.manufacturer.violation(earned), *game.manufacturer.utility(earned)]
    places = np.full(price.shape, -1)
    places[possible] = np.argsort(np.lexsort(np.broadcast_arrays(*liked[::-1])))
    best_last = np.argsort(places)
    return np.take_along_axis(price, best_last[:, -count:], axis=1)
