"""A column's cells as days, and sales summed over periods."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

from nvgame.core import InputError
from nvgame.data.sheet import Cell, Row, Sheet, text_of

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME = re.compile(r"[T ,]+\d{1,2}:\d{2}.*")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +", re.IGNORECASE)
_FORMATS = (
    *(f"%Y{mark}%m{mark}%d" for mark in ("-", "/", ".")),
    *(
        f"{first}{mark}{second}{mark}{year}"
        for year in ("%Y", "%y")
        for mark in "/-"
        for first, second in (("%d", "%m"), ("%m", "%d"))
    ),
    *("%d.%m.%Y", "%d.%m.%y", "%y-%m-%d", "%Y-%m", "%d-%b-%Y", "%d-%b-%y"),
    *(
        each.replace("%b", month)
        for month in ("%b", "%B")
        for each in ("%d %b %Y", "%b %d, %Y", "%b %d %Y")
    ),
)
_LONGEST = 40_000
"""Days. A wider span is a slip of the pen."""


def date_places(sheet: Sheet, rows: Sequence[Row]) -> list[int]:
    """The columns that begin with dates."""
    places = []
    for place in range(len(sheet.headings)):
        cells = [row.cells[place] for row in rows[:100] if row.cells[place] != ""][:5]
        if 2 * sum(bool(_readings(cell, _FORMATS)) for cell in cells) > len(cells):
            places.append(place)
    return places


def days(sheet: Sheet, rows: Sequence[Row], place: int, given: str | None) -> list[date]:
    """The day of each row, under the one format that fits them all."""
    short = {
        cell: cell if given or not isinstance(cell, str) else bare(cell)
        for cell in {row.cells[place] for row in rows}
    }
    formats, found = [given] if given else [*_FORMATS, "%Y%m%d"], dict[Cell, Mapping[str, date]]()
    for row in rows:
        if (cell := short[row.cells[place]]) not in found:
            found[cell] = _readings(cell, formats)
            if not (formats := list(found[cell])):
                hint = 'Mend it, or give a date_format such as "%d/%m/%Y".'
                raise sheet.fault(
                    row,
                    f": '{text_of(row.cells[place])[:40]}' is not a date like the others. {hint}",
                    "date_format",
                )
    for row in rows if len(formats) > 1 else ():
        if len({found[short[row.cells[place]]][each] for each in formats}) > 1:
            hint = " or ".join(f'date_format = "{each}"' for each in formats[:2])
            raise sheet.fault(
                row,
                f": '{row.cells[place]}' could be day or month first. Add {hint}.",
                "date_format",
            )
    read = [found[short[row.cells[place]]][formats[0]] for row in rows]
    if (max(read) - min(read)).days > _LONGEST:
        raise InputError(
            f"{sheet.name} runs from {min(read)} to {max(read)}. Mend the stray date.",
            "date_column",
        )
    return read


def summed(
    sales: Sequence[tuple[date, float | None]],
    span: tuple[date, date],
    period: str,
    closed: Collection[date | str],
    notes: list[str],
) -> list[float]:
    """Each whole period's sales within the span. None is a blank cell."""

    def start(day: date) -> date:
        return day - timedelta({"day": 0, "week": day.weekday(), "month": day.day - 1}[period])

    def is_open(day: date) -> bool:
        return day not in closed and WEEKDAYS[day.weekday()] not in closed

    first, last = span
    calendar = (first + timedelta(step) for step in range((last - first).days + 1))
    totals: dict[date, list[float | None]] = {start(day): [] for day in calendar if is_open(day)}
    for day, amount in sales:
        if is_open(day):
            totals[start(day)].append(amount)
    # Rows dated on the same day of each period already stand for whole periods.
    if period != "day" and len({(day - start(day)).days for day, _ in sales}) > 1:
        outside = [
            edge + timedelta(side * step)
            for edge, side in ((first, -1), (last, 1))
            for step in range(1, 31)
        ]
        if partial := {start(day) for day in outside if is_open(day)} & totals.keys():
            notes.append(
                f"Left out of the history, as the file covers only part of it: the {period} from "
                f"{' and from '.join(map(str, sorted(partial)))}."
            )
            totals = {key: amounts for key, amounts in totals.items() if key not in partial}
    if empty := sum(not amounts for amounts in totals.values()):
        notes.append(
            f"{period.capitalize()}s without any sales, each counted as zero: {empty:,} of "
            f"{len(totals):,}. If the shop was shut, set closed or closed_where."
        )
    return [
        float(sum(filter(None, amounts))) for amounts in totals.values() if set(amounts) != {None}
    ]


def bare(text: str) -> str:
    """A date without its weekday and its time."""
    return _WEEKDAY.sub("", _TIME.sub("", text))


def _readings(cell: Cell, formats: Sequence[str]) -> dict[str, date]:
    if isinstance(cell, date):
        return dict.fromkeys(formats, cell.date() if isinstance(cell, datetime) else cell)
    found = {}
    for each in formats:
        text = text_of(cell) if "%H" in each or "%I" in each else bare(text_of(cell))
        with suppress(ValueError, re.error):
            if each != "%Y%m%d" or len(text) == 8:
                found[each] = datetime.strptime(text, each).date()
    return found


@lru_cache(4096)
def is_date(cell: Cell, given: str | None) -> bool:
    return bool(_readings(cell, [given] if given else [*_FORMATS, "%Y%m%d"]))
