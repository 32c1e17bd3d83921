"""The keys that say how a sales file is read."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from difflib import get_close_matches
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import BeforeValidator, PlainValidator, StrictBool

from nvgame.core import InputError, WholeNumber, is_number, located, suggest
from nvgame.data.dates import WEEKDAYS
from nvgame.data.formats import SheetKeys
from nvgame.data.formats.frames import series_name
from nvgame.data.periods import Period
from nvgame.data.sheet import text_of
from nvgame.data.text import plain

NO_ROWS = "no_rows"


@dataclass(frozen=True)
class Condition:
    """A cell is one of these values, or if `negated` none of them."""

    values: tuple[str | float, ...]
    """A text stands for itself, and a number for any spelling of it."""
    negated: bool = False

    def __str__(self) -> str:
        return f"is {'not ' * self.negated}{' or '.join(map(text_of, self.values))}"


def _condition(given: Any) -> Condition:
    if isinstance(given, Condition):
        return given
    if negated := isinstance(given, Mapping):
        if list(given) != ["not"] or isinstance(given["not"], Mapping):
            raise InputError('should be a value, a list, or such as { not = "transfer" }.')
        given = given["not"]
    values = given if isinstance(given, list | tuple) else [given]
    return Condition(tuple(each if is_number(each) else text_of(each) for each in values), negated)


def _conditions(given: Any) -> dict[str, Condition]:
    if not isinstance(given, Mapping):
        raise InputError('should be a table of columns and values, such as { product = "rose" }.')
    found = {}
    for heading, values in given.items():
        with located(str(heading)):
            found[str(heading)] = _condition(values)
    return found


def _day(given: Any, other: str = "") -> date:
    with suppress(TypeError, ValueError):
        day = given if isinstance(given, date) else datetime.fromisoformat(given)
        return date(day.year, day.month, day.day)
    raise InputError(f"should be {other}a date such as 2024-12-25, not {given!r}.")


def _since(given: Any) -> date | str:
    return "first_sale" if str(given) == "first_sale" else _day(given, '"first_sale" or ')


def _closing(given: Any) -> date | str:
    word = plain(str(given))
    if word == plain(NO_ROWS):
        return NO_ROWS
    return word if word in WEEKDAYS else _day(given, 'a weekday such as "Sunday", "no_rows" or ')


def _closings(given: Any) -> Any:
    return [given] if isinstance(given, str | date) else given


def _timezone(given: Any) -> str:
    known = {name.lower(): name for name in available_timezones()}
    name = str(given).strip().lower().replace(" ", "_")
    if name in known:
        return known[name]
    if not known:
        raise InputError("needs the table of zones, which is missing. Run: pip install tzdata")
    cities = {each.rpartition("/")[2]: zone for each, zone in sorted(known.items())}
    near = get_close_matches(name.rpartition("/")[2], cities, 1, cutoff=0.8)
    example = cities[near[0]] if near else "America/Chicago"
    raise InputError(f'should be an IANA zone, such as "{example}", not {given!r}.')


def _time(given: Any) -> time:
    if found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::00)?", str(given).strip()):
        return time(int(found[1]), int(found[2]))
    raise InputError(f'should be a time of day such as "06:00", not {given!r}.')


def _weekday(given: Any) -> str:
    if plain(str(given)) not in WEEKDAYS:
        raise InputError(f"should be a weekday. {suggest(given, map(str.title, WEEKDAYS))}")
    return plain(given)


def _stock(given: Any) -> str | float | dict[str, Condition]:
    if isinstance(given, Mapping) and given:
        return _conditions(given)
    if not isinstance(given, str) and not (is_number(given) and given > 0):
        raise InputError(
            f"should name a column of flags or of stock, or be a stock above 0, not {given!r}."
        )
    return given if isinstance(given, str) else float(given)


def _label(given: Any) -> Any:
    """A product's code may be given as a number."""
    return text_of(given) if is_number(given) else given


_Conditions = Annotated[dict[str, Condition], PlainValidator(_conditions)]
_Closing = Annotated[date | str, PlainValidator(_closing)]


class SalesKeys(SheetKeys):
    column: Annotated[str, BeforeValidator(_label)] | None = None
    row: Annotated[str, BeforeValidator(_label)] | None = None
    count_rows: StrictBool = False
    where: _Conditions | None = None
    closed_where: _Conditions | None = None
    fill_down: StrictBool | None = None
    total_rows: tuple[WholeNumber, ...] | None = None
    returns: Literal["net", "ignore"] | None = None
    returns_where: _Conditions | None = None
    repeats: Literal["ignore", "count"] | None = None
    blank: Literal["zero", "unknown"] | None = None
    period: Period | None = None
    week_starts: Annotated[str, PlainValidator(_weekday)] | None = None
    since: Annotated[date | str, PlainValidator(_since)] | None = None
    until: Annotated[date, BeforeValidator(lambda given: _day(given))] | None = None
    date_column: str | None = None
    date_format: str | None = None
    timezone: Annotated[str, PlainValidator(_timezone)] | None = None
    day_starts: Annotated[time, PlainValidator(_time)] | None = None
    closed: Annotated[tuple[_Closing, ...], BeforeValidator(_closings)] = ()
    sold_out: Annotated[str | float | dict[str, Condition], PlainValidator(_stock)] | None = None
    forecast: str | None = None
    columns: tuple[str, ...] = ()
    """The columns that a history's `pattern` names."""
    dated: bool = False
    """Whether the caller needs the dates and the period."""

    def check(self) -> None:
        given = [key for key in ("column", "row", "count_rows") if getattr(self, key)]
        if len(given) > 1:
            raise InputError(f"cannot go with {given[0]}. Keep one.", given[1])
        if not given and series_name(self.file) is None:
            raise InputError(
                "is missing. Name the column of quantities. If each row is one unit, add "
                'count_rows = true instead, or if the periods run across, row = "its label".',
                "column",
            )
        if self.count_rows and self.period is None:
            raise InputError('needs a period. Add period = "day", "week" or "month".', "count_rows")
        if self.week_starts and self.period not in (None, "week"):
            raise InputError('is for period = "week". Leave it out.', "week_starts")
        if self.returns_where and self.returns is None:
            raise InputError('needs returns = "net" or "ignore". Add one.', "returns_where")
        if isinstance(self.since, date) and self.until and self.until < self.since:
            raise InputError(f"should not be before since, {self.since}.", "until")

    @property
    def further(self) -> dict[str, str]:
        """The other columns that are read, each with the key that names it."""
        named = {key: getattr(self, key) for key in ("sold_out", "forecast")}
        marks = self.sold_out if isinstance(self.sold_out, dict) else {}
        return (
            dict.fromkeys(self.columns, "pattern")
            | dict.fromkeys(marks, "sold_out")
            | {name: key for key, name in named.items() if isinstance(name, str)}
        )

    @property
    def needs_dates(self) -> bool:
        keys = (self.period, self.week_starts, self.until, self.date_column, self.date_format)
        clock = self.timezone or self.day_starts
        return self.dated or any(keys) or bool(clock or self.closed) or isinstance(self.since, date)
