"""The `population` table: the types of firm, how they are matched, and how they imitate."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from nvgame.core import ROLES, Checked, InputError, NonNegative, Number, Role, WholeNumber, located
from nvgame.game.firm import GivenReservation
from nvgame.market import Instrument, Law, as_law
from nvgame.preferences import Preference
from nvgame.scenario.changes import Path, changed, path_of, place_of
from nvgame.strategies.belief import GivenBelief
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy
from nvgame.strategies.retailers.strategy import RetailerStrategy

MOST_FIRMS = 20_000
"""Of each role."""
_MOST_PAIRS_OF_TYPES = 2500
_Share = Annotated[Number, Field(ge=0, le=1)]


def _laws(given: Any) -> dict[str, Law]:
    """The distribution of each drawn key, under its dotted name."""
    if not isinstance(given, Mapping):
        example = '{ "preference.envy" = { kind = "uniform", low = 0, high = 2 } }'
        raise InputError(f"should be a table, such as {example}.")
    laws = {}
    for key, value in _flattened(given):
        with located(key):
            laws[key] = Law.build(as_law(value))
    return laws


def _flattened(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key and its value. TOML reads one without quotes as tables inside each other."""
    for key, value in table.items():
        is_a_law = not isinstance(value, Mapping) or value.keys() & {"kind", "low", "mean"}
        if is_a_law:
            yield f"{prefix}{key}", value
        else:
            yield from _flattened(value, f"{prefix}{key}.")


class TypeEntry(Checked):
    """A `count` of like firms. Any key that is left out is that of the scenario's own firm."""

    name: Annotated[str, Field(min_length=1)]
    count: Annotated[WholeNumber, Field(ge=0)] = 1
    preference: Preference | None = None
    reservation: GivenReservation = None
    draw: Annotated[dict[str, Law], BeforeValidator(_laws)] | None = None
    """Keys of the firm's table that each firm draws for itself, with their distributions."""

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except InputError as error:
            if not keys.get("draw") or error.key.startswith("draw"):
                raise
            # A key may be given only as a draw. Its median then stands for it.
            with located("draw"):
                laws = _laws(keys["draw"])
            medians = {
                path_of(key): float(law.frozen.median())
                for key, law in laws.items()
                if path_of(key)[0] in keys
            }
            super().__init__(**changed(keys, medians))

    @property
    def own_keys(self) -> dict[str, Any]:
        """The keys of the firm's table that it sets."""
        given = {key: value for key, value in self if value is not None}
        return {key: given[key] for key in given.keys() - {"name", "count", "draw"}}

    def draws(self, path: Path) -> bool:
        """Whether its firms draw the key of their table at this path."""
        return path in map(path_of, self.draw or {})


class ManufacturerType(TypeEntry):
    belief: GivenBelief = None
    cushion: NonNegative | None = None
    strategy: ManufacturerStrategy | None = None


class RetailerType(TypeEntry):
    strategy: RetailerStrategy | None = None
    hedge: tuple[Instrument, ...] | None = None
    order: NonNegative | None = None


class Imitation(Checked):
    """After each round, a firm may take the type of another that it compares itself with."""

    firms: Literal["retailers", "manufacturers", "both"] = "both"
    rate: _Share
    """The chance that a firm looks at another."""
    intensity: NonNegative
    """How much a difference in profit counts, per unit of money. With 0, types only drift."""
    mutation: _Share = 0.0
    by: Literal["profit", "expected_profit"] = "profit"

    def applies_to(self, role: Role) -> bool:
        return self.firms in ("both", f"{role}s")


class PopulationTable(Checked):
    """A role that is left out is one type, with as many firms as the other role."""

    manufacturers: tuple[ManufacturerType, ...] | None = None
    retailers: tuple[RetailerType, ...] | None = None
    matching: Literal["random", "fixed"] = "random"
    imitation: Imitation | None = None
    observed_terms: dict[str, tuple[Number, Number]] | None = None
    """The range of each term in the data to which the types were fitted, if they were."""

    def check(self) -> None:
        for key, entries in (("manufacturers", self.manufacturers), ("retailers", self.retailers)):
            if entries is not None:
                with located(key):
                    _check_role(entries)
        pairs = len(self.entries("manufacturer")) * len(self.entries("retailer"))
        if pairs > _MOST_PAIRS_OF_TYPES:
            problem = f"has {pairs:,} pairs of types, and may have {_MOST_PAIRS_OF_TYPES:,}."
            raise InputError(f"{problem} List fewer types, and let them draw what differs.")

    def entries(self, role: Role) -> tuple[TypeEntry, ...]:
        """The types of one role."""
        listed = self.retailers if role == "retailer" else self.manufacturers
        others = self.manufacturers if role == "retailer" else self.retailers
        count = sum(entry.count for entry in others) if others else 1
        return listed or (TypeEntry(name=role, count=count),)

    @property
    def has_draws(self) -> bool:
        return any(
            entry.draw for entry in (*self.entries("manufacturer"), *self.entries("retailer"))
        )

    def overrides(self, path: Path) -> bool:
        """Whether no firm takes the scenario's key at this path, as its type sets or draws it."""
        for role in ROLES:
            entries = self.entries(role)
            if path[0] == role and len(path) > 1:
                return all(path[1] in each.own_keys or each.draws(path[1:]) for each in entries)
            if path[:2] == ("population", f"{role}s") and len(path) > 3:
                return entries[place_of(entries, path[2])].draws(path[3:])
        return False

    def size(self, role: Role) -> int:
        """How many firms one role has."""
        return sum(entry.count for entry in self.entries(role))


def check_swept_keys(keys: Iterable[str], tables: Sequence[PopulationTable | None]) -> None:
    """Raise an InputError for a swept key that no firm takes in any of the points' populations."""
    for key in keys:
        if all(table and table.overrides(path_of(key)) for table in tables):
            problem = "would change nothing, as the population's types set or draw it."
            raise InputError(f"{problem} Sweep a type's own key, or its draw.", f"sweep.{key}")


def _check_role(entries: tuple[TypeEntry, ...]) -> None:
    """Raise an InputError unless the names are distinct, and the number of firms is in range."""
    count = sum(entry.count for entry in entries)
    if not count:
        raise InputError("has no firms. Give a type a count above 0, or leave the role out.")
    if count > MOST_FIRMS:
        raise InputError(f"are {count:,} firms, and a role may have {MOST_FIRMS:,}. Lower a count.")
    names = [entry.name for entry in entries]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"use the name '{twice}' twice. Rename one.")
