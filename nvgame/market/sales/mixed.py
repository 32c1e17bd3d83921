"""A mixture of distributions that are not all discrete, and its table.

A table needs a continuous distribution function. So each value that has a chance of its own is
spread over a band just below it, which is too narrow to move a profit by 1e-9 of the takings.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from nvgame.market.sales.continuous import ContinuousTable
from nvgame.market.sales.table import thinned
from nvgame.numerics import Array, Values, clip

_BAND = 1e-10
"""Its width, as a share of the largest usual value."""
_HALVINGS = 64
_FEATURES = ndtr(np.arange(-6.0, 6.1))


class MixedDistribution:
    """Continuous distributions and single values, each with its chance, as a frozen SciPy one."""

    dist = None

    def __init__(self, parts: Sequence[tuple[float, Any]], values: Array, chances: Array) -> None:
        self.parts = parts
        self.values = values
        self.chances = chances
        usual = [end for _, part in parts for end in part.ppf(np.array([0.05, 0.95]))]
        self.band = _BAND * float(np.abs([*usual, *values]).max())

    def cdf(self, amount: Values) -> Array:
        passed = self._passed(amount) @ self.chances
        return passed + sum(chance * part.cdf(amount) for chance, part in self.parts)

    def sf(self, amount: Values) -> Array:
        to_come = (1 - self._passed(amount)) @ self.chances
        return to_come + sum(chance * part.sf(amount) for chance, part in self.parts)

    def pdf(self, amount: Values) -> Array:
        within = (self._passed(amount) % 1 > 0) @ self.chances / self.band
        return within + sum(chance * part.pdf(amount) for chance, part in self.parts)

    def ppf(self, probability: Values) -> Array:
        ends = [part.ppf(probability) for _, part in self.parts]
        return self._least(lambda amount: self.cdf(amount) >= probability, ends)

    def isf(self, probability: Values) -> Array:
        ends = [part.isf(probability) for _, part in self.parts]
        return self._least(lambda amount: self.sf(amount) <= probability, ends)

    def support(self) -> tuple[float, float]:
        ends = [end for _, part in self.parts for end in part.support()]
        ends += [*self.values, *(self.values[self.values != 0] - self.band)]
        return min(ends), max(ends)

    def mean(self) -> float:
        return sum(chance * part.mean() for chance, part in self.parts) + self.values @ self.chances

    def snapped(self, amount: Values) -> Array:
        """The amount or, if it is in a value's band, that value."""
        if not self.values.size:
            return np.asarray(amount)
        above = self.values[np.minimum(np.searchsorted(self.values, amount), self.values.size - 1)]
        return np.where((above - 1.001 * self.band <= amount) & (amount <= above), above, amount)

    def _passed(self, amount: Values) -> Array:
        """The share of each value's band that is below an amount, along a last axis.

        Zero needs no band, since a table has its own place for the chance of no demand.
        """
        beyond = np.asarray(amount)[..., None] - self.values
        return np.where(self.values == 0, beyond >= 0, clip(beyond / self.band + 1, 0, 1))

    def _least(self, is_reached: Callable[[Array], Array], quantiles: list[Array]) -> Array:
        """The least amount at which a chance is reached. It lies among the parts' own quantiles."""
        low = np.minimum(np.min(quantiles, axis=0), (self.values - self.band).min(initial=np.inf))
        high = np.maximum(np.max(quantiles, axis=0), self.values.max(initial=-np.inf))
        endless = np.where(np.isinf(low), low, high)  # At a chance of 0 or 1.
        is_finite = np.isfinite(low) & np.isfinite(high)
        low = np.where(is_finite, low, 0)
        high = np.where(is_finite, high, 0)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            reached = is_reached(middle)
            low = np.where(reached, low, middle)
            high = np.where(reached, middle, high)
        return np.where(is_finite, self.snapped(high), endless)


class MixedTable(ContinuousTable):
    """Its panels and landmarks follow each part, however rare or narrow that is."""

    def __init__(self, distribution: MixedDistribution) -> None:
        super().__init__(distribution)
        self.steps = distribution.values[distribution.values > 0]

    def chance_of(self, amount: Values) -> Array:
        is_a_value = np.isin(amount, self.steps)
        return super().chance_of(amount - is_a_value * 2 * self._distribution.band)

    def quantile(self, probability: Values) -> Array:
        return self._distribution.snapped(super().quantile(probability))

    def _spread(self, distribution: Any, of_the_bulk: float) -> float:
        """Most of the chance may be on one value, and a part's own spread then stands in."""
        own = (np.ptp(part.ppf(np.array([0.1, 0.9]))) for _, part in distribution.parts)
        return float(max(of_the_bulk, *own))

    def _first_edges(self, distribution: Any, high: float) -> tuple[Array, Array, float]:
        landmarks, edges, spread = super()._first_edges(distribution, high)
        own = np.concatenate(
            [np.r_[part.ppf(_FEATURES), part.support()] for _, part in distribution.parts]
        )
        values = distribution.values[distribution.values > 0]
        top = max(edges[-1], values.max(initial=0))
        own = own[(own > 0) & (own < top)]
        bands = np.r_[values, np.maximum(values - distribution.band, 0)]
        fixed = np.unique(np.r_[0, top, bands])
        edges = thinned(edges, distribution.band, thinned(own, distribution.band, fixed))
        landmarks = thinned(landmarks, distribution.band * 2, np.unique(np.r_[0, top, values]))
        return thinned(own, max(spread, top / 50) / 100, landmarks), edges, spread
