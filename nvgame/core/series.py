"""The certainty equivalent at a small aversion, where a logarithm would lose its digits."""

import numpy as np

from nvgame.core.profit import Profit, Sales
from nvgame.core.tolerances import GENTLE, MET
from nvgame.numerics import Array


def cumulant_series(amount: Sales | Profit, rate: Array) -> Array:
    m2, m3, m4 = (amount.central_moment(power) for power in (2, 3, 4))
    return amount.mean - rate * (m2 / 2 - rate * (m3 / 6 - rate * (m4 - 3 * m2**2) / 24))


def refined(profit: Profit, rate: Array, value: Array) -> Array:
    """A `value` that came by a logarithm, or the series where that is the more exact.

    A very rare loss can outweigh a small spread, so the two must agree up to the logarithm's error.
    """
    if not (gentle := np.abs(rate) * profit.sd < GENTLE).any():
        return value
    series = cumulant_series(profit, np.where(gentle, rate, 0))
    return np.where(gentle & (np.abs(rate * (series - value)) < MET / 10), series, value)
