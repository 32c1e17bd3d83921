"""The maximum of many functions over ranges of whole numbers, which may be too long to list.

A spread of numbers is tried first. The gaps beside the best few are then filled in more and more
finely, until none is left. No smoothness is assumed, so a short range is searched in full.
"""

import numpy as np

from nvgame.numerics.arrays import Array, clip
from nvgame.numerics.maximise import Goal
from nvgame.numerics.ranking import Precision, rank, tidy

_FINER = np.arange(-7, 8) / 8


def maximise_whole(goal: Goal, last: Array, tried: Array, precision: Precision) -> Array:
    """Each problem's best number from 0 to its `last`. `tried` has a row to start from for each."""
    rows = np.arange(len(last))[:, None]
    tolerance = precision.tolerance
    while True:
        tried = np.sort(clip(np.rint(tried), 0, last[:, None]))
        fresh = np.diff(tried, prepend=-1) > 0
        row, column = np.nonzero(fresh)
        found = tidy(goal(row, tried[row, column]), row.shape, tolerance)
        keys = found[:, np.cumsum(fresh).reshape(fresh.shape) - 1]
        leaders = []
        running = fresh.copy()
        for _ in range(min(precision.beam, tried.shape[1])):
            leaders.append(rank(keys, tolerance, entered=running)[0])
            running[rows[:, 0], leaders[-1]] = False
            running[~running.any(axis=1), 0] = True
        best = tried[rows, np.column_stack(leaders)]
        others = tried[:, None] - best[..., None]
        below = np.where(others < 0, -others, np.inf).min(axis=-1, keepdims=True)
        above = np.where(others > 0, others, np.inf).min(axis=-1, keepdims=True)
        gaps = np.nan_to_num(np.where(_FINER < 0, below, above), posinf=0)
        if (gaps[:, 0] <= 1).all():
            return best[:, 0]
        near = best[..., None] + np.concatenate([gaps * _FINER, gaps[..., [0, -1]] * [-1, 1]], -1)
        tried = near.reshape(len(last), -1)
