"""The results file: one SQLite database, to which each part is added whole or not at all.

Its SQL keeps to SQLite 3.7.15, the oldest that Python 3.11 allows: no upsert and no JSON functions.
"""

import itertools
import json
import math
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from nvgame.core import InputError
from nvgame.experiment.column_types import type_of, typed_frame
from nvgame.experiment.rows import Block, Record

FORMAT = 3
_READABLE = (2, 3)
"""Format 2 has no `parts`, and no `_place` in its rows, which are in order as they are."""
RESULTS_FILE = "results.sqlite"

_SCHEMA = """
CREATE TABLE notes (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE points (point INTEGER PRIMARY KEY, failure TEXT, json TEXT NOT NULL);
CREATE TABLE parts (point INTEGER, part INTEGER, failure TEXT, PRIMARY KEY (point, part));
CREATE TABLE columns (
    in_table TEXT, name TEXT, type TEXT, point INTEGER, place INTEGER, PRIMARY KEY (in_table, name)
);
"""
_NOTE_COLUMN = (
    "INSERT OR IGNORE INTO columns VALUES (:table, :name, :type, :point, :place)",
    """UPDATE columns SET
        type = max(type, :type),
        place = CASE WHEN :point < point OR :point = point AND :place < place
            THEN :place ELSE place END,
        point = min(point, :point)
    WHERE in_table = :table AND name = :name""",
)
"""A column has the widest of its types, and the earliest of its places."""
_AT_ONCE = 20_000
_VALUES_IN_A_QUERY = 2000
"""More take longer to compile, and SQLite allows no more columns than that."""
_PARTS = 1 << 23
"""More than any point has. A row's `_place` is its treatment times this, plus its part."""


class Store:
    """An open results file. Without a path it is in memory."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._memory = None if path else sqlite3.connect(":memory:", check_same_thread=False)

    def create(self, notes: Mapping[str, Any]) -> None:
        draft = self._path and self._path.with_name(f".{self._path.name}.new")
        if draft:
            draft.write_bytes(b"")
        with (Store(draft) if draft else self).writing() as database:
            database.executescript(_SCHEMA)
            rows = [(name, json.dumps(note, allow_nan=False)) for name, note in notes.items()]
            database.executemany("INSERT INTO notes VALUES (?, ?)", [("format", FORMAT), *rows])
        if draft and self._path:
            draft.replace(self._path)

    def add(self, records: Iterable[Record]) -> None:
        """Each record takes the place of whatever an earlier try at its part had left."""
        with self.writing() as database:
            noted: dict[object, tuple[int, int]] = {}
            for record in records:
                _replace_part(database, record)
                for place, block in enumerate(record.blocks):
                    _insert(database, record, place, block, noted)

    def notes(self) -> dict[str, Any]:
        with self._reading() as database:
            notes = {
                name: json.loads(text) for name, text in database.execute("SELECT * FROM notes")
            }
            if notes["format"] not in _READABLE:
                problem = f"is in format {notes['format']}, and this nvgame reads up to {FORMAT}"
                raise InputError(
                    f"{problem}. Open it with the nvgame that wrote it.", file=str(self._path)
                )
        return notes

    def points(self) -> dict[int, str | None]:
        """Each point that has been tried, with the cause if it failed."""
        with self._reading() as database:
            return dict(database.execute("SELECT point, failure FROM points ORDER BY point"))

    def parts(self) -> dict[tuple[int, int], str | None]:
        """The same for each replication that is a part of its own, by its point and number."""
        with self._reading() as database:
            rows = (
                database.execute("SELECT * FROM parts") if _has(database, "parts", "part") else ()
            )
            return {(point, part): failure for point, part, failure in rows}

    def details(self, point: int) -> dict[str, Any]:
        with self._reading() as database:
            found = database.execute("SELECT json FROM points WHERE point = ?", [point]).fetchone()
            return json.loads(found[0]) if found else {}

    def terms(self) -> list[str]:
        """The names of the contracts' terms, over all points."""
        with self._reading() as database:
            points = database.execute("SELECT json FROM points ORDER BY point")
            names = (name for (text,) in points for name in json.loads(text).get("terms") or ())
            return list(dict.fromkeys(names))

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
                order = (
                    "point, _place, rowid" if _has(database, table, "_place") else "point, rowid"
                )
                rows = database.execute(
                    f"SELECT point, {names} FROM {_quoted(table)} ORDER BY {order}"
                )
                while batch := rows.fetchmany(_AT_ONCE):
                    yield typed_frame([row for row in batch if row[0] in wanted], types)

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        if self._memory is not None:
            yield self._memory
        elif self._path is not None:
            if not self._path.exists():  # Connecting would make an empty file.
                raise sqlite3.OperationalError("the file is gone")
            with closing(sqlite3.connect(self._path, timeout=600)) as database:
                yield database

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._connected() as database, database:
                database.execute("BEGIN IMMEDIATE")
                yield database
        except sqlite3.OperationalError as error:
            problem = f"cannot store results in '{self._path}': {error}. What was stored is safe"
            hint = "Free some space" if "full" in str(error) else "Check that it can be written"
            raise InputError(f"{problem}. {hint}, and run the same again.") from None

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._connected() as database:
                yield database
        except (sqlite3.Error, KeyError, json.JSONDecodeError) as error:
            problem = f"is damaged, or is not from nvgame ({error}). Run the scenario again."
            raise InputError(problem, file=str(self._path)) from None


def _replace_part(database: sqlite3.Connection, record: Record) -> None:
    point = record.point
    part = record.part
    where = f"parts WHERE part = {part:d} AND" if part else "points WHERE"
    if database.execute(f"SELECT 1 FROM {where} point = ?", [point]).fetchone():
        for (table,) in database.execute("SELECT DISTINCT in_table FROM columns").fetchall():
            query = f"DELETE FROM {_quoted(table)} WHERE point = ? AND _place % ? = ?"
            database.execute(query, (point, _PARTS, part))
    if part:
        database.execute("REPLACE INTO parts VALUES (?, ?, ?)", (point, part, record.failure))
    else:
        details = json.dumps(record.details, allow_nan=False)
        database.execute("REPLACE INTO points VALUES (?, ?, ?)", (point, record.failure, details))


def _insert(
    database: sqlite3.Connection,
    record: Record,
    number: int,
    block: Block,
    noted: dict[object, tuple[int, int]],
) -> None:
    """`noted` has the earliest place at which each shape of block was seen in this transaction."""
    table = _quoted(block.table)
    place = block.treatment * _PARTS + record.part
    types = tuple(map(type_of, block.values))
    shape = (block.table, block.columns, types)
    first = (record.point, (place << 24) + (min(number, 16_000) << 10))
    if first < noted.get(shape, (math.inf,)):
        noted[shape] = first
        known = _columns(database, block.table)
        if not known:
            database.execute(f"CREATE TABLE {table} (point INTEGER NOT NULL, _place INTEGER)")
            index = _quoted(block.table + "_by_point")
            database.execute(f"CREATE INDEX {index} ON {table} (point, _place)")
        for name in (name for name in block.columns if name not in known):
            _add_column(database, block.table, name)
        notes = [
            {"table": block.table, "name": name, "type": kind, "point": record.point, "place": at}
            for at, (name, kind) in enumerate(zip(block.columns, types, strict=True), first[1])
        ]
        for query in _NOTE_COLUMN:
            database.executemany(query, notes)
    columns = dict(zip(block.columns, block.values, strict=True))
    alike = {"point": record.point} | {k: v[0] for k, v in columns.items() if len(v) < block.size}
    unlike = {"_place": (place,) * block.size} | {
        k: v for k, v in columns.items() if k not in alike
    }
    rows = list(zip(*unlike.values(), strict=True))
    step = _rows_in_a_query(database, len(alike), len(unlike))
    for start in range(0, block.size, step):
        some = rows[start : start + step]
        query = _insertion(block.table, tuple(alike), tuple(unlike), len(some))
        database.execute(query, [*alike.values(), *itertools.chain(*some)])


def _add_column(database: sqlite3.Connection, table: str, name: str) -> None:
    """It gets no declared type, so that SQLite keeps "001" as text."""
    try:
        database.execute(f"ALTER TABLE {_quoted(table)} ADD COLUMN {_quoted(name)}")
    except sqlite3.OperationalError as error:
        if "duplicate column" not in str(error):
            raise
        problem = f"'{table}' already has a column '{name}', in capitals or not"
        raise InputError(f"{problem}. Give the plug-in's note or term another name.") from None


def _rows_in_a_query(database: sqlite3.Connection, alike: int, unlike: int) -> int:
    """As many as this SQLite takes, with so many columns of each sort."""
    if sqlite3.sqlite_version_info < (3, 8, 8):  # Its VALUES clause is limited in other ways.
        return 1
    values = min(database.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER), _VALUES_IN_A_QUERY)
    return max((values - alike) // unlike, 1)


@lru_cache
def _insertion(table: str, alike: tuple[str, ...], unlike: tuple[str, ...], rows: int) -> str:
    """A query for many rows, which takes one value for each column that is `alike` in all."""
    names = ", ".join(map(_quoted, alike + unlike))
    row = f"({', '.join('?' * len(unlike))})"
    source = f"SELECT {'?, ' * len(alike)}* FROM (VALUES {', '.join([row] * rows)})"
    if rows == 1:
        source = f"SELECT {', '.join('?' * len(alike + unlike))}"
    return f"INSERT INTO {_quoted(table)} ({names}) {source}"


def _has(database: sqlite3.Connection, table: str, column: str) -> bool:
    described = database.execute(f"PRAGMA table_info({_quoted(table)})").fetchall()
    return any(name == column for _, name, *_ in described)


def _columns(database: sqlite3.Connection, table: str) -> dict[str, str]:
    query = "SELECT name, type FROM columns WHERE in_table = ? ORDER BY point, place"
    return dict(database.execute(query, [table]))


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
