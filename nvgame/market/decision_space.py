"""The retailer's decisions as the axes of a search: its stock, and any price and effort.

Stock is measured by the stocking factor of Petruzzi and Dada: the value of the tabulated demand
that the order would just meet. Price and effort hardly move its best value, and each kink of a
discrete demand lies at one fixed value of it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nvgame.market.demand_curve import DemandCurve
from nvgame.market.selling import Effort, Selling
from nvgame.numerics import Array, Values


class Axis(NamedTuple):
    """One variable of a search, scaled so that 1 is a long way."""

    low: float
    high: float
    starts: Array
    """The values that are tried first."""


@dataclass(frozen=True, eq=False)
class DecisionSpace:
    """Turns points of a search into orders, prices and efforts.

    A point has the stocking factor first, then the price if that is open, and then any effort.
    """

    curve: DemandCurve
    price_range: tuple[float, float]
    usual_price: float
    effort: Effort | None
    whole_units: bool

    @cached_property
    def stock_unit(self) -> float:
        """The tabulated demand that makes one unit on the first axis."""
        low, high = self.curve.table.quantile(np.array([0.05, 0.95]))
        return float(max(high - low, high / 10) or self.curve.table.highest)

    @cached_property
    def least_order(self) -> float:
        """The smallest order that is a deal, and so lets the retailer choose price and effort."""
        return 1e-9 * self.stock_unit

    def axes(self, thorough: bool) -> list[Axis]:
        """The axes of price and effort, where they are open."""
        axes = []
        low, high = self._useful_prices
        if low < high:
            shares = np.linspace(0, 1, 25 if thorough else 9)
            near = max(low, self._price_unit / 4)  # Prices are spread by ratios from about here.
            starts = low - near + near * ((high - low + near) / near) ** shares
            unit = self._price_unit
            axes.append(Axis(low / unit, high / unit, np.clip(starts, low, high) / unit))
        if self.effort is not None:
            starts = np.array([0, 0.03, 0.08, 0.15, 0.25, 0.5] if thorough else [0.02, 0.15])
            axes.append(Axis(0.0, 4.0, starts * 4))
        return axes

    def selling(self, points: Array) -> Selling:
        """The price and effort at points whose last axis runs over those of `axes`."""
        low, high = self._useful_prices
        price = points[..., 0] * self._price_unit if low < high else low
        if self.effort is None:
            return Selling(price, 0.0)
        return Selling(price, points[..., int(low < high)] / 4 * self._most_effort(price))

    def orders(self, stock: Array, selling: Selling) -> Array:
        """The orders at these values of the first axis."""
        return np.maximum(self.curve.demand(stock * self.stock_unit, selling), self.least_order)

    def stock(self, orders: Values, selling: Selling) -> Array:
        """The values of the first axis at which these orders are placed."""
        scale, shift = self.curve.scale_and_shift(selling)
        return np.asarray((orders - shift) / scale / self.stock_unit)

    @cached_property
    def most_stock(self) -> float:
        """The search limit of the first axis. A firm may not mind ordering some waste."""
        table = self.curve.table
        return table.highest * (3 if table.bounded else 1) / self.stock_unit

    @cached_property
    def _price_unit(self) -> float:
        low, high = self._useful_prices
        return min(high - low, max(self.usual_price, low))

    @cached_property
    def _useful_prices(self) -> tuple[float, float]:
        """The range of prices, cut off where no effort would bring any demand."""
        low, high = self.price_range
        prices = np.linspace(low, high, 2001)
        selling = Selling(prices, self._most_effort(prices) if self.effort else 0.0)
        sells = np.flatnonzero(self.curve.quantile(1 - 1e-6, selling) + 0 * prices > 0)
        last = min(sells.max(initial=0) + 1, len(prices) - 1)
        return low, float(prices[last])

    def _most_effort(self, price: Values) -> Values:
        """The effort whose marginal cost is the most that it could bring, with any rebate."""
        assert self.effort is not None
        boost, added = self.effort.scale_and_shift(1.0)
        high_demand = self.curve.demand(self._high_demand, Selling(price, 0.0))
        units = (boost - 1) * high_demand + added
        rebate = np.minimum(self.price_range[1], 2 * price)
        return (price + rebate) * units / (2 * self.effort.cost)

    @cached_property
    def _high_demand(self) -> float:
        return float(self.curve.table.quantile(1 - 1e-3))
