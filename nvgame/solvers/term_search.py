"""A search over terms, one inside another."""

from collections.abc import Callable, Sequence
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

Evaluation: TypeAlias = tuple[Keys, TermArrays]
"""How the leader ranks some sets of terms, and those terms in full."""

Ranking: TypeAlias = Callable[[Profit], Keys]
"""The keys of the leader's profit: minus its violation, and then what it maximises."""


Span: TypeAlias = Callable[[Terms], tuple[Array, ...]]
"""A term's lowest and highest value given the terms before it, and any values to start from."""


class Axis(NamedTuple):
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
    """Complete each of the given sets of values in the best way. Those in one row compete."""
    if not axes:
        return evaluate(given)
    axis, *inner = axes
    flat, shape = flattened(given)

    def keys(rows: Array, value: Array) -> Keys:
        chosen = {name: values[rows] for name, values in flat.items()}
        return nested_search(inner, evaluate, chosen | {axis.name: value})[0]

    if axis.step:
        best = _best_multiple(axis, keys, *axis.span(flat))
    else:
        groups = np.arange(np.prod(shape)) // shape[-1] if len(shape) > 1 else None
        best = _best_value(axis, keys, groups, *axis.span(flat))
    found, terms = nested_search(inner, evaluate, given | {axis.name: best.reshape(shape)})
    return within_tolerance(found) if len(axis.grid) > 1 else found, terms


def within_tolerance(keys: Keys) -> Keys:
    """A search places a constraint's boundary with some error, which must not count against it."""
    return [np.where(keys[0] < -MET / 3, keys[0], 0.0), *keys[1:]]


def _best_value(
    axis: Axis, keys: Goal, groups: Array | None, low: Array, high: Array, *seeds: Array
) -> Array:
    def placed(rows: Array, position: Array) -> Array:
        value = np.minimum(low[rows] + position * (high - low)[rows], high[rows])
        return np.where(position == 1, high[rows], value)

    def goal(rows: Array, position: Array) -> Keys:
        rows = open_rows[rows]  # Among equals the end wins, as it is known exactly.
        return [*keys(rows, placed(rows, position)), 1.0 * (position == 1)]

    position = np.full(len(low), axis.grid[-1])
    open_rows = np.flatnonzero(high > low)
    if open_rows.size and len(axis.grid) > 1:
        grid = _seeded(
            axis.grid, [(seed - low)[open_rows] / (high - low)[open_rows] for seed in seeds]
        )
        if groups is not None:
            groups = np.searchsorted(groups[open_rows], groups[open_rows])
        position[open_rows] = maximise(goal, grid, len(open_rows), axis.precision, groups=groups)
    return placed(np.arange(len(low)), position)


def _best_multiple(axis: Axis, keys: Goal, low: Array, high: Array, *seeds: Array) -> Array:
    step = float(axis.step or 1)
    beside = np.arange(-axis.reach, axis.reach + 1)
    first, last = multiples_within(low, high, step)
    count = np.maximum(last - first, 0)

    def goal(rows: Array, number: Array) -> Keys:
        return [*keys(rows, multiple(first[rows] + number, step)), number]

    if len(axis.grid) == 1:
        return multiple(first + count * axis.grid[0], step)
    tried = [np.outer(count, axis.grid), *((s / step - first)[:, None] + beside for s in seeds)]
    return multiple(first + maximise_whole(goal, count, np.hstack(tried), axis.precision), step)


def flattened(terms: TermArrays) -> tuple[TermArrays, tuple[int, ...]]:
    """One row of every set of terms that the arrays make, and the shape that they had."""
    none = np.zeros(np.broadcast(0, *terms.values()).shape or 1)
    return {name: (values + none).ravel() for name, values in terms.items()}, none.shape


def shaped(keys: Keys, shape: tuple[int, ...]) -> Keys:
    return [np.reshape(key, shape) if np.size(key) > 1 else key for key in keys]


def positions(points: int) -> Array:
    """Even ones, and more near the ends, where a firm may be left a sliver of the risk."""
    near = np.array([0.002, 0.006, 0.018] if points > 9 else [0.018])
    return np.union1d(np.linspace(0, 1, points), np.r_[near, 1 - near])


def _seeded(grid: Array, seeds: list[Array]) -> Array:
    """Each row's grid with the seeds in it. A repeat is moved to a spot of its own."""
    if not seeds:
        return grid
    grid = np.sort(np.column_stack([np.tile(grid, (len(seeds[0]), 1)), *np.clip(seeds, 0, 1)]))
    spare = np.arange(1, grid.shape[1] + 1) * (5**0.5 - 1) / 2 % 1
    grid = np.sort(np.where(np.diff(grid, prepend=-1) < OFFER_TIE / 10, spare, grid))
    grid[:, -1] = 1
    return grid
