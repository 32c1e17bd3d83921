"""The table of a discrete law, which is exact."""

from collections.abc import Callable
from typing import Any

import numpy as np

from nvgame.core import InputError
from nvgame.core.tolerances import TIE
from nvgame.market.sales.table import (
    DemandTable,
    Rule,
    check_mean,
    distinct,
    log_cumsum,
    log_sum_between,
    thinned,
)
from nvgame.numerics import Array, Values

_MOST_VALUES = 1_000_000
_MOST_LANDMARKS = 400


class DiscreteTable(DemandTable):
    """Demand that takes finitely many values, or whose far tail is lumped into a last one."""

    is_discrete = True

    def __init__(self, distribution: Any) -> None:
        values, chances, self.bounded = values_and_chances(distribution)
        self.steps, place = np.unique(np.maximum(values[chances > 0], 0), return_inverse=True)
        self._chances = np.bincount(place, chances[chances > 0]) / chances.sum()
        self._below = np.concatenate([[0], np.cumsum(self._chances)[:-1], [1]])
        self._above = np.concatenate([[1], np.cumsum(self._chances[::-1])[-2::-1], [0]])
        self.lowest = float(self.steps[0])
        edges = np.union1d(self.steps, 0.0)
        passed = np.searchsorted(self.steps, edges[:-1], side="right")
        flat = np.ones(4)  # Each slope is at most a cubic, and more nodes would only add rounding.
        super().__init__(
            edges, np.outer(self._below[passed], flat), np.outer(self._above[passed], flat)
        )
        self.landmarks = self._landmarks()

    def cdf(self, amount: Values) -> Array:
        return self._below[np.searchsorted(self.steps, amount, side="right")]

    def chance_of(self, amount: Values) -> Array:
        return self._above[np.searchsorted(self.steps, amount, side="left")]

    def quantile(self, probability: Values) -> Array:
        return self.steps[np.searchsorted(self._below[1:-1], probability * (1 - TIE))]

    def assured(self, probability: Values) -> Array:
        least = probability * (1 - TIE)
        found = self.steps[np.searchsorted(-self._above[1:-1], -least, side="right")]
        return np.where(probability >= 1, self.lowest, found)

    def log_laplace(self, orders: Array) -> Callable[[Array], Array]:
        passed = np.searchsorted(self.steps, orders, side="right")
        used = int(np.max(passed, initial=0))
        log_chances = np.log(self._chances[:used])
        rises = self.steps[:used] - self.lowest
        with np.errstate(divide="ignore"):
            log_sold_out = np.log(self._above[passed])

        def at(rate: Array) -> Array:
            rates, which = distinct(rate)
            terms = np.full((len(rates), used + 1), -np.inf)
            terms[:, 1:] = log_chances - np.outer(rates, rises)
            unsold = log_cumsum(terms)[which, passed]
            return np.logaddexp(unsold, log_sold_out - rate * (orders - self.lowest))

        return at

    def log_laplace_within(self, low: Array, high: Array, rate: Array) -> Array:
        rates, which = distinct(rate)
        logs = np.log(self._chances) - np.outer(rates, self.steps - self.lowest)
        ends = (np.searchsorted(self.steps, end, side="right") for end in (low, high))
        return log_sum_between(logs, which, *ends)

    def rule(self, smooth: bool) -> Rule:
        return Rule(self.steps, self._chances, self.steps)

    def _landmarks(self) -> Array:
        """The values, or a spread of them if they are many, and points in the gaps between."""
        kept = self.steps
        if len(kept) > _MOST_LANDMARKS:
            tails = np.geomspace(1e-11, 1e-3, 30)
            shares = np.concatenate([tails, np.linspace(0, 1, _MOST_LANDMARKS - 60), 1 - tails])
            kept = self.quantile(shares)
        kept = np.union1d(kept, [0, self.lowest, self.highest])
        bulk = float(self.highest if self.bounded else self.quantile(1 - 1e-6)) or self.highest
        even = np.concatenate([np.linspace(0, bulk, 48), np.linspace(self.lowest, bulk, 48)])
        return thinned(even, bulk / 200, kept)


def values_and_chances(distribution: Any) -> tuple[Array, Array, bool]:
    """The law's values and their probabilities, and whether it has no others above them."""
    family = distribution.dist
    given = dict(distribution.kwds)
    shapes = distribution.args[: family.numargs]
    rest = distribution.args[family.numargs :]
    # SciPy finds no mass at a shifted value that rounding has moved, so the shift comes last.
    shift = float(given.pop("loc", rest[0] if rest else 0.0))
    values, chances, bounded = _unshifted(family(*shapes, **given) if shift else distribution)
    values = values + shift
    if not abs((total := chances.sum()) - 1) < 1e-6:
        raise InputError(f"has probabilities that sum to {total:.6g}. Check the distribution.")
    if not hasattr(family, "xk"):
        mean = float(values @ chances)
        size = float(np.abs(values) @ chances)
        check_mean(distribution, mean, size, values[-1] * chances[-1] * (not bounded))
    return values, chances, bounded


def _unshifted(distribution: Any) -> tuple[Array, Array, bool]:
    if hasattr(family := distribution.dist, "xk"):
        return np.asarray(family.xk, float), np.asarray(family.pk, float), True
    low, high = distribution.support()
    middle = float(distribution.median())
    reach = 2.0 ** np.arange(0, 19.01, 0.25) // 1
    downward = next(
        (
            step
            for step in reach
            if middle - step <= max(low, 0) or _far(distribution, middle, step)
        ),
        None,
    )
    upward = next((step for step in reach if distribution.sf(middle + step) < 1e-13), None)
    if downward is None or (upward is None and distribution.sf(middle + reach[-1]) > 1e-6):
        raise InputError(
            f"takes more than {_MOST_VALUES:,} likely values. Use a continuous distribution."
        )
    values = middle + np.arange(-downward, (reach[-1] if upward is None else upward) + 1)
    chances = np.array(distribution.pmf(values), float)
    chances[0] = distribution.cdf(values[0])
    chances[-1] = distribution.sf(values[-2])
    return values, chances, bool(values[-1] >= high)


def _far(distribution: Any, middle: float, step: float) -> bool:
    """Whether the law may be cut off this far below its middle.

    An entropic score can hang on very unlikely lows, so a short way down is always kept.
    """
    return step > 1000 and distribution.cdf(middle - step) < 1e-30
