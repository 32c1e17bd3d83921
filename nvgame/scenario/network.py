"""The `network` table: which firms there are, and who may trade."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, TypeVar

from pydantic import BeforeValidator, Field, StrictBool

from nvgame.core import Checked, InputError, NonNegative, Number, Positive, WholeNumber, suggest
from nvgame.data.states_file import with_states_read
from nvgame.game.firm import GivenReservation
from nvgame.market import Asset, Instrument, Law, States, as_law, as_states
from nvgame.preferences import Preference
from nvgame.strategies.belief import GivenBelief
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy
from nvgame.strategies.retailers.strategy import RetailerStrategy

if TYPE_CHECKING:
    import networkx as nx

MOST_EDGES = 100_000
_MOST_RIVALS = 1000


class _Changes(Checked):
    def given(self, *left_out: str) -> dict[str, Any]:
        """The keys that were set, each of which replaces the scenario's own."""
        return {key: value for key, value in self if value is not None and key not in left_out}


class SupplyChanges(_Changes):
    cost: Number | None = None
    fixed_cost: NonNegative | None = None
    manufacturer_goodwill: NonNegative | None = None
    supply_yield: Annotated[Law | None, BeforeValidator(as_law)] = None
    capacity: Annotated[Law | None, BeforeValidator(as_law)] = None


class MarketChanges(SupplyChanges):
    price: Positive | None = None
    salvage: Number | None = None
    retailer_cost: NonNegative | None = None
    retailer_goodwill: NonNegative | None = None
    demand: Annotated[Law | None, BeforeValidator(as_law)] = None
    whole_units: StrictBool | None = None
    emergency_cost: NonNegative | None = None
    states: Annotated[States | None, BeforeValidator(as_states)] = None
    asset: Asset | None = None


class _Entry(_Changes):
    """One firm, or a `count` of like ones."""

    name: Annotated[str, Field(min_length=1)]
    count: Annotated[WholeNumber, Field(ge=1, le=MOST_EDGES)] = 1
    preference: Preference | None = None
    reservation: GivenReservation = None

    @property
    def names(self) -> list[str]:
        return (
            [f"{self.name} {n}" for n in range(1, self.count + 1)]
            if self.count > 1
            else [self.name]
        )


class ManufacturerEntry(_Entry):
    belief: GivenBelief = None
    cushion: NonNegative | None = None
    strategy: ManufacturerStrategy | None = None
    market: SupplyChanges = SupplyChanges()


class RetailerEntry(_Entry):
    strategy: RetailerStrategy | None = None
    hedge: tuple[Instrument, ...] | None = None
    order: NonNegative | None = None
    market: Annotated[MarketChanges, BeforeValidator(with_states_read)] = MarketChanges()
    loading: Annotated[Number, Field(ge=-1, le=1)] | None = None


class Network(Checked):
    """Without edges, every manufacturer may trade with every retailer.

    Firms that only the edges name are like the scenario's own. `edges` may be a networkx graph.
    """

    manufacturers: tuple[ManufacturerEntry, ...] = ()
    retailers: tuple[RetailerEntry, ...] = ()
    edges: (
        Annotated[tuple[tuple[str, str], ...], Field(min_length=1, max_length=MOST_EDGES)] | None
    ) = None
    correlation: Annotated[Number, Field(ge=0, le=1)] = 0.0
    offers: Literal["tailored", "one_for_all"] = "tailored"
    undercut: Annotated[Number, Field(gt=0, lt=1)] = 0.3

    def __init__(self, /, **keys: Any) -> None:
        super().__init__(**_from_graph(keys) if hasattr(keys.get("edges"), "nodes") else keys)

    def check(self) -> None:
        self.graph  # noqa: B018 (a faulty network is refused now)

    @cached_property
    def graph(self) -> "nx.DiGraph[str]":
        """Edges run from manufacturer to retailer, and each node holds its `entry`."""
        import networkx as nx  # It is slow to import, and a study of two firms needs none.

        for key, entries in (("manufacturers", self.manufacturers), ("retailers", self.retailers)):
            if (count := sum(entry.count for entry in entries)) > MOST_EDGES:
                problem = f"are {count:,} firms, and a network may have {MOST_EDGES:,} edges."
                raise InputError(f"{problem} List fewer.", key)
        makers = _Side("manufacturer", self.manufacturers, ManufacturerEntry, self.edges, 0)
        shops = _Side("retailer", self.retailers, RetailerEntry, self.edges, 1)
        for name in makers.entries.keys() & shops.entries.keys():
            hint = "List each edge as [manufacturer, retailer], and give each firm its own name."
            raise InputError(f"'{name}' is both a manufacturer and a retailer. {hint}")
        pairs = [(makers.named(first), shops.named(second)) for first, second in self.edges or ()]
        pairs = pairs or [(list(makers.entries), list(shops.entries))]
        if sum(len(firsts) * len(seconds) for firsts, seconds in pairs) > MOST_EDGES:
            raise InputError(f"has over {MOST_EDGES:,} edges. List fewer firms or edges.")
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(
            (name, {"entry": e}) for name, e in (makers.entries | shops.entries).items()
        )
        graph.add_edges_from((m, r) for firsts, seconds in pairs for m in firsts for r in seconds)
        for name in (name for name in shops.entries if graph.in_degree(name) > _MOST_RIVALS):
            raise InputError(f"gives '{name}' over {_MOST_RIVALS:,} manufacturers. List fewer.")
        for name in nx.isolates(graph):
            raise InputError(f"has none for '{name}'. Add one, or remove that firm.", "edges")
        return graph


_Kind = TypeVar("_Kind", bound=_Entry)


class _Side(Generic[_Kind]):
    """The firms of one role, by name."""

    def __init__(
        self,
        role: str,
        listed: Sequence[_Kind],
        kind: type[_Kind],
        edges: Sequence[tuple[str, str]] | None,
        end: int,
    ) -> None:
        self._role = role
        self._groups = {entry.name: entry.names for entry in listed}
        self.entries: dict[str, _Entry] = {name: entry for entry in listed for name in entry.names}
        if len(self.entries) < sum(entry.count for entry in listed) or len(self._groups) < len(
            listed
        ):
            raise InputError("use a name twice. Rename one.", f"{role}s")
        if not listed:
            names = [edge[end] for edge in edges] if edges else [role]
            self.entries = dict.fromkeys(names, kind(name=role))

    def named(self, name: str) -> list[str]:
        if name not in self._groups and name not in self.entries:
            hint = suggest(name, list(self._groups)[:20])
            raise InputError(f"name '{name}', which is no {self._role}. {hint}", "edges")
        return self._groups.get(name, [name])


def _from_graph(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Edges and firms from a graph. Roles come from direction, `bipartite`, or the listed names."""
    graph = keys["edges"]
    found = dict(keys)
    listed = {getattr(e, "name", None) or e.get("name") for e in keys.get("retailers", ())}

    def buys(node: object) -> bool:
        return not graph.is_directed() and (
            graph.nodes[node].get("bipartite") == 1 or str(node) in listed
        )

    pairs = [(second, first) if buys(first) else (first, second) for first, second in graph.edges()]
    found["edges"] = [(str(first), str(second)) for first, second in pairs]
    sides = {
        "manufacturers": ManufacturerEntry.model_fields,
        "retailers": RetailerEntry.model_fields,
    }
    for end, (key, fields) in enumerate(sides.items()):
        known = fields.keys() - {"name", "count"}
        found.setdefault(
            key,
            [
                {"name": str(node)} | {k: v for k, v in graph.nodes[node].items() if k in known}
                for node in dict.fromkeys(pair[end] for pair in pairs)
            ],
        )
    return found
