"""From a sales file to one observation for each season."""

from collections.abc import Mapping, Sequence

from nvgame.core import InputError
from nvgame.data import dates
from nvgame.data.formats import read_sheet
from nvgame.data.keys import SalesKeys
from nvgame.data.quantities import quantities
from nvgame.data.selection import filled_down, matching
from nvgame.data.sheet import Row, Sheet, text_of
from nvgame.data.totals import total_rows

__all__ = ["SalesKeys", "read_sales"]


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
    sheet = filled_down(sheet, keys, place)
    rows = matching(sheet, keys.where, "where") if keys.where else sheet.rows
    shut = (
        matching(sheet, keys.closed_where, "closed_where", required=False)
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
