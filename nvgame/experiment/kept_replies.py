"""Replies in words, each stored as it comes, so that none is ever asked for twice.

A game that goes on after a failure or a stop is played again from its first round. The seeds bring
the same prompts, and the stored replies answer them until a new prompt comes.
"""

import hashlib
import json
from collections import defaultdict, deque
from collections.abc import Callable

from nvgame.experiment.store import Store

_TABLE = "CREATE TABLE IF NOT EXISTS kept_replies (seat TEXT, prompt TEXT, reply TEXT)"
_INDEX = "CREATE INDEX IF NOT EXISTS kept_replies_by_seat ON kept_replies (seat)"


class KeptReplies:
    """A function from prompt to reply, which asks another only for replies that it has not stored.

    Args:
        store: Where the replies are kept.
        seat: What tells this firm, in this replication, from all others in the store.
        ask: The function that gives new replies.
    """

    def __init__(self, store: Store, seat: object, ask: Callable[[str], object]) -> None:
        self._store = store
        self._seat = json.dumps(seat)
        self._ask = ask
        self._has_asked = False
        self._unused: dict[str, deque[str | None]] = defaultdict(deque)
        query = "SELECT prompt, reply FROM kept_replies WHERE seat = ? ORDER BY rowid"
        with store.writing() as database:
            database.execute(_TABLE)
            database.execute(_INDEX)
            for digest, reply in database.execute(query, [self._seat]):
                self._unused[digest].append(json.loads(reply))

    @property
    def catching_up(self) -> bool:
        """Whether stored replies are still to be played."""
        return not self._has_asked and any(self._unused.values())

    def __call__(self, prompt: str) -> object:
        digest = hashlib.sha256(prompt.encode(errors="replace")).hexdigest()
        if self._unused[digest]:
            return self._unused[digest].popleft()
        self._has_asked = True
        reply = self._ask(prompt)
        stored = json.dumps(reply if isinstance(reply, str) else None)
        with self._store.writing() as database:
            database.execute(
                "INSERT INTO kept_replies VALUES (?, ?, ?)", (self._seat, digest, stored)
            )
        return reply
