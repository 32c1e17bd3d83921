"""The rows of a sheet that a history is about."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from nvgame.core import InputError, suggest
from nvgame.data import dates
from nvgame.data.keys import SalesKeys
from nvgame.data.quantities import readings
from nvgame.data.sheet import Cell, Row, Sheet, text_of
from nvgame.data.text import plain
from nvgame.data.totals import is_labelled


def filled_down(sheet: Sheet, keys: SalesKeys, place: int) -> Sheet:
    """Pivot tables and merged cells name a product or a date only on the first of its rows."""
    columns = {sheet.place(heading, "where") for heading in keys.where or ()}
    if keys.date_column is not None:
        columns.add(sheet.place(keys.date_column, "date_column"))
    elif keys.period is not None:
        columns.update(dates.date_places(sheet, sheet.rows))
    rows = list(sheet.rows)
    for column in sorted(columns) if keys.fill_down is not False else ():
        above: Cell = ""
        for position, row in enumerate(rows):
            if row.cells[column] != "":
                above = row.cells[column]
            elif (
                above
                and row.cells[place] != ""
                and not is_labelled(row)
                and row.number not in (keys.total_rows or ())
            ):
                if keys.fill_down is None and (position < len(rows) - 1 or any(row.cells[:place])):
                    hint = "Add fill_down = true if it is the same as above, or false if not."
                    raise sheet.fault(
                        row, f" has no '{sheet.headings[column]}'. {hint}", "fill_down"
                    )
                if keys.fill_down:
                    rows[position] = Row(
                        row.number, [*row.cells[:column], above, *row.cells[column + 1 :]]
                    )
    return replace(sheet, rows=rows)


def matching(
    sheet: Sheet, conditions: Mapping[str, list[str]], key: str, required: bool = True
) -> Sequence[Row]:
    rows = sheet.rows
    for heading, wanted in conditions.items():
        place = sheet.place(heading, key)
        cells = dict.fromkeys(row.cells[place] for row in sheet.rows)
        matches = {value: [cell for cell in cells if _is(cell, value)] for value in wanted}
        for value in (value for value in wanted if not matches[value]):
            if required or not readings(
                value
            ):  # No day need be closed, but a word must be spelt right.
                hint = suggest(value, [text_of(cell)[:40] for cell in cells][:30])
                raise InputError(
                    f"no row of {sheet.name} has '{value}' under '{heading}'. {hint}", key
                )
        chosen = {cell for found in matches.values() for cell in found}
        rows = [row for row in rows if row.cells[place] in chosen]
    return rows


def _is(cell: Cell, wanted: str) -> bool:
    """Whether a cell is this text, in any case or spacing, or this number. "007" is not 7."""
    text = text_of(cell)
    if plain(text) == plain(wanted):
        return True
    codes = any(each[:1] == "0" and each[1:2].isdigit() for each in (text, wanted))
    values = readings(cell)
    return (
        not codes
        and len(values) == 1
        and any(math.isclose(min(values), each) for each in readings(wanted))
    )
