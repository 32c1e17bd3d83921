"""A product's rows in a sales file, each with its day and its amount."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from nvgame.core import InputError
from nvgame.data import dates
from nvgame.data.across import turned
from nvgame.data.clock import trading_days
from nvgame.data.closures import closed_days, marked_rows
from nvgame.data.date_columns import is_code, with_dates
from nvgame.data.fill_down import conditions_filled
from nvgame.data.formats import read_sheet
from nvgame.data.formats.frames import series_name
from nvgame.data.headers import Across, Column, Records
from nvgame.data.keys import SalesKeys
from nvgame.data.periods import Period
from nvgame.data.quantities import is_money, is_placeholder, quantities, readings
from nvgame.data.refunds import signed
from nvgame.data.repeats import repeated_rows
from nvgame.data.selection import chosen_rows
from nvgame.data.sheet import Row, Sheet, listed, text_of
from nvgame.data.spellings import dates_of
from nvgame.data.totals import total_rows
from nvgame.data.units import note_mixed_units, without_unit


@dataclass(frozen=True)
class Ledger:
    """Rows go by their numbers."""

    keys: SalesKeys
    sheet: Sheet
    place: int
    """The column of quantities."""
    when: int | None
    """The column of dates."""
    rows: Sequence[Row]
    """The product's own, of any date, without totals and without those of `closed_where`."""
    shut: Sequence[Row]
    """Its own of `closed_where`."""
    closed: Sequence[date | str]
    days: Mapping[int, date]
    """Of every dated row in the file, as other products' rows show that the shop was open."""
    minutes: Mapping[int, float]
    """How far into its day each recent row with a time is."""
    notes: list[str]

    @cached_property
    def spacing(self) -> Period | None:
        return dates.spacing(self.days.values())

    def amounts(self, rows: Sequence[Row]) -> dict[int, float]:
        """The quantities in those of these rows that have one, returns among them."""
        sheet = self.sheet
        keys = self.keys
        place = self.place
        filled = [row for row in rows if row.cells[place] != ""]
        key = "row" if keys.row else "column"
        cells = {row.cells[place]: row for row in reversed(filled)}
        for row in sorted(row for cell, row in cells.items() if is_placeholder(cell))[:1]:
            if all(readings(cell) or is_placeholder(cell) for cell in cells):
                hint = 'If it stands for a blank, add blank = "zero" or blank = "unknown".'
                raise sheet.fault(row, f": '{row.cells[place]}' is not a plain number. {hint}", key)
        try:
            values = quantities(sheet, filled, place, keys.decimal, self.notes, key)
        except InputError as error:
            if keys.row or any(map(readings, cells)):
                raise
            hint = "If each row is one unit, write count_rows = true in place of column."
            raise InputError(f"{error.problem} {hint}", key) from None
        for row, value in zip(filled, values, strict=True) if keys.returns is None else ():
            if value < 0:
                hint = 'Add returns = "net" to take returns off sales, or returns = "ignore".'
                raise sheet.fault(row, f": '{row.cells[place]}' is negative. {hint}", "returns")
        if any(map(is_money, cells)):
            self.notes.append(
                f"'{sheet.headings[place]}' of {sheet.name} holds money, which is read as units. "
                "Give the price and the costs per unit of money, or choose a column of units."
            )
        amounts = {row.number: value for row, value in zip(filled, values, strict=True)}
        return signed(sheet, keys, filled, amounts, self.notes)


def read_ledger(keys: SalesKeys) -> Ledger:
    notes = list[str]()
    sheet, place = _sheet(keys, notes)
    if keys.row:
        keys = keys.with_changes(where=None)  # It has picked the row.
    sheet = conditions_filled(sheet, keys, place)
    rows = chosen_rows(sheet, keys, notes)
    chosen = {row.number for row in rows}
    width = len(sheet.headings)
    sheet, places = with_dates(sheet, keys, rows, place)
    if keys.date_format and places == [width]:
        keys = keys.with_changes(date_format=None)  # It was that of one part of the new column.
    rows = [row for row in sheet.rows if row.number in chosen]
    measured = [sheet.place(name, key) for name, key in keys.further.items() if key != "pattern"]
    rows = without_unit(sheet, rows, [place, *measured], notes)
    marked = marked_rows(sheet, keys, notes)
    totals = set(_totals(sheet, keys, rows, place, places, notes))
    shut = [row for row in rows if row.number in marked]
    rows = [row for row in rows if row.number not in totals and row.number not in marked]
    if not (filled := {row.number for row in rows if row.cells[place] != ""}):
        problem = f"'{sheet.headings[place]}' of {sheet.name} holds no numbers. Choose another."
        raise InputError(problem, "row" if keys.row else "column")
    note_mixed_units(sheet, rows, notes)
    days = _days(sheet, keys, filled, places, notes)
    copies = repeated_rows(sheet, keys, [r for r in rows if r.number in filled], days, notes)
    rows = [row for row in rows if row.number not in copies]
    when = places[0] if places else None
    days, minutes = trading_days(sheet, keys, when or 0, days, filled, notes)
    closed = closed_days(sheet, keys, marked, days, notes)
    return Ledger(keys, sheet, place, when, rows, shut, tuple(closed), days, minutes, notes)


def _sheet(keys: SalesKeys, notes: list[str]) -> tuple[Sheet, int]:
    """The file with its periods running down, and the place of its quantities."""
    conditions = (keys.where or {}) | (keys.closed_where or {}) | (keys.returns_where or {})
    words = [*conditions, *(text_of(v) for each in conditions.values() for v in each.values)]
    words += [keys.date_column or "", *keys.further]
    column = keys.column or series_name(keys.file) or ""
    wanted = Across(keys.row) if keys.row else Records("") if keys.count_rows else Column(column)
    sheet = read_sheet(keys, wanted, words)
    notes += sheet.notes
    if keys.count_rows:
        place = len(sheet.headings)
        rows = [row.having(place, 1.0) for row in sheet.rows]
        return replace(sheet, header=sheet.header.having(place, ""), rows=rows), place
    if keys.row:
        sheet = turned(sheet, keys, notes)
        place = 1
    else:
        place = sheet.place(column, "column")
    if keys.blank is None:
        return sheet, place
    rows = [r.having(place, "") if is_placeholder(r.cells[place]) else r for r in sheet.rows]
    if len(sheet.headings) == 1 and rows:  # There a blank cell is an empty row.
        kept = {row.number: row for row in rows}
        rows = [kept.get(n, Row(n, [""])) for n in range(rows[0].number, rows[-1].number + 1)]
    return replace(sheet, rows=rows), place


def _totals(
    sheet: Sheet,
    keys: SalesKeys,
    rows: Sequence[Row],
    place: int,
    places: Sequence[int],
    notes: list[str],
) -> Collection[int]:
    def ways(row: Row) -> Mapping[str, date]:
        cell = row.cells[places[0]] if places else ""
        return dates_of(cell, keys.date_format) or dates_of(cell, "excel")

    # Among days, a week's or a month's name heads a subtotal.
    coarse = {"week", "month"} if any(ways(r).keys() - {"week", "month"} for r in rows[:50]) else ()

    def day(row: Row) -> date | None:
        """Some reading of it, which is enough to tell which rows share a day."""
        return next((each for way, each in ways(row).items() if way not in coarse), None)

    totals: Collection[int] | None = keys.total_rows
    if totals is None:
        totals = [] if keys.row else total_rows(sheet, rows, place, notes, day)
    if totals:
        numbers = listed(sorted(set(totals)))
        notes.append(f"Left out of {sheet.name} as totals: {sheet.counted_in} {numbers}.")
    return totals


def _days(
    sheet: Sheet, keys: SalesKeys, filled: set[int], places: Sequence[int], notes: list[str]
) -> Mapping[int, date]:
    """Empty if they cannot be told and no key needs them."""
    try:
        if len(places) == 1:
            return dates.days(sheet, filled, places[0], keys.date_format, notes)
        names = [sheet.headings[each] for each in places] or filter(None, sheet.headings)
        hint = f"Say which column of {sheet.name} holds the dates: {listed(names, 40)}."
        if not places and dates.date_places(sheet, sheet.rows, -1, "excel"):
            hint += ' For serial dates, add date_format = "excel".'
        if not places and any(is_code(cell) for row in sheet.rows[:5] for cell in row.cells):
            hint += (
                ' For codes such as 202410, add date_format = "%G%V" (weeks) or "%Y%m" (months).'
            )
        raise InputError(f"is missing. {hint}", "date_column")
    except InputError as error:
        if not keys.needs_dates:
            return {}
        if keys.row and not dates_of(
            heading := sheet.rows[0].cells[0], keys.date_format or "excel"
        ):
            problem = f"'{text_of(heading)}' in {sheet.name} is no date, and the keys need dates."
            hint = "Write the headings like Jan 2025, give their date_format, or drop such keys."
            raise InputError(f"{problem} {hint}", "date_format") from error
        raise
