"""The Mesa model of many firms of several types, who play in changing pairs."""

from collections import Counter
from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from nvgame.contracts import Contract
from nvgame.core import InputError, Role, located, suggest
from nvgame.protocols.negotiation import Negotiation
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.scenario.firm_type import FirmType, Traits
from nvgame.scenario.population import Imitation
from nvgame.scenario.type_games import mix_of
from nvgame.simulation.agents import AgentClasses, FirmAgent, Manufacturer, Retailer
from nvgame.simulation.draws import Seasons
from nvgame.simulation.imitation import mutations, role_models
from nvgame.simulation.judge import Judge
from nvgame.simulation.match import Match
from nvgame.simulation.pairings import Pairings
from nvgame.simulation.rounds_model import RoundsModel
from nvgame.strategies.belief import POPULATION

_SEASONS_AT_ONCE = 64


class _Stream(IntEnum):
    """Each use of chance has its own random numbers, so that all treatments share them."""

    MATCHING = 1
    IMITATION = 2
    LATER_DRAWS = 3
    MANUFACTURER_DRAWS = 4
    RETAILER_DRAWS = 5


class Population(RoundsModel):
    """Manufacturers and retailers who are paired for each round, and may imitate each other.

    The firms are named "manufacturer 1", "retailer 1" and so on, in the order of their types.

    Args:
        scenario: One with a `population` table, or whatever `load_scenario` takes.
        contract, replication, manufacturer_class, retailer_class, seed, collect: As for a
            `SupplyChain`.

    Example:
        >>> scenario = nvgame.load_scenario("textbook").with_changes(
        ...     population={"retailers": [{"name": "shop", "count": 3}]}
        ... )
        >>> model = nvgame.Population(scenario, contract="buyback")
        >>> model.step()
        >>> len(model.rounds)
        3
    """

    def __init__(
        self,
        scenario: ScenarioSource,
        contract: str | Contract | None = None,
        replication: int = 1,
        *,
        manufacturer_class: type[Manufacturer] = Manufacturer,
        retailer_class: type[Retailer] = Retailer,
        seed: int | None = None,
        collect: bool = True,
    ) -> None:
        scenario = load_scenario(scenario)
        if scenario.population is None:
            raise InputError("is missing. Add it, or use nvgame.SupplyChain.", "population")
        super().__init__(scenario, contract, replication, seed, collect)
        classes = AgentClasses(manufacturer_class, retailer_class)
        classes.check()
        self._table = scenario.population
        self._games = scenario.type_games
        self._pairings = Pairings(self._games, self._contracts)
        self._streams = {
            stream: np.random.default_rng([self.source[2], self.replication, 0, stream])
            for stream in _Stream
        }
        self._traits: dict[str, Traits] = {}
        self._seasons: dict[str, Seasons] = {}
        self._pairs: list[tuple[Any, Any]] = []
        self._match_of_firm: dict[str, Match] = {}
        self._prepared = 0
        """The latest round for which the firms have been paired."""
        self._mix_is_stale = False
        self._add_firms(classes)
        self.datacollector.collect(self)

    @property
    def population(self) -> pd.DataFrame:
        """How many firms of each type each round began with, as in `results.population`."""
        return self.recorder.frame("population")

    @property
    def draws(self) -> pd.DataFrame:
        """The values that firms have drawn or taken over so far, as in `results.draws`."""
        return self.recorder.frame("draws")

    def type_of(self, firm: FirmAgent) -> str:
        """The name of a firm's present type."""
        return self._traits[firm.name].type.name

    def change_type(self, firm: FirmAgent, name: str) -> None:
        """Give a firm the type of this name from its next move on. Its strategy starts afresh."""
        types = {each.name: each for each in self._games.types[firm.role]}
        if name not in types:
            raise InputError(f"no {firm.role} has the type {name!r}. {suggest(name, types)}")
        self._become(firm, self._newcomer(types[name]))

    def change_firm(self, firm: FirmAgent, **changes: Any) -> None:
        """Change keys of a firm's table from its next move on. It keeps the name of its type.

        A new strategy starts afresh, and so does a manufacturer's after any change.
        """
        if self._firms.get(firm.name) != firm and not self._adding_firm:
            raise InputError(f"'{firm.name}' has no partner in this model, and so cannot change.")
        with located(firm.role):
            traits = self._traits[firm.name].with_changes(changes)
        self._games.check_playable(traits, self._contracts)
        self._become(firm, traits, "strategy" in changes or firm.role == "manufacturer")

    def _add_firms(self, classes: AgentClasses) -> None:
        """Make the agents. Until it is paired, each has beliefs about the other role's first."""
        manufacturers = self._first_traits("manufacturer", _Stream.MANUFACTURER_DRAWS)
        retailers = self._first_traits("retailer", _Stream.RETAILER_DRAWS)
        self._some_manufacturer = manufacturers["manufacturer 1"]
        self._some_retailer = retailers["retailer 1"]
        for name, traits in (manufacturers | retailers).items():
            self._note_traits(name, traits)
        for name, traits in manufacturers.items():
            beliefs = self._pairings.between(traits, self._some_retailer).manufacturer_beliefs
            strategy = traits.profile.strategy
            self._add_firm(classes.manufacturer, name, strategy, beliefs, ["retailer 1"])
        for number, (name, traits) in enumerate(retailers.items()):
            pairing = self._pairings.between(self._some_manufacturer, traits)
            known = {"manufacturer 1": pairing.retailer_beliefs}
            self._add_firm(classes.retailer, name, traits.profile.strategy, known)
            market = pairing.judge.game.market
            self._seasons[name] = Seasons(
                market, self.source[2], self.replication, number, largest_batch=_SEASONS_AT_ONCE
            )

    def _first_traits(self, role: Role, stream: _Stream) -> dict[str, Traits]:
        """Each firm's traits at the start, by its name."""
        firms: list[Traits] = []
        for each in self._games.types[role]:
            firms += each.drawn(self._streams[stream].random((each.count, len(each.laws))))
        return {f"{role} {number}": traits for number, traits in enumerate(firms, 1)}

    def _newcomer(self, firm_type: FirmType) -> Traits:
        """The traits of a firm that takes a type in the course of play, with new draws."""
        shares = self._streams[_Stream.LATER_DRAWS].random((1, len(firm_type.laws)))
        return firm_type.drawn(shares)[0]

    def _prepare_round(self, number: int) -> None:
        """Pair the firms, tell each what it knows of its partner, and log the counts of types."""
        if number == self._prepared:  # An agent's step has raised, and the round opens again.
            return
        if self._mix_is_stale:
            self._announce_mix()
        if self._table.matching == "random" or not self._prepared:
            self._pairs = self._random_pairs()
        self._match_of_firm = {}
        self._arrange([[self._new_match(*pair)] for pair in self._pairs])
        if len(self._pairs) < len(self._seasons):
            for name in self._seasons.keys() - self._match_of_firm.keys():
                next(self._seasons[name])  # A season passes for a retailer who sits out, too.
        self._log_counts(number)
        self._prepared = number

    def _random_pairs(self) -> list[tuple[Any, Any]]:
        """As many pairs as the smaller role has firms, in the order of the retailers."""
        manufacturers = list(self.manufacturers)
        retailers = list(self.retailers)
        places = self._streams[_Stream.MATCHING].permutation(
            max(len(manufacturers), len(retailers))
        )
        pairs = zip(places.tolist(), retailers, strict=False)
        return [(manufacturers[place], each) for place, each in pairs if place < len(manufacturers)]

    def _new_match(self, manufacturer: Manufacturer, retailer: Retailer) -> Match:
        """The match of two firms for one round."""
        judge = self._introduce(manufacturer, retailer)
        informed = retailer.strategy.informed
        negotiation = Negotiation(
            manufacturer.name, retailer.name, judge.game, self._contracts, informed
        )
        seasons = self._seasons[retailer.name]
        match = Match(self.protocol, negotiation, manufacturer, retailer, seasons, judge)
        self._match_of_firm[manufacturer.name] = match
        self._match_of_firm[retailer.name] = match
        return match

    def _introduce(self, manufacturer: Manufacturer, retailer: Retailer) -> Judge:
        """The judge of two firms' game, once each has been given its beliefs about the other."""
        pairing = self._pairings.between(
            self._traits[manufacturer.name], self._traits[retailer.name]
        )
        manufacturer.meet_retailer(retailer.name, pairing.manufacturer_beliefs, self.rng)
        retailer.meet_market({manufacturer.name: pairing.retailer_beliefs})
        return pairing.judge

    def _announce_mix(self) -> None:
        """Give each manufacturer who knows the mix of retailers the present one, if it is new."""
        told = [
            firm
            for firm in self.manufacturers
            if self._traits[firm.name].profile.belief == POPULATION
        ]
        if not (told and self.retailers):
            return
        self._mix_is_stale = False
        mix = mix_of(Counter(self._traits[firm.name].in_the_mix for firm in self.retailers))
        if mix != self._pairings.mix:
            self._pairings.change_mix(mix)
            for firm in told:
                pairing = self._pairings.between(self._traits[firm.name], self._some_retailer)
                firm.meet_market(pairing.manufacturer_beliefs)

    def _after_round(self) -> None:
        """Let the firms that have played imitate, if the scenario has them do so."""
        self._match_of_firm = {}
        if (rule := self._table.imitation) is None:
            return
        for role in filter(rule.applies_to, self._games.types):
            for name, traits in self._imitated(rule, role).items():
                if traits is not self._traits[name]:
                    self._become(self._firms[name], traits)

    def _imitated(self, rule: Imitation, role: Role) -> dict[str, Traits]:
        """The next traits of each firm of a role that has played, by its name."""
        results = [each for each in self.match_results if getattr(each, role) in self._firms]
        names = [getattr(each, role) for each in results]
        if rule.by == "profit":
            profits = [each.trade[f"{role}_profit"] for each in results]
        else:
            profits = [each.judged().columns[f"{role}_expected"] for each in results]
        rng = self._streams[_Stream.IMITATION]
        models = role_models(rule, np.array(profits), rng).tolist()
        found = {
            name: self._traits[names[model]] for name, model in zip(names, models, strict=True)
        }
        types = self._games.types[role]
        for firm, new_type in mutations(rule, len(names), len(types), rng).items():
            found[names[firm]] = self._newcomer(types[new_type])
        return found

    def _become(self, firm: Any, traits: Traits, restart: bool = True) -> None:
        """Give a firm other traits and, with `restart`, a fresh strategy."""
        self._note_traits(firm.name, traits)
        self._mix_is_stale = True
        strategy = traits.profile.strategy
        if firm.role == "manufacturer":
            beliefs = self._pairings.between(traits, self._some_retailer).manufacturer_beliefs
            firm.start_strategy(strategy, beliefs, firm.retailer_names, self.rng)
        else:
            pairing = self._pairings.between(self._some_manufacturer, traits)
            firm.meet_market({firm.supplier: pairing.retailer_beliefs})
            if restart:
                firm.start_strategy(strategy, self.rng)
        if restart:
            self._seat_text_player(firm)
        if (match := self._match_of_firm.get(firm.name)) is not None:
            match.judge = self._introduce(match.manufacturer, match.retailer)
            match.negotiation.game = match.judge.game
            match.negotiation.informed = match.retailer.strategy.informed

    def _note_traits(self, name: str, traits: Traits) -> None:
        """Keep a firm's traits, and log any drawn values with the first round that they hold in."""
        self._traits[name] = traits
        if traits.assigned:
            return
        for key, value in traits.drawn.items():
            row = {"round": self.round + 1, "firm": name, "type": traits.type.name, "key": key}
            self.recorder.add("draws", {**self.recorder.heading, **row, "value": value})

    def _leave_matches(self, firm: FirmAgent) -> None:
        """Drop a firm for good. Under fixed matching, its partner sits out from then on."""
        super()._leave_matches(firm)
        if (match := self._match_of_firm.get(firm.name)) is not None:
            del self._match_of_firm[match.manufacturer.name]
            del self._match_of_firm[match.retailer.name]
        self._pairs = [pair for pair in self._pairs if firm not in pair]
        self._seasons.pop(firm.name, None)
        self._mix_is_stale = True

    def _log_counts(self, number: int) -> None:
        """Add a row to the table `population` for each type."""
        counts = Counter(self._traits[name].type for name in self._firms)
        for role, types in self._games.types.items():
            for each in types:
                row = {"round": number, "role": role, "type": each.name, "count": counts[each]}
                self.recorder.add("population", self.recorder.heading | row)

    def _log_columns(self, match: Match) -> Mapping[str, Any]:
        return {
            "manufacturer_type": self._traits[match.manufacturer.name].type.name,
            "retailer_type": self._traits[match.retailer.name].type.name,
        }
