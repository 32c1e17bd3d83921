"""What sampled values say about the peaks between them."""

import numpy as np

from nvgame.numerics.arrays import Array, clip
from nvgame.numerics.ranking import Precision


def local_peaks(height: Array, tolerance: float, terraces: bool) -> Array:
    """Where a row stands above its neighbours; with `terraces`, also the ends of flat tops."""
    padded = np.full((height.shape[0], height.shape[1] + 2), -np.inf)
    padded[:, 1:-1] = height
    left, right = padded[:, :-2], padded[:, 2:]
    higher = np.maximum(left, right)
    if terraces:
        return (height + tolerance >= higher) & (height - tolerance > np.minimum(left, right))
    return height - tolerance > higher


def headroom(height: Array, points: Array, rows: Array, columns: Array) -> Array:
    """How far the true peak may rise above a sampled one: each side's slope, carried on."""
    last = height.shape[1] - 1
    sides = np.stack([np.maximum(columns - 1, 0), np.minimum(columns + 1, last)])
    widths = np.abs(points[rows, sides] - points[rows, columns])
    with np.errstate(all="ignore"):
        rises = np.abs(height[rows, columns] - height[rows, sides]) * np.maximum(
            widths[::-1] / widths, 1
        )
    known = np.isfinite(rises)
    return np.where(known.any(axis=0), 2 * np.where(known, rises, 0).max(axis=0), np.inf)


def smooth_summit(
    keys: list[Array], points: Array, rows: Array, columns: Array, precision: Precision
) -> Array:
    """The top of the quartic through five points round each peak; NaN where it is not smooth.

    Comparing values places a smooth peak only to the square root of their rounding error.
    Interpolating over a wider stretch places it nearly to the rounding error itself.
    """
    last = points.shape[1] - 1
    window = (rows[:, None], clip(columns, 2, last - 2)[:, None] + np.arange(-2, 3))
    centre = points[rows, columns]
    step = (points[window][:, -1] - points[window][:, 0]) / 4
    height = keys[-1][window]
    for key in keys[-2:0:-1]:  # The first key that is not flat decides.
        near = key[window]
        height = np.where(np.ptp(near, axis=1, keepdims=True) > precision.tolerance, near, height)
    with np.errstate(all="ignore"):
        offsets = (points[window] - centre[:, None]) / step[:, None]
        top, smooth = quartic_top(_polynomial_through(offsets, height), precision)
        summit = centre + top * step
    smooth &= (
        (keys[0][window] == 0).all(axis=1)
        & (summit >= points[rows, np.maximum(columns - 1, 0)])
        & (summit <= points[rows, np.minimum(columns + 1, last)])
    )
    return np.where(smooth, summit, np.nan)


def quartic_top(terms: Array, precision: Precision) -> tuple[Array, Array]:
    """Where quartics in steps peak, and whether each is near enough a parabola to be trusted."""
    _, linear, square, cube, fourth = terms
    with np.errstate(all="ignore"):
        top = -linear / (2 * square)
        for _ in range(2):
            slope = linear + top * (2 * square + top * (3 * cube + top * 4 * fourth))
            top = top - slope / (2 * square + top * (6 * cube + top * 12 * fourth))
        smooth = (square < -20 * precision.tolerance) & (cube**2 < precision.smoothness * square**2)
    return top, smooth & (12 * np.abs(fourth) < -precision.smoothness * square)


def _polynomial_through(x: Array, y: Array) -> Array:
    """Coefficients, lowest power first, by Newton's divided differences."""
    x, terms = x.T, y.T.copy()
    size = len(x)
    for order in range(1, size):
        terms[order:] = (terms[order:] - terms[order - 1 : -1]) / (x[order:] - x[:-order])
    for order in range(size - 2, -1, -1):
        terms[order:-1] -= x[order] * terms[order + 1 :]
    return terms


def boundary(slack: Array, points: Array, rows: Array, columns: Array) -> tuple[Array, Array]:
    """Where the violation beside each peak would fall to 0, or NaN; and the nearest violation.

    It is carried on from up to three infeasible points, by inverse interpolation.
    """
    last, side = points.shape[1] - 1, np.array([[-1], [1]])
    places = columns + side * (np.arange(3)[:, None, None] + (slack[rows, columns] == 0))
    near = rows, np.minimum(np.maximum(places, 0), last)
    (x0, x1, x2), (y0, y1, y2) = points[near], slack[near]
    with np.errstate(all="ignore"):
        run = (x1 - x0) / (y1 - y0)
        bend = ((x2 - x1) / (y2 - y1) - run) / (y2 - y0)
        root = x0 - y0 * run + np.where(y2 < y1, bend * y0 * y1, 0)
    left, right = (
        points[rows, np.maximum(columns - 1, 0)],
        points[rows, np.minimum(columns + 1, last)],
    )
    likely = (y0 < 0) & (y1 < y0) & (left < root) & (root < right)
    return np.where(likely[1], root[1], np.where(likely[0], root[0], np.nan)), -np.where(
        likely[1], y0[1], y0[0]
    )


def kink(
    height: Array, points: Array, rows: Array, columns: Array, tolerance: float
) -> tuple[Array, Array]:
    """Where straight flanks meet beside each peak, or NaN; and whether that is surely its tip."""
    window = rows, clip(columns + np.arange(-3, 4)[:, None], 0, points.shape[1] - 1)
    x, y = points[window] - points[rows, columns], height[window]
    with np.errstate(all="ignore"):
        y = y - y[3]
        slopes = (y[1:] - y[:-1]) / (x[1:] - x[:-1])
        rise, fall = slopes[1], slopes[4]
        left, right = y[2] - rise * x[2], y[4] - fall * x[4]
        meet, bend = (right - left) / (rise - fall), abs(slopes[0] - rise) + abs(slopes[5] - fall)
        straight = (bend < (rise - fall) / 10) & (x[2] < meet) & (meet < x[4])
        error = bend * (x[4] - x[2]) + np.minimum(abs(left), abs(right))
    # On a plateau, later keys may prefer another point.
    tip = straight & (error < tolerance) & (np.maximum(y[0], y[6]) < -10 * tolerance)
    return np.where(straight, points[rows, columns] + meet, np.nan), tip


def rises_to(
    goal: Array, value: Array, points: Array, rows: Array, columns: Array, tolerance: float
) -> Array:
    """Whether the value keeps half its slope on the way to a goal, so that no peak lies between."""
    side = np.where(goal < points[rows, columns], -1, 1)
    near = rows, np.clip(columns + side * np.array([[-1], [0], [1]]), 0, points.shape[1] - 1)
    (before, after), (rise, further) = (
        np.abs(np.diff(points[near], axis=0)),
        np.diff(value[near], axis=0),
    )
    return (further + tolerance) * before >= np.maximum(rise, 0) * after / 2
