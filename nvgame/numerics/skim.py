"""A first look at every few points of a long grid, which spares most of it for most functions."""

from collections.abc import Callable

import numpy as np

from nvgame.numerics.arrays import Array, clip
from nvgame.numerics.ranking import FAR, Precision

_FEWEST_POINTS = 48
_FEWEST_VALUES = 1500
"""For fewer points or values than these, the first look costs more than it saves."""
_REACH = 2
"""So many steps of the first look, to either side of its peak, are then looked at closely."""


def skimmed(
    keys_at: Callable[[Array, Array], Array], grid: Array, problems: int, precision: Precision
) -> list[tuple[Array, Array]]:
    """The problems' numbers in one or two sets, each with the points that are worth tabulating.

    A problem keeps only the points round its peak if it is feasible throughout, rises and then
    falls, and is concave near the top, where a second peak would show as a bend the other way. Any
    other keeps the whole grid, as all do if each has its own row of it.
    """
    every = np.arange(problems)
    count = grid.shape[1]
    short = count < _FEWEST_POINTS or problems * count < _FEWEST_VALUES
    if short or len(grid) > 1 or not precision.skim:
        return [(every, grid)]
    tolerance = precision.tolerance
    stride = round((count / 4) ** 0.5)
    columns = np.r_[0 : count - 1 : stride, count - 1]
    slack, value = keys_at(every, grid[:, columns])[:2]
    top = value.argmax(axis=1)
    best = value[every, top]
    rises = np.diff(value)
    from_top = np.arange(len(columns)) - top[:, None]
    single = (np.where(from_top[:, :-1] < 0, rises, -rises) >= -tolerance).all(axis=1)
    widths = np.diff(grid[0, columns])
    bends = np.diff(rises / widths) * np.minimum(widths[:-1], widths[1:])
    single &= ((bends <= tolerance) | (np.abs(from_top[:, 1:-1]) > _REACH)).all(axis=1)
    single &= ~slack.any(axis=1) & (np.abs(best) < FAR)
    if not precision.any_tie:  # Later keys may prefer any point of a plateau.
        single &= np.count_nonzero(value >= best[:, None] - 4 * tolerance, axis=1) == 1
    width = 2 * _REACH * stride + 1
    first = clip(columns[top[single]] - width // 2, 0, count - width)
    sets = (every[single], grid[0, first[:, None] + np.arange(width)]), (every[~single], grid)
    return [(rows, points) for rows, points in sets if rows.size]
