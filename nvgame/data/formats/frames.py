"""Pandas objects, and Parquet files by way of them."""

import importlib
import io
import sys
from dataclasses import replace
from datetime import date, timezone
from decimal import Decimal
from typing import Any

import numpy as np

from nvgame.core import InputError
from nvgame.data.exports import under
from nvgame.data.headers import Column, Wanted
from nvgame.data.sheet import Cell, Row, Sheet, cell_of, check_length, text_of


def is_frame(given: object) -> bool:
    """Whether it is a Series or a DataFrame, without the time that importing pandas takes."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.Series | pandas.DataFrame)


def series_name(given: Any) -> str | None:
    """The column that a Series becomes."""
    if not is_frame(given) or given.ndim != 1:
        return None
    return "sales" if given.name is None else text_of(_cell(given.name))


def from_frame(frame: Any, name: str, wanted: Wanted) -> Sheet:
    """Rows count from 1. The index comes first, unless it only numbers them."""
    check_length(name, len(frame))
    if frame.ndim == 1:
        frame = frame.to_frame(wanted.word if frame.name is None else frame.name)
    headings = list[Cell]()
    columns = list[list[Cell]]()
    date_place = None
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        if (level.name is None and level.dtype.kind in "iu") or level.name in list(frame.columns):
            continue
        cells = _cells(level.to_series())
        if date_place is None and any(isinstance(cell, date) for cell in cells[:5]):
            date_place = len(columns)
        headings.append("index" if level.name is None else _cell(level.name))
        columns.append(cells)
    headings += map(_cell, frame.columns)
    columns += (_cells(frame.iloc[:, place]) for place in range(frame.shape[1]))
    header = Row(0, headings)
    if isinstance(wanted, Column) and wanted.header([header]) is None:
        raise wanted.missing(name, [header])
    rows = [Row(number, cells) for number, cells in enumerate(zip(*columns, strict=True), 1)]
    return replace(under(header, rows, name, wanted), date_place=date_place)


def from_parquet(data: bytes, name: str, wanted: Wanted) -> Sheet:
    try:
        arrow, parquet = map(importlib.import_module, ("pyarrow", "pyarrow.parquet"))
    except ImportError:
        hint = 'Run: pip install pyarrow (the extra "parquet"), or save it as CSV.'
        raise InputError(f"{name} is Parquet, which needs pyarrow. {hint}", "file") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        check_length(name, file.metadata.num_rows)
        frame = file.read().to_pandas(integer_object_nulls=True)  # Floats lose a code's digits.
    except (arrow.ArrowException, OSError):
        raise InputError(
            f"{name} is not Parquet that can be read. Save it again.", "file"
        ) from None
    return from_frame(frame, name, wanted)


def _cells(column: Any) -> list[Cell]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if missing else _cell(value) for value, missing in pairs]


def _cell(value: Any) -> Cell:
    if isinstance(value, tuple):
        return " ".join(text_of(_cell(part)) for part in value).strip()
    value = getattr(value, "start_time", value)
    if hasattr(value, "to_pydatetime"):
        offset = value.utcoffset()  # A fixed one keeps apart the hours that clocks repeat.
        zone = None if offset is None else timezone(offset)
        return value.to_pydatetime(warn=False).replace(tzinfo=zone)
    if isinstance(value, np.integer | np.floating):
        value = value.item()
    elif isinstance(value, Decimal):
        value = int(value) if value.is_finite() and value == int(value) else float(value)
    elif isinstance(value, bytes):
        value = value.decode(errors="replace")
    elif isinstance(value, np.ndarray):
        value = value.tolist()
    return cell_of(value)
