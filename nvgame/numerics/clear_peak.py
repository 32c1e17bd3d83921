"""The short way to a maximum, for the usual function that has one clear peak on its grid.

One more batch of points settles it: a tiny step to either side shows a sharp peak, and five close
points round the vertex of a parabola give a smooth one. Any other function is left unsettled.
"""

from collections.abc import Callable

import numpy as np

from nvgame.numerics.arrays import Array
from nvgame.numerics.peaks import quartic_top
from nvgame.numerics.ranking import FAR, PROBE, Precision

_STENCIL = np.arange(-2.0, 3)
_TO_QUARTIC = np.linalg.inv(np.vander(_STENCIL, increasing=True))
_BESIDE = np.array([-1, 0, 1])


def clear_peaks(
    keys_at: Callable[[Array, Array], Array], grid: Array, keys: Array, precision: Precision
) -> Array:
    """Each row's best point, or NaN. `keys` are those on the grid, which has a row for each."""
    slack, value = keys[:2]
    tolerance = precision.tolerance
    found = np.full(len(value), np.nan)
    # Constraints do not matter to a peak that keeps them, unless they hide the value elsewhere.
    height = np.where(value > -FAR, value, slack - 1e3) if slack.any() else value
    rises = height[:, 1:] - height[:, :-1]
    top = height.argmax(axis=1)
    before = np.arange(rises.shape[1]) < top[:, None]
    rows = np.flatnonzero((np.where(before, rises, -rises) >= -tolerance).all(axis=1))
    if not rows.size:
        return found
    near = rows[:, None], np.minimum(np.maximum(top[rows, None] + _BESIDE, 0), rises.shape[1])
    left, point, right = grid[near].T
    on_left, best, on_right = height[near].T
    clear = (slack[near] == 0).all(axis=1) & (np.abs(best) < 1e3)
    margin = -tolerance if precision.any_tie else tolerance
    clear &= best - np.minimum(on_left, on_right) > margin  # A smooth peak may lie between equals.
    if not clear.all():
        rows, left, point, right, on_left, best, on_right = (
            each[clear] for each in (rows, left, point, right, on_left, best, on_right)
        )
    if not rows.size:
        return found
    # The closer the points, the smoother any peak looks, and the more their noise counts.
    closeness = min(0.8 * precision.smoothness**0.5, 1 / 16)
    step = closeness * (right - left)
    tiny = PROBE * (right - left)
    points = np.array([np.maximum(point - tiny, left), np.minimum(point + tiny, right)])
    if inside := ((left < point) & (point < right)).any():
        with np.errstate(all="ignore"):
            rise = (best - on_left) / (point - left)
            fall = (on_right - best) / (right - point)
            bend = (fall - rise) / (right - left)
            vertex = (left + point) / 2 - rise / (2 * bend)
        centre = np.fmin(np.fmax(vertex, left + 2 * step), right - 2 * step)
        points = np.vstack([points, centre + _STENCIL[:, None] * step])
    slack, value = keys_at(rows, points.T)[:2]
    value = np.where(slack < 0, -1e6, value).T

    if inside:
        terms = _TO_QUARTIC @ value[2:]
        with np.errstate(all="ignore"):
            offset, smooth = quartic_top(terms, precision)
        # A bend like the grid's shows that no other peak hides in the bracket.
        smooth &= (np.abs(offset) < min(0.1 / closeness, 4)) & (
            np.abs(terms[2] - bend * step**2) < -0.25 * terms[2]
        )
        found[rows[smooth]] = (centre + offset * step)[smooth]
    beside = np.maximum(value[:2], [on_left, on_right])
    sharp = ((beside < best - margin) | (points[:2] == point)).all(axis=0)
    if precision.any_tie:
        sharp &= value.max(axis=0) <= best + tolerance
    found[rows[sharp]] = point[sharp]
    return found
