"""The two-firm games between a population's types, and what each manufacturer knows of them."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from nvgame.analysis.warnings import firm_warnings
from nvgame.contracts import Contract
from nvgame.core import ROLES, InputError, Role, cached, located, other
from nvgame.protocols.protocol import Protocol
from nvgame.scenario.chain import Chain
from nvgame.scenario.edges import Edge
from nvgame.scenario.firm_type import FirmType, Traits
from nvgame.scenario.population import PopulationTable
from nvgame.scenario.profiles import ManufacturerProfile, RetailerProfile
from nvgame.strategies.belief import POPULATION, Belief, Candidate
from nvgame.strategies.retailers.strategy import errors_to_foresee


@dataclass(frozen=True, eq=False)
class TypeGames:
    """A population's types in their market. Firms that differ only in strategy share a game."""

    types: Mapping[Role, tuple[FirmType, ...]]
    usual: Edge
    """The scenario's own two firms, in the market without any hedge."""
    protocol: Protocol

    @classmethod
    def of(cls, table: PopulationTable, usual: Edge, protocol: Protocol) -> Self:
        types: dict[Role, tuple[FirmType, ...]] = {}
        for role in reversed(ROLES):
            found = []
            for place, entry in enumerate(table.entries(role)):
                with located(f"population.{role}s[{place}]"):
                    found.append(FirmType.of(role, entry, getattr(usual, role)))
                    if usual.market.whole_units:
                        found[-1].check_whole_orders()
            types[role] = tuple(found)
        return cls(types, usual, protocol)

    @cached_property
    def chains(self) -> tuple[Chain, ...]:
        """A chain of one edge for each pair of types, named after them, with the first mix."""
        chains = []
        for manufacturer in self.types["manufacturer"]:
            profile = with_mix(manufacturer.median.profile, self.first_mix)
            believed_on = None
            if manufacturer.profile.belief == POPULATION:
                believed_on = self._bare_edge(manufacturer.median.bare, self._anonymous)
            for retailer in self.types["retailer"]:
                like = self._bare_edge(manufacturer.median.bare, retailer.median.bare)
                edge = replace(
                    like,
                    manufacturer=profile,
                    retailer=retailer.median.profile,
                    names=(manufacturer.name, retailer.name),
                    like=like,
                    believed_on=believed_on,
                )
                chains.append(Chain((edge,), self.protocol))
        return tuple(chains)

    @property
    def pair_counts(self) -> list[int]:
        """For each of the `chains`, how many different pairs of firms have its types at first."""
        pairs = itertools.product(self.types["manufacturer"], self.types["retailer"])
        return [manufacturer.count * retailer.count for manufacturer, retailer in pairs]

    @cached_property
    def first_mix(self) -> Belief:
        """The retailers of the first round, as a belief."""
        return mix_of({each.median: each.count for each in self.types["retailer"]})

    def check(self, contracts: tuple[Contract, ...]) -> None:
        """Raise an InputError unless each pair of types can play these contracts."""
        for (edge,) in (chain.edges for chain in self.chains):
            try:
                edge.check(contracts)
            except InputError as error:
                manufacturer, retailer = edge.names
                problem = f"between '{manufacturer}' and '{retailer}', {error}"
                raise InputError(problem, "population") from None

    def check_playable(self, traits: Traits, contracts: tuple[Contract, ...]) -> None:
        """Raise an InputError unless a firm with these traits can play every type it may meet."""
        role = traits.type.role
        for partner in self.types[other(role)]:
            profiles = {role: traits.profile, other(role): partner.median.profile}
            manufacturer = with_mix(profiles["manufacturer"], self.first_mix)
            self._bare_edge(manufacturer, profiles["retailer"]).check_playable(contracts, False)

    def true_chain(self, manufacturer: Traits, retailer: Traits) -> Chain:
        """The game of two firms as it really is, as a chain of one edge."""
        return self._chain(manufacturer.bare, manufacturer.bare, retailer.bare)

    def retailer_as_seen(self, manufacturer: Traits, retailer: Traits) -> RetailerProfile:
        """All that a manufacturer is told of a partner, as a rational retailer's table.

        One who knows only the mix, or whose strategy is not `informed`, is told nothing. Any other
        belief hides just the preference.
        """
        profile = manufacturer.profile
        if profile.belief == POPULATION or not profile.strategy.informed:
            return self._anonymous
        if profile.belief is None:
            return retailer.bare
        return retailer.bare.with_changes(preference=self._anonymous.preference)

    def seen_chain(self, manufacturer: Traits, seen: RetailerProfile, mix: Belief) -> Chain:
        """The chain from which a manufacturer's beliefs follow, with a retailer as it is seen."""
        return self._chain(with_mix(manufacturer.profile, mix), manufacturer.bare, seen)

    def cautions(self) -> Iterator[str]:
        """Warnings that hold for every contract. Each names the first pair that it is about."""
        yield from self.usual.market.cautions()
        pairs: dict[str, tuple[str, str]] = {}
        for (edge,) in (chain.edges for chain in self.chains):
            for warning in firm_warnings(edge.game):
                pairs.setdefault(warning, edge.names)
        for warning, (manufacturer, retailer) in pairs.items():
            yield f"Between {manufacturer} and {retailer}: {warning}"
        yield from self._unforeseen()

    def _unforeseen(self) -> Iterator[str]:
        """Warnings of what a manufacturer who knows the mix cannot foresee."""
        if all(each.profile.belief != POPULATION for each in self.types["manufacturer"]):
            return
        start = 'With the belief "population", a manufacturer'
        for each in self.types["retailer"]:
            if errors_to_foresee(strategy := each.profile.strategy) is None:
                problem = f"cannot foresee the {strategy.kind} strategy of '{each.name}'"
                yield f"{start} {problem}, and takes that type to be rational."
            if each.profile.hedge != self._anonymous.hedge:
                yield f"{start} does not know that the hedge of '{each.name}' is its own."

    @cached_property
    def _anonymous(self) -> RetailerProfile:
        """A retailer with the keys that all types share, and else those of the scenario's own."""
        profiles = [each.median.bare for each in self.types["retailer"]]
        drawn = {key.split(".")[0] for each in self.types["retailer"] for key in each.laws}
        shared = {
            key: value
            for key, value in profiles[0]
            if key not in drawn and all(getattr(each, key) == value for each in profiles)
        }
        return self.usual.retailer.with_changes(**shared | {"strategy": "rational"})

    @cached
    def _chain(
        self,
        manufacturer: ManufacturerProfile,
        bare: ManufacturerProfile,
        retailer: RetailerProfile,
    ) -> Chain:
        like = self._bare_edge(bare, retailer)
        return Chain((replace(like, manufacturer=manufacturer, like=like),), self.protocol)

    @cached
    def _bare_edge(self, manufacturer: ManufacturerProfile, retailer: RetailerProfile) -> Edge:
        """The edge that holds the game between two firms, and so all that is solved for them."""
        usual = self.usual
        return Edge.of(usual.market, manufacturer, retailer, usual.tolerance, usual.leader)


def mix_of(retailers: Mapping[Traits, int]) -> Belief:
    """The belief that the retailer is any one of these, of which there are so many each."""
    weights: dict[Candidate, float] = {}
    for traits, count in retailers.items():
        for candidate in traits.candidates if count else ():
            weights[candidate] = weights.get(candidate, 0.0) + count / len(traits.candidates)
    ordered = sorted(weights, key=lambda candidate: candidate.name or "")
    prior = tuple(weights[candidate] for candidate in ordered)
    return Belief.model_construct(candidates=tuple(ordered), prior=prior)  # It may be a long list.


def with_mix(profile: ManufacturerProfile, mix: Belief) -> ManufacturerProfile:
    """The profile with this mix as its belief, if that is the word for the population."""
    return profile.with_changes(belief=mix) if profile.belief == POPULATION else profile
