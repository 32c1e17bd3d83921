"""The order and proportional share that leave the most cash above given scores."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nvgame.core.tolerances import TIE
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.market import Selling
from nvgame.numerics import Array, Goal, Keys, Precision, maximise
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

    rows = np.arange(len(retailer.scores))
    grid = np.linspace(0, 1, 17) if coarse else share_grid(65 if market.kinks else 33)
    by_share = _Variable(grid, at_grain(SHARING, coarse))
    by_order = _Variable(table, precision, market.whole_units)
    if market.whole_units and not coarse:
        # At the best whole order, the surplus would have a peak in the share for every unit.
        orders, shares = _nested(lambda r, q, s: freed(r, s, q), rows, by_order, by_share)
    else:
        shares, orders = _nested(freed, rows, by_share, by_order)
    slack, cash = freed(rows, shares, orders)
    feasible = np.asarray(slack) >= -100 * SHARING.tolerance
    return Sharing(shares, orders, np.where(feasible, cash * market.typical_profit, -np.inf))


class _Variable(NamedTuple):
    """The values that the search for one variable starts from, and how closely it then looks."""

    grid: Array
    precision: Precision
    whole: bool = False

    def best(self, goal: Goal, problems: int) -> Array:
        return maximise(goal, self.grid, problems, self.precision, whole=self.whole)


def _nested(
    keys: Callable[[Array, Array, Array], Keys], rows: Array, outer: _Variable, inner: _Variable
) -> tuple[Array, Array]:
    """Each row's best outer and inner value, by the keys of (rows, outer values, inner values)."""

    def best_inner(rows: Array, held: Array) -> Array:
        return inner.best(lambda pairs, values: keys(rows[pairs], held[pairs], values), len(rows))

    def at_best_inner(rows: Array, held: Array) -> Keys:
        rows, held = np.broadcast_arrays(rows, held)
        return keys(rows, held, best_inner(rows.ravel(), held.ravel()).reshape(rows.shape))

    best = outer.best(at_best_inner, len(rows))
    return best, best_inner(rows, best)
