"""Demand, where some periods sold out and so give only a lower bound on it."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from nvgame.core.tolerances import TIE
from nvgame.data.forecasting.regression import RollingRegression, running_mean
from nvgame.numerics import Array

_TAIL_POINTS = 40
_PASSES = 12


class Estimate(NamedTuple):
    values: Array
    chances: Array
    known_up_to: float = np.inf
    """Above this the values are a guess."""


def kaplan_meier(amounts: Array, at_least: Array, powers: tuple[float, ...] = (1.0,)) -> Estimate:
    """Kaplan and Meier's estimate. Any chance that is left above the last amount gets a tail.

    The tail continues the normal probability plot of the rest, for whichever of the `powers` of
    the amounts makes that straightest.
    """
    if not at_least.any():
        values, counts = np.unique(amounts, return_counts=True)
        return Estimate(values, counts / counts.sum())
    # A sell-out at 15 leaves a demand of just 15 possible, so it is censored a little before.
    bounds = np.nextafter(amounts[at_least], -np.inf)
    cdf = stats.ecdf(stats.CensoredData(amounts[~at_least], right=bounds)).cdf
    chances = np.diff(cdf.probabilities, prepend=0)
    values = cdf.quantiles[chances > 0]
    reached = cdf.probabilities[chances > 0]
    chances = chances[chances > 0]
    top = float(amounts.max())
    if (left := 1 - chances.sum()) < TIE:
        return Estimate(values, chances)
    scores = special.ndtri(1 - left * (np.arange(_TAIL_POINTS) + 0.5) / _TAIL_POINTS)
    if len(values) < 3:  # Too little fell short of the stock to show any spread.
        tail = top + abs(top) * np.linspace(0.5, 0, _TAIL_POINTS)
    else:
        tail = _tail(values, special.ndtri(reached - chances / 2), chances, scores, powers)
        tail += max(top - tail.min(), 0)
    chances = np.r_[chances, np.full(_TAIL_POINTS, left / _TAIL_POINTS)]
    return Estimate(np.r_[values, tail], chances, top)


def _tail(
    values: Array, scores: Array, chances: Array, wanted: Array, powers: tuple[float, ...]
) -> Array:
    fits = []
    for power in powers:
        line = np.polynomial.Polynomial.fit(scores, values**power, 1, w=chances**0.5)
        back = (np.sign(z) * np.abs(z) ** (1 / power) for z in (line(scores), line(wanted)))
        fits.append((chances @ (next(back) - values) ** 2, next(back)))
    return min(fits, key=lambda fit: fit[0])[1]


def with_lost_sales(sales: Array, sold_out: Array, predictors: Array, targets: Array) -> Array:
    """Sales with each sell-out raised to the demand that earlier periods make likely.

    It is the EM algorithm for a censored normal regression of the square root of sales.
    """
    regression = RollingRegression(predictors, targets, np.inf)
    seen = np.sqrt(sales)[:, None]
    z = seen
    spare = np.zeros_like(seen)
    censored = sold_out[:, None]
    for _ in range(_PASSES):
        made = regression.forecasts(z, regression.effects(z), 60.0, 1)
        made[0] = z[0]
        sd = np.sqrt(running_mean((z - made) ** 2 + spare, 60.0))
        sd = np.maximum(np.r_[sd[:1], sd[:-1]], 1e-3 * seen + 1e-100)
        edge = np.clip((seen - made) / sd, -30, 30)
        hazard = np.exp(stats.norm.logpdf(edge) - special.log_ndtr(-edge))
        z = np.where(censored, np.maximum(made + sd * hazard, seen), seen)
        spare = censored * sd**2 * np.maximum(1 + hazard * (edge - hazard), 0)
    return np.where(sold_out, z[:, 0] ** 2, sales)
