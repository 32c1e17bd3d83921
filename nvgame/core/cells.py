"""Any value from a plug-in as a cell of a table."""

import json
from collections.abc import Mapping, Set
from datetime import date
from decimal import Decimal
from enum import Enum
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

Cell: TypeAlias = bool | int | float | str | None

_WHOLE = range(-(1 << 63), 1 << 63)
"""The whole numbers that SQLite and NumPy hold."""


def as_cell(value: object) -> Cell:
    """The value as None, a bool, an int, a float or text. A collection becomes JSON."""
    if value is None or type(value) is float:
        return value
    plain = _plain(value)
    if isinstance(plain, list | dict):
        return json.dumps(plain)
    return str(plain) if isinstance(plain, int) and plain not in _WHOLE else plain


def _plain(value: Any) -> Any:
    """The value in the types of JSON. What has no such form becomes its text."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):  # pandas's missing values
        return None
    if isinstance(value, Enum):
        return _plain(value.value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Set):
        return sorted(map(_plain, value), key=repr)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist") and not isinstance(value, np.generic):
        return _plain(value.tolist())
    return str(value).encode(errors="replace").decode()
