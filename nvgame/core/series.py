"""The certainty equivalent at a small aversion, where a logarithm would lose its digits."""

from nvgame.core.profit import Profit, Sales
from nvgame.numerics import Array


def cumulant_series(amount: Sales | Profit, rate: Array) -> Array:
    m2, m3, m4 = (amount.central_moment(power) for power in (2, 3, 4))
    return amount.mean - rate * (m2 / 2 - rate * (m3 / 6 - rate * (m4 - 3 * m2**2) / 24))
