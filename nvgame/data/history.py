"""A sales history as a law of demand."""

import reprlib
from collections.abc import Mapping
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictBool

from nvgame.core import InputError, NonNegative, is_number, located, suggest
from nvgame.data.dates import spacing
from nvgame.data.estimated_law import EstimatedLaw
from nvgame.data.forecasting import diagnostics
from nvgame.data.forecasting.forecaster import Forecast, Forecaster
from nvgame.data.forecasting.predictors import CALENDAR
from nvgame.data.periods import Period, Sales, Value
from nvgame.data.sales import SalesKeys, read_sales
from nvgame.data.text import plain
from nvgame.market import Law
from nvgame.market.scipy_law import is_sample, sample_of

_DATED = ("datetime64", "datetime", "date", "period")
_FARTHEST = 3660
"""Days from the end of a history to the period that is ordered for."""


def _terms(given: Any) -> Any:
    terms = [given] if isinstance(given, str) else () if given is None else given
    if not (isinstance(terms, list | tuple) and all(isinstance(term, str) for term in terms)):
        wanted = 'should be "auto", or a list such as ["weekday", "trend"]'
        raise InputError(f"{wanted}, not {reprlib.repr(given)}.", "pattern")
    known = ("auto", *CALENDAR)
    return tuple(dict.fromkeys(plain(t) if plain(t) in known else t for t in terms)) or None


def _day(given: Any) -> Any:
    if isinstance(given, str | date):
        try:
            given = datetime.fromisoformat(given) if isinstance(given, str) else given
            return given.date() if isinstance(given, datetime) else given
        except ValueError:
            pass
    raise InputError(f"should be a date such as 2025-03-31, not {reprlib.repr(given)}.")


_Day = Annotated[date, BeforeValidator(_day)]


class History(EstimatedLaw):
    """Past sales: a `column` of a `file`, or the `observations` as such.

    Each is equally likely, unless a `pattern` or a `forecast` makes demand that of `for_date`. A
    file is read at once. From then on the history stands alone, with its `source` and the `notes`
    on how it was read. With `fit`, a law with the same mean and spread takes its place.
    """

    kind = "history"
    observations: Annotated[tuple[NonNegative, ...], Field(min_length=1)]
    source: str | None = None
    notes: tuple[str, ...] = ()
    pattern: tuple[str, ...] | None = None
    forecast: str | None = None
    for_date: _Day | None = None
    dates: tuple[_Day, ...] | None = None
    period: Period | None = None
    closed: tuple[_Day | str, ...] | None = None
    sold_out: tuple[StrictBool, ...] | None = None
    columns: dict[str, tuple[Value, ...]] | None = None
    upcoming: dict[_Day, dict[str, Value]] | None = None

    def __init__(self, /, *values: Any, **keys: Any) -> None:
        keys = self._named(values, keys)
        own = type(self).model_fields.keys()
        for key in keys.keys() - own - SalesKeys.model_fields.keys():
            known = [*SalesKeys.model_fields, "fit", "pattern", "for_date", "observations"]
            raise InputError(f"unknown key. {suggest(key, known)}", key)
        keys["pattern"] = _terms(keys.get("pattern"))
        if "observations" not in keys:
            keys = _read(keys)
        for key in keys.keys() - own:
            problem = "is for reading a file, and this history has its observations. In a sweep"
            raise InputError(f"{problem}, list whole histories under market.demand.", key)
        super().__init__(**_with_flags(keys))

    @classmethod
    def _by_position(cls) -> list[str]:
        return ["observations"]

    def check(self) -> None:
        lists = {"dates": self.dates, "sold_out": self.sold_out, **(self.columns or {})}
        for key, entries in lists.items():
            if entries is not None and len(entries) != len(self.observations):
                raise InputError("needs one entry for each observation.", key)
        if self.pattern and self.forecast:
            raise InputError("cannot go with forecast. Give one of them.", "pattern")
        for key in (key for key in ("pattern", "for_date") if getattr(self, key)):
            if not self.dates or len(set(self.dates)) < len(self.dates):
                raise InputError("needs a date for each observation, and no date twice.", key)
        for name in {*_own_columns(self.pattern), self.forecast} - {None, *(self.columns or ())}:
            hint = suggest(name, ["auto", *CALENDAR, *(self.columns or ())])
            key = "forecast" if self.forecast else "pattern"
            raise InputError(f"the history has no column '{name}'. {hint}", key)
        if "weekday" in (self.pattern or ()) and self.forecaster.period != "day":
            raise InputError('needs period = "day" for a pattern by weekday.', "pattern")
        if self.for_date and (self.for_date - max(self.dates or ())).days > _FARTHEST:
            raise InputError("is over ten years after the history ends.", "for_date")
        self.fitted  # noqa: B018 (a history that gives no demand is refused now)

    @cached_property
    def forecaster(self) -> Forecaster:
        sales = Sales(
            self.observations,
            self.source or "",
            dates=self.dates,
            period=self.period or spacing(self.dates or ()),
            closed=self.closed or (),
            sold_out=self.sold_out,
            columns=self.columns or {},
            upcoming=self.upcoming or {},
        )
        return Forecaster(sales, self.pattern or (), self.forecast)

    @cached_property
    def lacks_forecast(self) -> bool:
        """Whether the user's forecasts stop with the sales. The last period then stands in."""
        forecaster = self.forecaster
        name = self.forecast
        return bool(
            name and not self.for_date and forecaster.own_value(name, forecaster.next_date) is None
        )

    @cached_property
    def day(self) -> date:
        """The start of the period to order for."""
        forecaster = self.forecaster
        return forecaster.start_of(self.for_date) if self.for_date else forecaster.next_date

    @cached_property
    def estimate(self) -> Forecast:
        if self.lacks_forecast:
            return self.forecaster.at(len(self.observations) - 1)
        return self.forecaster.on(self.day)

    def before(self, place: int) -> Law:
        """Demand in one of its periods, counted from 0 by date, as the earlier ones foretold it."""
        return EstimatedLaw.of(self.forecaster.at(place), self.fit)

    def cautions(self) -> list[str]:
        found = self.estimate
        past = self.forecaster
        warnings = [*self.notes, *found.notes]
        warnings += diagnostics.too_few(found.sample, "errors" if found.model else "observations")
        if self.sold_out is None:
            warnings += diagnostics.sell_out_signs(past.sales)
        if not (self.pattern or self.forecast) and (self.dates or self.source):
            warnings += diagnostics.pattern_signs(past.sales, past.dates, past.period)
        if self.lacks_forecast:
            warnings.append(
                f"'{self.forecast}' has no forecast for the next period, so demand is that of the "
                "last one. Add a row with the next forecast and blank sales, or set for_date."
            )
        if self.fitted and (off := self.misfit) > 0.05 + 1 / found.sample**0.5:
            warnings.append(
                f"The fitted {self.fitted.kind} distribution suits the history poorly: its "
                f"chances are off by up to {off:.2f}. Try another, or leave out fit."
            )
        return warnings

    def account(self) -> dict[str, Any] | None:
        """How demand was estimated, unless the observations are simply taken as they are."""
        if not (self.pattern or self.forecast or self.for_date or any(self.sold_out or ())):
            return None
        found = self.estimate
        mean = self.estimate.values @ self.estimate.chances
        return {
            "date": None if self.day == date.max or self.lacks_forecast else self.day.isoformat(),
            "period": self.forecaster.period,
            "terms": found.model and list(found.model.terms),
            "drifts": bool(found.model and found.model.drifts),
            "mean": float(mean),
            "sd": float((found.values - mean) ** 2 @ found.chances) ** 0.5,
            "sample": found.sample,
            "sold_out": sum(self.sold_out or ()),
        }


def with_history(market: Any) -> Any:
    """A market's table, with a list, array or Series of past sales made a history."""
    demand: Any = market.get("demand") if isinstance(market, Mapping) else None
    if not is_sample(demand):
        return market
    dated = getattr(getattr(demand, "index", None), "inferred_type", "") in _DATED
    with located("demand"):
        return {**market, "demand": History(file=demand) if dated else History(sample_of(demand))}


def _own_columns(pattern: tuple[str, ...] | None) -> list[str]:
    return [term for term in pattern or () if term not in ("auto", *CALENDAR)]


def _read(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys of a history that stands alone, from those that name its file."""
    reading = {key: value for key, value in keys.items() if key in SalesKeys.model_fields}
    dated = bool(keys["pattern"] or keys.get("for_date"))
    sales = read_sales(
        SalesKeys(**reading | {"columns": _own_columns(keys["pattern"]), "dated": dated})
    )
    found = {key: value or None for key, value in vars(sales).items()} | {"notes": sales.notes}
    kept = {key: value for key, value in keys.items() if key not in reading or key == "forecast"}
    return found | kept


def _with_flags(keys: dict[str, Any]) -> dict[str, Any]:
    """Beside listed observations, `sold_out` may be one stock for all of them, or any flags."""
    given: Any = keys.get("sold_out")
    if is_number(given):
        flags = [is_number(sales) and sales >= given for sales in keys["observations"]]
        return keys | {"sold_out": [bool(flag) for flag in flags]}
    return keys | {"sold_out": given.tolist()} if hasattr(given, "tolist") else keys
