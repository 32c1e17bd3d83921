"""The best order, price and effort together, for many problems at once.

A grid gives the starts. Each climbs by Newton's method or, where the value has a kink, by the
simplex method. Orders at which the value bends or jumps are then tried with the order held.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from nvgame.market.decision_space import Axis, DecisionSpace
from nvgame.market.selling import Selling
from nvgame.numerics import Array
from nvgame.numerics.newton import Objective, newton_peaks
from nvgame.numerics.simplex import simplex_peaks

Value: TypeAlias = Callable[[Array, Array, Selling, Array], Array]
"""Of problem numbers, orders, sellings and further variables, which run along a last axis."""

_QUANTILES = {
    True: np.array([1e-3, 0.02, 0.08, 0.18, 0.3, 0.42, 0.55, 0.68, 0.8, 0.9, 0.97, 0.9995]),
    False: np.array([0.05, 0.3, 0.6, 0.9, 0.995]),
}
_SMALL_ORDERS = {True: np.array([0.01, 0.1, 0.35, 0.7]), False: np.array([0.05, 0.5])}
"""Shares of the smallest order among those at the quantiles."""
_AT_ONCE = 40_000


class Decisions(NamedTuple):
    """The best decisions, with an entry for each problem."""

    orders: Array
    selling: Selling
    further: Array
    values: Array


class _Candidates(NamedTuple):
    """Points that compete, each for the problem of its row."""

    rows: Array
    orders: Array
    points: Array
    """On every axis but that of the stock."""
    values: Array

    def best(self) -> "_Candidates":
        """Each problem's best, in the order of the problems."""
        ranked = np.lexsort((-self.values, self.rows))
        firsts = ranked[np.diff(self.rows[ranked], prepend=-1) > 0]
        return _Candidates(*(column[firsts] for column in self))

    def joined(self, other: "_Candidates") -> "_Candidates":
        return _Candidates(*map(np.concatenate, zip(self, other, strict=True)))


@dataclass(frozen=True)
class DecisionSearch:
    """Maximises a value, which is finite and about 1 in size, over orders above 0.

    Args:
        further: Axes to search besides the retailer's decisions.
        thorough: False for a first look, with fewer starts and less precision at kinks.
    """

    space: DecisionSpace
    value: Value
    count: int
    further: Sequence[Axis] = ()
    thorough: bool = True

    def best(
        self,
        fixed_order: float | None = None,
        jumps: Array | None = None,
        bends: Sequence[Array] = (),
    ) -> Decisions:
        """The best decisions.

        `jumps` has, for each problem, an order at which the value jumps. Each of `bends` has one
        at which it bends, and so may have a peak on either side.
        """
        if fixed_order is not None:
            found = self._from_grid_at(np.full(self.count, fixed_order))
        else:
            found = self._with_free_order()
            for bend in bends:
                found = found.joined(self._across(bend, found.best()))
            found = self._at_kinks(found)
            if self.space.whole_units:
                found = self._in_whole_units(found)
            if jumps is not None:
                first = np.ceil(jumps) if self.space.whole_units else jumps
                least = max(self.space.least_order, self.space.whole_units)
                found = found.joined(self._from_grid_at(np.maximum(first, least)))
        found = found.best()
        price, effort, _ = np.broadcast_arrays(*self.space.selling(found.points), found.orders)
        selling = Selling(np.clip(price, *self.space.price_range), effort + 0.0)
        return Decisions(found.orders, selling, self._further(found.points), found.values)

    @property
    def _axes(self) -> list[Axis]:
        return [*self.space.axes(self.thorough), *self.further]

    def _grid(self) -> Array:
        """Every combination of the axes' starts, with a last axis for the variables."""
        if not self._axes:
            return np.empty(0)
        return np.stack(np.meshgrid(*(axis.starts for axis in self._axes), indexing="ij"), axis=-1)

    def _further(self, points: Array) -> Array:
        return points[..., points.shape[-1] - len(self.further) :]

    def _values(self, rows: Array, points: Array, orders: Callable[[Selling], Array]) -> Array:
        """The values at points of the shape (rows, tries, variables), and at their orders."""
        selling = self.space.selling(points)
        placed = np.broadcast_to(orders(selling), (len(rows), points.shape[1]))
        return self.value(rows[:, None], placed, selling, self._further(points))

    def _on_grid(self, points: Array, orders: Callable[[Array], Array]) -> Array:
        """Each problem's values at the same points. `orders` gives those of some problems."""
        batches = np.array_split(np.arange(self.count), self.count * len(points) // _AT_ONCE + 1)
        return np.vstack(
            [
                self._values(rows, points[None], lambda _, rows=rows: orders(rows))  # type: ignore[misc]
                for rows in batches
                if rows.size
            ]
        )

    def _with_free_order(self) -> _Candidates:
        """The peaks that the grid's best points climb to, with the order among the variables."""
        space = self.space
        grid = self._grid()
        flat = grid.reshape(int(np.prod(grid.shape[:-1])), grid.shape[-1])
        orders = self._first_orders(space.selling(flat)) + np.zeros((1, len(flat)))
        points = np.tile(flat, (len(orders), 1))
        values = self._on_grid(points, lambda _: orders.ravel())
        rows, places = self._starts(values.reshape(self.count, len(orders), *grid.shape[:-1]))
        stock = space.stock(orders.ravel(), space.selling(points))
        return self._freed(rows, np.column_stack([stock, points])[places], stock)

    def _across(self, bend: Array, best: _Candidates) -> _Candidates:
        """Each problem's peak on the other side of a bend from its best so far.

        The grid can miss it, since two such peaks may be close together.
        """
        space = self.space
        orders = np.maximum(bend * np.where(best.orders > bend, 0.9, 1.1), space.least_order)
        held = self._held(best.rows, best.points, lambda some, _: orders[some, None])
        stock = np.minimum(space.stock(held.orders, space.selling(held.points)), space.most_stock)
        return self._freed(best.rows, np.column_stack([stock, held.points]), stock)

    def _freed(self, rows: Array, starts: Array, stock: Array) -> _Candidates:
        """The peaks over the stock and every other axis. `stock` has some usual values of it."""
        space = self.space

        def objective(some: Array, at: Array) -> Array:
            return self._values(rows[some], at[..., 1:], lambda s: space.orders(at[..., 0], s))

        peaks = self._climbed(
            objective, starts, [Axis(-np.inf, space.most_stock, stock), *self._axes]
        )
        reached = objective(np.arange(len(rows)), peaks[:, None])[:, 0]
        placed = space.orders(peaks[:, 0], space.selling(peaks[:, 1:]))
        return _Candidates(rows, placed, peaks[:, 1:], reached)

    def _first_orders(self, selling: Selling) -> Array:
        """Rising orders, along a first axis, that cover the demand at each selling."""
        curve = self.space.curve
        orders = curve.quantile(_QUANTILES[self.thorough][:, None], selling)
        smallest = np.where(orders > 0, orders, orders[-1]).min(axis=0)
        orders = np.vstack([_SMALL_ORDERS[self.thorough][:, None] * smallest, orders])
        return np.maximum(
            np.sort(np.where(orders > 0, orders, smallest), axis=0), self.space.least_order
        )

    def _starts(self, values: Array) -> tuple[Array, Array]:
        """The problems and flat grid places to climb from: the highest peaks along each axis."""
        places = np.arange(values[0].size).reshape(values.shape[1:])
        every = np.arange(self.count)[:, None]
        chosen = np.zeros((self.count, places.size), bool)
        chosen[every[:, 0], values.reshape(self.count, -1).argmax(axis=1)] = True
        for axis in range(places.ndim):
            size: int = values.shape[axis + 1]
            slices = np.moveaxis(values, axis + 1, 1).reshape(self.count, size, -1)
            best = np.moveaxis(places, axis, 0).reshape(size, -1)[
                np.arange(size), slices.argmax(axis=2)
            ]
            profile = slices.max(axis=2)
            padded = np.pad(profile, ((0, 0), (1, 1)), constant_values=-np.inf)
            is_peak = (profile > padded[:, :-2] + 1e-7) & (profile >= padded[:, 2:])
            if not self.thorough:
                is_peak &= profile > profile.max(axis=1, keepdims=True) - 0.05
            highest = np.argsort(np.where(is_peak, -profile, np.inf), axis=1)[
                :, : 2 + self.thorough
            ]
            chosen[every, best[every, highest]] |= is_peak[every, highest]
        rows, found = np.nonzero(chosen)
        return rows, found

    def _at_kinks(self, found: _Candidates) -> _Candidates:
        """With the nearby peaks at which the order just meets a value of a discrete demand."""
        space = self.space
        kinks = space.curve.table.steps / space.stock_unit
        if not kinks.size:
            return found
        best = found.best()
        tried = min(12 if self.thorough else 4, len(kinks))
        nearest = np.searchsorted(kinks, space.stock(best.orders, space.selling(best.points)))
        first = np.clip(nearest - tried // 2, 0, len(kinks) - tried)
        stock = kinks[first[:, None] + np.arange(tried)].ravel()
        rows = np.repeat(best.rows, tried)
        held = self._held(
            rows, best.points[rows], lambda some, s: space.orders(stock[some, None], s)
        )
        # A climb that stops a hair from a kink must not beat the kink by rounding.
        return found._replace(values=found.values - 1e-13).joined(held)

    def _in_whole_units(self, found: _Candidates) -> _Candidates:
        """The peaks with whole orders near the best real ones."""
        best = found.best()
        near = found.values >= best.values[found.rows] - (0.02 if self.thorough else 0)
        moves = np.arange(-2, 4) if self.thorough else np.arange(2)
        orders = np.maximum(np.floor(found.orders[near, None]) + moves, 1).ravel()
        rows = np.repeat(found.rows[near], len(moves))
        starts = np.repeat(found.points[near], len(moves), axis=0)
        return self._held(rows, starts, lambda some, _: orders[some, None])

    def _from_grid_at(self, orders: Array) -> _Candidates:
        """The peaks with each problem's order held, from the best points of the grid."""
        grid = self._grid()
        points = grid.reshape(int(np.prod(grid.shape[:-1])), grid.shape[-1])
        values = self._on_grid(points, lambda rows: orders[rows, None])
        rows, places = self._starts(values.reshape(self.count, *grid.shape[:-1]))
        return self._held(rows, points[places], lambda some, _: orders[rows[some], None])

    def _held(
        self, rows: Array, starts: Array, orders: Callable[[Array, Selling], Array]
    ) -> _Candidates:
        """The peaks over every axis but the stock, with each start's order given by a function."""

        def objective(some: Array, at: Array) -> Array:
            return self._values(rows[some], at, lambda selling: orders(some, selling))

        peaks = self._climbed(objective, starts, self._axes)
        every = np.arange(len(rows))
        placed = orders(every, self.space.selling(peaks[:, None]))[:, 0]
        return _Candidates(rows, placed, peaks, objective(every, peaks[:, None])[:, 0])

    def _climbed(self, objective: Objective, starts: Array, axes: Sequence[Axis]) -> Array:
        """The peak that each start climbs to."""
        if not axes:
            return starts
        low = np.array([axis.low for axis in axes])
        high = np.array([axis.high for axis in axes])
        points, smooth = newton_peaks(objective, starts, low, high)
        if (kinked := np.flatnonzero(~smooth)).size:
            resolution, restarts = (1e-9, 5) if self.thorough else (3e-5, 1)
            points[kinked] = simplex_peaks(
                lambda some, at: objective(kinked[some], at),
                points[kinked],
                low,
                high,
                resolution,
                restarts,
            )
        return points
