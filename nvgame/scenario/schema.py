"""The tables and keys of a scenario."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool

from nvgame.analysis.warnings import firm_warnings
from nvgame.contracts import Buyback, Contract, Option, RevenueSharing, Wholesale
from nvgame.core import (
    ROLES,
    Checked,
    InputError,
    NonNegative,
    Role,
    WholeNumber,
    cached,
    is_number,
    located,
    suggest,
)
from nvgame.data.history import with_history
from nvgame.data.states_file import with_states_read
from nvgame.game.game import Game
from nvgame.market import Market
from nvgame.protocols.protocol import CHOICE, Protocol, Stackelberg
from nvgame.scenario.chain import Chain
from nvgame.scenario.changes import changed, check_size, path_of
from nvgame.scenario.edges import Edge, edges_of
from nvgame.scenario.network import Network
from nvgame.scenario.population import PopulationTable, check_swept_keys
from nvgame.scenario.profiles import ManufacturerProfile, RetailerProfile
from nvgame.scenario.replay import check_replay, replayed_period
from nvgame.scenario.room import RoomTable
from nvgame.scenario.studies import Study
from nvgame.scenario.sweep import Sweep, stored_sweep, swept_label
from nvgame.scenario.type_games import TypeGames, with_mix
from nvgame.strategies.belief import Belief

_MOST_LOGGED_ROUNDS = 4_000_000
_MOST_SWEPT_ROUNDS = 500_000_000
_CHECKED_AT_ONCE = 100
_COUNTS = ("play.rounds", "play.replications", "play.replay")
_Study = TypeVar("_Study", bound=Study)


class Play(Checked):
    """How long and by which rules the firms play."""

    rounds: Annotated[WholeNumber, Field(ge=1)] = 100
    replications: Annotated[WholeNumber, Field(ge=1)] = 1
    protocol: Protocol = Stackelberg()
    leader: Role = "manufacturer"
    replay: StrictBool | Annotated[WholeNumber, Field(ge=1)] | None = None
    """Whether the rounds are the history's last periods. A number also sets the `rounds`."""

    def __init__(self, /, **keys: Any) -> None:
        replay = keys.get("replay")
        if not (
            replay is None
            or isinstance(replay, bool)
            or (is_number(replay) and replay >= 1 and not replay % 1)
        ):
            raise InputError("should be true, false or a number of periods.", "replay")
        super().__init__(**keys | {"rounds": replay} if is_number(replay) else keys)


class Scenario(Checked):
    """A market, two firms, the contracts to compare and the rounds to play.

    Args:
        market: A `Market` or its table. Every other key has a default, as in a scenario file.

    Example:
        >>> scenario = nvgame.Scenario(market={"price": 10, "cost": 4, "demand": [20, 50, 80]})
        >>> len(scenario.contracts)
        4
    """

    name: str = "Unnamed scenario"
    seed: Annotated[WholeNumber, Field(ge=0)] = 0
    tolerance: NonNegative = 1e-6
    currency: Annotated[str, Field(min_length=1, max_length=12)] | None = None
    market: Annotated[Market, BeforeValidator(with_states_read), BeforeValidator(with_history)]
    manufacturer: ManufacturerProfile = ManufacturerProfile()
    retailer: RetailerProfile = RetailerProfile()
    contracts: Annotated[tuple[Contract, ...], Field(min_length=1)] = (
        Wholesale(),
        RevenueSharing(),
        Buyback(),
        Option(),
    )
    network: Network | None = None
    population: PopulationTable | None = None
    room: RoomTable | None = None
    play: Play = Play()
    studies: tuple[Study, ...] = ()
    sweep: Annotated[dict[str, Any], BeforeValidator(stored_sweep)] = {}  # noqa: RUF012 (pydantic copies defaults)

    def __init__(self, /, **keys: Any) -> None:
        check_size(keys)
        try:
            super().__init__(**keys)
        except InputError as error:
            if not keys.get("sweep") or error.key.startswith("sweep"):
                raise
            # A key may be given only in the sweep. Its first value then stands for it.
            with located("sweep"):
                first = Sweep(stored_sweep(keys["sweep"]), 0).at(1)
            super().__init__(**changed(keys, {path_of(key): value for key, value in first.items()}))

    def check(self) -> None:
        with located("sweep"):
            size = self.points.size
        self._check_firms(self.contracts)
        with located("play.protocol"):
            partners = max(n for _, n in self.network.graph.degree) if self.network else 1
            self.play.protocol.check_for(partners)
        if self.play.leader == "retailer" and (
            partners > 1 or not isinstance(self.play.protocol, Stackelberg)
        ):
            problem = "can be the retailer only in a pair of firms, under the stackelberg protocol."
            raise InputError(problem, "play.leader")
        if self.play.replay:
            with located("play.replay"):
                check_replay(self.pair, self.play.rounds, self.network is not None)
        for place, contract in enumerate(self.contracts):
            if contract.name in [
                CHOICE,
                *(other.name or False for other in self.contracts[:place]),
            ]:
                raise InputError(
                    f"'{contract.name}' is used twice. Rename one.", f"contracts[{place}].name"
                )
        if (logged := self._logged) > _MOST_LOGGED_ROUNDS:
            problem = (
                f"would log {logged:,} rounds. Keep all contracts, replications and edges together"
            )
            raise InputError(f"{problem} within {_MOST_LOGGED_ROUNDS:,}.", "play.rounds")
        if self.sweep:
            self._check_points(size)
        for place, study in enumerate(self.studies):
            if study.kind in [earlier.kind for earlier in self.studies[:place]]:
                raise InputError(f"'{study.kind}' is listed twice. Keep one.", f"studies[{place}]")
            with located(f"studies[{place}]"):
                study.check_for(self.pair, self.contracts)

    def with_changes(self, nested: Mapping[str, Any] | None = None, /, **changes: Any) -> Self:
        """A checked copy with some keys changed. A dotted key reaches into the tables.

        Example:
            >>> scenario = nvgame.load_scenario("textbook")
            >>> scenario.with_changes({"market.demand.high": 200}, seed=3).market.demand.high
            200.0
        """
        changes = {**(nested or {}), **changes}
        if all(key.isidentifier() for key in changes):
            return super().with_changes(**changes)
        return changed(self, {path_of(key): value for key, value in changes.items()})

    def _check_firms(self, contracts: tuple[Contract, ...]) -> None:
        """Raise an InputError unless its own firms, and any population's, can play these."""
        if self.population is not None and (self.network is not None or self.play.replay):
            other = "a network" if self.network is not None else "a replay"
            raise InputError(f"does not go together with {other}. Leave out one.", "population")
        self.pair.check(contracts)
        if self.population is not None:
            self.type_games.check(contracts)

    @property
    def matches_in_a_round(self) -> int:
        if self.population is None:
            return len(self.edges)
        return min(map(self.population.size, ROLES))

    @property
    def _logged(self) -> int:
        rounds = self.play.rounds * self.play.replications
        return rounds * len(self.lineups) * self.matches_in_a_round

    def _check_points(self, size: int) -> None:
        """Load some points from all over the sweep, and add up the rounds of all of them.

        Swept numbers of rounds and replications count exactly, and any other key that changes the
        size of a point counts by its mean over those loaded.
        """
        numbers = np.arange(1, size + 1)
        factors = np.ones(size)
        spread = np.random.default_rng(0).permutation(numbers)[:_CHECKED_AT_ONCE]
        spread = np.union1d(spread, [1, size])
        scenarios = [self.at(point) for point in spread.tolist()]
        check_swept_keys(self.points.keys, [each.population for each in scenarios])
        loaded = np.array([each._logged for each in scenarios])
        for key, places in self.points.places(numbers).items():
            values = self.points.values[key]
            if key in _COUNTS and all(map(is_number, values)):
                factors *= np.array(values, float)[places]
        if (total := factors.sum() * np.mean(loaded / factors[spread - 1])) > _MOST_SWEPT_ROUNDS:
            problem = f"would log {total:,.0f} rounds. Keep all its points together within"
            raise InputError(f"{problem} {_MOST_SWEPT_ROUNDS:,}, or lower play.rounds.", "sweep")
        self.at(int(factors.argmax()) + 1)

    @cached_property
    def points(self) -> Sweep:
        """The points of the sweep. Without one, there is one."""
        return Sweep(self.sweep, self.seed)

    @property
    def all_checked(self) -> bool:
        """Whether every point was checked on loading. Else a run first checks the rest."""
        return self.points.size <= _CHECKED_AT_ONCE

    def at(self, point: int) -> "Scenario":
        """The scenario at one point of its sweep, counted from 1."""
        if not self.sweep:
            return self
        values = self.points.at(point)
        try:
            return changed(self, {("sweep",): {}} | {path_of(key): v for key, v in values.items()})
        except InputError as error:
            where = ", ".join(f"{key} = {swept_label(value)}" for key, value in values.items())
            raise InputError(f"at point {point} ({where}), {error}", "sweep") from None

    @cached
    def in_round(self, number: int) -> "Scenario":
        """In a replay, the scenario as the firms saw it before one round, counted from 1."""
        demand = replayed_period(self.market, self.play.rounds, number).demand
        keys: dict[str, Any] = dict(self) | {
            "play": self.play.with_changes(replay=None),
            "sweep": {},
        }
        keys["market"] = self.market.with_changes(demand=demand)
        return Scenario.model_construct(**keys)  # Only demand has changed, so the checks hold.

    @cached_property
    def labelled_contracts(self) -> tuple[Contract, ...]:
        """The contracts, with a number added to the label where a kind comes again."""
        taken = {contract.name for contract in self.contracts}
        labelled = []
        for contract in self.contracts:
            if contract.name is None:
                name = contract.kind
                number = 1
                while name in taken:
                    name = f"{contract.kind} {(number := number + 1)}"
                taken.add(name)
                contract = contract.with_changes(name=name)
            labelled.append(contract)
        return tuple(labelled)

    @cached_property
    def lineups(self) -> dict[str, tuple[Contract, ...]]:
        """The treatments to compare, by label, each with the contracts that it may use."""
        found = self.play.protocol.lineups(self.labelled_contracts)
        choice = CHOICE.replace("manufacturer", self.play.leader)
        return {choice if label == CHOICE else label: each for label, each in found.items()}

    def treatment(self, contract: str | Contract | None) -> tuple[str, tuple[Contract, ...]]:
        """The label and contracts of one treatment: by label or kind, and by default the first."""
        if isinstance(contract, Contract):
            self._check_firms((contract,))
            return contract.label, (contract,)
        labels = [c.label for c in self.labelled_contracts if c.kind == contract]
        if contract is None or (contract not in list(self.lineups) and len(labels) == 1):
            contract = labels[0] if labels else next(iter(self.lineups))
        if contract not in list(self.lineups):
            hint = suggest(contract, self.lineups)
            raise InputError(f"the scenario has no contract {contract!r}. {hint}", "contract")
        return contract, self.lineups[contract]

    @cached_property
    def pair(self) -> Edge:
        """The scenario's own two firms. The studies are of these, even beside many others."""
        manufacturer = self.manufacturer
        if self.population is not None:
            manufacturer = with_mix(manufacturer, self.type_games.first_mix)
        return Edge.of(self.market, manufacturer, self.retailer, self.tolerance, self.play.leader)

    @cached_property
    def type_games(self) -> TypeGames:
        """The games between the types of its population, which it must have."""
        assert self.population is not None
        usual = Edge(
            self.market, self.manufacturer, self.retailer, self.tolerance, leader=self.play.leader
        )
        return TypeGames.of(self.population, usual, self.play.protocol)

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """Those of its network, or one for each pair of its population's types, or its `pair`."""
        if self.population is not None:
            return tuple(chain.edges[0] for chain in self.chains)
        if self.network is None:
            return (self.pair,)
        return tuple(edges_of(self.network, self.market, self.pair, self.contracts))

    @property
    def game(self) -> Game:
        """The game between the scenario's own two firms, as it really is."""
        return self.pair.game

    @cached_property
    def chain(self) -> Chain:
        """All its edges, with the rules by which they trade. Beside a population, its `pair`."""
        if self.network is None:
            return Chain((self.pair,), self.play.protocol)
        one_for_all = self.network.offers == "one_for_all"
        return Chain(self.edges, self.play.protocol, one_for_all, self.network.undercut)

    @property
    def chains(self) -> tuple[Chain, ...]:
        """What is solved, each by itself: its `chain`, or each pair of a population's types."""
        return (self.chain,) if self.population is None else self.type_games.chains

    @property
    def manufacturers(self) -> dict[str, list[Edge]]:
        """Each manufacturer's edges, by its name."""
        return self.chain.manufacturers

    @property
    def term_names(self) -> list[str]:
        """The terms of all the contracts, and last the side payment."""
        names = (name for contract in self.contracts for name in contract.term_names())
        return [*dict.fromkeys(names), "side_payment"]

    def cautions(self) -> list[str]:
        """Warnings that hold for every contract."""
        if self.population is not None:
            return [*self.type_games.cautions(), *self._errors_set_aside()]
        warnings = []
        for game, edge in {edge.game: edge for edge in reversed(self.edges)}.items():
            where = f"Between {' and '.join(edge.names)}: " if self.network else ""
            found = [*game.market.cautions(), *firm_warnings(game)]
            warnings += [where + warning for warning in found]
        return warnings + self._errors_set_aside()

    def _errors_set_aside(self) -> list[str]:
        """A warning if a belief has errors that no offer will be designed for."""
        beliefs = (edge.manufacturer.belief for edge in self.edges)
        if not any(isinstance(each, Belief) and each.foresees_errors for each in beliefs):
            return []
        if self.play.leader == "manufacturer" and isinstance(self.play.protocol, Stackelberg):
            return []
        return [
            "Offers are designed for retailers who err only where the manufacturer leads, under "
            "the stackelberg protocol. Here it takes its likeliest candidate to be rational."
        ]

    def settings(self, study: type[_Study]) -> _Study:
        """A study's settings as listed, or else its defaults."""
        settings = next((listed for listed in self.studies if isinstance(listed, study)), study())
        settings.check_for(self.pair, self.contracts)
        return settings
