"""A table of states from a file of past seasons."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from nvgame.core import InputError, located
from nvgame.market import SOURCES
from nvgame.scenario.csv_column import read_column
from nvgame.scenario.history import scenario_file

_COLUMNS = {name.replace("_", " "): name for name in (*SOURCES, "probability")}


def with_states_read(market: Any) -> Any:
    """A market's table, with the file that its `states` name replaced by the columns."""
    states = market.get("states") if isinstance(market, Mapping) else None
    if not isinstance(states, Mapping) or "file" not in states:
        return market
    with located("states"):
        for key in states.keys() - {"file"}:
            raise InputError("cannot go with file. Make it a column of the file.", key)
        if not isinstance(states["file"], str | Path):
            raise InputError('should be text in quotes, like "seasons.csv".', "file")
        return {**market, "states": _read(scenario_file(states["file"]))}


def _read(path: Path) -> dict[str, Any]:
    headings = read_column(path, "demand").headings
    for heading in set(headings) - set(_COLUMNS):
        for meant in get_close_matches(heading, set(_COLUMNS) - set(headings), 1, cutoff=0.55):
            mend = f"Rename it '{_COLUMNS[meant]}' if it is that, and else remove it."
            raise InputError(f"{path.name} has a column '{heading}'. {mend}", "file")
    table: dict[str, Any] = {"source": path.name}
    for name in (_COLUMNS[heading] for heading in headings if heading in _COLUMNS):
        column = read_column(path, name)
        if column.blank_cells:
            raise InputError(f"'{name}' of {path.name} has blank cells. Fill them in.", "file")
        table[name] = column.quantities
    return table
