"""What sampled values say about the peaks between them.

A window has seven rows, with the peak's own point or value in row 3, and a column for each peak.
Infinite values and repeated points lead to NaN, so the caller turns off NumPy's warnings.
"""

import numpy as np

from nvgame.numerics.arrays import Array, clip
from nvgame.numerics.ranking import Precision

_SEVEN: Array = np.arange(-3, 4)[:, None]


def window(table: Array, rows: Array, columns: Array) -> Array:
    """The entries round some of a table's, or of a stack of tables. The ends of a row repeat."""
    return table[..., rows, clip(columns + _SEVEN, 0, table.shape[-1] - 1)]


def local_peaks(height: Array, tolerance: float, terraces: bool) -> Array:
    """Where a row stands above its neighbours; with `terraces`, also the ends of flat tops."""
    padded = np.full((height.shape[0], height.shape[1] + 2), -np.inf)
    padded[:, 1:-1] = height
    left, right = padded[:, :-2], padded[:, 2:]
    higher = np.maximum(left, right)
    if terraces:
        return (height + tolerance >= higher) & (height - tolerance > np.minimum(left, right))
    return height - tolerance > higher


def headroom(x: Array, y: Array) -> Array:
    """How far the true peak may rise above a sampled one: each side's slope, carried on."""
    widths = np.abs(x[2:5:2] - x[3])
    rises = np.abs(y[..., 2:5:2, :] - y[..., 3:4, :]) * np.maximum(widths[::-1] / widths, 1)
    most = np.where(np.isfinite(rises), rises, -1).max(axis=-2)
    return np.where(most < 0, np.inf, 2 * most)


def headroom_at_jump(x: Array, y: Array) -> Array:
    """How far a peak beside a jump may rise, or infinity if it is beside none.

    A jump is a fall far steeper than the two steps before it and the step after it. The jump itself
    then says nothing of the peak, which can only carry on at their slope.
    """
    slopes = np.abs(np.diff(y, axis=0) / np.diff(x, axis=0))
    gentle = np.array([slopes[[1, 3, 4]].max(axis=0), slopes[[1, 2, 4]].max(axis=0)])
    gentle = np.where(slopes[2:4] > 10 * gentle, gentle, np.inf)
    return np.fmin(2 * gentle.min(axis=0) * np.maximum(x[3] - x[2], x[4] - x[3]), np.inf)


def smooth_summit(
    keys: Array, points: Array, rows: Array, columns: Array, precision: Precision
) -> Array:
    """The top of the quartic through five points round each peak; NaN where it is not smooth.

    Comparing values places a smooth peak only to the square root of their rounding error.
    Interpolating over a wider stretch places it nearly to the rounding error itself.
    """
    five = rows, clip(columns, 2, points.shape[1] - 3) + _SEVEN[1:-1]
    x = points[five]
    near = keys[:, *five]
    centre = points[rows, columns]
    if not (feasible := ~near[0].any(axis=0)).any():
        return np.full(len(rows), np.nan)
    varies = near[1:].max(axis=1) - near[1:].min(axis=1) > precision.tolerance
    varies[-1] = True  # The first key that is not flat decides.
    height = near[1 + varies.argmax(axis=0), :, np.arange(len(rows))].T
    step = (x[4] - x[0]) / 4
    top, smooth = quartic_top(_polynomial_through((x - centre) / step, height), precision)
    summit = centre + top * step
    left, right = window(points, rows, columns)[2:5:2]
    return np.where(smooth & feasible & (left <= summit) & (summit <= right), summit, np.nan)


def quartic_top(terms: Array, precision: Precision) -> tuple[Array, Array]:
    """Where quartics in steps peak, and whether each is near enough a parabola to be trusted."""
    _, linear, square, cube, fourth = terms
    top = -linear / (2 * square)
    for _ in range(2):
        slope = linear + top * (2 * square + top * (3 * cube + top * 4 * fourth))
        top = top - slope / (2 * square + top * (6 * cube + top * 12 * fourth))
    smooth = (square < -20 * precision.tolerance) & (cube**2 < precision.smoothness * square**2)
    return top, smooth & (12 * np.abs(fourth) < -precision.smoothness * square)


def _polynomial_through(x: Array, y: Array) -> Array:
    """Coefficients, lowest power first, by Newton's divided differences."""
    terms = y.copy()
    size = len(x)
    for order in range(1, size):
        terms[order:] = (terms[order:] - terms[order - 1 : -1]) / (x[order:] - x[:-order])
    for order in range(size - 2, -1, -1):
        terms[order:-1] -= x[order] * terms[order + 1 :]
    return terms


def boundary(x: Array, slack: Array, value: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """Where a constraint binds beside each peak, or NaN; if the top surely is there; if it is not.

    The violation is carried on to 0 from up to three infeasible points, by inverse interpolation.
    The value must keep half its slope on the way there, so that no peak lies between.
    """
    sides = np.array([x, slack, value])[
        :, np.hstack([3 - _SEVEN, 3 + _SEVEN])
    ]  # Leftward, and rightward.
    (x0, x1, x2), (y0, y1, y2) = np.where(slack[3] == 0, sides[:2, 4:], sides[:2, 3:6])
    run = (x1 - x0) / (y1 - y0)
    bend = ((x2 - x1) / (y2 - y1) - run) / (y2 - y0)
    root = x0 - y0 * run + np.where(y2 < y1, bend * y0 * y1, 0)
    root = np.where((y0 < 0) & (y1 < y0) & (x[2] < root) & (root < x[4]), root, np.nan)
    leftward = np.isnan(root[1])
    root = np.where(leftward, root[0], root[1])
    x, slack, value = np.where(leftward, sides[:, :, 0], sides[:, :, 1])
    widths = np.abs(x[2:5] - x[1:4])
    rises = value[2:5] - value[1:4]
    steady = (rises[1:] + tolerance) * widths[:2] >= np.maximum(rises[:2], 0) * widths[1:] / 2
    on_it = (way := np.abs(root - x[3])) < 1e-3 * widths[1]
    # So short a way to the boundary is known to within the tolerance.
    known = (-slack[4] * way < tolerance * np.abs(root - x[4])) | (-slack[4] < 1e4 * tolerance)
    known &= np.isfinite(root) & (slack[3] == 0) & np.where(on_it, *steady)
    return root, known, on_it & ~steady[0]


def kink(x: Array, y: Array, tolerance: float) -> tuple[Array, Array]:
    """Where straight flanks meet beside each peak, or NaN; and how far above the peak they do.

    The height is NaN unless the flanks fix it to within the tolerance. Even then it is only what
    a single kink would reach, and further kinks between two samples may cut it off.
    """
    centre = x[3]
    x = x - x[3]
    y = y - y[3]
    slopes = (y[1:] - y[:-1]) / (x[1:] - x[:-1])
    rise = slopes[1]
    fall = slopes[4]
    left, right = y[2] - rise * x[2], y[4] - fall * x[4]
    meet = (right - left) / (rise - fall)
    bend = abs(slopes[0] - rise) + abs(slopes[5] - fall)
    straight = (bend < (rise - fall) / 10) & (x[2] < meet) & (meet < x[4])
    error = bend * (x[4] - x[2]) + np.minimum(abs(left), abs(right))
    # On a plateau, later keys may prefer another point.
    tip = straight & (error < tolerance) & (np.maximum(y[0], y[6]) < -10 * tolerance)
    return np.where(straight, centre + meet, np.nan), np.where(tip, left + rise * meet, np.nan)
