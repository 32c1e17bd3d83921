"""Peaks of many functions of a few variables, by Nelder and Mead's simplex method.

It needs no smoothness, and follows a ridge or a constraint's boundary in any direction. SciPy's
solves one problem at a time, which would be hundreds of times slower here.
"""

import numpy as np

from nvgame.numerics.arrays import Array, clip
from nvgame.numerics.newton import Objective

_MOVES = np.array([1, 2, 0.5, -0.5])
"""Reflection, expansion and the two contractions, as multiples of the way from the worst corner."""
_STEPS_PER_VARIABLE = 90
_FIRST_SIZE = 0.05


def simplex_peaks(
    objective: Objective, starts: Array, low: Array, high: Array, resolution: float, restarts: int
) -> Array:
    """The peak that each start climbs to within a box, placed to about the `resolution`.

    A simplex may collapse on a ridge before it is at the top, so it is opened again for as long as
    that helps, up to `restarts` times.
    """

    def boxed(rows: Array, points: Array) -> Array:
        inside = clip(points, low, high)
        return objective(rows, inside) - np.abs(points - inside).sum(axis=-1)

    points = starts.copy()
    values = np.full(len(points), -np.inf)
    rows = np.arange(len(points))
    for restart in range(restarts + 1):
        size = _FIRST_SIZE * (-0.3) ** restart
        tops, reached = _climb(boxed, rows, points[rows], size, resolution)
        gained = reached - values[rows]
        points[rows] = clip(tops, low, high)
        values[rows] = reached
        rows = rows[gained > resolution]
        if not rows.size:
            break
    return points


def _climb(
    objective: Objective, rows: Array, starts: Array, size: float, resolution: float
) -> tuple[Array, Array]:
    """The best corner of each simplex once it has shrunk to the resolution, and the value there."""
    variables = starts.shape[1]
    corners = starts[:, None] + size * np.vstack([np.zeros(variables), np.eye(variables)])
    values = objective(rows, corners)
    active = np.arange(len(rows))
    for _ in range(_STEPS_PER_VARIABLE * variables):
        ranks = np.argsort(-values[active], axis=1, kind="stable")
        values[active] = values[active[:, None], ranks]
        corners[active] = corners[active[:, None], ranks]
        widths = np.abs(corners[active] - corners[active, :1]).max(axis=(1, 2))
        rises = values[active, 0] - values[active, -1]
        active = active[(widths > resolution) & (rises > resolution**2 / 100)]
        if not active.size:
            break
        corners[active], values[active] = _moved(
            objective, rows[active], corners[active], values[active]
        )
    every = np.arange(len(rows))
    best = values.argmax(axis=1)
    return corners[every, best], values[every, best]


def _moved(objective: Objective, rows: Array, corners: Array, values: Array) -> tuple[Array, Array]:
    """The simplices after one step, with their values. Their corners come sorted, best first."""
    centre = corners[:, :-1].mean(axis=1, keepdims=True)
    tries = centre + _MOVES[:, None] * (centre - corners[:, -1:])
    reached = objective(rows, tries)
    reflected, expanded, outside, inside = reached.T
    move = np.select(
        [
            (reflected > values[:, 0]) & (expanded > reflected),
            reflected > values[:, -2],
            (reflected > values[:, -1]) & (outside >= reflected),
            (reflected <= values[:, -1]) & (inside > values[:, -1]),
        ],
        [1, 0, 2, 3],
        default=-1,
    )
    moving = np.flatnonzero(move >= 0)
    corners[moving, -1] = tries[moving, move[moving]]
    values[moving, -1] = reached[moving, move[moving]]
    if (stuck := move < 0).any():
        corners[stuck, 1:] = (corners[stuck, 1:] + corners[stuck, :1]) / 2
        values[stuck, 1:] = objective(rows[stuck], corners[stuck, 1:])
    return corners, values
