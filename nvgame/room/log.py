"""The room's file: its scenario, its seed and every event, each on disk before it counts."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from nvgame.core import InputError

_FORMAT = 1
_SCHEMA = """
CREATE TABLE IF NOT EXISTS notes (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS events (kind TEXT NOT NULL, time REAL NOT NULL, json TEXT NOT NULL);
"""


class StorageError(InputError):
    """The room's file cannot be read or written."""


class Event(NamedTuple):
    kind: str
    time: float
    """In seconds since 1970."""
    details: dict[str, Any]


class EventLog:
    """An open room file, which is made if it is not there."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._explained():
            path.touch(0o600)
            self._database = sqlite3.connect(path, check_same_thread=False)
            self._database.execute("PRAGMA journal_mode = WAL")  # One flush for each event.
            self._database.execute("PRAGMA synchronous = FULL")
            self._database.executescript(_SCHEMA)
        if self.notes().get("format", _FORMAT) != _FORMAT:
            raise StorageError(f"'{path}' is from a later nvgame. Open it with that one.")

    def notes(self) -> dict[str, Any]:
        """What was noted of the room. A new file has nothing."""
        with self._explained():
            rows = self._database.execute("SELECT * FROM notes").fetchall()
        return {name: json.loads(text) for name, text in rows}

    def note(self, notes: Mapping[str, Any]) -> None:
        rows = [(name, json.dumps(value)) for name, value in {"format": _FORMAT, **notes}.items()]
        with self._explained(), self._database:
            self._database.executemany("REPLACE INTO notes VALUES (?, ?)", rows)

    def events(self) -> list[Event]:
        with self._explained():
            rows = self._database.execute("SELECT * FROM events ORDER BY rowid").fetchall()
        return [Event(kind, time, json.loads(text)) for kind, time, text in rows]

    def append(self, event: Event) -> None:
        row = event.kind, event.time, json.dumps(event.details)
        with self._explained(), self._database:
            self._database.execute("INSERT INTO events VALUES (?, ?, ?)", row)

    def close(self) -> None:
        self._database.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise StorageError(f"cannot use '{self._path.name}': {error}.") from None
