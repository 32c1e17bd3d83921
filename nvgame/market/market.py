"""The market: its prices, its demand, and what the chain can make of them."""

from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, StrictBool
from scipy import stats

from nvgame.core import (
    Checked,
    InputError,
    LinearProfit,
    Number,
    Positive,
    Prices,
    Profit,
    Sales,
    Season,
    located,
)
from nvgame.market.continuous import ContinuousTable
from nvgame.market.discrete import DiscreteTable
from nvgame.market.laws import Law
from nvgame.market.sales import OrderSales
from nvgame.market.scipy_law import as_law
from nvgame.market.table import DemandTable
from nvgame.numerics import Array, Values

_MOST_WHOLE_ORDERS = 400
_BEYOND_DEMAND = np.array([1.05, 1.5, 3, 10])
"""Multiples of the highest demand that are tried too: a firm may not mind ordering waste."""


class Market(Checked):
    """One product for one season. `demand` is a law, or any frozen SciPy distribution."""

    price: Positive
    cost: Number
    salvage: Number = 0.0
    demand: Annotated[Law, BeforeValidator(as_law)]
    whole_units: StrictBool = False

    def check(self) -> None:
        if self.cost >= self.price:
            raise InputError(f"{self.cost:g} must be below the price, {self.price:g}.", "cost")
        if self.salvage >= self.cost:
            raise InputError(f"{self.salvage:g} must be below the cost, {self.cost:g}.", "salvage")
        with located("demand"):
            self.table  # noqa: B018 (a law that cannot be tabulated is refused now)

    @cached_property
    def prices(self) -> Prices:
        return Prices(self.price, self.cost, self.salvage)

    @cached_property
    def table(self) -> DemandTable:
        distribution = self.demand.distribution()
        if not distribution.sf(0) > 1e-9:
            raise InputError("is never above zero. Give a law under which something sells.")
        discrete = isinstance(distribution.dist, stats.rv_discrete)
        return DiscreteTable(distribution) if discrete else ContinuousTable(distribution)

    @cached_property
    def orders(self) -> Array:
        """The orders that every search starts from. The last is the search limit."""
        orders = self.table.landmarks
        if self.table.bounded:
            orders = np.r_[orders, self.table.highest * _BEYOND_DEMAND]
        if not self.whole_units:
            return orders
        first, last = np.floor(self.table.quantile(np.array([1e-4, 1 - 1e-4])))
        every = np.arange(first, last + 2 if last - first < _MOST_WHOLE_ORDERS else first)
        return np.unique(np.r_[np.floor(orders), np.ceil(orders), every])

    @cached_property
    def kinks(self) -> int:
        """About how many orders a retailer may stick at and then jump from."""
        first, last = self.table.quantile(np.array([1e-3, 1 - 1e-3]))
        steps = np.count_nonzero((first <= self.table.steps) & (self.table.steps <= last))
        return int(last - first + 1 if self.whole_units and not steps else steps)

    @cached_property
    def best_order(self) -> float:
        """The order with the highest expected profit for the chain: the critical fractile."""
        order = self.table.quantile((self.price - self.cost) / (self.price - self.salvage))
        choices = np.array([np.floor(order), np.ceil(order)] if self.whole_units else [order])
        return float(choices[np.argmax(self.chain_profit(choices).mean)])

    @cached_property
    def best_profit(self) -> float:
        """The chain's highest expected profit."""
        return float(self.chain_profit(self.best_order).mean)

    @cached_property
    def typical_sales(self) -> float:
        """A size for quantities, against which tolerances are set."""
        return float(self.sales(self.table.assured(0.01 * (1 - self.table.cdf(0.0)))).mean)

    @cached_property
    def typical_profit(self) -> float:
        """A size for money, against which tolerances are set. It is never zero."""
        return max(self.best_profit, 1e-3 * (self.price - self.salvage) * self.typical_sales)

    def sales(self, orders: Values) -> Sales:
        return OrderSales(self.table, orders)

    def chain_profit(self, orders: Values) -> Profit:
        outlay = (self.cost - self.salvage) * orders
        return LinearProfit(self.sales(orders), self.price - self.salvage, -outlay)

    def draw_demand(self, rng: np.random.Generator, seasons: int) -> Array:
        return self.table.quantile(rng.random(seasons))

    def season(self, order: float, demand: float) -> Season:
        return Season(delivered=order, sold=min(order, demand))

    def cautions(self) -> list[str]:
        """What a reader of the results should know about this market."""
        cautions = self.demand.cautions()
        negative = float(self.demand.distribution().cdf(-1e-9 * self.typical_sales))
        if negative > 0.01:
            cautions.append(
                f"The demand law is below zero {negative:.1%} of the time. That counts as zero "
                "demand, which raises the mean and lowers the spread."
            )
        return cautions
