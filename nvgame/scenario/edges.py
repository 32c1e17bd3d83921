"""A manufacturer and a retailer in their market: one edge of a network."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from nvgame.contracts import Contract
from nvgame.core import InputError, located
from nvgame.game.game import Game
from nvgame.game.terms import term_space
from nvgame.market import SOURCES, Market
from nvgame.preferences import Preference
from nvgame.scenario.network import ManufacturerEntry, Network, RetailerEntry
from nvgame.scenario.profiles import ManufacturerProfile, RetailerProfile
from nvgame.solvers.analyst import Analyst
from nvgame.solvers.reservations import set_up

_COLUMNS = frozenset(
    [
        "point",
        "contract",
        "replication",
        "round",
        "turn",
        "manufacturer",
        "retailer",
        "accepted",
        "reason",
        "order",
        "demand",
        "supply_yield",
        "capacity",
        "asset",
        "delivered",
        "sold",
        "efficiency",
        "coordinated",
        "regret",
        "belief",
    ]
)


@dataclass(frozen=True, eq=False)
class Pair:
    """Edges between like firms share one of these, and so all that is solved for it."""

    bare_market: Market
    manufacturer: ManufacturerProfile
    retailer: RetailerProfile
    tolerance: float
    alone: bool = True
    """Whether the manufacturer has no other retailer. Else its reservation is for its total."""
    home: Market | None = None
    """Where the retailer's relative target is fixed, if it must be the same with every supplier."""

    @cached_property
    def market(self) -> Market:
        """The market, with the instruments that the retailer may trade."""
        with located("retailer.hedge"):
            return self.bare_market.with_hedge(self.retailer.hedge)

    @cached_property
    def truth(self) -> Analyst:
        return Analyst(self.game_with(self.manufacturer.preference, self.retailer.preference))

    def against(self, retailer: Preference) -> Analyst:
        """The game if the retailer had this preference."""
        if retailer == self.retailer.preference:
            return self.truth
        return self.truth.recall(self._against, retailer)

    def game_with(self, manufacturer: Preference, retailer: Preference) -> Game:
        """The game if the firms had these preferences."""
        if self.home is not None:
            retailer = retailer.anchored(self.home.best_profit, self.home.price - self.home.cost)
        game = set_up(
            self.market,
            (manufacturer, self.manufacturer.reservation if self.alone else "none"),
            (retailer, self.retailer.reservation),
        )
        return replace(game, fixed_order=self.retailer.order, tolerance=self.tolerance)

    def check(self, contracts: tuple[Contract, ...]) -> None:
        market, order = self.market, self.retailer.order
        if market.whole_units and order is not None and order % 1:
            problem = f"{order:g} is not a whole number. Round it, or turn off market.whole_units."
            raise InputError(problem, "retailer.order")
        with located("retailer.strategy"):
            self.retailer.strategy.check_for(market)
        for place, contract in enumerate(contracts):
            with located(f"contracts[{place}]"):
                term_space(market, contract)
                self.manufacturer.strategy.check_for(contract)
                for name in _COLUMNS.intersection(contract.term_names()):
                    raise InputError(
                        "is a column of the results. Give the term another name.", name
                    )

    def _against(self, _: Game, retailer: Preference) -> Analyst:
        return Analyst(self.game_with(self.manufacturer.preference, retailer))


@dataclass(frozen=True)
class Edge:
    manufacturer: str
    retailer: str
    pair: Pair
    loading: float = 0.0
    """The correlation of the retailer's normal score of demand with the common factor."""


def edges_of(network: Network, usual: Pair, contracts: tuple[Contract, ...]) -> Iterator[Edge]:
    """The network's edges, retailer by retailer, with the firms' own keys over the usual ones."""
    graph, pairs, looks = network.graph, dict[object, Pair](), dict[int, str]()
    for shop in graph:
        for maker in graph.predecessors(shop):
            first, second = graph.nodes[maker]["entry"], graph.nodes[shop]["entry"]
            for entry in (first, second):
                if id(entry) not in looks:
                    looks[id(entry)] = _look(entry)
            alone, contested = graph.out_degree(maker) == 1, graph.in_degree(shop) > 1
            key = looks[id(first)], looks[id(second)], alone, contested
            loading = network.correlation**0.5 if second.loading is None else second.loading
            try:
                if key not in pairs:
                    pairs[key] = _pair(usual, first, second, alone, contested)
                    pairs[key].check(contracts)
                if loading and not (pairs[key].market.has_own_demand or pairs[key].market.states):
                    raise InputError("linked demand follows its asset, and takes no correlation.")
            except InputError as error:
                raise InputError(f"between '{maker}' and '{shop}', {error}", "network") from None
            yield Edge(maker, shop, pairs[key], loading)


def _look(entry: ManufacturerEntry | RetailerEntry) -> str:
    """Text that is the same for like firms. A law from the user's own code is like no other."""
    keys = entry.model_dump_json(exclude={"name", "count", "loading"})
    return keys + (str(id(entry)) if "_OwnDistribution" in keys else "")


def _pair(
    usual: Pair, maker: ManufacturerEntry, shop: RetailerEntry, alone: bool, contested: bool
) -> Pair:
    own = "name", "count", "market", "loading"
    return Pair(
        _market(usual.bare_market, shop.market.given() | maker.market.given()),
        usual.manufacturer.with_changes(**maker.given(*own)),
        usual.retailer.with_changes(**shop.given(*own)),
        usual.tolerance,
        alone,
        _market(usual.bare_market, shop.market.given()) if contested else None,
    )


def _market(usual: Market, changes: dict[str, Any]) -> Market:
    replaced = SOURCES if "states" in changes else ("states",) if "demand" in changes else ()
    with located("market"):
        return usual.with_changes(**dict.fromkeys(replaced) | changes) if changes else usual
