"""Smooth peaks of many functions of a few variables, by Newton's method on finite differences."""

import itertools
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from nvgame.numerics.arrays import Array, clip

Objective: TypeAlias = Callable[[Array, Array], Array]
"""Finite values, for n problem numbers and points of the shape (n, tries, variables)."""

_DIFFERENCE = 2e-4
"""The step of the finite differences. The variables are scaled so that 1 is a long way."""
_ARRIVED = 3e-5
"""After a step this short, the next would be about its square."""
_LONGEST_STEP = 0.6
_BACKTRACKING = np.array([1, 0.4, 0.1])
_FLAT = 1e-5
"""A curvature below this share of the greatest is raised to it."""
_MOST_STEPS = 14


class Peaks(NamedTuple):
    points: Array
    found: Array
    """Whether each point is a smooth peak. Any other is only the best point that was reached."""


def newton_peaks(objective: Objective, starts: Array, low: Array, high: Array) -> Peaks:
    """The peak that each start climbs to within a box, where the function is smooth there.

    The objective must be defined a little beyond the box.
    """
    points = starts.copy()
    found = np.zeros(len(points), bool)
    rows = np.arange(len(points))
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        here = points[rows]
        values = objective(rows, here[:, None] + _DIFFERENCE * _stencil(here.shape[1]))
        slope, curvature = _derivatives(values, here.shape[1])
        held = ((here <= low) & (slope <= 0)) | ((here >= high) & (slope >= 0))
        step = _newton_step(slope, curvature, held)
        arrived = np.abs(step).max(axis=1) < _ARRIVED
        if arrived.any():
            found[rows[arrived]] = _is_smooth(
                objective, rows[arrived], here[arrived], values[arrived, 0], curvature[arrived]
            )
            points[rows[arrived]] = clip(here + step, low, high)[arrived]
        rows = rows[~arrived]
        if rows.size:
            tries = here[~arrived, None] + _BACKTRACKING[:, None] * step[~arrived, None]
            tries = clip(tries, low, high)
            reached = objective(rows, tries)
            better = reached.max(axis=1) > values[~arrived, 0]
            rows = rows[better]
            points[rows] = tries[better, reached[better].argmax(axis=1)]
    return Peaks(points, found)


@cache
def _stencil(size: int) -> Array:
    """The centre, a step up each axis, a step down each, and then up and down each pair of axes."""
    axes = np.eye(size)
    pairs = np.array([a + b for a, b in itertools.combinations(axes, 2)]).reshape(-1, size)
    return np.vstack([np.zeros(size), axes, -axes, pairs, -pairs])


def _derivatives(values: Array, size: int) -> tuple[Array, Array]:
    """The gradients and Hessians, from the values on the stencil."""
    rises = values[:, 1:] - values[:, :1]
    up, down = rises[:, :size], rises[:, size : 2 * size]
    bends = up + down
    hessian = bends[:, :, None] * np.eye(size)
    pairs = list(itertools.combinations(range(size), 2))
    for number, (first, second) in enumerate(pairs, 2 * size):
        diagonal_bend = rises[:, number] + rises[:, number + len(pairs)]
        mixed = (diagonal_bend - bends[:, first] - bends[:, second]) / 2
        hessian[:, first, second] = hessian[:, second, first] = mixed
    return (up - down) / (2 * _DIFFERENCE), hessian / _DIFFERENCE**2


def _newton_step(slope: Array, curvature: Array, held: Array) -> Array:
    """An uphill step in the variables that no bound holds. Every curvature is taken as downward."""
    free = ~held
    bends, directions = np.linalg.eigh(curvature * (free[:, :, None] & free[:, None, :]))
    bends = np.abs(bends)
    bends = np.maximum(bends, _FLAT * bends.max(axis=1, keepdims=True) + 1e-100)
    along = np.einsum("nij,ni->nj", directions, slope * free) / bends
    along = clip(along, -_LONGEST_STEP, _LONGEST_STEP)
    return np.einsum("nij,nj->ni", directions, along) * free


def _is_smooth(
    objective: Objective, rows: Array, points: Array, values: Array, curvature: Array
) -> Array:
    """Whether a shorter difference gives the same curvatures. At a kink they would be greater."""
    size = points.shape[1]
    shorter = _DIFFERENCE / 4
    rises = objective(rows, points[:, None] + shorter * _stencil(size)[1 : 2 * size + 1])
    rises = rises - values[:, None]
    again = (rises[:, :size] + rises[:, size:]) / shorter**2
    before = np.einsum("nii->ni", curvature)
    rounding = 1e-13 * np.abs(values) / shorter**2
    allowed = 0.05 * np.abs(before) + 1e-3 * np.abs(before).max(axis=1, keepdims=True)
    return (np.abs(again - before) <= allowed + rounding[:, None]).all(axis=1)
