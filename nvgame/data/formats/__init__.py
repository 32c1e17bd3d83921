"""A file of any format as a sheet."""

from collections.abc import Sequence
from os import PathLike, fspath
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from nvgame.core import Checked, InputError, located
from nvgame.data.formats.delimited import from_text
from nvgame.data.formats.frames import from_frame, from_parquet, is_frame
from nvgame.data.formats.packed import unpacked
from nvgame.data.formats.workbook import from_workbook
from nvgame.data.headers import Wanted
from nvgame.data.sheet import Sheet
from nvgame.data.text import decoded, scenario_file

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _file(given: Any) -> Any:
    if not isinstance(given, str | PathLike) and not is_frame(given):
        raise InputError(
            "should be a file's name in quotes, or in Python a pandas Series or DataFrame, not a "
            f"value of type {type(given).__name__}."
        )
    return fspath(given) if isinstance(given, PathLike) else given


class SheetKeys(Checked):
    """Which file to read, and the keys that settle what its content leaves open."""

    file: Annotated[Any, BeforeValidator(_file)]
    sheet: str | None = None
    encoding: str | None = None
    delimiter: Annotated[str, Field(pattern=r'^[^"\r\n]$')] | None = None
    decimal: Literal[".", ","] | None = None


def read_sheet(keys: SheetKeys, wanted: Wanted, words: Sequence[str] = ()) -> Sheet:
    """The table that has what is wanted. Other `words` that it holds help to tell its encoding."""
    name = "a pandas object"
    data = b""
    if not is_frame(keys.file):
        with located("file"):
            name, data = unpacked(scenario_file(keys.file))
    if data.startswith(_WORKBOOKS):
        return from_workbook(data, name, keys.sheet, wanted)
    if keys.sheet is not None:
        raise InputError(f"is for Excel files, and {name} is not one. Leave it out.", "sheet")
    if is_frame(keys.file):
        return from_frame(keys.file, f"the {type(keys.file).__name__}", wanted)
    if data.startswith(b"PAR1") and b"\0" in data:
        return from_parquet(data, name, wanted)
    with located("encoding" if keys.encoding else "file"):
        text = decoded(data, name, keys.encoding, [wanted.word, *words])
    return from_text(text, name, keys.delimiter, wanted)
