"""The maximum of a likelihood over parameters of unknown size."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import optimize

from nvgame.core import InputError
from nvgame.numerics import Array
from nvgame.studies.estimation.likelihoods import Likelihood

_SIZES = 10.0 ** np.arange(-20, 8.1, 0.5)
_ILLEGAL = -1e300


class Maximum(NamedTuple):
    values: dict[str, float]
    noise: float
    scales: Array
    """For each value, a step that changes the likelihood by about a factor of e."""


def maximum_of(model: Likelihood) -> Maximum:
    """A scan over each parameter's orders of magnitude, and then Nelder and Mead's search."""
    names = list(model.bounds)
    bounds = np.reshape(list(model.bounds.values()), (-1, 2))

    def height(point: Array) -> float:
        return float(logs_of(model, dict(zip(names, point.tolist(), strict=True))).sum())

    point = np.array([_start(low, high) for low, high in bounds])
    for place in [*range(len(names))] * (1 + (len(names) > 1)):
        tried = np.tile(point, (len(ladder := np.r_[point[place], _ladder(*bounds[place])]), 1))
        tried[:, place] = ladder
        point = tried[np.argmax([height(each) for each in tried])]
    for _ in range(4 if names else 0):
        scales = _scales(height, point, bounds)
        before = height(point)
        inward = np.where(point + 2 * scales > bounds[:, 1], -2, 2)
        simplex = np.vstack([0 * point, np.diag(inward)]) + point / scales
        found = optimize.minimize(
            lambda x, scales=scales: -height(x * scales),
            simplex[0],
            method="Nelder-Mead",
            bounds=bounds / scales[:, None],
            options={
                "initial_simplex": simplex,
                "xatol": 0.02,
                "fatol": 1e-3,
                "maxfev": 250 * len(names),
            },
        )
        point = np.clip(found.x * scales, *bounds.T)
        if -found.fun - before < 0.01 or len(names) == 1:
            break
    values = dict(zip(names, point.tolist(), strict=True))
    return Maximum(values, model(values).noise, _scales(height, point, bounds))


def logs_of(model: Likelihood, values: dict[str, float], noise: float | None = None) -> Array:
    """Each row's log-likelihood. Their sum is finite, and very low for illegal values."""
    with suppress(InputError):  # The preference refuses these values together.
        logs = model(values, noise).logs
        if math.isfinite(logs.sum()):
            return logs
    count = len(model.grid.taken)
    return np.full(count, _ILLEGAL / count)


def _start(low: float, high: float) -> float:
    return (
        0.0
        if low <= 0 <= high
        else (low + high) / 2
        if math.isfinite(high - low)
        else min(max(1.0, low), high)
    )


def _ladder(low: float, high: float) -> Array:
    if math.isfinite(high - low):
        return np.linspace(low, high, 21)
    values = np.r_[_SIZES, -_SIZES]
    return values[(low <= values) & (values <= high)]


def _scales(height: Callable[[Array], float], point: Array, bounds: Array) -> Array:
    """By bisection over the sizes. Where nothing changes the likelihood, it is the value's own."""
    scales = np.maximum(np.abs(point), 1e-3)
    top = height(point)
    for place, unit in enumerate(np.eye(len(point))):
        first, last = 0, len(_SIZES)
        while first < last:
            middle = (first + last) // 2
            moved = np.clip(point + np.outer([1, -1], _SIZES[middle] * unit), *bounds.T)
            if any(abs(height(each) - top) > 0.5 for each in moved):
                last = middle
            else:
                first = middle + 1
        if first < len(_SIZES):
            scales[place] = _SIZES[first] / 1.5
    return np.minimum(scales, np.diff(bounds).ravel() / 4)
