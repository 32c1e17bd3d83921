"""The Mesa model: one replication of one contract."""

from collections.abc import Generator
from functools import partial
from operator import attrgetter
from typing import Any, TypeAlias

import mesa
import numpy as np
import pandas as pd

from nvgame.contracts import Contract
from nvgame.core import InputError, Season, is_number
from nvgame.preferences import RiskNeutral
from nvgame.protocols.checks import checked
from nvgame.protocols.competition import by_retailer, negotiate
from nvgame.protocols.negotiation import Negotiation, Request
from nvgame.scenario import Scenario, ScenarioSource, load_scenario
from nvgame.scenario.information import (
    manufacturer_information,
    negotiations_of,
    retailer_information,
)
from nvgame.scenario.replay import replayed_period
from nvgame.simulation.agents import AgentSeller, FirmAgent, Manufacturer, Retailer
from nvgame.simulation.draws import seasons
from nvgame.simulation.recorder import Recorder
from nvgame.simulation.seats.text_seat import TextSeat
from nvgame.simulation.settlement import Trade, settle
from nvgame.strategies.information import InformationSet
from nvgame.strategies.text import TextPlayer

_MODEL_REPORTERS = ("order", "pareto_gap", "coordinated")
_AGENT_REPORTERS = ("name", "profit", "total_profit")

_Settled: TypeAlias = tuple[Negotiation, Season | None, Trade]
"""An edge's trade, with its season if that is the one in which the retailer met demand."""


class SupplyChain(mesa.Model):  # type: ignore[misc]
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
        label, contracts = scenario.treatment(contract)
        seed = _whole(scenario.seed if seed is None else seed, 0, "seed")
        replication = _whole(replication, 1, "replication")
        super().__init__(rng=int(np.random.SeedSequence([seed, replication]).generate_state(1)[0]))
        self.protocol, self._last_round = scenario.play.protocol, scenario.play.rounds
        self._replayed = scenario if scenario.play.replay else None
        self.source = scenario, label, seed
        """What `save_rounds` stores beside the log."""
        self.recorder = Recorder(scenario, label, contracts, replication)
        scenario = scenario.in_round(1) if self._replayed else scenario
        negotiations = negotiations_of(scenario, contracts)
        self._suppliers = by_retailer(negotiations)
        self._add_firms(scenario, contracts, manufacturer_class, retailer_class)
        numbers = {group[0].retailer: number for number, group in enumerate(self._suppliers)}
        self._seasons = {
            each: seasons(edge.market, seed, replication, numbers[each.retailer], edge.loading)
            for each, edge in zip(negotiations, scenario.edges, strict=True)
        }
        self._real: dict[str, float] = {}
        """What a replay puts in place of the draws."""
        self.negotiations = negotiations
        """Each edge, with its latest `offer` and `answer`."""
        self.seats: dict[str, TextSeat] = {}
        """Those who make a firm's moves in words, by its name."""
        for name, firm in self._firms.items():
            if isinstance(player := firm.strategy, TextPlayer):
                self.seat(name, TextSeat(player.reply, player.attempts, self.recorder))
        self.round, self._requests = 0, self._play_round()
        self.pending: Request | None = None
        """The move that the round is waiting for, from a firm that is `external`."""
        self.order = self.pareto_gap = np.nan
        self.coordinated = False
        self.datacollector, self._collects = _collector(), collect
        self.datacollector.collect(self)

    def step(self) -> None:
        """Play a round, or as much of it as needs no move from outside."""
        if self.pending is not None:
            waiting = (
                f"round {self.round} waits for the {self.pending.move} of '{self.pending.firm}'"
            )
            raise InputError(f"{waiting}. Pass it to submit.")
        if self._replayed:
            self._open_period(self._replayed, self.round + 1)
        self._requests = self._play_round()
        self._proceed(None)

    def submit(self, move: object) -> None:
        """Make the `pending` move, and play on. An illegal one raises, and stays pending."""
        if self.pending is None:
            raise InputError("no move is pending. Make a firm external, and call step.")
        move, self.pending = checked(self.pending, move), None
        self._proceed(move)

    def seat(self, firm: str, seat: TextSeat) -> None:
        """Let a seat make all of a firm's moves."""
        self.seats[firm] = seat
        self.recorder.count_faults(self.negotiations, self._firms[firm].role)

    def _play_round(self) -> Generator[Request | None, Any, None]:
        self.round += 1
        yield from negotiate(self.protocol, self._suppliers)  # Offers, responses and orders.
        trades = self._sell()  # Demand is drawn, and the firms settle.
        self._record(trades)
        self._observe(trades)
        if self.round == self._last_round:
            self.close()
        yield None

    def _open_period(self, replayed: Scenario, number: int) -> None:
        """Tell the firms what the earlier periods foretell, and line up the real demand."""
        (negotiation,), scenario = self.negotiations, replayed.in_round(number)
        period = replayed_period(replayed.market, self._last_round, number)
        negotiation.game, negotiation.offer, contracts = scenario.game, None, negotiation.contracts
        name = negotiation.manufacturer
        self.manufacturers.do("meet_market", _beliefs(scenario, name, contracts))
        known = retailer_information(scenario.game, contracts, negotiation.informed)
        self.retailers.do("meet_market", {name: known})
        self._real = {"demand": period.sales}
        self.recorder.open_period(scenario, period)

    def _proceed(self, move: object) -> None:
        """Ask each firm for its move as the protocol calls on it, and check the move."""
        while (request := self._requests.send(move)) is not None:
            if self._firms[request.firm].external and request.move != "talks":
                self.pending = request
                return
            if request.firm in self.seats and request.move != "talks":
                move = self.seats[request.firm].move(request, self.round)
            else:
                move = checked(request, self._ask(request))

    def _ask(self, request: Request) -> object:
        negotiation = request.negotiation
        manufacturer, retailer = (
            self._firms[negotiation.manufacturer],
            self._firms[negotiation.retailer],
        )
        manufacturer.turn = retailer.turn = request.turn
        match request.move:
            case "offer":
                return manufacturer.make_offer(retailer)
            case "answer":
                retailer.supplier = manufacturer.name
                return retailer.respond(request.offer)
            case "counteroffer":
                return retailer.make_offer(manufacturer)
            case "acceptance":
                return manufacturer.accepts(retailer, request.offer)
            case "response":
                return manufacturer.respond_to(retailer, request.offer)
            case "choice":
                return retailer.choose(request.offers)
        if manufacturer.external or manufacturer.name in self.seats:
            raise InputError(f"{self.protocol.kind} cannot wait for a move. Give it `moves`.")
        seller = manufacturer.sellers[retailer.name]
        if type(manufacturer).make_offer is not Manufacturer.make_offer:
            seller = AgentSeller(manufacturer, retailer)
        view = partial(retailer.view, manufacturer.name)
        return self.protocol.negotiate(seller, view, negotiation.contracts)

    def _sell(self) -> list[_Settled]:
        """A retailer meets demand on the edge of its deal or, without one, on its first."""
        for firm in self._firms.values():
            firm.profit = 0.0
        trades: list[_Settled] = []
        for group in self._suppliers:
            active = group[0]
            for negotiation in group:
                if negotiation.answer.refusal is None:
                    active = negotiation
            for each in group:
                season, trade = settle(each, next(self._seasons[each]) | self._real, each is active)
                self._firms[each.retailer].book(trade["retailer_profit"])
                self._firms[each.manufacturer].book(trade["manufacturer_profit"])
                trades.append((each, season if each is active else None, trade))
        return trades

    def _record(self, trades: list[_Settled]) -> None:
        self.order = self.pareto_gap = 0.0
        self.coordinated = True
        for negotiation, season, trade in trades:
            seller = self._firms[negotiation.manufacturer].sellers[negotiation.retailer]
            row = self.recorder.write(self.round, negotiation, trade, seller)
            for name in (negotiation.manufacturer, negotiation.retailer) if self.seats else ():
                if name in self.seats:
                    self.seats[name].observe(negotiation, row)
            if season and not self.recorder.defers:
                self.order += row["order"]
                self.pareto_gap += row["pareto_gap"]
                self.coordinated &= row["coordinated"]
        if self._collects:
            self.datacollector.collect(self)

    def _observe(self, trades: list[_Settled]) -> None:
        for negotiation, season, trade in trades:
            retailer = self._firms[negotiation.retailer]
            if season:  # A retailer who buys what it lacks knows how much that was.
                seen = (
                    retailer.strategy.sees_demand
                    or negotiation.game.market.emergency_cost is not None
                )
                retailer.observe(season if seen else Season(season.delivered, season.sold))
            observation = negotiation.observation(trade["manufacturer_profit"])
            self._firms[negotiation.manufacturer].observe(retailer, observation)

    def _add_firms(
        self,
        scenario: Scenario,
        contracts: tuple[Contract, ...],
        manufacturer_class: type[Manufacturer],
        retailer_class: type[Retailer],
    ) -> None:
        for given, base in ((manufacturer_class, Manufacturer), (retailer_class, Retailer)):
            if not (isinstance(given, type) and issubclass(given, base)):
                raise InputError(
                    f"should be a subclass of nvgame.{base.__name__}.", f"{base.role}_class"
                )
        for name, edges in scenario.manufacturers.items():
            strategy, known = edges[0].manufacturer.strategy, _beliefs(scenario, name, contracts)
            manufacturer_class(self, name, strategy, known, [edge.names[1] for edge in edges])
        strategies = {edge.names[1]: edge.retailer.strategy for edge in scenario.edges}
        for group in self._suppliers:
            beliefs = {
                k.manufacturer: retailer_information(k.game, contracts, k.informed) for k in group
            }
            retailer_class(self, group[0].retailer, strategies[group[0].retailer], beliefs)
        self.manufacturers = self.agents.select(agent_type=Manufacturer)
        self.retailers = self.agents.select(agent_type=Retailer)
        self._firms: dict[str, Any] = {
            firm.name: firm for firm in self.agents if isinstance(firm, FirmAgent)
        }

    @property
    def rounds(self) -> pd.DataFrame:
        """The log so far, as in `results.rounds`."""
        return self.recorder.frame("rounds")

    @property
    def offers(self) -> pd.DataFrame:
        """Each offer and counteroffer so far, as in `results.offers`."""
        return self.recorder.frame("offers")

    def close(self) -> None:
        """Stop running, as it does after the scenario's rounds. It may still be stepped."""
        self.running = False
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would keep it alive for ever.


def _beliefs(scenario: Scenario, name: str, contracts: tuple[Contract, ...]) -> InformationSet:
    profile = scenario.manufacturers[name][0].manufacturer
    belief = profile.belief or (None if profile.strategy.informed else RiskNeutral())
    return manufacturer_information(scenario, name, contracts, belief, profile.cushion)


def _collector() -> mesa.DataCollector:
    return mesa.DataCollector(
        {name: name for name in _MODEL_REPORTERS},
        {name: attrgetter(name) for name in _AGENT_REPORTERS},
    )


def _whole(value: Any, least: int, key: str) -> int:
    if not (is_number(value) and value >= least and value % 1 == 0):
        raise InputError(f"should be a whole number from {least}, not {value!r}.", key)
    return int(value)
