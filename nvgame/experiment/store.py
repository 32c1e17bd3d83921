"""The results folder: one SQLite file, which is replaced whole or not at all."""

import itertools
import json
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from nvgame.core import InputError
from nvgame.experiment.results import Results

FORMAT = 1
RESULTS_FILE = "results.sqlite"
REPORT_FILE = "report.html"

_TABLES = (
    "outcomes",
    "rounds",
    "frontier",
    "warnings",
    "positions",
    "totals",
    "offers",
    "beliefs",
    "distributions",
)
_NOTES = ("scenario", "benchmarks", "studies", "versions")


def save_results(results: Results, folder: Path) -> None:
    notes = {name: getattr(results, name) for name in _NOTES} | {"format": FORMAT}
    tables = {name: getattr(results, name) for name in _TABLES}
    notes["dtypes"] = {name: table.dtypes.astype(str).to_dict() for name, table in tables.items()}
    draft = folder / f".{RESULTS_FILE}.{os.getpid()}"
    try:
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft)) as database, database:
            database.execute("CREATE TABLE notes (name TEXT PRIMARY KEY, json TEXT NOT NULL)")
            rows = [(name, json.dumps(note, allow_nan=False)) for name, note in notes.items()]
            database.executemany("INSERT INTO notes VALUES (?, ?)", rows)
            for name, table in tables.items():
                table.to_sql(name, database, index=False, chunksize=50_000)
        draft.replace(folder / RESULTS_FILE)
    except (OSError, sqlite3.Error, pd.errors.DatabaseError) as error:
        problem = f"cannot store the results in '{folder}': {error.__cause__ or error}"
        raise InputError(f"{problem}. Free some space, or choose another folder.") from None
    finally:
        draft.unlink(missing_ok=True)


def load_results(folder: str | os.PathLike[str]) -> Results:
    """The results that a run stored in a folder."""
    with _opened(Path(folder)) as (database, notes):
        tables: dict[str, Any] = {
            name: pd.read_sql(f"SELECT * FROM {name} ORDER BY rowid", database).astype(
                notes["dtypes"][name]
            )
            for name in _TABLES
        }
        return Results(**tables, **{name: notes[name] for name in _NOTES})


def prepare_folder(folder: Path, scenario: dict[str, Any]) -> None:
    """Make the folder, unless this scenario's results would overwrite something else in it."""
    if obstacle := _obstacle(folder, scenario):
        raise InputError(f"'{folder}' {obstacle}. Choose another folder, or remove it first.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder '{folder}': {error.strerror}.") from None


def free_folder(parent: Path, scenario: dict[str, Any]) -> Path:
    """A folder named after the scenario, numbered if that one holds other results."""
    stem = re.sub(r"\W+", "-", scenario["name"].lower())[:60].strip("-") or "scenario"
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(parent / name for name in names if not _obstacle(parent / name, scenario))


def _obstacle(folder: Path, scenario: dict[str, Any]) -> str | None:
    if folder.exists() and not folder.is_dir():
        return "is a file"
    if not (folder / RESULTS_FILE).exists():
        return f"holds a {REPORT_FILE} of its own" if (folder / REPORT_FILE).exists() else None
    try:
        with _opened(folder) as (_, notes):
            return None if notes["scenario"] == scenario else "holds another scenario's results"
    except InputError:
        return f"holds a {RESULTS_FILE} that this version cannot read"


@contextmanager
def _opened(folder: Path) -> Iterator[tuple[sqlite3.Connection, dict[str, Any]]]:
    path = folder / RESULTS_FILE
    if not path.is_file():
        raise InputError(
            f"'{folder}' holds no {RESULTS_FILE}. Name a folder that a run has written."
        )
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            rows = database.execute("SELECT name, json FROM notes")
            notes = {name: json.loads(text) for name, text in rows}
            if notes["format"] != FORMAT:
                problem = f"is in format {notes['format']}, and this nvgame reads format {FORMAT}"
                raise InputError(f"{problem}. Upgrade nvgame.", file=str(path))
            yield database, notes
    except (sqlite3.Error, pd.errors.DatabaseError, KeyError, json.JSONDecodeError) as error:
        problem = f"is damaged, or is not from nvgame ({error}). Run the scenario again."
        raise InputError(problem, file=str(path)) from None
