"""A column's cells as days, and the calendar of periods."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

from nvgame.core import InputError
from nvgame.data.periods import Period
from nvgame.data.sheet import Cell, Row, Sheet, text_of
from nvgame.data.spellings import ORDERS, bare, dates_of
from nvgame.data.totals import has_label

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DATE_HEADING = re.compile(r"date|datum|day|tag|fecha|jour|week", re.IGNORECASE)
_LONGEST = 40_000
"""Days. A wider span is a slip of the pen."""


def date_places(sheet: Sheet, rows: Sequence[Row], quantity: int, given: str | None) -> list[int]:
    """The columns that begin with dates. Days go before months, and both before bare numbers."""
    if sheet.date_place is not None:
        return [sheet.date_place]
    ranks = {}
    for place in set(range(len(sheet.headings))) - {quantity}:
        cells = first_cells(rows, place)
        ways = [dates_of(cell, given if given == "excel" else None) for cell in cells]
        if 2 * sum(map(bool, ways)) <= len(cells):
            if given and 2 * sum(bool(dates_of(cell, given)) for cell in cells) > len(cells):
                ranks[place] = 2
        elif not all(re.fullmatch(r"\d{8}", text_of(cell)) for cell in cells):
            ranks[place] = 0 if any(each.keys() & ORDERS for each in ways) else 1
        elif _DATE_HEADING.search(sheet.headings[place]) or given:
            ranks[place] = 2
    return sorted(place for place in ranks if ranks[place] == min(ranks.values()))


def first_cells(rows: Sequence[Row], place: int) -> list[Cell]:
    """A few cells that show what a column holds, without blanks and totals."""
    cells = (row.cells[place] for row in rows[:100])
    return [cell for cell in cells if cell != "" and not has_label(cell)][:5]


def days(
    sheet: Sheet, needed: Collection[int], place: int, given: str | None, notes: list[str]
) -> dict[int, date]:
    """Each dated row's day by its number, read the one way that fits all. `needed` rows must."""
    cells = dict.fromkeys(row.cells[place] for row in sheet.rows)
    found = {cell: dates_of(cell, given) for cell in cells}
    ways = list[str]()
    seen = set[Cell]()
    for row in sorted(sheet.rows, key=lambda row: row.number not in needed):
        if (cell := row.cells[place]) not in seen:
            seen.add(cell)
            if fitting := [way for way in ways or found[cell] if way in found[cell]]:
                ways = fitting
            elif row.number in needed or found[cell].keys() & ORDERS:
                raise _no_date(sheet, row, cell)
            else:
                found[cell] = {}
    rows = [row for row in sheet.rows if found[row.cells[place]]]
    for row in rows if len(ways) > 1 else ():
        if len({found[row.cells[place]][way] for way in ways}) > 1:
            raise _either_way(sheet, row, text_of(row.cells[place]), ways)
    if not rows:
        raise InputError(f"'{sheet.headings[place]}' of {sheet.name} has no dates.", "date_column")
    read = _unswapped({cell: each[ways[0]] for cell, each in found.items() if each}, sheet, notes)
    first, last = min(read.values()), max(read.values())
    if (last - first).days > _LONGEST:
        raise InputError(
            f"{sheet.name} runs from {first} to {last}. Correct the stray date.", "date_column"
        )
    if given and re.search("%[WU]", given):
        _note_new_year(sheet, read.values(), given, notes)
    if ways == ["month"] and not re.search(r"\d{4}", text_of(cell := rows[0].cells[place])):
        steps = [abs(b - a).days for a, b in pairwise(read.values())]
        if steps and median(steps) > 360:
            problem = f": '{cell}' could be a day or a month. Write the year in full."
            raise sheet.fault(rows[0], problem, "date_format")
    return {row.number: read[row.cells[place]] for row in rows}


def start_of(day: date, period: Period, week_starts: str | None = None) -> date:
    weekday = (day.weekday() - WEEKDAYS.index(week_starts or "monday")) % 7
    return day - timedelta({"day": 0, "week": weekday, "month": day.day - 1}[period])


def spacing(given: Iterable[date]) -> Period | None:
    """The period that these dates are apart, gaps aside."""
    distinct = sorted(set(given))
    if not (gaps := sorted((b - a).days for a, b in pairwise(distinct))):
        return None
    usual = gaps[len(gaps) // 4]
    on_one_weekday = max(Counter(day.weekday() for day in distinct).values())
    if gaps[0] >= 4 and usual <= 8 and on_one_weekday >= 0.75 * len(distinct):
        return "week"
    months = {(day.year, day.month) for day in distinct}
    in_month = [day.day for day in distinct]
    if len(months) == len(distinct) and usual <= 35 and max(in_month) - min(in_month) <= 5:
        return "month"
    return "day" if usual <= 3 else None


def _unswapped(read: dict[Cell, date], sheet: Sheet, notes: list[str]) -> dict[Cell, date]:
    """A spreadsheet in another locale swaps day and month up to the 12th, and leaves the rest.

    The two kinds are then spelt differently, and swapping back puts the rows in order.
    """
    early = [cell for cell, day in read.items() if day.day <= 12]

    def spelling(cell: Cell) -> str:
        return re.sub(r"\d", "", bare(cell)) if isinstance(cell, str) else ""

    def path(each: Mapping[Cell, date]) -> int:
        return sum(abs(b - a).days for a, b in pairwise(each.values()))

    late = {spelling(cell) for cell, day in read.items() if day.day > 12}
    if not late or not late <= {"//", "--", ".."} or not late.isdisjoint(map(spelling, early)):
        return read
    swapped = read | {cell: date((day := read[cell]).year, day.day, day.month) for cell in early}
    if 3 * path(swapped) >= path(read):
        return read
    cell = next(cell for cell in early if swapped[cell] != read[cell])
    notes.append(
        f"In {sheet.name}, day and month seem swapped in dates up to the 12th, so "
        f"'{text_of(cell)}' is read as {swapped[cell]}. If that is wrong, spell all dates alike."
    )
    return swapped


def _note_new_year(sheet: Sheet, weeks: Iterable[date], given: str, notes: list[str]) -> None:
    """Warn of a gap at New Year, which is what ISO weeks leave when they are counted otherwise."""
    for before, after in pairwise(sorted(set(weeks))):
        if before.year < after.year and (after - before).days == 14:
            notes.append(
                f'With date_format = "{given}", {sheet.name} has no week from '
                f"{before + timedelta(7)}. If its weeks are ISO's, write %G and %V in it."
            )


def _no_date(sheet: Sheet, row: Row, cell: Cell) -> InputError:
    hint = 'Correct it, or give a date_format such as "%d/%m/%Y".'
    if not dates_of(cell) and dates_of(cell, "excel"):
        hint = 'If it is a serial date, add date_format = "excel".'
    elif re.fullmatch(r"\d{4}(?:-W)?\d\d", text_of(cell)):
        hint = (
            'Correct it, or give a date_format: "%G%V" for ISO weeks, "%Y%W" or "%Y%U" for weeks '
            'from the first Monday or Sunday, or "%Y%m" for months.'
        )
    problem = f": '{text_of(cell)[:40]}' is not a date like the others. {hint}"
    return sheet.fault(row, problem, "date_format")


def _either_way(sheet: Sheet, row: Row, text: str, ways: Sequence[str]) -> InputError:
    mark = "-" if "-" in bare(text) else "/"
    year = "Y" if re.search(r"\d{4}", bare(text)) else "y"
    formats = [mark.join(f"%{part}" for part in way.replace("y", year)) for way in ways]
    hint = " or ".join(f'date_format = "{each}"' for each in formats)
    return sheet.fault(row, f": '{text}' could be day or month first. Add {hint}.", "date_format")
