"""The order and proportional share that leave the most cash above given scores."""

from dataclasses import dataclass

import numpy as np

from nvgame.core.tolerances import TIE
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.numerics import Array, Keys, Precision, maximise
from nvgame.solvers.settings import at_grain, is_coarse, order_search

SHARING = Precision(TIE, rounds=9, smoothness=1e-3, beam=6, any_tie=True)


def share_grid(points: int) -> Array:
    """The retailer's shares that a search starts from."""
    return np.union1d(np.linspace(0, 1, points), [0.001, 0.003, 0.01, 0.99, 0.997, 0.999])


@dataclass(frozen=True)
class Sharing:
    """The proportional deals that free the most cash. Where none is feasible, that is -inf."""

    shares: Array
    orders: Array
    freed: Array


def best_sharing(game: Game, retailer: ScoreFloor, manufacturer: ScoreFloor) -> Sharing:
    """The best shares of the chain's whole profit, emergency orders included."""
    market = game.market
    coarse = is_coarse(game.market, (game.retailer, game.manufacturer))
    table, precision = order_search(market, coarse)

    def freed(rows: Array, shares: Array, orders: Array) -> Keys:
        split = Split.proportional(market.prices, shares, pooled=True)
        bought, earned = split.profits(market, orders)
        first = retailer[rows]
        second = manufacturer[rows]
        cash = first.spare(bought) + second.spare(earned)
        return [-first.breach(bought) - second.breach(earned), cash / market.typical_profit]

    def best_orders(rows: Array, shares: Array) -> Array:
        def goal(pairs: Array, orders: Array) -> Keys:
            return freed(rows[pairs], shares[pairs], orders)

        return maximise(goal, table, len(rows), precision, whole=market.whole_units)

    def at_best_order(rows: Array, shares: Array) -> Keys:
        rows, shares = np.broadcast_arrays(rows, shares)
        return freed(rows, shares, best_orders(rows.ravel(), shares.ravel()).reshape(rows.shape))

    rows = np.arange(len(retailer.scores))
    grid = (
        np.linspace(0, 1, 17)
        if coarse
        else share_grid(513 if market.whole_units else 65 if market.kinks else 33)
    )
    shares = maximise(at_best_order, grid, len(rows), at_grain(SHARING, coarse))
    orders = best_orders(rows, shares)
    slack, cash = freed(rows, shares, orders)
    feasible = np.asarray(slack) >= -100 * SHARING.tolerance
    return Sharing(shares, orders, np.where(feasible, cash * market.typical_profit, -np.inf))
