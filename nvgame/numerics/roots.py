"""Roots of falling functions, a whole array at a time.

SciPy's `elementwise.find_root` does not say on which side of a jump it ends, and it costs more
per step than the functions searched here.
"""

from collections.abc import Callable

import numpy as np

from nvgame.numerics.arrays import Array

_RESOLUTION = 1e-14
_MOST_STEPS = 120


def last_reached(falling: Callable[[Array], Array], low: float, high: float) -> Array:
    """The largest x in [low, high] with falling(x) >= 0, or `low` where there is none.

    Chandrupatla's method: inverse quadratic steps where they are safe, else bisection. The
    function may have flats and jumps. It is first called with a single number, and the shape of
    its answer sets the number of problems.
    """
    at_low, at_high = (np.nan_to_num(falling(np.array(end)), nan=-1e300) for end in (low, high))
    bracketed = (at_low >= 0) & (at_high < 0)
    new, other = np.full(at_low.shape, low), np.full(at_low.shape, high)
    at_new, at_other = at_low, at_high
    step = np.full(at_low.shape, 0.5)
    searching = bracketed
    for _ in range(_MOST_STEPS):
        if not searching.any():
            break
        trial = np.where(searching, new + step * (other - new), new)
        at_trial = np.where(searching, np.nan_to_num(falling(trial), nan=-1e300), at_new)
        same_side = (at_trial >= 0) == (at_new >= 0)
        old, at_old = np.where(same_side, new, other), np.where(same_side, at_new, at_other)
        other, at_other = np.where(same_side, other, new), np.where(same_side, at_other, at_new)
        new, at_new = trial, at_trial
        width = np.abs(other - new)
        searching = searching & (width > 2 * _RESOLUTION)
        with np.errstate(all="ignore"):
            place = (new - other) / (old - other)
            rise = (at_new - at_other) / (at_old - at_other)
            quadratic = at_new / (at_other - at_new) * at_old / (at_other - at_old) + (
                (old - new) / (other - new) * at_new / (at_old - at_new)
            ) * at_other / (at_old - at_other)
            safe = (rise**2 < place) & ((1 - rise) ** 2 < 1 - place) & np.isfinite(quadratic)
            least = np.minimum(_RESOLUTION / width, 0.5)
        step = np.clip(np.where(safe, quadratic, 0.5), least, 1 - least)
    found = np.where(at_new >= 0, new, other)
    return np.where(bracketed, found, np.where(at_high >= 0, high, low))
