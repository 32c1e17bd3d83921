"""A manufacturer and a retailer in their market: one edge of a network."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from nvgame.contracts import Contract
from nvgame.core import InputError, Role, cached, located
from nvgame.game.game import Game
from nvgame.game.moves import chosen_selling
from nvgame.game.terms import TermSpace
from nvgame.market import SOURCES, Market
from nvgame.scenario.network import ManufacturerEntry, Network, RetailerEntry
from nvgame.scenario.profiles import ManufacturerProfile, RetailerProfile
from nvgame.solvers.reservations import set_up
from nvgame.strategies.belief import Belief, Candidate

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
class Edge:
    """Two firms that may trade, as the scenario describes them."""

    market: Market
    """With the instruments that the retailer may trade."""
    manufacturer: ManufacturerProfile
    retailer: RetailerProfile
    tolerance: float
    names: tuple[str, str] = ("manufacturer", "retailer")
    loading: float = 0.0
    """The correlation of the retailer's normal score of demand with the common factor."""
    alone: bool = True
    """Whether the manufacturer has no other retailer. Else only its total has any bounds."""
    home: Market | None = None
    leader: Role = "manufacturer"
    like: "Edge | None" = None
    """An earlier edge between like firms, whose game it shares, and so all that is solved."""
    believed_on: "Edge | None" = None
    """The edge that a belief starts from, where the manufacturer knows nothing of this retailer."""

    @classmethod
    def of(
        cls,
        market: Market,
        manufacturer: ManufacturerProfile,
        retailer: RetailerProfile,
        tolerance: float,
        leader: Role,
    ) -> Self:
        with located("retailer.hedge"):
            market = market.with_hedge(retailer.hedge)
        return cls(market, manufacturer, retailer, tolerance, leader=leader)

    @cached_property
    def game(self) -> Game:
        """The game as it really is."""
        if self.like is not None:
            return self.like.game
        preference = self.manufacturer.preference
        reservation = self.manufacturer.reservation
        return set_up(
            self.market,
            (preference, reservation) if self.alone else (preference.on_one_edge(), "none"),
            (self.retailer.preference, self.retailer.reservation),
            self.home,
            fixed_order=self.retailer.order,
            tolerance=self.tolerance,
            leader=self.leader,
        )

    def with_profile(self, role: Role, *changes: tuple[str, Any]) -> "Edge":
        """This edge with some keys of one firm's table changed. Like edges stay alike."""
        profile = getattr(self, role).with_changes(**dict(changes))
        like = _with_profile(self.like or self, role, profile)
        return replace(like, names=self.names, loading=self.loading, like=like)

    @property
    def general_feature(self) -> str | None:
        """The name of a price, an effort or a social preference that this edge has, if any.

        A preference that the manufacturer only holds possible counts too.
        """
        if key := self.market.decision_key:
            return f"market.{key}"
        preferences = (self.retailer.preference, *self.manufacturer.preferences())
        return next((f"the preference {p.kind}" for p in preferences if p.is_social), None)

    def refuse_general_features(self, use: str) -> None:
        """Raise an InputError that names a use, such as a study, and any `general_feature`."""
        if feature := self.general_feature:
            raise InputError(f"{use} does not go together with {feature}. Leave out one.")

    def refuse_beside(self, feature: str, contracts: tuple[Contract, ...]) -> None:
        """Raise an InputError if this edge has anything that does not go with such a feature."""
        self.market.refuse_other_risks(feature)
        for place, contract in enumerate(contracts):
            if contract.quantity_chosen_by != "retailer":
                problem = f"{feature} does not go together with {contract.kind}, in which the"
                raise InputError(
                    f"{problem} manufacturer chooses the stock. Leave out one.",
                    f"contracts[{place}]",
                )

    def check_playable(self, contracts: tuple[Contract, ...], in_replay: bool) -> None:
        """Raise an InputError unless the firms' preferences and strategies suit this edge."""
        self.check(contracts)
        self.game  # noqa: B018 (a preference that cannot score this market is refused now)
        if in_replay:
            self.check_replayable()

    def check_replayable(self) -> None:
        self.refuse_general_features("a replay")
        if (strategy := self.manufacturer.strategy).needs_steady_demand:
            problem = "changes demand from round to round"
            raise InputError(f"{problem}, which a {strategy.kind} manufacturer cannot follow.")

    def check(self, contracts: tuple[Contract, ...]) -> None:
        market = self.market
        order = self.retailer.order
        if market.whole_units and order is not None and order % 1:
            problem = f"{order:g} is not a whole number. Round it, or turn off market.whole_units."
            raise InputError(problem, "retailer.order")
        if self.leader == "retailer" and (strategy := self.manufacturer.strategy).must_lead:
            problem = f"{strategy.kind} is a way to make offers, and here the retailer leads."
            raise InputError(f"{problem} Leave out one of them.", "manufacturer.strategy")
        if isinstance(belief := self.manufacturer.stated_belief, Belief):
            _check_candidates(belief, market)
        if feature := self.general_feature:
            self.refuse_beside(feature, contracts)
        with located("retailer.strategy"):
            self.retailer.strategy.check_for(market)
        columns = _COLUMNS.union(chosen_selling(market, None))
        for place, contract in enumerate(contracts):
            with located(f"contracts[{place}]"):
                TermSpace(contract, market)
                self.manufacturer.strategy.check_for(contract)
                for name in columns.intersection(contract.term_names()):
                    raise InputError(
                        "is a column of the results. Give the term another name.", name
                    )


def _check_candidates(belief: Belief, market: Market) -> None:
    """Raise an InputError if a candidate's fixed order cannot be placed in this market."""
    for place, candidate in enumerate(belief.candidates):
        if isinstance(candidate, Candidate) and market.whole_units and (candidate.order or 0) % 1:
            problem = "is not a whole number. Round it, or turn off market.whole_units."
            raise InputError(problem, f"manufacturer.belief.candidates[{place}].order")


@cached
def _with_profile(edge: Edge, role: Role, profile: Any) -> Edge:
    """The edge with another table for one firm. It keeps its game if only the strategy differs."""
    same_game = profile.with_changes(strategy=getattr(edge, role).strategy) == getattr(edge, role)
    changed = replace(edge, **{role: profile}, like=None)
    if same_game:
        vars(changed)["game"] = edge.game
    return changed


def edges_of(
    network: Network, market: Market, usual: Edge, contracts: tuple[Contract, ...]
) -> Iterator[Edge]:
    """The network's edges, retailer by retailer, with the firms' own keys over the usual ones."""
    graph = network.graph
    firsts = dict[object, Edge]()
    looks = dict[int, str]()
    for shop in graph:
        for maker in graph.predecessors(shop):
            first = graph.nodes[maker]["entry"]
            second = graph.nodes[shop]["entry"]
            for entry in (first, second):
                if id(entry) not in looks:
                    looks[id(entry)] = _look(entry)
            alone = graph.out_degree(maker) == 1
            contested = graph.in_degree(shop) > 1
            key = looks[id(first)], looks[id(second)], alone, contested
            loading = network.correlation**0.5 if second.loading is None else second.loading
            try:
                if key not in firsts:
                    firsts[key] = replace(
                        _edge(market, usual, first, second, contested), alone=alone
                    )
                    firsts[key].refuse_general_features("a network")
                    firsts[key].check(contracts)
                like = firsts[key]
                if loading and not (like.market.has_own_demand or like.market.states):
                    raise InputError("linked demand follows its asset, and takes no correlation.")
            except InputError as error:
                raise InputError(f"between '{maker}' and '{shop}', {error}", "network") from None
            yield replace(like, names=(maker, shop), loading=loading, like=like)


def _edge(
    market: Market, usual: Edge, maker: ManufacturerEntry, shop: RetailerEntry, contested: bool
) -> Edge:
    own = "name", "count", "market", "loading"
    edge = Edge.of(
        _market(market, shop.market.given() | maker.market.given()),
        usual.manufacturer.with_changes(**maker.given(*own)),
        usual.retailer.with_changes(**shop.given(*own)),
        usual.tolerance,
        usual.leader,
    )
    return replace(edge, home=_market(market, shop.market.given())) if contested else edge


def _look(entry: ManufacturerEntry | RetailerEntry) -> str:
    """Text that is the same for like firms. A law from the user's own code is like no other."""
    keys = entry.model_dump_json(exclude={"name", "count", "loading"})
    return keys + (str(id(entry)) if "_OwnDistribution" in keys else "")


def _market(usual: Market, changes: dict[str, Any]) -> Market:
    replaced = SOURCES if "states" in changes else ("states",) if "demand" in changes else ()
    with located("market"):
        return usual.with_changes(**dict.fromkeys(replaced) | changes) if changes else usual
