"""A random profit as its value in every state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from nvgame.core import Profit
from nvgame.core.tolerances import NOISE, TIE, TINY
from nvgame.market.sales.order_sales import signed_third
from nvgame.numerics import Array, Values, clip
from nvgame.numerics.arrays import quick_argsort

_AT_ONCE = 48_000
"""So many values are worked on at a time, which keeps them in the processor's cache."""
_MOST_KEPT = 1 << 19


class Moments(Protocol):
    def moment(self, power: int) -> Array:
        """The mean for a power of 1, and else the central moment."""


class Payoffs:
    """An array of profits, each worked out in every state only when that is needed.

    `formula` takes a column for each of the `arguments`, and gives a row of states for each.
    """

    def __init__(
        self, chances: Array, formula: Callable[..., Array], arguments: Sequence[Values]
    ) -> None:
        self.chances = chances
        self._formula = formula
        self._arguments = arguments
        self._moments: dict[int, Array] = {}
        self._batches: dict[tuple[str, bytes], Any] = {}

    def moment(self, power: int) -> Array:
        def moments(rows: Array) -> Array:
            values = self._worked_out(rows)
            mean = values @ self.chances
            deviation = values - mean[:, None]
            square = deviation * deviation
            if power <= 2:
                return np.array([mean, square @ self.chances]).T
            weighted = square * self.chances
            return np.array([np.vecdot(weighted, deviation), np.vecdot(weighted, square)]).T

        if power not in self._moments:  # They are worked out in pairs, as they are mostly needed.
            both = self.each(moments, extra=(2,))
            first = 1 if power <= 2 else 3
            self._moments |= {first: both[..., 0], first + 1: both[..., 1]}
        return self._moments[power]

    def each(
        self, statistic: Callable[..., Array], *parameters: Values, extra: tuple[int, ...] = ()
    ) -> Array:
        """A statistic of (numbers of profits, parameters), for all of them, a batch at a time.

        Each answer has the `extra` shape.
        """
        columns = np.broadcast_arrays(self._numbers, *parameters)
        flat = [column.ravel() for column in columns]
        step = _AT_ONCE // len(self.chances) + 1
        found = np.empty((columns[0].size, *extra))
        for start in range(0, len(found), step):
            found[start : start + step] = statistic(*(c[start : start + step] for c in flat))
        return found.reshape(columns[0].shape + extra)

    def values(self, rows: Array) -> Array:
        return self._kept(self._worked_out, rows)

    def quantiles(self, rows: Array, chances: Array) -> tuple[Array, Array]:
        """All values, and the least, the one at which each chance is reached, and the greatest."""
        values, order, reached = self._kept(self._ranked, rows)
        places = np.zeros((3, len(rows)), int)
        each = np.arange(len(rows))
        places[1] = (reached < _in_units(chances)[:, None]).argmin(axis=1)
        places[2] = -1
        return values, values[each, places if order is None else order[each, places]]

    def _kept(self, work: Callable[[Array], Any], rows: Array) -> Any:
        """A root search asks about the same batches again and again, so a few are remembered."""
        if self._numbers.size * len(self.chances) > _MOST_KEPT:
            return work(rows)
        if (key := (work.__name__, rows.tobytes())) not in self._batches:
            self._batches[key] = work(rows)
        return self._batches[key]

    @cached_property
    def _columns(self) -> list[Array]:
        return [np.ravel(column) for column in np.broadcast_arrays(*self._arguments)]

    @cached_property
    def _numbers(self) -> Array:
        return np.arange(self._columns[0].size).reshape(np.broadcast(*self._arguments).shape)

    def _worked_out(self, rows: Array) -> Array:
        return self._formula(*(column[rows, None] for column in self._columns))

    def _ranked(self, rows: Array) -> tuple[Array, Array | None, Array]:
        """Values, their rising order, and the cumulative chances in it. Equal ones need none."""
        values = self._worked_out(rows)
        units = self._units
        order = quick_argsort(values) if np.ptp(units) else None
        reached = np.cumsum(units[None] if order is None else units.take(order), 1)
        reached[:, -1] = np.iinfo(np.int64).max
        return np.sort(values) if order is None else values, order, reached

    @cached_property
    def _units(self) -> Array:
        return _in_units(self.chances)


def _in_units(chances: Array) -> Array:
    """In whole units of 2 ** -62, whose running sums NumPy finds seven times as fast."""
    return np.ceil(np.fmin(chances, 1.5) * 2.0**62).astype(np.int64)


@dataclass(frozen=True)
class StateProfit(Profit):
    """Payoffs and a sure sum. The moments may come from a quicker source than the payoffs."""

    payoffs: Payoffs
    moments: Moments
    sure: Values = 0.0

    @property
    def mean(self) -> Array:
        return np.asarray(self.moments.moment(1) + self.sure)

    def central_moment(self, power: int) -> Array:
        moment = self.moments.moment(power)
        moment = signed_third(self.variance, moment) if power == 3 else np.maximum(moment, 0)
        return np.broadcast_to(moment, np.broadcast(moment, self.sure).shape)

    def tail_mean(self, level: Values) -> Array:
        """By Rockafellar and Uryasev's formula, at the quantile where the tail ends."""

        def statistic(rows: Array, level: Array) -> Array:
            worst = level > 0
            mass = 1 - np.abs(level)
            chance = np.where(worst, mass, -level)
            values, (least, edge, most) = self.payoffs.quantiles(rows, chance)
            over = values - edge[:, None]
            beyond = np.minimum(over, 0)
            if not worst.all():
                beyond = np.where(worst[:, None], beyond, over - beyond)
            mean = edge + beyond @ self.payoffs.chances / np.maximum(mass, TINY)
            return np.where(level == -1, most, clip(mean, least, most))

        self._check_level(level)
        return np.asarray(self.payoffs.each(statistic, level) + self.sure)

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        def statistic(rows: Array, rate: Array) -> Array:
            values = self.payoffs.values(rows)
            chances = self.payoffs.chances
            mean = values @ chances
            exponent = rate[:, None] * (mean[:, None] - values)
            top = exponent.max(axis=1)
            logs = np.log(np.exp(exponent - top[:, None]) @ chances) + top
            if (gentle := top < 0.01).any():  # The logarithm would lose these to rounding.
                logs[gentle] = np.log1p(np.expm1(exponent[gentle]) @ chances)
            return mean - logs / np.where(rate, rate, 1)

        return np.asarray(self.payoffs.each(statistic, risk_aversion) + self.sure)

    def chance_of(self, amount: Values) -> Array:
        def statistic(rows: Array, needed: Array) -> Array:
            reached = self.payoffs.values(rows) >= needed[:, None]
            return np.where(reached.all(axis=1), 1.0, reached @ self.payoffs.chances)

        slack = NOISE * (np.abs(amount) + np.abs(self.sure))
        return self.payoffs.each(statistic, amount - self.sure - slack)

    def assured(self, probability: Values) -> Array:
        def statistic(rows: Array, probability: Array) -> Array:
            allowed = np.where(probability < 1, 1 - probability + TIE, 0)
            return self.payoffs.quantiles(rows, allowed)[1][1]

        return np.asarray(self.payoffs.each(statistic, probability) + self.sure)

    def expect(self, function: Callable[[Array], Array], smooth: bool = False) -> Array:
        def statistic(rows: Array, sure: Array) -> Array:
            return function(self.payoffs.values(rows) + sure[:, None]) @ self.payoffs.chances

        return self.payoffs.each(statistic, self.sure)

    def over_outcomes(self, statistic: Callable[..., Array], *parameters: Values) -> Array:
        def of_rows(rows: Array, sure: Array, *given: Array) -> Array:
            outcomes = self.payoffs.values(rows) + sure[:, None]
            return statistic(outcomes, self.payoffs.chances[None], *given)

        return self.payoffs.each(of_rows, self.sure, *parameters)

    def mean_below(self, amount: Values) -> Array:
        return (self + -amount).expect(lambda over: np.maximum(-over, 0))

    def floored(self, chance: float) -> "StateProfit":
        """One profit, with the worst outcomes that have this chance raised to the next worst."""
        values = self.payoffs.values(np.zeros(1, int))[0]
        values = np.maximum(values, self.assured(1 - chance) - self.sure)
        return _listed(values + self.sure, self.payoffs.chances)

    def __add__(self, cash: Values) -> "StateProfit":
        return replace(self, sure=self.sure + cash)


def equally_likely(profits: Array) -> Profit:
    """The random profit that is each of these with the same chance."""
    return _listed(profits, np.full(len(profits), 1 / len(profits)))


def _listed(profits: Array, chances: Array) -> StateProfit:
    payoffs = Payoffs(chances, lambda column: column + profits, [0.0])
    return StateProfit(payoffs, payoffs)
