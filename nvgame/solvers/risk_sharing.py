"""The order and proportional share that leave the most cash above given scores."""

from dataclasses import dataclass

import numpy as np

from nvgame.core.tolerances import TIE
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.market import Selling
from nvgame.numerics import Array, Keys, Precision, maximise
from nvgame.solvers.best_decisions import is_feasible
from nvgame.solvers.general_sharing import best_general_sharing
from nvgame.solvers.settings import at_grain, is_coarse, order_search

SHARING = Precision(TIE, rounds=9, smoothness=1e-3, beam=6, any_tie=True)


def share_grid(points: int) -> Array:
    """The retailer's shares that a search starts from."""
    return np.union1d(np.linspace(0, 1, points), [0.001, 0.003, 0.01, 0.99, 0.997, 0.999])


@dataclass(frozen=True)
class Sharing:
    """The best proportional deals: the retailer's shares, the orders, and the surplus in money.

    The surplus, `freed`, is -inf where no deal is feasible.
    """

    shares: Array
    orders: Array
    freed: Array
    selling: Selling | None = None
    """The price and the effort, where the retailer chooses them."""


def best_sharing(game: Game, retailer: ScoreFloor, manufacturer: ScoreFloor) -> Sharing:
    """The retailer's share and the order that leave the most surplus, for each pair of floors.

    The surplus is the cash that the two firms could give up and still score their floors. The share
    is of the chain's whole profit, emergency orders included.
    """
    market = game.market
    if not game.is_plain:
        orders, selling, further, values = best_general_sharing(game, (retailer, manufacturer))
        surplus = np.where(is_feasible(values), values * market.typical_profit, -np.inf)
        return Sharing(further[:, 0], orders, surplus, selling if market.has_decisions else None)
    coarse = is_coarse(game.market, (game.retailer, game.manufacturer))
    table, precision = order_search(market, coarse)

    def freed(rows: Array, shares: Array, orders: Array) -> Keys:
        """Minus the firms' constraint violations, and their joint surplus as a pure number."""
        split = Split.proportional(market.prices, shares, pooled=True)
        bought, earned = split.profits(market, orders)
        retailer_floor = retailer[rows]
        manufacturer_floor = manufacturer[rows]
        surplus = retailer_floor.surplus(bought) + manufacturer_floor.surplus(earned)
        slack = -retailer_floor.breach(bought) - manufacturer_floor.breach(earned)
        return [slack, surplus / market.typical_profit]

    def best_orders(rows: Array, shares: Array) -> Array:
        def goal(pairs: Array, orders: Array) -> Keys:
            return freed(rows[pairs], shares[pairs], orders)

        return maximise(goal, table, len(rows), precision, whole=market.whole_units)

    def at_best_order(rows: Array, shares: Array) -> Keys:
        rows, shares = np.broadcast_arrays(rows, shares)
        orders = best_orders(rows.ravel(), shares.ravel())
        return freed(rows, shares, orders.reshape(rows.shape))

    rows = np.arange(len(retailer.scores))
    if coarse:
        grid = np.linspace(0, 1, 17)
    elif market.whole_units:
        grid = share_grid(513)
    else:
        grid = share_grid(65 if market.kinks else 33)
    shares = maximise(at_best_order, grid, len(rows), at_grain(SHARING, coarse))
    orders = best_orders(rows, shares)
    slack, cash = freed(rows, shares, orders)
    feasible = np.asarray(slack) >= -100 * SHARING.tolerance
    return Sharing(shares, orders, np.where(feasible, cash * market.typical_profit, -np.inf))
