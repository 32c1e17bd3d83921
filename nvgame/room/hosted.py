"""A room in its folder. Every request becomes an event, which is on disk before it is answered."""

import secrets
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from nvgame.core import InputError
from nvgame.experiment.fingerprint import code_mark
from nvgame.experiment.folder import ROOM_FILE, claimed_for_room
from nvgame.room.entries import entry_of
from nvgame.room.keys import HOST, Keys, digest, new_code, new_token, tidy_code
from nvgame.room.log import Event, EventLog, StorageError
from nvgame.room.preparing import playable
from nvgame.room.room import OutOfTurnError, Room
from nvgame.room.roster import Person, tidy_name
from nvgame.scenario import Scenario

_SEAT_CODE_LENGTH = 8


class WrongCodeError(InputError):
    """A code that is neither the room's nor that of a seat."""


class HostedRoom:
    """The `room` that a log's events have led to, with the codes and tokens that open it."""

    def __init__(
        self, scenario: Scenario, folder: Path, log: EventLog, now: Callable[[], float]
    ) -> None:
        self.folder = folder
        self.log = log
        self.now = now
        self.code: str = log.notes()["code"]
        self._scenario = scenario
        last_time = self._replay()
        if self.room.status == "playing":  # Nobody is timed out for the time that it was down.
            self._record(Event("pause", last_time, {}))

    def holder_of(self, token: str) -> int | None:
        """The number of the player whose token this is, or HOST, or None."""
        return self._keys.tokens.get(digest(token))

    def new_host_token(self) -> str:
        """A further token for the host. The earlier ones go on working."""
        return self._granted("keys", {}, HOST)

    def join(self, code: object, name: object, attempt: object = None) -> str:
        """The token of a new player or, with a seat's own code, of the player in that seat.

        A request that comes again with the same `attempt`, a secret of the page's own, gets the
        same seat.
        """
        code = tidy_code(code)
        tried = digest(f"{code} {attempt}") if isinstance(attempt, str) and attempt else None
        if tried in self._keys.attempts:
            return self._granted("keys", {}, self._keys.attempts[tried])
        if (seat := self._keys.seat_codes.get(digest(code))) is not None:
            return self._granted("keys", {}, seat, attempt=tried, replaces=True)
        self.check_code(code)
        number = len(self.room.roster.people) + 1
        return self._granted("join", {"name": tidy_name(name)}, number, attempt=tried)

    def check_code(self, code: object) -> None:
        """Raise a WrongCodeError unless this is the room's code."""
        if digest(tidy_code(code)) != digest(self.code):
            raise WrongCodeError("That is not this room's code.", "code")

    def seat_code(self, player: object) -> str:
        """A code with which a player can take its seat on another device, once."""
        number = self.room.roster.numbered(player).number
        code = new_code(_SEAT_CODE_LENGTH)
        self.do("keys", keys={"holder": number, "seat_code": digest(code)})
        return code

    def move(self, person: Person, body: Mapping[str, Any]) -> None:
        """Make the move in a request. The same one sent again counts once."""
        fields = dict(body)
        if not isinstance(turn := fields.pop("turn", None), str):
            raise InputError("A move needs the turn that its view gave.", "turn")
        entry = entry_of(fields)
        if self.room.entries.get((person, turn)) != entry:
            self.do("move", player=person.number, turn=turn, entry=entry)

    def time_out(self) -> None:
        """Have stand-ins make the moves whose time has run out."""
        room = self.room
        now = self.now()
        questions = room.round.questions if room.status == "playing" else {}
        late = [
            each.number for each, asked in questions.items() if room.seconds_left(asked, now) == 0
        ]
        if late:
            self.do("timeout", players=late)

    def do(self, kind: str, **details: Any) -> None:
        """Let an event happen now. One that is refused raises an InputError."""
        self._record(Event(kind, self.now(), details))

    def _granted(self, kind: str, details: dict[str, Any], holder: int, **more: Any) -> str:
        """A new token, whose digest is logged with the event that grants it."""
        token = new_token()
        self.do(kind, **details, keys={"holder": holder, "token": digest(token), **more})
        return token

    def _record(self, event: Event) -> None:
        """Apply an event and log it. If either fails halfway, the room goes back to its log."""
        try:
            self._apply(event)
        except InputError:
            raise
        except Exception as error:
            self._replay()
            # The cause may tell of a firm's preference, so only the host's terminal has it.
            warnings.warn(f"The room's {event.kind} failed: {error!r}", stacklevel=2)
            raise OutOfTurnError("That could not be played. Nothing has changed.") from error
        try:
            self.log.append(event)
        except StorageError:
            self._replay()
            raise

    def _apply(self, event: Event) -> None:
        details = dict(event.details)
        keys = details.pop("keys", None)
        if event.kind != "keys":
            self.room.apply(event.kind, event.time, details)
        if keys is not None:
            self._keys.grant(**keys)

    def _replay(self) -> float:
        """Build the room anew from its log, and return the time of the last event."""
        self.room = Room(self._scenario, self.log.notes()["seed"])
        self._keys = Keys()
        events = self.log.events()
        try:
            for event in events:
                self._apply(event)
        except Exception as error:
            problem = f"the room in '{self.folder}' cannot be replayed ({error})"
            raise StorageError(f"{problem}. Open it with the nvgame that began it.") from None
        return events[-1].time if events else self.now()


@contextmanager
def hosted(
    scenario: Scenario, folder: Path, now: Callable[[], float] = time.time
) -> Iterator[HostedRoom]:
    """A new room in a folder, or the one that is there, which no other server can then open."""
    scenario = playable(scenario)
    marks = {"scenario": scenario.to_dict(), "has_own_classes": " " in code_mark(scenario)}
    with claimed_for_room(folder), closing(EventLog(folder / ROOM_FILE)) as log:
        notes = log.notes()
        if not notes:
            log.note(marks | {"seed": secrets.randbits(62), "code": new_code()})
        elif any(notes[name] != mark for name, mark in marks.items()):
            problem = "holds a room for another scenario, or for this one before it was edited"
            raise InputError(f"'{folder}' {problem}. Choose another folder.")
        yield HostedRoom(scenario, folder, log, now)
