"""The distribution of demand round a forecast, from the errors of earlier forecasts."""

import numpy as np

from nvgame.data.forecasting.sell_outs import Estimate, kaplan_meier
from nvgame.numerics import Array

_POWERS = np.array([0.0, 0.5, 1.0])
"""The spread may be constant, or grow with the forecast's root or with the forecast itself."""


def around(forecast: float, forecasts: Array, sales: Array, sold_out: Array) -> Estimate:
    """Each earlier error counts once, scaled to the size of this forecast."""
    errors = sales - forecasts
    least = 0.1 * forecasts.mean() + 1e-100
    sizes = np.maximum(np.r_[forecast, forecasts], least) ** _POWERS[:, None]
    scaled = errors / sizes[:, 1:]
    seen = ~sold_out if np.count_nonzero(~sold_out) > 2 else np.ones(len(sales), bool)
    # The power with the highest likelihood, for errors with Laplace's distribution.
    spread = np.abs(scaled[:, seen] - np.median(scaled[:, seen], axis=1, keepdims=True)).mean(
        axis=1
    )
    best = np.argmin(np.log(spread + 1e-100) + np.log(sizes[:, 1:][:, seen]).mean(axis=1))
    values, chances, known = kaplan_meier(scaled[best], sold_out)
    size = sizes[best, 0]
    return Estimate(np.maximum(forecast + size * values, 0), chances, forecast + size * known)
