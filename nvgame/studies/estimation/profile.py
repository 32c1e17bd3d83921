"""The profile likelihood of one parameter: the highest that the others can make it."""

import math
from typing import NamedTuple

import numpy as np

from nvgame.numerics import Array
from nvgame.studies.estimation.ascent import ascend
from nvgame.studies.estimation.likelihoods import NOISE, Likelihood
from nvgame.studies.estimation.maximum import Maximum, logs_of

_MOST_POINTS = 30
_ENDLESS = 1e5
"""So many first steps from the estimate count as infinitely far."""
_CLOSE = 0.01
"""The relative error that is allowed at an end."""


class Point(NamedTuple):
    distance: float
    """From the estimate. For the noise it is in logarithms."""
    value: float
    deviate: float
    """The root of twice the fall in log-likelihood, which is like a number of standard errors."""
    logs: Array
    """Each row's log-likelihood."""
    others: Array
    """The other parameters, on unbounded axes."""
    basis: Array


class Profile:
    """One side of a profile, below the estimate if `direction` is -1 and above it if it is 1."""

    def __init__(self, model: Likelihood, best: Maximum, name: str, direction: int) -> None:
        self._model = model
        self._name = name
        self._direction = direction
        values = model.legal(best.values)
        scales = dict(zip(values, best.scales.tolist(), strict=True))
        self._axes = {key: _Axis(*model.bounds[key], scales[key]) for key in values if key != name}
        others = np.array([axis.position(values[key]) for key, axis in self._axes.items()])
        basis = np.diag([axis.step(values[key]) for key, axis in self._axes.items()])
        logs = logs_of(model, values)
        self._top = float(logs.sum())
        self._centre = best.noise if name == NOISE else values[name]
        self._points = [Point(0.0, self._centre, 0.0, logs, others, basis)]
        self.bound = (model.noise_bounds if name == NOISE else model.bounds[name])[direction > 0]
        if name == NOISE:
            self._first = 2 * model.grid.taken.sum() ** -0.5
            self._furthest = abs(math.log(self.bound / self._centre))
        else:
            self._first = 2 * scales[name]
            self._furthest = abs(self.bound - self._centre)

    def end(self, deviate: float) -> Point:
        """Where the profile first falls to this deviate. If it never does, the value is `bound`."""
        for count in range(_MOST_POINTS):
            outer = next((each for each in self._points if each.deviate >= deviate), None)
            inside = [p for p in self._points if outer is None or p.distance < outer.distance]
            inner = inside[-1]
            if outer is None and (inner.distance >= self._furthest or self._is_level()):
                break
            for each in filter(None, (outer, inner)):
                if abs(each.deviate / deviate - 1) < _CLOSE:
                    return each
            if outer is None:
                self._add(self._beyond(deviate), inside[-2:])
                continue
            gap = outer.distance - inner.distance
            if gap < _CLOSE * outer.distance:
                break
            share = (deviate - inner.deviate) / (outer.deviate - inner.deviate)
            share = 0.5 if count % 3 == 2 and count > 2 else min(max(share, 0.05), 0.95)
            self._add(inner.distance + share * gap, [outer, inner])
        return outer or inner._replace(value=self.bound)

    def stretched(self, end: Point, factor: float) -> float:
        """The value that is so many times as far from the estimate as this end."""
        return end.value if end.value == self.bound else self._value(factor * end.distance)

    def _value(self, distance: float) -> float:
        if distance >= self._furthest:
            return self.bound
        move = self._direction * distance
        return self._centre * math.exp(move) if self._name == NOISE else self._centre + move

    def _is_level(self) -> bool:
        """Whether the profile has all but stopped falling, on its way to an infinite bound."""
        if math.isfinite(self.bound) or len(self._points) < 3:
            return False
        before, last = self._points[-2:]
        has_fallen = before.deviate > 0.3 and last.distance > 4 * before.distance
        is_steady = has_fallen and last.deviate < 1.05 * before.deviate
        return is_steady or last.distance > _ENDLESS * self._first

    def _beyond(self, deviate: float) -> float:
        """The next distance to try, by the secant through the last two points."""
        if len(self._points) == 1:
            return min(self._first, self._furthest)
        before, last = self._points[-2:]
        slope = (last.deviate - before.deviate) / (last.distance - before.distance)
        step = (deviate - last.deviate) / slope if slope > 0 else math.inf
        longest = 2.0 if self._name == NOISE else 7 * last.distance
        return min(last.distance + min(step, longest), self._furthest)

    def _add(self, distance: float, near: list[Point]) -> None:
        """Find the point at this distance, from the line through one or two that are near."""
        value = self._value(distance)
        found: dict[bytes, Array] = {}

        def height(others: Array) -> float:
            if (key := others.tobytes()) not in found:
                found[key] = self._logs(value, others)
            return float(found[key].sum())

        first, last = near[0], near[-1]
        starts = [last.others]
        if first.value != last.value:
            share = (value - last.value) / (first.value - last.value)
            starts.append(last.others + share * (first.others - last.others))
        start = max(starts, key=height)
        others, basis = ascend(height, start, height(start), last.basis)
        deviate = math.sqrt(2 * max(self._top - height(others), 0))
        self._points.append(Point(distance, value, deviate, found[others.tobytes()], others, basis))
        self._points.sort(key=lambda each: each.distance)

    def _logs(self, value: float, others: Array) -> Array:
        axes = zip(self._axes.items(), others.tolist(), strict=True)
        values = {key: axis.value(position) for (key, axis), position in axes}
        if self._name == NOISE:
            return logs_of(self._model, values, value)
        return logs_of(self._model, self._model.legal(values | {self._name: value}, self._name))


class _Axis(NamedTuple):
    """A smooth map from all numbers onto a range, so that a search need not know its bounds."""

    low: float
    high: float
    scale: float

    def value(self, position: float) -> float:
        if math.isfinite(self.high - self.low):
            return min(self.low + (self.high - self.low) * math.sin(position) ** 2, self.high)
        if math.isinf(self.low) and math.isinf(self.high):
            return position * self.scale
        inward = self.scale * math.sinh(min(abs(position), 100)) ** 2
        return self.low + inward if math.isfinite(self.low) else self.high - inward

    def position(self, value: float) -> float:
        if math.isfinite(self.high - self.low):
            return math.asin(math.sqrt(min(max((value - self.low) / (self.high - self.low), 0), 1)))
        if math.isinf(self.low) and math.isinf(self.high):
            return value / self.scale
        return math.asinh(math.sqrt(min(value - self.low, self.high - value) / self.scale))

    def step(self, value: float) -> float:
        """The change of position that moves this value by its scale."""
        moved = value + self.scale if value + self.scale <= self.high else value - self.scale
        return abs(self.position(moved) - self.position(value))
