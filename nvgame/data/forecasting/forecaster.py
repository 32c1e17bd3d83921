"""The distribution of demand in any one period of a history, or after it."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from nvgame.core import InputError, cached
from nvgame.data.dates import WEEKDAYS
from nvgame.data.forecasting import diagnostics, predictors
from nvgame.data.forecasting.selection import Candidates, Model
from nvgame.data.forecasting.sell_outs import kaplan_meier
from nvgame.data.forecasting.spread import around
from nvgame.data.periods import Period, Sales, Value
from nvgame.numerics import Array

FEWEST_ERRORS = 5
_MOST_ERRORS = 365
_MOST_PERIODS = 40_000
_CYCLES = {"day": 7, "week": 4, "month": 12}


@dataclass(frozen=True)
class Forecast:
    """Demand in one period: its values and their chances, and how they were arrived at."""

    values: Array
    chances: Array
    known_up_to: float
    """Sell-outs hide how demand is spread above this."""
    sample: int
    """How many observations or errors it rests on."""
    model: Model | None = None
    """None where every earlier period is equally likely."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Periods are counted from 0, by date. Each is forecast from those before it alone."""

    history: Sales
    pattern: Sequence[str] = ()
    column: str | None = None
    """That of the user's own forecasts."""

    @cached_property
    def dates(self) -> list[date]:
        return sorted(self.history.dates or ())

    @cached_property
    def sales(self) -> Array:
        return np.array(self.history.observations, float)[self._order]

    @cached_property
    def sold_out(self) -> Array:
        return np.array(self.history.sold_out or np.zeros(len(self.sales)), bool)[self._order]

    @property
    def period(self) -> Period:
        return self.history.period or "day"

    @property
    def fewest(self) -> int:
        """The periods that must come before the first forecast."""
        if self.pattern:
            return FEWEST_ERRORS + self._run_in(0)
        return FEWEST_ERRORS if self.column else 1

    @property
    def next_date(self) -> date:
        """The first open period after the history."""
        if not self.dates:
            return date.max
        return predictors.following(self.dates[-1], self.period, self._closed)

    def on(self, day: date) -> Forecast:
        """For the period that starts on this day."""
        place = bisect_left(self.dates, day) if self.dates else len(self.sales)
        if place < len(self.dates):
            return self.at(place)
        later = [self.next_date]
        while later[-1] < day and self.pattern:
            later.append(predictors.following(later[-1], self.period, self._closed))
        return self._forecast(place, (*later[:-1], day))

    @cached
    def at(self, place: int) -> Forecast:
        """For a period of the history itself."""
        return self._forecast(place, ())

    def start_of(self, day: date) -> date:
        """The first day of the period that holds this day."""
        if self.period == "month":
            return day.replace(day=1)
        past = (day - self.dates[0]).days % 7 if self.period == "week" else 0
        return date.fromordinal(day.toordinal() - past)

    def own_value(self, name: str, day: date) -> Value:
        return self.history.upcoming.get(day, {}).get(name)

    def _forecast(self, place: int, later: tuple[date, ...]) -> Forecast:
        """`later` lists the periods after the history, up to the one that is wanted."""
        if place < self.fewest:
            key = "pattern" if self.pattern else "forecast" if self.column else "for_date"
            problem = f"needs {self.fewest} earlier {self.period}s or more, and there are {place}"
            raise InputError(f"{problem}. Use a longer history.", key)
        if self.column:
            return self._from_own_forecast(self.column, place, later)
        if not self.pattern:
            return self._pooled(place)
        # Far ahead, errors come from as far ahead as still leaves enough of them.
        ahead = max(min(len(later), (place - self._run_in(place)) // 3), 1)
        later = later[-ahead:]
        found = self._candidates(later)
        target = place + max(len(later) - 1, 0)
        first = min(self._run_in(place) + ahead - 1, place - FEWEST_ERRORS)
        made, model = found.combined(slice(max(first, place // 3), place))
        past = slice(max(first, place - _MOST_ERRORS), place)
        if model == Model((), drifts=False):
            return self._pooled(place)
        estimate = around(made[target], made[past], self.sales[past], self.sold_out[past])
        day = later[-1] if later else self.dates[place]
        known = min(estimate.known_up_to, self._most_stocked(place, day, model))
        forecast = self._finished(estimate._replace(known_up_to=known), place, place - past.start)
        return replace(
            forecast, model=model, notes=(*self._assumptions(later), *self._unseen(place, day))
        )

    def _pooled(self, place: int) -> Forecast:
        estimate = kaplan_meier(self.sales[:place], self.sold_out[:place], (1.0, 0.5, 0.25))
        return self._finished(estimate, place, place)

    def _from_own_forecast(self, name: str, place: int, later: tuple[date, ...]) -> Forecast:
        own = self._column(name)
        if text := next((value for value in own if isinstance(value, str)), None):
            raise InputError(f"'{name}' holds '{text}', which is no number.", "forecast")
        made = np.array([*own, self.own_value(name, later[-1]) if later else None], float)
        if np.isnan(made[place]):
            day = later[-1] if later else self.dates[place] if self.dates else date.max
            when = "the period to order for" if day == date.max else day
            hint = "Add a row with that forecast and blank sales, or set for_date."
            raise InputError(f"'{name}' has none for {when}. {hint}", "forecast")
        past = np.flatnonzero(~np.isnan(made[:place]))[-_MOST_ERRORS:]
        if len(past) < FEWEST_ERRORS:
            problem = f"needs {FEWEST_ERRORS} earlier forecasts with their sales, not {len(past)}."
            raise InputError(problem, "forecast")
        estimate = around(made[place], made[past], self.sales[past], self.sold_out[past])
        return replace(self._finished(estimate, place, len(past)), model=Model((name,), False))

    def _finished(self, estimate: tuple[Array, Array, float], place: int, sample: int) -> Forecast:
        """Where sales come in whole units, so does demand."""
        values, chances, known = estimate
        values = np.maximum(values if (self.sales[:place] % 1).any() else np.rint(values), 0)
        values, which = np.unique(values, return_inverse=True)
        return Forecast(values, np.bincount(which, chances) / chances.sum(), float(known), sample)

    @cached
    def _candidates(self, later: tuple[date, ...]) -> Candidates:
        if len(self.dates) > _MOST_PERIODS:
            raise InputError(f"takes up to {_MOST_PERIODS:,} periods. Set since.", "pattern")
        calendar = [t for t in predictors.CALENDAR if t != "weekday" or self.period == "day"]
        optional = [t for t in calendar if t not in self.pattern and "auto" in self.pattern]
        dates = [*self.dates, *later]
        columns = {}
        for term in [*optional, *(term for term in self.pattern if term != "auto")]:
            if term in predictors.CALENDAR:
                columns[term] = predictors.calendar_columns(term, dates, self.period)
            else:
                ahead = [self._known(term, day) for day in later]
                columns[term] = predictors.own_columns(term, [*self._column(term), *ahead])
        ahead_by = max(len(later), 1)
        return Candidates(self.sales, self.sold_out, columns, optional, self.period, ahead_by)

    def _known(self, name: str, day: date) -> Value:
        listed = day in self.history.upcoming
        return self.own_value(name, day) if listed else predictors.usual(self._column(name))

    def _assumptions(self, later: tuple[date, ...]) -> tuple[str, ...]:
        if not later or later[-1] in self.history.upcoming:
            return ()
        return tuple(
            f"The history does not give '{name}' for {later[-1]}, so its usual value is taken. To "
            "set it, add a row for that date with blank sales."
            for name in self.pattern
            if name not in ("auto", *predictors.CALENDAR)
        )

    def _unseen(self, place: int, day: date) -> Iterator[str]:
        """A warning for each column whose value on this day the earlier periods do not cover."""
        for name in (term for term in self.pattern if term not in ("auto", *predictors.CALENDAR)):
            column = self._column(name)
            value = column[place] if place < len(column) else self._known(name, day)
            yield from diagnostics.unseen_value(name, day, value, column[:place])

    def _most_stocked(self, place: int, day: date, model: Model) -> float:
        """The most that has sold on such a day, if even that was a sell-out."""
        if "weekday" not in model.terms or not self.sold_out[:place].any():
            return np.inf
        alike = np.flatnonzero([each.weekday() == day.weekday() for each in self.dates[:place]])
        most = self.sales[alike].max(initial=0)
        return most if self.sold_out[alike][self.sales[alike] == most].any() else np.inf

    def _run_in(self, place: int) -> int:
        """The first forecasts rest on too little to count: one cycle or, given room, two."""
        cycle = _CYCLES[self.period]
        cycle = cycle if self.period != "month" or "month" in self.pattern or place >= 24 else 3
        return cycle * (2 if place >= 4 * cycle else 1)

    def _column(self, name: str) -> list[Value]:
        return [self.history.columns[name][place] for place in self._order]

    @cached_property
    def _order(self) -> Array:
        days = [day.toordinal() for day in self.history.dates or ()]
        return np.argsort(days or range(len(self.history.observations)), kind="stable")

    @cached_property
    def _closed(self) -> list[date | str]:
        """As stated, and any weekday that three weeks of history never show."""
        seen = {day.weekday() for day in self.dates}
        weeks = (self.dates[-1] - self.dates[0]).days // 7
        never = [name for number, name in enumerate(WEEKDAYS) if number not in seen]
        return [*self.history.closed, *never * (weeks >= 3)]
