"""The results folder: whose it is, and who is using it."""

import itertools
import re
import sqlite3
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from nvgame.core import InputError
from nvgame.experiment.results import Results
from nvgame.experiment.store import RESULTS_FILE, Store

REPORT_FILE = "report.html"
ROOM_FILE = "room.sqlite"
EARNINGS_FILE = "earnings.csv"
_WRITTEN_BY_A_ROOM = (RESULTS_FILE, REPORT_FILE, EARNINGS_FILE)
_LOCK_FILE = ".lock"
_DEVICES = re.compile(r"con|prn|aux|nul|(?:com|lpt)[\d¹²³]")
"""Names that Windows forbids."""


@contextmanager
def claimed(folder: Path, notes: Mapping[str, Any]) -> Iterator[Store]:
    """The store of a folder that is new or holds this same run, kept from other runs meanwhile."""
    _refuse_obstacle(folder, notes)
    _make(folder)
    with _locked(folder):
        _refuse_obstacle(folder, notes)  # Another run may have begun and ended since.
        store = Store((folder / RESULTS_FILE).resolve())
        if not (folder / RESULTS_FILE).exists():
            store.create(notes)
        yield store


@contextmanager
def claimed_for_room(folder: Path) -> Iterator[None]:
    """Keep other runs and rooms out of a folder that is without results, or holds a room."""
    _make(folder)
    with _locked(folder):
        for name in () if (folder / ROOM_FILE).exists() else _WRITTEN_BY_A_ROOM:
            if (folder / name).exists():
                raise InputError(f"'{folder}' holds a {name} already. Choose another folder.")
        yield


def free_folder(parent: Path, notes: Mapping[str, Any]) -> Path:
    """A folder named after the scenario, numbered if that one holds other results."""
    names = folder_names(notes["scenario"]["name"])
    return next(parent / name for name in names if not _obstacle(parent / name, notes))


def folder_names(title: str) -> Iterator[str]:
    """A name that any file system takes for this title, and then the same with numbers."""
    encoding = sys.getfilesystemencoding()
    name = title.lower().encode(encoding, "replace")
    stem = re.sub(r"\W+", "-", name.decode(encoding))[:60].strip("-") or "scenario"
    stem += "-results" * bool(_DEVICES.fullmatch(stem))
    return itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", "this file system cannot hold its name")
        raise InputError(f"cannot make the folder '{folder}': {cause}.") from None


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """SQLite's lock works on every system, and goes with its process however that ends."""
    try:
        lock = sqlite3.connect(folder / _LOCK_FILE, timeout=0)
    except sqlite3.Error as error:
        raise InputError(f"cannot write in '{folder}': {error}. Choose another folder.") from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            problem = (
                "is in use by another run or room"
                if "locked" in str(error)
                else f"cannot be written: {error}"
            )
            raise InputError(f"'{folder}' {problem}. Wait, or choose another folder.") from None
        yield


def _refuse_obstacle(folder: Path, notes: Mapping[str, Any]) -> None:
    if obstacle := _obstacle(folder, notes):
        raise InputError(f"'{folder}' {obstacle}. Choose another folder, or remove it first.")


def _obstacle(folder: Path, notes: Mapping[str, Any]) -> str | None:
    if folder.exists() and not folder.is_dir():
        return "is a file"
    if (folder / ROOM_FILE).exists():
        return "holds a room"
    if not (folder / RESULTS_FILE).exists():
        return f"holds a {REPORT_FILE} of its own" if (folder / REPORT_FILE).exists() else None
    store = Store(folder / RESULTS_FILE)
    try:
        stored = store.notes()
    except InputError:
        return f"holds a {RESULTS_FILE} that this version cannot read"
    if _comparable(stored["scenario"]) != _comparable(notes["scenario"]):
        return "holds another scenario's results"
    same_source = stored.get("source") == notes["source"]
    if "by hand" in stored.get("source", "") + notes["source"]:
        if not same_source:
            return (
                "holds results already, and rounds that are played by hand cannot be added to any"
            )
        if store.details(1).get("rounds_played", 0) >= stored["scenario"]["play"]["rounds"]:
            return "holds a game that is finished"
    if same_source and stored["code"] == notes["code"]:
        return None
    # A text function that failed is often mended, and its replies so far must not go to waste.
    same_rules = same_source and stored.get("rules") == notes["rules"]
    if same_rules and Results(store, eager=False).unfinished:
        return None
    return "holds results that may be from another version of nvgame, or of your own code"


def _comparable(scenario: Mapping[str, Any]) -> tuple[Any, ...]:
    """What two stored scenarios share if they are the same.

    The order of a sweep's keys counts, since it numbers the points. A text function's name counts
    only in a sweep, where it labels a point: the marks of the code tell functions apart.
    """
    tables = {key: value for key, value in scenario.items() if key != "sweep"}
    return _without_function_names(tables), list(scenario["sweep"].items())


def _without_function_names(value: Any) -> Any:
    if isinstance(value, list):
        return [_without_function_names(each) for each in value]
    if not isinstance(value, dict):
        return value
    left_out = "function" if value.get("kind") == "text" else None
    return {key: _without_function_names(each) for key, each in value.items() if key != left_out}
