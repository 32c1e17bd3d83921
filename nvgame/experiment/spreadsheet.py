"""Tables as CSV files that a spreadsheet opens safely."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from nvgame.experiment.results import TABLES, Results

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")


def as_text(cell: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def write_tables(results: Results, folder: Path) -> Iterator[Path]:
    """Write each table that has rows, a piece at a time."""
    small = {
        "summary": results.summary.reset_index(drop=bool(results.swept)),
        "failures": results.failures,
        "league": results.league,
        "by_type": results.by_type,
        "by_pair": results.by_pair,
        "type_shares": results.type_shares,
    }
    tables: dict[str, Iterable[pd.DataFrame]] = {name: results._chunks(name) for name in TABLES}
    for name, chunks in (tables | {name: [table] for name, table in small.items()}).items():
        path = folder / f"{name}.csv"
        begun = False
        for chunk in (chunk for chunk in chunks if len(chunk)):
            columns = [
                str(key) for key, kind in chunk.dtypes.items() if isinstance(kind, pd.StringDtype)
            ]
            texts = {key: chunk[key].map(as_text, na_action="ignore") for key in columns}
            chunk.assign(**texts).to_csv(
                path,
                mode="a" if begun else "w",
                header=not begun and [as_text(column) for column in chunk.columns],
                index=False,
                encoding="utf-8" if begun else "utf-8-sig",  # Excel needs the mark.
                quoting=csv.QUOTE_NONNUMERIC,
            )
            begun = True
        if begun:
            yield path
