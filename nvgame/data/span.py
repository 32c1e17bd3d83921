"""The stretch of a ledger that is history: from `since` to `until`, on open days."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from nvgame.core import InputError
from nvgame.data.dates import WEEKDAYS
from nvgame.data.ledger import Ledger
from nvgame.data.quantities import is_placeholder, readings
from nvgame.data.sheet import Row, listed


@dataclass(frozen=True)
class Span:
    rows: Sequence[Row]
    amounts: Mapping[int, float]
    """By the numbers of the rows that are not blank."""
    first: date
    last: date
    closed: Collection[date | str]

    def is_open(self, day: date) -> bool:
        return _is_open(day, self.closed)


def span_of(ledger: Ledger, closed: Collection[date | str]) -> Span:
    """Without dates, its first and last day mean nothing."""
    keys = ledger.keys
    days = ledger.days
    closed = frozenset(closed)
    rows = _without_plans(ledger)
    first = date.min
    last = date.max
    if days:
        first = max(min(days.values()), keys.since if isinstance(keys.since, date) else first)
        last = min(_last_day(ledger), keys.until or last)
        rows = [row for row in rows if row.number in days and first <= days[row.number] <= last]
        shut = {day for day in set(days.values()) if not _is_open(day, closed)}
        dropped = [row for row in rows if days[row.number] in shut]
        dropped += [row for row in ledger.shut if first <= days.get(row.number, first) <= last]
        rows = [row for row in rows if days[row.number] not in shut]
    _note_closed_sales(ledger, dropped if days else ledger.shut)
    if all(row.cells[ledger.place] == "" for row in rows):
        key = "until" if keys.until and not keys.since else "since" if keys.since else "closed"
        dates = f"{min(days.values())} to {max(days.values())}"
        raise InputError(f"leaves no sales of {ledger.sheet.name}, which runs from {dates}.", key)
    amounts = ledger.amounts(rows)
    if keys.since == "first_sale":
        if not (sold := [number for number, amount in amounts.items() if amount > 0]):
            raise InputError(f"finds no sale in {ledger.sheet.name}. Leave it out.", "since")
        first = min(days[number] for number in sold) if days else first
        rows = [r for r in rows if (days[r.number] >= first if days else r.number >= sold[0])]
        amounts = {row.number: amounts[row.number] for row in rows if row.number in amounts}
    return Span(rows, amounts, first, last, closed)


def plans(ledger: Ledger, rows: Sequence[Row]) -> list[Row]:
    """Those rows that say something in the columns of `pattern` or `forecast`."""
    named = [(name, key) for name, key in ledger.keys.further.items() if key != "sold_out"]
    places = [ledger.sheet.place(name, key) for name, key in named]
    return [
        row
        for row in (rows if places else ())
        if any(row.cells[each] != "" and not is_placeholder(row.cells[each]) for each in places)
    ]


def _last_day(ledger: Ledger) -> date:
    """The file's last, unless the rows after its last quantity are plans."""
    keys = ledger.keys
    days = ledger.days
    rows = ledger.sheet.rows
    last = max(days[r.number] for r in rows if r.cells[ledger.place] != "" and r.number in days)
    ahead = plans(ledger, [row for row in rows if days.get(row.number, last) > last])
    if not ahead or (keys.blank == "zero" and keys.until):
        return max(days.values())
    if keys.blank == "zero":
        ledger.notes.append(
            f"The blanks of {ledger.sheet.name} after {last} are taken to lie ahead, and not as "
            "zeros. If they are past, set until."
        )
    return last


def _without_plans(ledger: Ledger) -> Sequence[Row]:
    """In a file without dates, the future is at the bottom."""
    last = max(row.number for row in ledger.rows if row.cells[ledger.place] != "")
    if ledger.days or not plans(ledger, [row for row in ledger.rows if row.number > last]):
        return ledger.rows
    return [row for row in ledger.rows if row.number <= last]


def _is_open(day: date, closed: Collection[date | str]) -> bool:
    return day not in closed and WEEKDAYS[day.weekday()] not in closed


def _note_closed_sales(ledger: Ledger, rows: Sequence[Row]) -> None:
    sold = [row.number for row in rows if max(readings(row.cells[ledger.place]), default=0) > 0]
    if sold:
        days = sorted({ledger.days[number] for number in sold if number in ledger.days})
        where = listed(days, 5) or f"{ledger.sheet.counted_in} {listed(sold, 5)}"
        ledger.notes.append(
            f"{ledger.sheet.name} has sales on closed days, which are left out: {where}. If the "
            "shop was open then, change closed or closed_where."
        )
