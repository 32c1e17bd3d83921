"""Which parameters the data identify, and a 95% interval for each of those.

A parameter must pass two tests. By the rank condition, it shows in where the orders lie, in their
overall spread or in the refusals, and not only in the assumed shape of the noise. And its profile
likelihood falls far enough on both sides, or on one if the other ends at a limit of the model.
"""

import math

import numpy as np
from scipy import special

from nvgame.core import InputError
from nvgame.numerics import Array
from nvgame.studies.estimation.likelihoods import ACCEPTANCE, NOISE, Likelihood
from nvgame.studies.estimation.maximum import Maximum
from nvgame.studies.estimation.profile import Point, Profile

_LEVEL = 0.95
_STRICT_LEVEL = 0.999
"""At which endless noise must be rejected. At 95%, the samples that pass by luck cover badly."""
_ORDERS_PER_PARAMETER = 2
"""The fewest for any interval. The noise counts as a parameter."""
_LEAST_CLUSTERS = 5
_MOST_FROM_SHAPE = 5.0
"""How many times narrower the shape of the noise may make an interval."""
_SINGULAR = 1e-7


def intervals_of(
    model: Likelihood, best: Maximum, players: Array
) -> dict[str, tuple[float, float]]:
    """The profile-likelihood interval of each parameter that is identified, the noise's too."""
    count = int(model.grid.taken.sum())
    fitted = len(best.values.keys() - {ACCEPTANCE})
    if count < _ORDERS_PER_PARAMETER * (fitted + 1):
        return {}
    spare = count - fitted
    model, noise = model.resolved(best.values, best.noise)
    best = best._replace(noise=noise)
    errors = _errors_without_shape(model, best)
    sides = {
        name: (Profile(model, best, name, -1), Profile(model, best, name, 1)) for name in errors
    }
    names = [name for name, error in errors.items() if math.isfinite(error)]
    noisier = sides[NOISE][1]
    if names and noisier.end(_deviate(_STRICT_LEVEL, count, spare)).value == noisier.bound:
        # The orders may be all noise, or the weights may grow with it without limit.
        names = [name for name in names if name == ACCEPTANCE]
    deviate = _deviate(_LEVEL, count, spare)
    found = {}
    for name in names:
        below, above = sides[name]
        high = above.end(deviate)
        if math.isinf(high.value):
            continue
        low = below.end(deviate)
        if 2 * deviate * errors[name] > _MOST_FROM_SHAPE * (low.distance + high.distance):
            continue
        stretch = max(1, _clustered_deviate(low, high, players) / deviate)
        ends = [below.stretched(low, stretch), above.stretched(high, stretch)]
        if _is_closed(name, ends, [below.bound, above.bound]):
            found[name] = ends[0], ends[1]
    return found


def _deviate(level: float, count: int, spare: int) -> float:
    """The critical root of the likelihood ratio. It is exact for a small normal regression."""
    student = special.stdtrit(spare, (1 + level) / 2)
    return math.sqrt(count * math.log1p(student**2 / spare))


def _clustered_deviate(low: Point, high: Point, players: Array) -> float:
    """The standard errors to allow if players differ, by the sandwich estimate, or 0 if few.

    The change in a row's log-likelihood from one end to the other stands for its efficient score.
    """
    clusters = len(np.unique(players))
    length = low.deviate + high.deviate
    if clusters < _LEAST_CLUSTERS or not length:
        return 0.0
    scores = (high.logs - low.logs) / length
    sums = np.bincount(players, scores - scores.mean())
    inflation = math.sqrt(sums @ sums * clusters / (clusters - 1))
    return float(special.stdtrit(clusters - 1, (1 + _LEVEL) / 2) * inflation)


def _is_closed(name: str, ends: list[float], bounds: list[float]) -> bool:
    """Whether the data set an interval's ends. The bounds of a noise are only the search's."""
    reached = [end == bound for end, bound in zip(ends, bounds, strict=True)]
    if name in (NOISE, ACCEPTANCE):
        return not any(reached)
    return not all(reached) and all(map(math.isfinite, ends))


def _errors_without_shape(model: Likelihood, best: Maximum) -> dict[str, float]:
    """Standard errors from the mean orders, their overall spread and the odds of acceptance alone.

    The noise's is in logarithms. One is infinite if the other parameters can undo its effect.
    """
    values = model.legal(best.values)
    taken = model.grid.taken
    spreads = np.maximum(model.moments(values, best.noise).spreads[taken], model.grid.step / 10)

    def standardised(values: dict[str, float], noise: float) -> Array:
        moments = model.moments(values, noise)
        spread = np.mean(moments.spreads[taken] / spreads) * math.sqrt(2 * len(spreads))
        return np.r_[moments.means[taken] / spreads, spread, moments.odds / 2]

    def moved(name: str, step: float) -> tuple[float, Array]:
        low, high = model.bounds[name]
        value = min(max(values[name] + step, low), high)
        try:
            return value, standardised(model.legal(values | {name: value}, name), best.noise)
        except InputError:  # The preference refuses these values together.
            return values[name], standardised(values, best.noise)

    slopes = {}
    for name, scale in zip(values, best.scales.tolist(), strict=True):
        (low, below), (high, above) = moved(name, -1.5 * scale), moved(name, 1.5 * scale)
        slopes[name] = (above - below) / (high - low or 1)
    step = len(spreads) ** -0.5
    below, above = (standardised(values, best.noise * math.exp(each)) for each in (-step, step))
    slopes[NOISE] = (above - below) / (2 * step)
    jacobian = np.nan_to_num(np.column_stack(list(slopes.values())))
    lengths = np.linalg.norm(jacobian, axis=0)
    jacobian /= np.where(lengths > 0, lengths, 1)
    errors = {}
    for place, name in enumerate(slopes):
        own = jacobian[:, place]
        others = np.delete(jacobian, place, axis=1)
        left = float(np.linalg.norm(own - others @ np.linalg.lstsq(others, own, rcond=None)[0]))
        errors[name] = 1 / (left * lengths[place]) if left > _SINGULAR else math.inf
    return errors
