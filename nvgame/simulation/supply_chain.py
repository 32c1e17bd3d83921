"""The Mesa model of a pair of firms, or of a network: the same firms meet in every round."""

import itertools
from collections.abc import Iterable
from typing import Any

from nvgame.contracts import Contract
from nvgame.core import InputError
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.scenario.chain import Chain
from nvgame.scenario.edges import Edge
from nvgame.scenario.information import manufacturer_beliefs, negotiations_of, retailer_beliefs
from nvgame.scenario.replay import replayed_period
from nvgame.simulation.agents import AgentClasses, FirmAgent, Manufacturer, Retailer
from nvgame.simulation.draws import Seasons
from nvgame.simulation.judge import Judge
from nvgame.simulation.match import Match
from nvgame.simulation.rounds_model import RoundsModel


class SupplyChain(RoundsModel):
    """Firms who negotiate anew in every round. Two firms are a network of one edge.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes. Any sweep is left aside.
        contract: The label or kind of one of its contracts, by default the first.
        replication: From 1. With the seed it fixes the demands, which are those of `run`.
        manufacturer_class, retailer_class: Subclasses that make their own moves.
        seed: In place of the scenario's.
        collect: Whether the `datacollector` is filled. The log of `rounds` always is.

    Example:
        >>> model = nvgame.SupplyChain("textbook", contract="wholesale")
        >>> model.step()
        >>> len(model.rounds)
        1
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
        if scenario.population is not None:
            problem = "is played by a run, or by nvgame.Population."
            raise InputError(f"{problem} Leave it out to play one pair of firms.", "population")
        super().__init__(scenario, contract, replication, seed, collect)
        AgentClasses(manufacturer_class, retailer_class).check()
        self._scenario = scenario
        first_round = scenario.in_round(1) if scenario.play.replay else scenario
        self._chain = first_round.chain
        self._censored: bool | None = None
        """In a replay, whether the shop sold out in this round's period. Otherwise None."""
        self._assigned: dict[str, dict[str, Any]] = {}
        """The keys that have been assigned to each agent, by its name."""
        for name in self._chain.manufacturers:
            strategy = self._chain.manufacturers[name][0].manufacturer.strategy
            beliefs = manufacturer_beliefs(self._chain, name, self._contracts)
            self._add_firm(manufacturer_class, name, strategy, beliefs, self._retailers_of(name))
        for name in self._chain.retailers:
            edge = self._chain.retailers[name][0]
            known = retailer_beliefs(self._chain, name, self._contracts)
            self._add_firm(retailer_class, name, edge.retailer.strategy, known)
        self._arrange(self._first_matches())
        self.datacollector.collect(self)

    def change_firm(self, firm: FirmAgent, **changes: Any) -> None:
        """Change keys of a firm's table from its next move on, as assigning to the agent does.

        A new strategy starts afresh. So does a manufacturer's after any change, since its offers
        were planned for the firm as it was.
        """
        edges = self._edges_of(firm)
        if not edges:
            raise InputError(f"'{firm.name}' has no partner in this model, and so cannot change.")
        chain = self._chain.with_profile(firm.name, firm.role, changes)
        for edge in (edge for edge in chain.edges if firm.name in edge.names):
            if self._scenario.network is not None:
                edge.refuse_general_features("a network")
            edge.check_playable(self._contracts, bool(self._scenario.play.replay))
        self._assigned.setdefault(firm.name, {}).update(changes)
        self._take_chain(chain)
        self._inform(firm, restart="strategy" in changes or firm.role == "manufacturer")
        if "strategy" in changes:
            self._seat_text_player(firm)
        if "preference" in changes:
            self._inform_partners(firm, edges)

    def _prepare_round(self, number: int) -> None:
        """In a replay, tell the firms the new forecast, and line up the real demand."""
        if not (self._scenario.play.replay and self._matches):
            return
        ((match,),) = self._matches  # A replay is of one pair.
        period = replayed_period(self._scenario.market, self._last_round, number)
        chain = self._scenario.in_round(number).chain
        for name, changes in self._assigned.items():
            chain = chain.with_profile(name, self._firms[name].role, changes)
        self._censored = period.sold_out
        self._take_chain(chain)
        match.negotiation.offer = None  # A repeated offer must be checked in the new market.
        match.real_demand = period.sales
        manufacturer = match.manufacturer
        retailer = match.retailer
        manufacturer.meet_market(manufacturer_beliefs(chain, manufacturer.name, self._contracts))
        retailer.meet_market(retailer_beliefs(chain, retailer.name, self._contracts))
        if period.day:
            self.recorder.heading["date"] = period.day.isoformat()

    def _leave_matches(self, firm: FirmAgent) -> None:
        """Drop a firm's matches and its edges in the chain, and tell its partners."""
        edges = self._edges_of(firm)
        super()._leave_matches(firm)
        self._take_chain(self._chain.without(firm.name))
        self._inform_partners(firm, edges)

    def _first_matches(self) -> list[list[Match]]:
        """A match for each edge of the chain, in a list for each retailer."""
        _, _, seed = self.source
        numbers = {name: number for number, name in enumerate(self._chain.retailers)}
        groups: list[list[Match]] = [[] for _ in numbers]
        negotiations = negotiations_of(self._chain, self._contracts)
        for edge, negotiation in zip(self._chain.edges, negotiations, strict=True):
            manufacturer, retailer = (self._firms[name] for name in edge.names)
            number = numbers[retailer.name]
            seasons = Seasons(edge.market, seed, self.replication, number, edge.loading)
            judge = self._judge(edge)
            match = Match(self.protocol, negotiation, manufacturer, retailer, seasons, judge)
            groups[number].append(match)
        return groups

    def _judge(self, edge: Edge) -> Judge:
        """A judge for an edge of the present chain."""
        in_network = self._scenario.network is not None
        return Judge(
            self._chain, edge, self._contracts, logs_outbid=in_network, censored=self._censored
        )

    def _take_chain(self, chain: Chain) -> None:
        """Play and judge each match from now on by its edge in this chain."""
        self._chain = chain
        pairs = zip(chain.edges, negotiations_of(chain, self._contracts), strict=True)
        by_names = {edge.names: (edge, negotiation) for edge, negotiation in pairs}
        for match in itertools.chain(*self._matches):
            edge, new = by_names[match.manufacturer.name, match.retailer.name]
            match.negotiation.game = new.game
            match.negotiation.informed = new.informed
            match.negotiation.common_offer = new.common_offer
            match.judge = self._judge(edge)

    def _inform(self, firm: Any, restart: bool) -> None:
        """Give a firm its beliefs in the present chain and, with `restart`, a fresh strategy.

        A manufacturer's beliefs are built into its strategy, so they change only with a restart.
        """
        edges = self._edges_of(firm)
        if firm.role == "retailer":
            firm.meet_market(retailer_beliefs(self._chain, firm.name, self._contracts))
            if restart:
                firm.start_strategy(edges[0].retailer.strategy, self.rng)
        elif restart:
            beliefs = manufacturer_beliefs(self._chain, firm.name, self._contracts)
            strategy = edges[0].manufacturer.strategy
            firm.start_strategy(strategy, beliefs, self._retailers_of(firm.name), self.rng)

    def _inform_partners(self, firm: FirmAgent, edges: Iterable[Edge]) -> None:
        """Update the partners on these edges, after a firm has changed its preference or left.

        A retailer always gets new beliefs. A manufacturer starts afresh if its strategy is
        `informed`, unless the firm has only changed and the scenario fixes what it is believed to
        be.
        """
        has_left = not self._edges_of(firm)
        for edge in edges:
            manufacturer, retailer = edge.names
            partner = self._firms.get(retailer if firm.role == "manufacturer" else manufacturer)
            if partner is not None and self._edges_of(partner):
                profile = edge.manufacturer
                notices = profile.strategy.informed and (has_left or profile.belief is None)
                self._inform(partner, restart=partner.role == "manufacturer" and notices)

    def _edges_of(self, firm: FirmAgent) -> list[Edge]:
        """A firm's edges in the present chain, of which one that has left has none."""
        chain = self._chain
        by_name = chain.retailers if firm.role == "retailer" else chain.manufacturers
        return by_name.get(firm.name, [])

    def _retailers_of(self, manufacturer: str) -> list[str]:
        """The names of a manufacturer's retailers."""
        return [edge.names[1] for edge in self._chain.manufacturers[manufacturer]]
