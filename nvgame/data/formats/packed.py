"""Files inside gzip and zip archives."""

import gzip
import io
import os
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from nvgame.core import InputError, suggest
from nvgame.data.sheet import listed
from nvgame.data.text import LARGEST, read_bytes

DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError)
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}


def unpacked(path: Path) -> tuple[str, bytes]:
    """A file's name and content. "sales.zip/2025.csv" is one of several files in a zip."""
    archive = next((each for each in path.parents if _is_zip(each)), path)
    member = path.relative_to(archive).as_posix() if archive != path else ""
    name = f"{archive.name}/{member}".rstrip("/")
    data = read_bytes(archive)
    try:
        if data.startswith(b"\x1f\x8b"):
            return name, _bounded(gzip.open(io.BytesIO(data)), name)  # type: ignore[arg-type]
        if data.startswith(b"PK") and (_is_zip(archive) or zipfile.is_zipfile(io.BytesIO(data))):
            with zipfile.ZipFile(io.BytesIO(data)) as packed:
                if _WORKBOOK_PARTS.isdisjoint(packed.namelist()):
                    return name, _bounded(packed.open(_member(packed, archive.name, member)), name)
    except DAMAGED:
        raise InputError(
            f"'{name}' is damaged, locked or packed in an unusual way. Unpack it, and name the "
            "file inside."
        ) from None
    if member:
        raise InputError(f"'{archive.name}' is not a zip of files. Name it alone.")
    return name, data


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and os.path.isfile(path)  # noqa: PTH113 (long names raise)


def _member(packed: zipfile.ZipFile, name: str, wanted: str) -> str:
    files = [
        each
        for each in packed.namelist()
        if not each.endswith("/") and not PurePosixPath(each).name.startswith(".")
    ]
    if not files:
        raise InputError(f"'{name}' holds no file.")
    if wanted and wanted not in files:
        raise InputError(f"'{name}' holds no '{wanted}'. {suggest(wanted, files[:40])}")
    tables = [each for each in files if each.lower().endswith(_TABLES)] or files
    if not wanted and len(tables) > 1:
        hint = f'Choose one, as in file = "{name}/{tables[0]}".'
        raise InputError(f"'{name}' holds several files: {listed(tables)}. {hint}")
    return wanted or tables[0]


def _bounded(file: IO[bytes], name: str) -> bytes:
    with file:
        data = file.read(LARGEST + 1)
    if len(data) > LARGEST:
        raise InputError(
            f"'{name}' unpacks to over {LARGEST // 10**6} MB. Keep only the rows needed."
        )
    return data
