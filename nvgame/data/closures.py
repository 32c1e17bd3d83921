"""The days on which a shop was closed."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta

from nvgame.data.dates import WEEKDAYS, start_of
from nvgame.data.keys import NO_ROWS, SalesKeys
from nvgame.data.selection import matching
from nvgame.data.sheet import Cell, Row, Sheet, listed


def marked_rows(sheet: Sheet, keys: SalesKeys, notes: list[str]) -> set[int]:
    """The numbers of the rows that `closed_where` matches, whichever shop they are of."""
    if not keys.closed_where:
        return set()
    if not (rows := matching(sheet, keys.closed_where, "closed_where", notes)):
        notes.append(f"No row of {sheet.name} matches closed_where, so none is left out.")
    return {row.number for row in rows}


def closed_days(
    sheet: Sheet,
    keys: SalesKeys,
    marked: Collection[int],
    days: Mapping[int, date],
    notes: list[str],
) -> list[date | str]:
    """The dates and weekdays that `closed` and `closed_where` give."""
    found = [each for each in keys.closed if each != NO_ROWS]
    if NO_ROWS in keys.closed:
        found += _without_rows(keys, set(days.values()))
    if marked and days:
        found += sorted(_marked_days(sheet, keys, marked, days, notes))
    return list(dict.fromkeys(found))


def _without_rows(keys: SalesKeys, traded: set[date]) -> list[date | str]:
    """The weekdays that never have a row, and the days of the periods that have none."""
    first = min(traded)
    length = (max(traded) - min(traded)).days
    seen = {WEEKDAYS[day.weekday()] for day in traded}
    never = [name for name in WEEKDAYS if name not in seen and length >= 7]
    starts = {
        day: start_of(day, keys.period or "day", keys.week_starts)
        for day in (first + timedelta(step) for step in range(length + 1))
    }
    with_rows = {starts[day] for day in traded}
    return [*never, *(day for day, start in starts.items() if start not in with_rows)]


def _marked_days(
    sheet: Sheet,
    keys: SalesKeys,
    marked: Collection[int],
    days: Mapping[int, date],
    notes: list[str],
) -> set[date]:
    """The days on which the shop that `where` picks has a marked row.

    A column of `where` tells shops apart if rows that differ in it alone can be marked and
    unmarked on one day. Any other tells products apart, and all of those close together.
    """
    rows = [row for row in sheet.rows if row.number in days]
    marking = {sheet.place(heading, "closed_where") for heading in keys.closed_where or ()}
    chosen = {
        sheet.place(heading, "where"): {
            r.number for r in matching(sheet, {heading: c}, "where", [])
        }
        for heading, c in (keys.where or {}).items()
    }
    places = [place for place in chosen if place not in marking]

    def differences(row: Row) -> set[int]:
        """A blank stands for every shop and product."""
        return {p for p in places if row.number not in chosen[p] and row.cells[p] != ""}

    own = {days[r.number] for r in rows if r.number in marked and not differences(r)}
    others = [row for row in rows if row.number in marked and differences(row)]
    shops = {p for p in places if others and _parts_shops(rows, p, places, marked, days)}
    traded = {days[r.number] for r in rows if r.number not in marked and not differences(r)}
    inferred = {days[r.number] for r in others if shops.isdisjoint(differences(r))} - traded - own
    if inferred:
        notes.append(
            f"Taken as closed, though only rows that where leaves out of {sheet.name} say so: "
            f"{listed(sorted(inferred), 5)}. If those are another shop's, add a row with 0."
        )
    return own | inferred


def _parts_shops(
    rows: Sequence[Row],
    place: int,
    places: Sequence[int],
    marked: Collection[int],
    days: Mapping[int, date],
) -> bool:
    """Whether one value of a column is closed and another open, on a day and in all else alike."""
    closed = defaultdict[tuple[Cell, ...], set[Cell]](set)
    trading = defaultdict[tuple[Cell, ...], set[Cell]](set)
    for row in (row for row in rows if row.cells[place] != ""):
        alike = (days[row.number], *(row.cells[each] for each in places if each != place))
        (closed if row.number in marked else trading)[alike].add(row.cells[place])
    return any(trading[alike] - values for alike, values in closed.items())
