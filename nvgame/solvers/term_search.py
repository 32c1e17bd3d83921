"""A search over terms, one inside another, and the types that all searches over terms share.

Terms are ranked by keys, which are compared in turn, and higher is better. The first key is the
slack: minus the violation of any constraints.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from nvgame.contracts import Terms
from nvgame.core import Profit
from nvgame.core.tolerances import MET, OFFER_TIE
from nvgame.game.terms import multiple, multiples_within
from nvgame.numerics import Array, Goal, Keys, Precision, maximise
from nvgame.numerics.whole_search import maximise_whole
from nvgame.solvers.settings import OFFERS

TermArrays: TypeAlias = dict[str, Array]
"""Many sets of terms: each term's values, in arrays that broadcast together."""

Evaluation: TypeAlias = tuple[Keys, TermArrays]
"""How the leader ranks some sets of terms, and those terms in full."""

Ranking: TypeAlias = Callable[[Profit], Keys]
"""The keys of the leader's profit: minus its violation, and then what it maximises."""


Span: TypeAlias = Callable[[Terms], tuple[Array, ...]]
"""A term's lowest and highest value given the terms before it, and any values to start from."""


class Axis(NamedTuple):
    """One term of a nested search: its range, and how closely to search it."""

    name: str
    span: Span
    grid: Array
    """Positions from 0 to 1 to start from. With only one, the term is held there."""
    precision: Precision = OFFERS
    step: float | None = None
    """If the term must be a multiple of this, the grid is moved to the nearest ones."""
    reach: int = 1
    """How many multiples are then tried on either side of each value to start from."""


def nested_search(
    axes: Sequence[Axis], evaluate: Callable[[TermArrays], Evaluation], given: TermArrays
) -> Evaluation:
    """The keys and terms of the best completion of each of the `given` sets of terms.

    The first axis is searched outermost: each of its values is judged by the best that the later
    axes can make of it. Given sets that lie along the arrays' last dimension compete in an outer
    search, so one that is far behind is solved only roughly.
    """
    if not axes:
        return evaluate(given)
    axis, *inner = axes
    flat, shape = flattened(given)
    if shape == (1,) and all(len(each.grid) == 1 for each in inner):  # The last search, so cheap.
        axis = axis._replace(precision=replace(axis.precision, enough=0.0))

    def keys(rows: Array, value: Array) -> Keys:
        chosen = {name: values[rows] for name, values in flat.items()}
        return nested_search(inner, evaluate, chosen | {axis.name: value})[0]

    if axis.step:
        best = _best_multiple(axis, keys, *axis.span(flat))
    else:
        groups = np.arange(np.prod(shape)) // shape[-1] if len(shape) > 1 else None
        best = _best_value(axis, keys, groups, *axis.span(flat))
    found, terms = nested_search(inner, evaluate, given | {axis.name: best.reshape(shape)})
    if len(axis.grid) > 1:
        found = within_tolerance(found)
    return found, terms


def within_tolerance(keys: Keys) -> Keys:
    """The keys, with a constraint violation that is within tolerance set to 0.

    A search places a constraint's boundary with some error, which must not count against it.
    """
    return [np.where(keys[0] < -MET / 3, keys[0], 0.0), *keys[1:]]


def _best_value(
    axis: Axis, keys: Goal, groups: Array | None, low: Array, high: Array, *seeds: Array
) -> Array:
    """The best value of a continuous term in each row's range, starting also from the `seeds`.

    The search is over positions, from 0 at `low` to 1 at `high`. Rows with the same number in
    `groups` compete. A row whose range is a single value is not searched.
    """

    def placed(rows: Array, position: Array) -> Array:
        value = np.minimum(low[rows] + position * (high - low)[rows], high[rows])
        return np.where(position == 1, high[rows], value)

    def goal(rows: Array, position: Array) -> Keys:
        rows = open_rows[rows]  # Among equals the end wins, as it is known exactly.
        return [*keys(rows, placed(rows, position)), 1.0 * (position == 1)]

    position = np.full(len(low), axis.grid[-1])
    open_rows = np.flatnonzero(high > low)
    if open_rows.size and len(axis.grid) > 1:
        seed_positions = [(seed - low)[open_rows] / (high - low)[open_rows] for seed in seeds]
        grid = _seeded(axis.grid, seed_positions)
        if groups is not None:  # Number each group by its first open row.
            groups = np.searchsorted(groups[open_rows], groups[open_rows])
        position[open_rows] = maximise(goal, grid, len(open_rows), axis.precision, groups=groups)
    return placed(np.arange(len(low)), position)


def _best_multiple(axis: Axis, keys: Goal, low: Array, high: Array, *seeds: Array) -> Array:
    """The best multiple of the axis's step in each row's range, and the highest among equals.

    The search is over the number of steps above the range's first multiple. It starts from the
    axis's grid and from the multiples round each of the `seeds`.
    """
    step = float(axis.step or 1)
    beside = np.arange(-axis.reach, axis.reach + 1)
    first, last = multiples_within(low, high, step)
    count = np.maximum(last - first, 0)

    def goal(rows: Array, number: Array) -> Keys:
        return [*keys(rows, multiple(first[rows] + number, step)), number]

    if len(axis.grid) == 1:
        return multiple(first + count * axis.grid[0], step)
    from_grid = np.outer(count, axis.grid)
    round_seeds = [(seed / step - first)[:, None] + beside for seed in seeds]
    best = maximise_whole(goal, count, np.hstack([from_grid, *round_seeds]), axis.precision)
    return multiple(first + best, step)


def flattened(terms: TermArrays) -> tuple[TermArrays, tuple[int, ...]]:
    """The terms broadcast together and made one-dimensional, and their shape before that."""
    zeros = np.zeros(np.broadcast(0, *terms.values()).shape or 1)
    return {name: (values + zeros).ravel() for name, values in terms.items()}, zeros.shape


def shaped(keys: Keys, shape: tuple[int, ...]) -> Keys:
    """The keys of `flattened` terms, put back into the terms' shape. A single value stays one."""
    return [np.reshape(key, shape) if np.size(key) > 1 else key for key in keys]


def positions(points: int) -> Array:
    """Positions from 0 to 1 to start a search from: so many even ones, and more near the ends.

    Near an end, a firm may be left a sliver of the risk.
    """
    near = np.array([0.002, 0.006, 0.018] if points > 9 else [0.018])
    return np.union1d(np.linspace(0, 1, points), np.r_[near, 1 - near])


def _seeded(grid: Array, seeds: list[Array]) -> Array:
    """A grid of positions for each row, with that row's seeds in it; without seeds, the grid.

    A grid must rise strictly, so a repeated position is moved. Multiples of the golden ratio give
    it a place that no other is likely to have.
    """
    if not seeds:
        return grid
    rows = np.tile(grid, (len(seeds[0]), 1))
    grid = np.sort(np.column_stack([rows, *np.clip(seeds, 0, 1)]))
    substitutes = np.arange(1, grid.shape[1] + 1) * (5**0.5 - 1) / 2 % 1
    repeated = np.diff(grid, prepend=-1) < OFFER_TIE / 10
    grid = np.sort(np.where(repeated, substitutes, grid))
    grid[:, -1] = 1
    return grid
