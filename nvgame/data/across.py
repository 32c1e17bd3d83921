"""A table whose periods run across, turned so that they run down."""

from collections.abc import Sequence

from nvgame.core import InputError, suggest
from nvgame.data.codes import cells_for
from nvgame.data.fill_down import conditions_filled
from nvgame.data.headers import period_places
from nvgame.data.keys import SalesKeys
from nvgame.data.quantities import readings
from nvgame.data.selection import chosen_rows
from nvgame.data.sheet import Row, Sheet, listed, text_of


def turned(sheet: Sheet, keys: SalesKeys, notes: list[str]) -> Sheet:
    """The periods, the sales under `keys.row`, and any other rows that keys name, as columns."""
    if not (series := period_places(sheet.header.cells)):
        raise InputError(f"{sheet.name} has no periods as headings. Use column.", "row")
    first = series[0][0]
    rows = chosen_rows(conditions_filled(sheet, keys, first), keys, notes)
    named = (
        {str(keys.row): "row"}
        | keys.further
        | dict.fromkeys(keys.closed_where or (), "closed_where")
        | dict.fromkeys(keys.returns_where or (), "returns_where")
    )
    found = [_labelled(sheet, rows, series[0], label, key) for label, key in named.items()]
    header = _header_above(sheet, found[0], first)
    places, *rivals = period_places(header.cells)
    if rivals and len(rivals[0]) == len(places):
        one, other = (text_of(header.cells[each[0]]) for each in (places, rivals[0]))
        problem = f"{sheet.name} has two series of periods, from '{one}' and from '{other}'."
        raise InputError(f"{problem} Delete the columns of one.", "row")
    beside = [
        place
        for place, cell in enumerate(found[0].cells)
        if place not in places and place > places[0] and readings(cell)
    ]
    for place in (each for each in beside if each < places[-1] and header.cells[each] == ""):
        problem = f"{sheet.name}, column {place + 1} has figures and no period above them."
        raise InputError(f"{problem} Give it a heading, or delete it.", "row")
    if beside:
        names = (f"'{text_of(header.cells[p]) or f'column {p + 1}'}'" for p in beside)
        notes.append(f"Left out of {sheet.name}, as no periods like the others: {listed(names)}.")
    return Sheet(
        sheet.name,
        Row(0, [keys.date_column or "the periods", *named]),
        [Row(p + 1, [header.cells[p], *(row.cells[p] for row in found)]) for p in places],
        sheet.delimiter,
        date_place=0,
        counted_in="column",
    )


def _labelled(
    sheet: Sheet, rows: Sequence[Row], periods: Sequence[int], label: str, key: str
) -> Row:
    """The one row with this label, left of the periods if it is there."""
    places = range(periods[0])
    if not cells_for(label, {row.cells[place] for row in rows for place in places}):
        places = range(len(sheet.headings))
    beside = [place for place in places if place not in periods]
    cells = dict.fromkeys(row.cells[place] for row in rows for place in beside)
    matches = set(cells_for(label, cells))
    found = [row for row in rows if any(row.cells[place] in matches for place in beside)]
    if not found:
        texts = [text_of(cell)[:40] for cell in cells if cell != ""]
        hint = suggest(label, texts[:5000])
        hint = hint if len(hint) < 300 else f"It has {listed(texts)}."
        raise InputError(f"{sheet.name} has no row '{label}'. {hint}", key)
    if len(found) > 1:
        numbers = listed(row.number for row in found)
        hint = "Pick one by another column with where, or rename the others."
        raise InputError(f"{sheet.name} has '{label}' in rows {numbers}. {hint}", key)
    return found[0]


def _header_above(sheet: Sheet, own: Row, first: int) -> Row:
    """Tables may be stacked, each under its own periods."""
    above = (row for row in reversed(sheet.rows) if row.number < own.number)
    worded = (row for row in above if row.cells[first] != "" and not readings(row.cells[first]))
    headers = (row for row in worded if any(first in each for each in period_places(row.cells)))
    return next(headers, sheet.header)
