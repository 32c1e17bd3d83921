"""The rules of a room. It changes only by events, so the same events always give the same room."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np

from nvgame.core import InputError, Role, is_number, suggest
from nvgame.room.entries import Entry
from nvgame.room.model import RoomModel
from nvgame.room.roster import Person, Roster
from nvgame.room.rounds import Place, Played, Question, Round
from nvgame.scenario import Scenario
from nvgame.scenario.room import MOST_ROUNDS, RoomTable
from nvgame.simulation.draws import Seasons

Status = Literal["waiting", "playing", "paused", "finished"]

_SETTINGS = ("rounds", "seconds", "aid", "practice_rounds", "seasons")
_ONLY_BEFORE = ("practice_rounds", "seasons")
_OUT_OF_ORDER = {
    "waiting": "The game has not started.",
    "playing": "The game is under way.",
    "paused": "The game is paused.",
    "finished": "The game is over.",
}


class OutOfTurnError(InputError):
    """Something that cannot be done as the room now stands."""


class Room:
    """A scenario, the people who have joined, and the game so far.

    Args:
        seed: Fixes the seasons, the pairs and the computers' own draws.
    """

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario = scenario
        self.table = scenario.room or RoomTable()
        self.rounds = min(scenario.play.rounds, MOST_ROUNDS)
        self.labels = list(scenario.lineups)
        self.roster = Roster(self.table, len(self.labels))
        self.status: Status = "waiting"
        self.round = Round(Place(0, 0))
        """The one that is being played, or was last."""
        self.models: dict[tuple[int, str], RoomModel] = {}
        """By part and treatment."""
        self.histories: dict[Person, list[Played]] = defaultdict(list)
        self.entries: dict[tuple[Person, str], Entry] = {}
        """Each move that a person has made, by its turn."""
        self.moves: list[dict[str, Any]] = []
        """The same, as rows with their times."""
        self._seed = seed
        self._seasons: dict[tuple[int, int], Seasons] = {}
        self._time = 0.0
        self._time_paused = 0.0

    @property
    def parts(self) -> int:
        """How many treatments each player meets."""
        return len(self.labels) if self.table.treatments == "within" else 1

    def rounds_in(self, part: int) -> int:
        return self.rounds if part else self.table.practice_rounds

    def label_of(self, person: Person) -> str:
        """The treatment that a person is playing, or will begin with."""
        return self._label(person.group)

    def seconds_left(self, question: Question, time: float) -> float | None:
        """How long a move may still take, or None if there is no limit."""
        if self.table.seconds is None:
            return None
        running = time - self._time if self.status == "playing" else 0.0
        return max(question.timed_from + self.table.seconds - self._clock - running, 0.0)

    def apply(self, kind: str, time: float, details: Mapping[str, Any]) -> None:
        """Let an event happen. One that is refused raises an InputError, and changes nothing."""
        handlers: dict[str, Callable[..., None]] = {
            "join": self._join,
            "remove": self._remove,
            "settings": self._settings,
            "start": self._start,
            "pause": self._pause,
            "resume": self._resume,
            "move": self._move,
            "timeout": self._timeout,
            "advance": self._advance,
            "end": self._end,
        }
        before = self._time, self._time_paused
        if self.status == "paused":
            self._time_paused += time - self._time
        self._time = time
        try:
            handlers[kind](**details)
        except InputError:
            self._time, self._time_paused = before
            raise
        while self.status == "playing" and not self.round.questions:
            self._close_round()
            self._open_round()

    @property
    def _clock(self) -> float:
        """The time of the latest event, on a clock that stands still in a pause."""
        return self._time - self._time_paused

    def _require(self, *allowed: Status) -> None:
        if self.status not in allowed:
            raise OutOfTurnError(_OUT_OF_ORDER[self.status])

    def _join(self, name: str) -> None:
        """A latecomer plays from the next round."""
        self._require("waiting", "playing", "paused")
        self.roster.add(name)

    def _remove(self, player: int) -> None:
        self._require("waiting", "playing", "paused")
        person = self.roster.numbered(player)
        if person.is_removed:
            raise OutOfTurnError("That player has been removed already.")
        self.roster.remove(person, has_begun=self.status != "waiting")
        self.round.stand_in_for(person, self._clock)

    def _settings(self, changes: Mapping[str, Any]) -> None:
        self._require("waiting", "playing", "paused")
        for key in changes.keys() - _SETTINGS:
            raise InputError(f"There is no setting '{key[:40]}'. {suggest(key, _SETTINGS)}")
        table = self.table.with_changes(**{k: v for k, v in changes.items() if k != "rounds"})
        for key in _ONLY_BEFORE if self.status != "waiting" else ():
            if getattr(table, key) != getattr(self.table, key):
                raise OutOfTurnError("can be changed only before the start.", key)
        rounds = changes.get("rounds", self.rounds)
        least = 1 if self.round.place.is_practice else self.round.place.round
        if not (is_number(rounds) and least <= rounds <= MOST_ROUNDS and rounds % 1 == 0):
            raise InputError(f"should be a whole number from {least} to {MOST_ROUNDS}.", "rounds")
        if table.seconds != self.table.seconds:  # Nobody is timed out by a new limit at once.
            self.round.restart_clocks(self._clock)
        self.table = table
        self.rounds = int(rounds)

    def _start(self) -> None:
        self._require("waiting")
        if not self.roster.present:
            raise OutOfTurnError("Nobody has joined yet.")
        self.status = "playing"

    def _pause(self) -> None:
        self._require("playing", "paused")
        self.status = "paused"

    def _resume(self) -> None:
        self._require("playing", "paused")
        self.status = "playing"

    def _move(self, player: int, turn: str, entry: Entry) -> None:
        person = self.roster.numbered(player)
        self._require("playing")
        question = self.question(person, turn)
        seconds = self._clock - question.asked
        self.round.answer(person, entry, self._clock)
        self.entries[person, turn] = entry
        place = self.round.place
        row = {"contract": question.model.label, "round": place.round}
        row |= {"practice": place.is_practice, "player": person.name, "role": person.role}
        row |= {"move": question.request.kind, "time": self._time, "seconds": seconds}
        self.moves.append(row | {"entry": entry})

    def question(self, person: Person, turn: str) -> Question:
        """The move that a person is asked for, if it has this turn. Else an error is raised."""
        question = self.round.questions.get(person)
        if question is not None and question.turn == turn:
            return question
        if (person, turn) in self.entries:
            raise OutOfTurnError("You have made that move already, and it cannot be changed.")
        raise OutOfTurnError("That move is not being asked for. Its time may have run out.")

    def _timeout(self, players: list[int]) -> None:
        self._require("playing")
        for number in players:
            self.round.stand_in_for(self.roster.numbered(number), self._clock)

    def _advance(self, place: str | None) -> None:
        """Have stand-ins finish the round. With its `place`, a double tap moves on only once."""
        self._require("playing")
        if place not in (None, str(self.round.place)):
            raise OutOfTurnError("That round is over already.")
        for person in self.round.seats:
            self.round.stand_in_for(person, self._clock)

    def _end(self) -> None:
        if self.status != "finished":
            self._close_round()
            self.status = "finished"

    def _close_round(self) -> None:
        for person, played in self.round.close().items():
            self.histories[person].append(played)

    def _open_round(self) -> None:
        """Pair everyone for the next round, or finish if there is none or nobody is left."""
        part, number = self.round.place
        place = Place(part, number + 1) if number < self.rounds_in(part) else Place(part + 1, 1)
        if place.part > self.parts or not self.roster.present:
            self.status = "finished"
            return
        self.round = Round(place)
        common = self._next_season(0)
        for group in sorted({person.group for person in self.roster.present}):
            pairs = self.roster.pairs(group, np.random.default_rng([self._seed, *place, group]))
            are_common = self.table.seasons == "common"
            seasons = [common if are_common else self._own_season(pair) for pair in pairs]
            self.round.open(self._model(self._label(group)), pairs, seasons, self._clock)

    def _label(self, group: int) -> str:
        """A group's treatment in the present part. The practice is of the first that it meets."""
        is_within = self.table.treatments == "within"
        return self.labels[max(self.round.place.part - 1, 0) if is_within else group]

    def _model(self, label: str) -> RoomModel:
        key = self.round.place.part, label
        if key not in self.models:
            self.models[key] = RoomModel(self.scenario, label, self._seed + len(self.models))
        return self.models[key]

    def _own_season(self, pair: Mapping[Role, Person]) -> dict[str, float]:
        return self._next_season(next(iter(pair.values())).number)

    def _next_season(self, stream: int) -> dict[str, float]:
        """Each part has seasons of its own, since players would know those that came again."""
        key = self.round.place.part, stream
        if key not in self._seasons:
            self._seasons[key] = Seasons(self.scenario.game.market, self._seed, *key)
        return next(self._seasons[key])
