"""The type of each stored column, which SQLite does not keep."""

import struct
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from nvgame.core.cells import as_cell

_BOOL = "1 bool"
_INT = "2 int"
_FLOAT = "3 float"
_TEXT = "4 text"
"""Numbered so that a column of mixed types takes the widest."""
_TYPES = {type(None): "", bool: _BOOL, int: _INT, float: _FLOAT}
_ALWAYS_TEXT = ("reason", "contract", "offered")


def type_of(values: Sequence[Any]) -> str:
    """The narrowest type that holds all of these cells."""
    return max((_TYPES.get(kind, _TEXT) for kind in set(map(type, values))), default="")


def typed_frame(rows: list[tuple[Any, ...]], types: Mapping[str, str]) -> pd.DataFrame:
    """A table of rows that have a point, and then a cell for each of the `types`."""
    types = {"point": _INT, **types}
    columns = zip(*rows, strict=True) if rows else [()] * len(types)
    named = zip(types.items(), columns, strict=True)
    return pd.DataFrame({name: _column(name, noted, values) for (name, noted), values in named})


def _column(name: str, noted: str, values: tuple[Any, ...]) -> Any:
    """An array of the noted type, or of a wider one if the values need it.

    Some files note only the type of a column's first value.
    """
    if noted == _BOOL and set(values) <= {0, 1, None}:
        return pd.array(values, "boolean") if None in values else np.array(values, bool)
    if noted == _FLOAT and name not in _ALWAYS_TEXT:  # The usual case is read in one pass.
        with suppress(struct.error):
            return np.frombuffer(struct.pack(f"{len(values)}d", *values)).copy()
    kind = max(noted, type_of(values))
    if name == "date" and kind == _TEXT:
        try:
            return np.array(values, "datetime64[s]")
        except ValueError:  # It is a plug-in's note of that name.
            pass
    if kind == _TEXT or name in _ALWAYS_TEXT:
        if not set(map(type, values)) <= {str, type(None)}:
            values = tuple(None if value is None else str(as_cell(value)) for value in values)
        return pd.array(values, "string")
    return np.array(values, np.int64 if kind == _INT and None not in values else float)
