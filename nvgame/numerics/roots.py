"""Roots of falling functions, a whole array at a time.

SciPy's `elementwise.find_root` does not say on which side of a jump it ends, and it costs more
per step than the functions searched here.
"""

from collections.abc import Callable

import numpy as np

from nvgame.numerics.arrays import Array, clip
from nvgame.numerics.ranking import finite

_LAST_STEP = 1e-11
"""After a quadratic step this short, the error is down to rounding."""
_MOST_STEPS = 120


def last_reached(
    falling: Callable[[Array], Array], low: float, high: float, resolution: float = 1e-14
) -> Array:
    """The largest x in [low, high] with falling(x) >= 0, or `low` where there is none.

    Chandrupatla's method: inverse quadratic steps where they are safe, else bisection. The
    function may have flats and jumps; a jump is placed to `resolution`, and a root to 1e-11.
    It is first called with a single number, and the shape of
    its answer sets the number of problems.
    """
    at_new = finite(falling(np.array(low)))
    at_other = finite(falling(np.array(high)))
    found = np.where(at_other >= 0, high, np.full(at_new.shape, low))
    searching = (at_new >= 0) & (at_other < 0)
    new = np.full(found.shape, low)
    other = np.full(found.shape, high)
    step = np.array(0.5)
    for _ in range(_MOST_STEPS):
        if not searching.any():
            break
        # Finished problems idle at the middle, where a function is at its cheapest.
        trial = np.where(searching, new + step * (other - new), (low + high) / 2)
        at_trial = finite(falling(trial))
        same_side = (at_trial >= 0) == (at_new >= 0)
        old = np.where(same_side, new, other)
        at_old = np.where(same_side, at_new, at_other)
        other = np.where(same_side, other, new)
        at_other = np.where(same_side, at_other, at_new)
        new = trial
        at_new = at_trial
        width = np.abs(other - trial)
        with np.errstate(all="ignore"):
            place = (new - other) / (old - other)
            rise = (at_new - at_other) / (at_old - at_other)
            quadratic = at_new / (at_other - at_new) * at_old / (at_other - at_old) + (
                (old - new) / (other - new) * at_new / (at_old - at_new)
            ) * at_other / (at_old - at_other)
            safe = (rise**2 < place) & ((1 - rise) ** 2 < 1 - place) & np.isfinite(quadratic)
            least = np.minimum(resolution / width, 0.5)
        step = np.where(safe, quadratic, 0.5)
        converged = safe & (at_new != 0) & (step * width < _LAST_STEP) & (np.abs(old - new) < 1e-3)
        reached = np.where(converged, new + step * (other - new), np.where(at_new >= 0, new, other))
        found = np.where(searching, reached, found)
        searching = searching & ~converged & (width > 2 * resolution)
        step = clip(step, least, 1 - least)
    return found
