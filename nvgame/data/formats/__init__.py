"""A file of any format as a sheet."""

from collections.abc import Sequence
from os import PathLike, fspath
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from nvgame.core import Checked, InputError, located
from nvgame.data.formats.delimited import from_text
from nvgame.data.formats.workbook import from_workbook
from nvgame.data.sheet import Sheet
from nvgame.data.text import decoded, read_bytes, scenario_file

MOST_ROWS = 5_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class SheetKeys(Checked):
    """Which file to read, and the keys that settle what its content leaves open."""

    file: Annotated[
        str, BeforeValidator(lambda given: fspath(given) if isinstance(given, PathLike) else given)
    ]
    sheet: str | None = None
    encoding: str | None = None
    delimiter: Annotated[str, Field(pattern=r'^[^"\r\n]$')] | None = None
    decimal: Literal[".", ","] | None = None


def read_sheet(keys: SheetKeys, column: str, words: Sequence[str] = ()) -> Sheet:
    """The table that has this column. Other `words` that it holds help to tell its encoding."""
    path = scenario_file(keys.file)
    with located("file"):
        data = read_bytes(path)
    if data.startswith(_WORKBOOKS):
        return from_workbook(data, path.name, keys.sheet, column)
    if keys.sheet is not None:
        raise InputError(f"is for Excel files, and {path.name} is not one. Leave it out.", "sheet")
    with located("encoding" if keys.encoding else "file"):
        text = decoded(data, path.name, keys.encoding, [column, *words])
    if text.count("\n") > MOST_ROWS:
        raise InputError(
            f"{path.name} has over {MOST_ROWS:,} rows. Keep only those needed.", "file"
        )
    return from_text(text, path.name, keys.delimiter, column)
