"""A scenario's firms, briefed and ready to negotiate."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from nvgame.contracts import Contract, Wholesale
from nvgame.game.game import Firm, Game
from nvgame.game.outcome import Offer, deal_profits
from nvgame.preferences import RiskNeutral
from nvgame.protocols.negotiation import Counter, Exchange, Link
from nvgame.scenario.edges import Edge, Pair
from nvgame.scenario.schema import Scenario
from nvgame.solvers.analyst import Analyst
from nvgame.solvers.reservations import set_up
from nvgame.strategies.manufacturers.planning import total_profit
from nvgame.strategies.manufacturers.rational import RationalManufacturer
from nvgame.strategies.manufacturers.strategy import Brief, Outlet
from nvgame.strategies.retailers.strategy import RationalRetailer

_MOST_ANSWERS = 300


class Stage:
    """One play of a scenario: one contract, or the choice among them. It keeps what is solved."""

    def __init__(self, scenario: Scenario, label: str, contracts: tuple[Contract, ...]) -> None:
        self.scenario, self.label, self.contracts = scenario, label, contracts
        self.edges_of: dict[str, list[Edge]] = {}
        for edge in scenario.edges:
            self.edges_of.setdefault(edge.manufacturer, []).append(edge)
        retailers = dict.fromkeys(edge.retailer for edge in scenario.edges)
        self.numbers = {name: number for number, name in enumerate(retailers)}
        self._briefs: dict[tuple[object, ...], Brief] = {}
        self._settled: dict[bool, Exchange] = {}

    def exchange(self, rng: np.random.Generator) -> Exchange:
        """The firms with their own strategies, at the start of a replication."""
        return self._exchange(rng, rational=False, beliefs=True)

    def settled(self, beliefs: bool = True) -> Exchange:
        """Where rational firms come to rest: with the scenario's beliefs, or fully informed."""
        beliefs &= any(edges[0].pair.manufacturer.belief for edges in self.edges_of.values())
        if beliefs not in self._settled:
            exchange = self._exchange(np.random.default_rng(0), rational=True, beliefs=beliefs)
            recent: list[object] = []
            for _ in range(_MOST_ANSWERS if any(link.rivals for link in exchange.links) else 1):
                exchange.negotiate()
                recent = [*recent[-3:], [(link.offer, link.answer) for link in exchange.links]]
                if recent.count(recent[-1]) == 4:
                    break
                for link in exchange.links:
                    link.seller.observe(link.news(0.0))
            exchange.at_rest = len(recent) == 1 or recent.count(recent[-1]) == 4
            self._settled[beliefs] = exchange
        return self._settled[beliefs]

    def brief(self, name: str, informed: bool, beliefs: bool) -> Brief:
        edges = self.edges_of[name]
        belief = edges[0].pair.manufacturer.belief if beliefs else None
        belief = belief or (None if informed else RiskNeutral())
        if (key := (name, belief)) not in self._briefs:
            outlets = [
                Outlet(
                    edge.pair.against(belief) if belief else edge.pair.truth,
                    edge.pair.against,
                    edge.loading,
                    self.numbers[edge.retailer],
                )
                for edge in edges
            ]
            network, firm = self.scenario.network, outlets[0].believed.game.manufacturer
            rules = (network.offers == "one_for_all", network.undercut) if network else (False, 0.0)
            brief = Brief(firm, outlets, self.contracts, *rules)
            self._briefs[key] = (
                brief if len(edges) == 1 else _pooled(brief, [edge.pair for edge in edges])
            )
        return self._briefs[key]

    def _exchange(self, rng: np.random.Generator, rational: bool, beliefs: bool) -> Exchange:
        links: dict[tuple[str, str], Link] = {}
        for name, edges in self.edges_of.items():
            strategy = RationalManufacturer() if rational else edges[0].pair.manufacturer.strategy
            sellers = strategy.start_all(self.brief(name, strategy.informed, beliefs), rng)
            for edge, seller in zip(edges, sellers, strict=True):
                links[name, edge.retailer] = Link(name, edge.retailer, edge.pair.truth, seller)
        counters: dict[str, Counter] = {}
        for edge in self.scenario.edges:
            if edge.retailer not in counters:
                own = RationalRetailer() if rational else edge.pair.retailer.strategy
                counters[edge.retailer] = Counter(own.start(rng), own.informed, [])
            counters[edge.retailer].links.append(links[edge.manufacturer, edge.retailer])
        return Exchange(self.scenario.play.protocol, self.contracts, counters)


def stages(scenario: Scenario) -> Iterator[Stage]:
    for label, contracts in scenario.lineups.items():
        yield Stage(scenario, label, contracts)


def _pooled(brief: Brief, pairs: list[Pair]) -> Brief:
    """The brief of a manufacturer whose target and reservation are for its total profit."""
    profile, markets = pairs[0].manufacturer, [pair.market for pair in pairs]
    preference = profile.preference.anchored(
        sum(market.best_profit for market in markets), fmean(m.price - m.cost for m in markets)
    )
    default = preference.default_reservation(deal_profits(markets[0], None, 0.0)[1])
    firm = Firm(preference, default, sum(market.typical_profit for market in markets), default)
    brief, wish = replace(brief, firm=firm), profile.reservation
    if wish == "wholesale":
        deals = [outlet.believed.recall(_wholesale_deal) for outlet in brief.outlets]
        wish = float(preference.score(total_profit(brief, deals)))
    least = default if wish is None else -np.inf if wish == "none" else float(wish)
    return replace(brief, firm=replace(firm, reservation=least))


def _wholesale_deal(game: Game) -> tuple[Offer | None, float]:
    plain = set_up(
        game.market, (game.manufacturer.preference, None), (game.retailer.preference, None)
    )
    analyst = Analyst(plain)
    offer = analyst.propose(Wholesale())
    return (offer, analyst.answer(offer).order) if isinstance(offer, Offer) else (None, 0.0)
