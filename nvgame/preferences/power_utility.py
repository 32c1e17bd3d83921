"""The mathematics of constant relative risk aversion. A power of 0 stands for the logarithm."""

import numpy as np

from nvgame.core.tolerances import NOISE, SEARCHED, TINY
from nvgame.numerics import Array, clip

_MOST_STEPS = 60
_LEAST_MEAN = 1e-300


def utility_of(wealth: Array, power: float) -> Array:
    """The power of wealth, kept within the range of floats."""
    least = max(np.exp(600 / power), TINY) if power < 0 else TINY
    values = np.asarray(np.maximum(wealth, least))
    np.log(values, out=values)  # In place, since most of a search is spent here.
    if power:
        values *= power
        np.exp(values, out=values)
    return values


def wealth_with(utility: Array, power: float) -> Array:
    """The wealth that has this utility."""
    return np.exp(np.log(np.maximum(utility, _LEAST_MEAN)) / power if power else utility)


def cushions(
    power: float, gains: Array, chances: Array, wanted: Array, least: Array, start: Array
) -> Array:
    """For each row of gains, the sure sum on top of which it is worth `wanted`, or else `least`.

    The certainty equivalent is concave in that sum, so Newton's method converges from any `start`.
    It works in units of `wanted`, on the rows that are still moving.
    """
    gains = np.maximum(gains, 0) / wanted[:, None]
    least = least / wanted
    found = start / wanted
    rows = np.arange(len(found))
    for _ in range(_MOST_STEPS):
        before = found[rows]
        final = gains + before[:, None]
        utility = utility_of(final, power)
        mean = np.vecdot(utility, chances)
        equivalent = wealth_with(mean, power)
        if power:
            growth = np.vecdot(utility / final, chances) / np.maximum(mean, _LEAST_MEAN)
        else:
            growth = np.vecdot(1 / final, chances)
        step = (1 - equivalent) / np.maximum(equivalent * growth, 1)
        after = clip(before + step, least[rows], 1)
        found[rows] = after
        moving = (np.abs(after - before) > SEARCHED * before) & (np.abs(1 - equivalent) > NOISE)
        if not moving.any():
            break
        if not moving.all():
            rows = rows[moving]
            gains = gains[moving]
            chances = chances[moving] if len(chances) > 1 else chances
    return found * wanted
