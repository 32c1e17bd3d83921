"""The people in a room: their names, their seats, and whom they meet."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nvgame.core import InputError, Role
from nvgame.scenario.room import RoomTable

MOST_PLAYERS = 500
LONGEST_NAME = 30
_COMPUTER = re.compile(r"(the )?computer( \d+)?")


@dataclass(eq=False)
class Person:
    """One player."""

    number: int
    name: str
    role: Role
    group: int
    """Where each player meets one treatment only, its number. Otherwise 0."""
    is_removed: bool = False

    @property
    def computer(self) -> str:
        """The name of the computer that it plays when no person is its partner."""
        return f"computer {self.number}"


class Roster:
    """Everyone who has joined, in that order."""

    def __init__(self, table: RoomTable, treatments: int) -> None:
        self.people: list[Person] = []
        self._roles = table.roles
        self._groups = treatments if table.treatments == "between" else 1
        self._keeps_pairs = table.matching == "fixed"
        self._by_name: dict[str, Person] = {}
        self._partners: dict[Person, Person] = {}

    @property
    def present(self) -> list[Person]:
        """Those who have not been removed."""
        return [person for person in self.people if not person.is_removed]

    def named(self, name: str) -> Person | None:
        """The person with this name, in capitals or not."""
        return self._by_name.get(name.casefold())

    def numbered(self, number: object) -> Person:
        """The person with this number. Any other raises an InputError."""
        if type(number) is not int or not 1 <= number <= len(self.people):
            raise InputError("There is no such player.", "player")
        return self.people[number - 1]

    def add(self, name: str) -> Person:
        """A new person, in the seat that keeps roles and treatments most even."""
        if self.named(name) or _COMPUTER.fullmatch(name.casefold()):
            problem = "That name is taken. Choose another, or ask the host for your seat back."
            raise InputError(problem, "name")
        if len(self.people) >= MOST_PLAYERS:
            raise InputError(f"The room is full, with {MOST_PLAYERS} players.")
        person = Person(len(self.people) + 1, name, *self._next_seat())
        self.people.append(person)
        self._by_name[name.casefold()] = person
        return person

    def remove(self, person: Person, has_begun: bool) -> None:
        """Take a person out. Before the game, the latest to join fills that seat."""
        if not has_begun:
            latest = self.present[-1]
            latest.role = person.role
            latest.group = person.group
            del self._by_name[person.name.casefold()]
        person.is_removed = True

    def pairs(self, group: int, rng: np.random.Generator) -> list[dict[Role, Person]]:
        """A group's pairs for one round, each by role. A role that is missing is a computer's."""
        retailers, manufacturers = (
            [each for each in self.present if (each.group, each.role) == (group, role)]
            for role in ("retailer", "manufacturer")
        )
        partners = {
            retailer: self._partners[retailer]
            for retailer in retailers
            if self._keeps_pairs and self._partners.get(retailer) in manufacturers
        }
        single_retailers = _shuffled([each for each in retailers if each not in partners], rng)
        taken = set(partners.values())
        single = _shuffled([each for each in manufacturers if each not in taken], rng)
        partners.update(zip(single_retailers, single, strict=False))
        self._partners |= partners
        seats = [[each, partners[each]] if each in partners else [each] for each in retailers]
        seats += [[each] for each in single[len(single_retailers) :]]
        return [{person.role: person for person in pair} for pair in seats]

    def _next_seat(self) -> tuple[Role, int]:
        """The role and group for a newcomer: beside a person without a partner, if there is one."""
        counts = Counter((person.role, person.group) for person in self.present)

        def crowding(seat: tuple[Role, int]) -> tuple[bool, int]:
            in_group = [counts[role, seat[1]] for role in self._roles]
            return counts[seat] == max(in_group), sum(in_group)

        seats = [(role, group) for group in range(self._groups) for role in self._roles]
        return min(seats, key=crowding)


def tidy_name(given: object) -> str:
    """A nickname without invisible letters or stray spaces. An unfit one raises an InputError."""
    if not isinstance(given, str):
        raise InputError("Type a nickname.", "name")
    words = unicodedata.normalize("NFKC", given).split()
    letters = (each for each in " ".join(words) if not unicodedata.category(each).startswith("C"))
    name = " ".join("".join(letters).split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Type a nickname of 1 to {LONGEST_NAME} letters.", "name")
    return name


def _shuffled(people: Sequence[Person], rng: np.random.Generator) -> list[Person]:
    return [people[place] for place in rng.permutation(len(people))]
