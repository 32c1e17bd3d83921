"""The maximum of a likelihood over parameters of unknown size, and intervals round it."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from nvgame.core import InputError
from nvgame.numerics import Array
from nvgame.studies.estimation.likelihoods import ACCEPTANCE, Likelihood

_SIZES = 10.0 ** np.arange(-20, 8.1, 0.5)
_LEAST_CLUSTERS = 5
_DROP = float(special.chdtri(1, 0.05)) / 2
"""How far the log-likelihood falls at the ends of a 95% interval."""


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
        return _height(model, dict(zip(names, point.tolist(), strict=True)))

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


def intervals_of(
    model: Likelihood, best: Maximum, players: Array
) -> dict[str, tuple[float, float]]:
    """95% Wald intervals, the noise's too. Players who differ widen them, by a sandwich estimate.

    A parameter that the data do not determine gets its whole range. Where a threshold parts the
    refusals from the deals, the likelihood has a cliff that no curvature describes, so an interval
    then follows the likelihood ratio.
    """
    names = [*best.values, "noise"]
    count = len(players)
    centre = np.r_[list(best.values.values()), math.log(best.noise)]
    steps = np.r_[best.scales, count**-0.5]
    lows, highs = np.array([*model.bounds.values(), (-np.inf, np.inf)]).T

    def logs(move: Array) -> Array:
        *values, noise = np.clip(centre + move * steps, lows, highs).tolist()
        return model(dict(zip(best.values, values, strict=True)), math.exp(noise)).logs

    moves = np.eye(len(names)) / 10
    spans = (np.minimum(centre + steps / 10, highs) - np.maximum(centre - steps / 10, lows)) / steps
    scores = np.nan_to_num(np.column_stack([logs(m) - logs(-m) for m in moves]) / spans)
    sizes, axes = np.linalg.eigh(scores.T @ scores)
    known = sizes > 1e-8
    root = axes[:, known] / np.sqrt(sizes[known])  # In these units, the information is about 1.
    inverse = np.eye(root.shape[1])
    reach = np.abs(root).sum(axis=1) * steps / 2
    if root.size and ((lows < centre - reach) & (centre + reach < highs)).all():
        curvature = _curvature(lambda move: logs(root @ move).sum(), root.shape[1])
        inverse = np.linalg.inv(curvature) if np.linalg.eigvalsh(curvature)[0] > 0.01 else inverse
    half = special.ndtri(0.975) * np.sqrt(np.diag(root @ inverse @ root.T))
    if (clusters := players.max() + 1) >= _LEAST_CLUSTERS:
        sums = np.column_stack([np.bincount(players, column) for column in scores.T])
        variances = ((sums @ root @ inverse @ root.T) ** 2).sum(axis=0) * clusters / (clusters - 1)
        half = np.maximum(half, special.stdtrit(clusters - 1, 0.975) * np.sqrt(variances))
    half = np.where((axes[:, ~known] ** 2).sum(axis=1) > 0.01, np.inf, half * steps)
    ends = np.clip([centre - half, centre + half], lows, highs).T
    ends[-1] = np.exp(np.minimum(ends[-1], 700))
    if _has_sharp_threshold(model, best):
        # With another parameter held, or players who differ, the ratio alone would be too narrow.
        ratio_suffices = len(best.values) == 2 and clusters < _LEAST_CLUSTERS
        for place in range(names.index(ACCEPTANCE)):
            by_ratio = _ratio_interval(model, best, place)
            covered = by_ratio if ratio_suffices else [*by_ratio, *ends[place]]
            ends[place] = min(covered), max(covered)
    return {name: (low, high) for name, (low, high) in zip(names, ends.tolist(), strict=True)}


def _has_sharp_threshold(model: Likelihood, best: Maximum) -> bool:
    """Whether there are refusals, and the least noise in acceptance explains them best."""
    if ACCEPTANCE not in best.values:
        return False
    sharp = best.values | {ACCEPTANCE: model.bounds[ACCEPTANCE][0]}
    return _height(model, sharp) > _height(model, best.values) - 0.01


def _ratio_interval(model: Likelihood, best: Maximum, place: int) -> list[float]:
    """The values of one parameter, on each side, at which the log-likelihood is `_DROP` lower."""
    name, centre = list(best.values.items())[place]
    least = _height(model, best.values) - _DROP

    def margin(value: float) -> float:
        return max(_height(model, best.values | {name: value}) - least, -_DROP)

    ends = []
    for direction, bound in zip((-1, 1), model.bounds[name], strict=True):
        steps = direction * best.scales[place] * 4.0 ** np.arange(12)
        tried = np.clip(centre + steps, *model.bounds[name]).tolist()
        beyond = next((value for value in tried if margin(value) < 0), None)
        if beyond is None:
            ends.append(bound)
        else:
            ends.append(optimize.brentq(margin, centre, beyond, xtol=1e-3 * best.scales[place]))
    return ends


def _height(model: Likelihood, values: dict[str, float]) -> float:
    """The log-likelihood at the likeliest noise. It is finite, and very low for illegal values."""
    try:
        total = float(model(values).logs.sum())
    except InputError:  # The preference refuses these values together.
        return -1e300
    return total if math.isfinite(total) else -1e300


def _curvature(height: Callable[[Array], float], size: int) -> Array:
    """Minus the Hessian at 0, by central differences."""
    found = np.empty((size, size))
    steps = np.eye(size) / 4
    for i, j in itertools.combinations_with_replacement(range(size), 2):
        same = steps[i] + steps[j]
        opposite = steps[i] - steps[j]
        change = height(opposite) + height(-opposite) - height(same) - height(-same)
        found[i, j] = found[j, i] = 4 * change
    return found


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
