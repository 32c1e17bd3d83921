"""Files that a browser sends: a scenario, or sales to make a history of."""

import base64
import binascii
import tempfile
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from nvgame.core import InputError
from nvgame.data.formats import SheetKeys, read_sheet
from nvgame.data.headers import Across, Records
from nvgame.data.history import History
from nvgame.data.sheet import Row, Sheet, text_of
from nvgame.data.text import only_these_files
from nvgame.scenario import Scenario, load_scenario

MOST_UPLOADED = 20_000_000
"""Bytes, for all the files of one request."""
_MOST_FILES = 20
_PREVIEWED_ROWS = 6
_MOST_COLUMNS = 60
_MOST_VALUES = 200
_LONGEST_NAME = 60


class _AnyRowAcross(Across):
    """A table whose headings are periods, before any of its rows has been chosen."""

    def may_be_in(self, rows: Sequence[Row]) -> bool:
        return True


def uploaded_scenario(files: Mapping[str, str]) -> Scenario:
    """The scenario in the one TOML file among these. The others are those that it names."""
    with _on_disk(files) as paths:
        scenarios = [name for name in paths if name.lower().endswith(".toml")]
        if len(scenarios) != 1:
            raise InputError("Choose one .toml file, together with any data files that it names.")
        try:
            return load_scenario(paths[scenarios[0]])
        except InputError as error:
            raise InputError(error.problem, error.key, scenarios[0]) from None


def preview(files: Mapping[str, str], further: str) -> dict[str, Any]:
    """A sales file's headings, its first rows, and the values in each column that has few.

    If its periods run across, `labels` has the first cell of each row.
    """
    with _on_disk(files) as paths:
        given = _keys_in(further)
        keys = {key: given[key] for key in given.keys() & SheetKeys.model_fields.keys()}
        sheet, runs_across = _sheet(SheetKeys(**keys | {"file": next(iter(paths))}))
    headings = sheet.headings[:_MOST_COLUMNS]
    values = {}
    for place, heading in enumerate(headings):
        distinct = dict.fromkeys(row.cells[place] for row in sheet.rows)
        if len(distinct) <= _MOST_VALUES:
            values[heading] = [text_of(cell) for cell in distinct]
    rows = [
        [text_of(cell) for cell in row.cells[:_MOST_COLUMNS]]
        for row in sheet.rows[:_PREVIEWED_ROWS]
    ]
    labels = dict.fromkeys(text_of(row.cells[0]) for row in sheet.rows) if runs_across else {}
    return {
        "headings": headings,
        "rows": rows,
        "count": len(sheet.rows),
        "values": values,
        "labels": [label for label in labels if label][:_MOST_VALUES],
    }


def uploaded_history(files: Mapping[str, str], keys: Mapping[str, Any], further: str) -> History:
    """The history in a sales file, read with these keys and any `further` ones in TOML."""
    with _on_disk(files) as paths:
        return History(**{**keys, **_keys_in(further), "file": next(iter(paths))})


def _sheet(keys: SheetKeys) -> tuple[Sheet, bool]:
    """A file's table, and whether its periods run across."""
    try:
        down = read_sheet(keys, Records(""))
    except InputError as error:
        with suppress(InputError):
            return read_sheet(keys, _AnyRowAcross("")), True
        raise error
    if len(down.headings) == 1:  # A whole line of periods can pass for one heading.
        with suppress(InputError):
            return read_sheet(keys, _AnyRowAcross("")), True
    return down, False


def _keys_in(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'The further keys should be lines such as returns = "net": {error}.'
        ) from None


@contextmanager
def _on_disk(files: Mapping[str, str]) -> Iterator[dict[str, Path]]:
    """The path of each file by its name, while they are the only ones that can be read."""
    if not 0 < len(files) <= _MOST_FILES:
        raise InputError(f"Choose from 1 to {_MOST_FILES} files.")
    try:
        contents = {name: base64.b64decode(data, validate=True) for name, data in files.items()}
    except (binascii.Error, ValueError):
        raise InputError("A file did not arrive whole. Choose it again.") from None
    if sum(map(len, contents.values())) > MOST_UPLOADED:
        raise InputError(
            f"Uploads may be {MOST_UPLOADED // 10**6} MB in all. Keep only the rows needed."
        )
    with tempfile.TemporaryDirectory(prefix="nvgame-") as folder:
        paths = {}
        for number, (name, data) in enumerate(contents.items()):
            paths[name] = Path(folder, str(number), _harmless(name))
            paths[name].parent.mkdir()
            paths[name].write_bytes(data)
        with only_these_files(paths):
            yield paths


def _harmless(name: str) -> str:
    """A file's name, without anything that could lead to another folder."""
    kept = "".join(each if each.isalnum() or each in " -_.()" else "_" for each in name)
    return kept[-_LONGEST_NAME:].strip(". ") or "upload"
