"""The results file: one SQLite database, to which each point is added whole or not at all."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from nvgame.core import InputError
from nvgame.experiment.rows import Block, Record

FORMAT = 2
RESULTS_FILE = "results.sqlite"

_SCHEMA = """
CREATE TABLE notes (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE points (point INTEGER PRIMARY KEY, failure TEXT, json TEXT NOT NULL);
CREATE TABLE columns (
    in_table TEXT, name TEXT, type TEXT, point INTEGER, place INTEGER, PRIMARY KEY (in_table, name)
);
"""
_NOTE_COLUMN = """
INSERT INTO columns VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
    type = max(type, excluded.type),
    place = iif((excluded.point, excluded.place) < (point, place), excluded.place, place),
    point = min(point, excluded.point)
"""
_TYPES = {type(None): "", bool: "1 bool", int: "2 int", str: "4 text"}
"""Numbered so that a column of mixed types takes the widest. Anything else is a float."""
_FLOAT = "3 float"
_TEXTS = ("reason", "contract", "offered")
_AT_ONCE = 20_000


class Store:
    """An open results file. Without a path it is in memory."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._memory = None if path else sqlite3.connect(":memory:", check_same_thread=False)

    def create(self, notes: Mapping[str, Any]) -> None:
        draft = self._path and self._path.with_name(f".{self._path.name}.new")
        if draft:
            draft.write_bytes(b"")
        with (Store(draft) if draft else self)._writing() as database:
            database.executescript(_SCHEMA)
            rows = [(name, json.dumps(note, allow_nan=False)) for name, note in notes.items()]
            database.executemany("INSERT INTO notes VALUES (?, ?)", [("format", FORMAT), *rows])
        if draft and self._path:
            draft.replace(self._path)

    def add(self, records: Iterable[Record]) -> None:
        with self._writing() as database:
            for record in records:
                details = json.dumps(record.details, allow_nan=False)
                database.execute(
                    "REPLACE INTO points VALUES (?, ?, ?)", (record.point, record.failure, details)
                )
                for place, block in enumerate(record.blocks):
                    _insert(database, record.point, place, block)

    def notes(self) -> dict[str, Any]:
        with self._reading() as database:
            notes = {
                name: json.loads(text) for name, text in database.execute("SELECT * FROM notes")
            }
            if notes["format"] != FORMAT:
                problem = f"is in format {notes['format']}, and this nvgame reads format {FORMAT}"
                raise InputError(
                    f"{problem}. Open it with the nvgame that wrote it.", file=str(self._path)
                )
        return notes

    def points(self) -> dict[int, str | None]:
        """Each point that has been tried, with the cause if it failed."""
        with self._reading() as database:
            return dict(database.execute("SELECT point, failure FROM points ORDER BY point"))

    def details(self, point: int) -> dict[str, Any]:
        with self._reading() as database:
            found = database.execute("SELECT json FROM points WHERE point = ?", [point]).fetchone()
            return json.loads(found[0]) if found else {}

    def terms(self) -> list[str]:
        """The names of the contracts' terms, over all points."""
        query = """SELECT json_extract(json, '$.terms') AS terms FROM points
            WHERE terms NOTNULL GROUP BY terms ORDER BY min(point)"""
        with self._reading() as database:
            return list(
                dict.fromkeys(
                    name for (text,) in database.execute(query) for name in json.loads(text)
                )
            )

    def size(self, table: str) -> int:
        with self._reading() as database:
            found = (
                _columns(database, table)
                and database.execute(f"SELECT max(rowid) FROM {_quoted(table)}").fetchone()
            )
            return found[0] if found else 0

    def chunks(self, table: str, points: Iterable[int]) -> Iterator[pd.DataFrame]:
        """A table's rows with their types, in the order of the points whenever they were added."""
        wanted = set(points)
        with self._reading() as database:
            if types := _columns(database, table):
                names = ", ".join(map(_quoted, types))
                rows = database.execute(
                    f"SELECT point, {names} FROM {_quoted(table)} ORDER BY point, rowid"
                )
                while batch := rows.fetchmany(_AT_ONCE):
                    chunk = _typed(pd.DataFrame(batch, columns=["point", *types]), types)
                    yield chunk[chunk["point"].isin(wanted)]

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        if self._memory is not None:
            yield self._memory
        elif self._path is not None:
            # A reader may have to roll back what a killed run left half written.
            with closing(
                sqlite3.connect(f"{self._path.resolve().as_uri()}?mode=rw", 600, uri=True)
            ) as database:
                yield database

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._connected() as database, database:
                database.execute("BEGIN IMMEDIATE")
                yield database
        except sqlite3.OperationalError as error:
            problem = f"cannot store results in '{self._path}': {error}. What was stored is safe"
            raise InputError(f"{problem}. Free some space, and run the same again.") from None

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._connected() as database:
                yield database
        except (sqlite3.Error, KeyError, json.JSONDecodeError) as error:
            problem = f"is damaged, or is not from nvgame ({error}). Run the scenario again."
            raise InputError(problem, file=str(self._path)) from None


def _insert(database: sqlite3.Connection, point: int, place: int, block: Block) -> None:
    table, known = _quoted(block.table), _columns(database, block.table)
    if not known:
        database.execute(f"CREATE TABLE {table} (point INTEGER NOT NULL)")
        database.execute(f"CREATE INDEX {_quoted(block.table + '_by_point')} ON {table} (point)")
    notes = []
    for column, name in enumerate(block.columns):
        if name not in known:  # Without a declared type, SQLite keeps "001" as text.
            database.execute(f"ALTER TABLE {table} ADD COLUMN {_quoted(name)}")
        value = next((row[column] for row in block.rows if row[column] is not None), None)
        notes.append(
            (block.table, name, _TYPES.get(type(value), _FLOAT), point, 1000 * place + column)
        )
    database.executemany(_NOTE_COLUMN, notes)
    names, marks = ", ".join(map(_quoted, block.columns)), ", ?" * len(block.columns)
    database.executemany(
        f"INSERT INTO {table} (point, {names}) VALUES ({point:d}{marks})", block.rows
    )


def _columns(database: sqlite3.Connection, table: str) -> dict[str, str]:
    query = "SELECT name, type FROM columns WHERE in_table = ? ORDER BY point, place"
    return dict(database.execute(query, [table]))


def _typed(table: pd.DataFrame, types: Mapping[str, str]) -> pd.DataFrame:
    def dtype(name: str, stored: str) -> str:
        gaps = table[name].hasnans
        if name == "date" and stored == _TYPES[str]:
            return "datetime64[s]"
        if stored == _TYPES[str] or name in _TEXTS:
            return "string"
        if stored == _TYPES[bool]:
            return "boolean" if gaps else "bool"
        return "int64" if stored == _TYPES[int] and not gaps else "float64"

    return table.astype({name: dtype(name, stored) for name, stored in types.items()})


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
