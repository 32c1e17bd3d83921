"""A table of states from a file of past seasons."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from nvgame.core import InputError, located
from nvgame.data.formats import SheetKeys, read_sheet
from nvgame.data.headers import Column
from nvgame.data.quantities import quantities
from nvgame.data.text import plain
from nvgame.data.totals import total_rows
from nvgame.market import SOURCES

_COLUMNS = {name.replace("_", ""): name for name in (*SOURCES, "probability")}


def with_states_read(market: Any) -> Any:
    """A market's table, with the file that its `states` name replaced by the columns."""
    states = market.get("states") if isinstance(market, Mapping) else None
    if not isinstance(states, Mapping) or "file" not in states:
        return market
    with located("states"):
        for key in states.keys() & set(_COLUMNS.values()):
            raise InputError("cannot go with file. Make it a column of the file.", key)
        keys = SheetKeys(**states)
        try:
            return {**market, "states": _read(keys)}
        except InputError as error:
            key = error.key if error.key in SheetKeys.model_fields else "file"
            problem = error.problem.partition(" Add total_rows")
            raise InputError(problem[0] + " Remove it." * bool(problem[1]), key) from None


def _read(keys: SheetKeys) -> dict[str, Any]:
    sheet = read_sheet(keys, Column("demand"))
    headings = {plain(heading).replace(" ", ""): heading for heading in sheet.headings}
    for short in headings.keys() - _COLUMNS.keys():
        for meant in get_close_matches(short, _COLUMNS.keys() - headings.keys(), 1, cutoff=0.6):
            hint = f"Rename it '{_COLUMNS[meant]}' if it is that, and else remove it."
            raise InputError(f"{sheet.name} has a column '{headings[short]}'. {hint}")
    totals = total_rows(sheet, sheet.rows, sheet.place("demand", "file"), [])
    rows = [row for row in sheet.rows if row.number not in totals]
    table = dict[str, Any]()
    for name in (name for short, name in _COLUMNS.items() if short in headings):
        place = sheet.place(name, "file")
        for row in (row for row in rows if row.cells[place] == ""):
            raise sheet.fault(row, f": {name} is blank. Fill it in.", "file")
        table[name] = quantities(sheet, rows, place, keys.decimal, [])
        for row, value in zip(rows, table[name], strict=True):
            if value < 0:
                raise sheet.fault(row, f": {name} is negative. Correct it.", "file")
            if name in ("supply_yield", "probability") and value > 1:
                raise sheet.fault(row, f": {name} is above 1. Write 90% as 0.9.", "file")
    return table | {"source": sheet.name}
