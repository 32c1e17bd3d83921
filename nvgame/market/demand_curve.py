"""Demand at any price and effort, read from one table.

The table is of X = D0 - floor, which is never negative. Demand at a price and an effort is then
max(scale * X + shift, 0), so it is censored at zero only after both have moved it.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from nvgame.core import Profit, Season
from nvgame.market.laws import Discrete, Law
from nvgame.market.sales import (
    ContinuousTable,
    DemandTable,
    MixedDistribution,
    MixedTable,
    PiecewiseProfit,
)
from nvgame.market.sales.discrete import values_and_chances
from nvgame.market.selling import Effort, Pricing, Selling
from nvgame.numerics import Array, Values, clip

_NEGLIGIBLE = 1e-13
"""The chance of a demand below the table's floor."""


class DemandCurve:
    """A law of demand, with the ways in which the retailer may move it.

    Args:
        pieces: How many straight pieces stand for a profit whose kinks are not known.
    """

    def __init__(
        self,
        law: Law,
        usual_price: float,
        pricing: Pricing | None,
        effort: Effort | None,
        pieces: int,
    ) -> None:
        self._usual_price = usual_price
        self._pricing = pricing
        self._effort = effort
        self._pieces = pieces
        self.table, self._floor = _uncensored(law) if pricing or effort else (law.demand_table, 0.0)

    def scale_and_shift(self, selling: Selling) -> tuple[Values, Values]:
        """The a and b for which demand is max(a * X + b, 0), where X follows the table."""
        scale: Values = 1.0
        shift: Values = 0.0
        if self._pricing is not None:
            scale, shift = self._pricing.scale_and_shift(selling.price, self._usual_price)
        if self._effort is not None:
            boost, added = self._effort.scale_and_shift(selling.effort)
            scale = scale * boost
            shift = shift * boost + added
        return scale, shift + scale * self._floor

    def demand(self, tabulated: Values, selling: Selling) -> Array:
        """The demand in the seasons in which the table's X has these values."""
        scale, shift = self.scale_and_shift(selling)
        return np.maximum(scale * tabulated + shift, 0.0)

    def quantile(self, probability: Values, selling: Selling) -> Array:
        """The demand that is not passed with this probability."""
        return self.demand(self.table.quantile(probability), selling)

    def chance_of_at_most(self, amount: Values, selling: Selling) -> Array:
        """The probability of no more demand than an amount, which is at least 0."""
        scale, shift = self.scale_and_shift(selling)
        return self.table.cdf((amount - shift) / scale)

    def profit(
        self,
        earned: Callable[[Season], Values],
        kinks: Sequence[Values] | None,
        orders: Array,
        selling: Selling,
        counts_shortage: bool = True,
    ) -> Profit:
        """The random profit of which `earned` gives each season's amount.

        Args:
            earned: It is given seasons with one more axis, in front, than the orders have.
            kinks: The units sold at which profit bends, or None if they are not known.
            orders: In the shape of the result.
            counts_shortage: Whether profit may change with demand beyond the order.
        """
        scale, shift = self.scale_and_shift(selling)
        places: list[Values] = [
            0.0,
            *((sold - shift) / scale for sold in (0.0, *(kinks or ()), orders)),
        ]
        if counts_shortage:
            places.append(self.table.highest)
        if kinks is None:
            places += self._even_knots.tolist()
        knots = np.empty((len(places), *orders.shape))
        for number, place in enumerate(places):
            knots[number] = place
        knots = clip(knots, 0, self.table.highest)
        if kinks is None or kinks:
            knots.sort(axis=0)
        values = earned(Season.of(orders, np.maximum(scale * knots + shift, 0))) + 0 * knots
        knots, values = (np.ascontiguousarray(np.moveaxis(each, 0, -1)) for each in (knots, values))
        return PiecewiseProfit.through(self.table, knots, values)

    @cached_property
    def _even_knots(self) -> Array:
        """The values of a short discrete law, or else ones spread by chance and by size."""
        if self.table.is_discrete and len(self.table.steps) <= self._pieces:
            return self.table.steps
        shares = np.linspace(1e-4, 1 - 1e-4, self._pieces // 2)
        by_chance = self.table.quantile(shares)
        return np.union1d(by_chance, by_chance[0] + shares * np.ptp(by_chance))


def _uncensored(law: Law) -> tuple[DemandTable, float]:
    """The table of a law less its floor, and that floor: 0, unless the law reaches below zero."""
    frozen = law.frozen
    floor = float(frozen.ppf(_NEGLIGIBLE))
    if not floor < 0:
        return law.demand_table, 0.0
    if isinstance(frozen.dist, stats.rv_discrete):
        values, chances, _ = values_and_chances(frozen)
        floor = float(values.min())
        moved = Discrete(values=values - floor, probabilities=chances / chances.sum())
        return moved.demand_table, floor
    lowest = float(frozen.support()[0])
    floor = lowest if np.isfinite(lowest) else floor
    if isinstance(frozen, MixedDistribution):
        parts = [(chance, _Shifted(part, -floor)) for chance, part in frozen.parts]
        return MixedTable(MixedDistribution(parts, frozen.values - floor, frozen.chances)), floor
    return ContinuousTable(_Shifted(frozen, -floor)), floor


class _Shifted:
    """A continuous SciPy distribution with a constant added, as far as a table asks about it."""

    def __init__(self, frozen: Any, shift: float) -> None:
        self._frozen = frozen
        self._shift = shift

    def cdf(self, amount: Values) -> Array:
        return self._frozen.cdf(amount - self._shift)

    def sf(self, amount: Values) -> Array:
        return self._frozen.sf(amount - self._shift)

    def pdf(self, amount: Values) -> Array:
        return self._frozen.pdf(amount - self._shift)

    def ppf(self, probability: Values) -> Array:
        return self._frozen.ppf(probability) + self._shift

    def isf(self, probability: Values) -> Array:
        return self._frozen.isf(probability) + self._shift

    def support(self) -> Array:
        return np.add(self._frozen.support(), self._shift)

    def mean(self) -> float:
        return self._frozen.mean() + self._shift
