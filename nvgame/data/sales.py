"""From a sales file to one observation for each season."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, StrictBool

from nvgame.core import InputError, WholeNumber, suggest
from nvgame.data import dates
from nvgame.data.quantities import quantities, readings
from nvgame.data.sheet import Cell, Row, Sheet, SheetKeys, read_sheet, text_of
from nvgame.data.text import plain
from nvgame.data.totals import is_labelled, total_rows


def _conditions(given: Any) -> Any:
    if not isinstance(given, Mapping):
        raise InputError('should be a table of columns and values, such as { product = "rose" }.')
    return {
        str(heading): [
            text_of(value) for value in (values if isinstance(values, list | tuple) else [values])
        ]
        for heading, values in given.items()
    }


def _closing(given: Any) -> Any:
    if isinstance(given, date) or plain(str(given)) in dates.WEEKDAYS:
        return given if isinstance(given, date) else plain(given)
    try:
        return date.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(
            f'should be a weekday such as "Sunday", or a date such as 2024-12-25, not {given!r}.'
        ) from None


_Conditions = Annotated[dict[str, list[str]], BeforeValidator(_conditions)]


class SalesKeys(SheetKeys):
    column: str
    where: _Conditions | None = None
    closed_where: _Conditions | None = None
    fill_down: StrictBool | None = None
    total_rows: tuple[WholeNumber, ...] | None = None
    period: Literal["day", "week", "month"] | None = None
    date_column: str | None = None
    date_format: str | None = None
    closed: tuple[Annotated[date | str, BeforeValidator(_closing)], ...] = ()

    def check(self) -> None:
        for key in ("date_column", "date_format", "closed"):
            if getattr(self, key) and self.period is None:
                raise InputError('needs a period. Add period = "day", "week" or "month".', key)


def read_sales(keys: SalesKeys) -> tuple[list[float], str, list[str]]:
    """The observations, where they come from, and notes on how they were read."""
    conditions = (keys.where or {}) | (keys.closed_where or {})
    words = [
        *conditions,
        *(value for values in conditions.values() for value in values),
        keys.date_column or "",
    ]
    sheet, notes = read_sheet(keys, keys.column, words), list[str]()
    place = sheet.place(keys.column, "column")
    sheet = _filled_down(sheet, keys, place)
    rows = _matching(sheet, keys.where, "where") if keys.where else sheet.rows
    shut = (
        _matching(sheet, keys.closed_where, "closed_where", required=False)
        if keys.closed_where
        else []
    )
    if keys.closed_where and not shut:
        notes.append(f"No row of {sheet.name} matches closed_where, so none is left out.")
    totals = set(total_rows(sheet, rows, place) if keys.total_rows is None else keys.total_rows)
    if totals:
        notes.append(
            f"Left out of {sheet.name} as totals: row {', '.join(map(str, sorted(totals)[:12]))}."
        )
    left_out = totals | {row.number for row in shut}
    rows = [row for row in rows if row.number not in left_out]
    filled = [row for row in rows if row.cells[place] != ""]
    if not filled:
        raise InputError(
            f"'{keys.column}' of {sheet.name} holds no numbers. Choose another.", "column"
        )
    observations = quantities(sheet, filled, place, keys.decimal, notes)
    if blank := len(rows) - len(filled):
        notes.append(
            f"The history has {len(filled):,} filled cells. Blank cells skipped: {blank:,}. "
            "If a blank means that nothing was sold, write 0 there."
        )
    if keys.period is None:
        _note_repeated_dates(sheet, filled, notes)
    else:
        amounts = dict(zip((row.number for row in filled), observations, strict=True))
        observations = _by_period(sheet, keys, rows, amounts, shut, notes)
    chosen = "".join(
        f", where {key} is {' or '.join(values)}" for key, values in (keys.where or {}).items()
    )
    return (
        observations,
        f"column '{keys.column}' of {sheet.name}{chosen}"
        + f", by {keys.period}" * bool(keys.period),
        notes,
    )


def _filled_down(sheet: Sheet, keys: SalesKeys, place: int) -> Sheet:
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


def _matching(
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


def _note_repeated_dates(sheet: Sheet, rows: Sequence[Row], notes: list[str]) -> None:
    for place in dates.date_places(sheet, rows)[:1]:
        if repeats := len(rows) - len({dates.bare(text_of(row.cells[place])) for row in rows}):
            notes.append(
                f"Rows of the history that repeat an earlier date: {repeats:,}. Each counts as a "
                "whole season's demand. To pick one product set where, and to sum them, period."
            )


def _by_period(
    sheet: Sheet,
    keys: SalesKeys,
    rows: Sequence[Row],
    amounts: Mapping[int, float],
    shut: Sequence[Row],
    notes: list[str],
) -> list[float]:
    if keys.date_column is not None:
        place = sheet.place(keys.date_column, "date_column")
    elif len(places := dates.date_places(sheet, rows)) == 1:
        place = places[0]
    else:
        names = [sheet.headings[each] for each in places] or sheet.headings
        raise InputError(
            f"is missing. Say which column holds the dates: {', '.join(names)}.", "date_column"
        )
    # Other products' rows show that the shop was open, so the span is the whole file's.
    own = {row.number for row in rows}
    dated = [
        row
        for row in sheet.rows
        if row.number in amounts
        or dates.is_date(
            row.cells[place] if keys.date_format else dates.bare(text_of(row.cells[place])),
            keys.date_format,
        )
    ]
    days = dict(
        zip(
            (row.number for row in dated),
            dates.days(sheet, dated, place, keys.date_format),
            strict=True,
        )
    )
    span, closed = (
        (min(days.values()), max(days.values())),
        {days[row.number] for row in shut if row.number in days},
    )
    daily = len(set(days.values())) == len(days) > 0.9 * (span[1] - span[0]).days
    if keys.period == "day" and daily and len(own) + len(shut) < len(days) and keys.where:
        hint = (
            "If those days are to be left out, drop period. If they sold nothing, write 0 for them."
        )
        raise InputError(
            f"drops whole days of {sheet.name}, which period would count as zero. {hint}", "where"
        )
    sales = [(day, amounts.get(number)) for number, day in days.items() if number in own]
    observations = dates.summed(sales, span, str(keys.period), {*closed, *keys.closed}, notes)
    if not observations:
        raise InputError(
            f"{sheet.name} covers no whole {keys.period}. Choose a shorter one.", "period"
        )
    return observations
