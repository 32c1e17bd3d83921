"""Forecasts of every period from the periods before it, by discounted least squares.

Sales z, as they are or as their root or logarithm, are regressed on predictors x. With effects b
and moving averages of z and x as they stood some periods before t, the forecast is

    the average of z + (x at t - the average of x) b.

A short average follows a drifting level, while the effects are learnt over a longer memory. Running
sums give the fit at every origin at once, so no forecast has seen its own period.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nvgame.numerics import Array

_RIDGE = 0.02
"""In observations. It leaves an effect that has not been seen yet at 0."""


class Scale(NamedTuple):
    """A scale on which effects add up."""

    there: Callable[[Array], Array]
    back: Callable[[Array], Array]


SCALES = (
    Scale(np.asarray, np.asarray),
    Scale(np.sqrt, lambda z: np.maximum(z, 0) ** 2),
    Scale(np.log1p, lambda z: np.expm1(np.minimum(z, 150))),
)


class RollingRegression:
    """`predictors` has a row for each period, and `targets` the row that it is forecast at.

    Half-lives are in periods, and may be infinite.
    """

    def __init__(self, predictors: Array, targets: Array, memory: float) -> None:
        self._targets = targets - predictors[0]
        self._x = predictors - predictors[0]
        self._memory = memory
        self._means, self._weights = _averages(self._x, memory)
        squares, _ = _averages(self._x[:, :, None] * self._x[:, None], memory)
        spread = squares - self._means[:, :, None] * self._means[:, None]
        eye = np.eye(predictors.shape[1])
        own = np.einsum("nii->ni", squares)
        # A flag's own size is 1. A number in any other unit is hardly held back at all.
        size = np.where(own > 0, np.minimum(7 * own, 1), 1)
        ridge = _RIDGE * size / self._weights[:, None] + 1e-10 * own
        self._inverse = np.linalg.inv(spread + eye * ridge[:, None])

    def effects(self, z: Array) -> Array:
        """At each origin, for each column of z."""
        products, _ = _averages(self._x[:, :, None] * z[:, None], self._memory)
        means, _ = _averages(z, self._memory)
        return self._inverse @ (products - self._means[:, :, None] * means[:, None])

    def forecasts(self, z: Array, effects: Array, level: float, ahead: int) -> Array:
        """A row for each period, from so many periods before. The first rows have none."""
        known = slice(len(z) - ahead)
        found = np.full(z.shape, np.nan)
        usual, base = (_averages(each, level)[0][known] for each in (self._x, z))
        found[ahead:] = base + np.einsum(
            "ni,nij->nj", self._targets[ahead:] - usual, effects[known]
        )
        return found


def running_mean(values: Array, half_life: float) -> Array:
    return _averages(values, half_life)[0]


def _averages(values: Array, half_life: float) -> tuple[Array, Array]:
    """Discounted means up to each row, and the sums of their weights."""
    from scipy.signal import lfilter  # It is slow to import, and only a forecast needs it.

    decay = [1, -(0.5 ** (1 / half_life))]
    weights = lfilter([1], decay, np.ones(len(values)))
    sums = lfilter([1], decay, values, axis=0) if values.size else values
    return sums / weights.reshape(-1, *[1] * (values.ndim - 1)), weights
