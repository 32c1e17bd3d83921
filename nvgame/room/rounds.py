"""One round of a room, which all its pairs play in step."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from nvgame.core import ROLES, InputError, Role
from nvgame.game.moves import Turn
from nvgame.protocols.negotiation import Request
from nvgame.room.entries import Entry, move_of
from nvgame.room.model import Meeting, RoomModel
from nvgame.room.roster import Person
from nvgame.simulation.match import Match, Result

PERSON = "person"
COMPUTER = "computer"
STAND_IN = "stand-in"


class Place(NamedTuple):
    """Where a room stands in its game."""

    part: int
    """0 for the practice, and then from 1 for each run of rounds under one contract."""
    round: int

    @property
    def is_practice(self) -> bool:
        return self.part == 0

    def __str__(self) -> str:
        return f"{self.part}.{self.round}"


@dataclass(eq=False)
class Question:
    """A move that a person is being asked for."""

    turn: str
    """Names this move among all of the person's."""
    request: Request
    model: RoomModel
    match: Match
    asked: float
    """When, on the game's clock."""
    timed_from: float
    """The same, unless the time limit has been changed since."""
    bargaining: Turn | None
    """The turn of any bargaining, which an order on agreed terms shares with their offer."""
    is_agreed: bool
    """Whether both firms have said yes to the terms, and only the order is left."""


class Played(NamedTuple):
    """One person's finished round."""

    place: Place
    label: str
    result: Result
    columns: Mapping[str, Any]
    """Who moved for each role, and how many seconds that took."""
    has_moved: bool
    """Whether the person made any move, and no stand-in did."""


class Round:
    """Asks each person for its moves. Results are given out only when every pair has finished."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.questions: dict[Person, Question] = {}
        self.seats: dict[Person, tuple[RoomModel, Match]] = {}
        self.stood_in: set[Person] = set()
        """A stand-in makes the rest of these people's moves in this round."""
        self._answered = defaultdict[Person, list[Question]](list)

    def open(
        self,
        model: RoomModel,
        pairs: Sequence[Mapping[Role, Person]],
        seasons: Sequence[dict[str, float]],
        clock: float,
    ) -> None:
        """Begin the round for the pairs of one treatment, each with its season."""
        meetings = [
            Meeting(people, season, _first_columns(people))
            for people, season in zip(pairs, seasons, strict=True)
        ]
        with _no_fault_of_the_entry():
            model.open_round(self.place.round, meetings)
        for match, meeting in model.meetings.items():
            self.seats |= dict.fromkeys(meeting.people.values(), (model, match))
            self._ask(model, match, clock)

    def answer(self, person: Person, entry: Entry, clock: float) -> None:
        """Make a person's move. An illegal one raises an InputError, and changes nothing."""
        question = self.questions[person]
        move = move_of(question.request, entry)
        del self.questions[person]
        self._answered[person].append(question)
        columns = question.model.meetings[question.match].columns
        columns[f"{person.role}_seconds"] += clock - question.asked
        with _no_fault_of_the_entry():
            question.model.submit(move, person.name)
        self._ask(question.model, question.match, clock)

    def stand_in_for(self, person: Person, clock: float) -> None:
        """Have a stand-in make whatever moves this person still has in the round."""
        self.stood_in.add(person)
        if (question := self.questions.pop(person, None)) is not None:
            self._ask(question.model, question.match, clock)

    def restart_clocks(self, clock: float) -> None:
        for question in self.questions.values():
            question.timed_from = clock

    def close(self) -> dict[Person, Played]:
        """Each person's round. A pair that is still waited for has none."""
        found = {}
        for model in dict.fromkeys(model for model, _ in self.seats.values()):
            model.cut_short()
            for meeting, result in zip(model.meetings.values(), model.match_results, strict=True):
                for role, person in meeting.people.items():
                    is_own = meeting.columns[f"{role}_moved_by"] == PERSON
                    has_moved = is_own and bool(self._answered[person])
                    found[person] = Played(
                        self.place, model.label, result, meeting.columns, has_moved
                    )
        self.questions = {}
        self.seats = {}
        return found

    def _ask(self, model: RoomModel, match: Match, clock: float) -> None:
        """Put a match's next move to its person, after any that a stand-in has to make."""
        meeting = model.meetings[match]
        while match.pending_moves:
            (request,) = match.pending_moves
            person = meeting.people[request.role]
            if person not in self.stood_in:
                earlier = self._answered[person]
                turn = f"{self.place}.{len(earlier) + 1}"
                is_agreed = bool(earlier) and request.turn is None
                bargaining = earlier[-1].bargaining if is_agreed else request.turn
                self.questions[person] = Question(
                    turn, request, model, match, clock, clock, bargaining, is_agreed
                )
                return
            meeting.columns[f"{person.role}_moved_by"] = STAND_IN
            with _no_fault_of_the_entry():
                model.submit(match.strategy_move(), person.name)


@contextmanager
def _no_fault_of_the_entry() -> Iterator[None]:
    """An InputError means that nothing has changed, so a strategy's must not pass for one."""
    try:
        yield
    except InputError as error:
        raise RuntimeError(str(error)) from error


def _first_columns(people: Mapping[Role, Person]) -> dict[str, Any]:
    """A pair's columns in the log, before any move."""
    movers = {f"{role}_moved_by": PERSON if role in people else COMPUTER for role in ROLES}
    return movers | {f"{role}_seconds": 0.0 for role in ROLES}
