"""The firms that are in play, and the edges between them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from nvgame.core import Role, located
from nvgame.protocols.protocol import Protocol
from nvgame.scenario.edges import Edge


@dataclass(frozen=True, eq=False)
class Chain:
    """Some edges, and the rules by which their firms trade. It keeps what is solved for it.

    A scenario has one. A model makes another whenever one of its agents changes or leaves.
    """

    edges: tuple[Edge, ...]
    protocol: Protocol
    one_for_all: bool = False
    """Whether a manufacturer must make the same offer to all its retailers."""
    undercut: float = 0.0
    """The share of its margin by which a manufacturer beats a rival's offer."""

    @cached_property
    def manufacturers(self) -> dict[str, list[Edge]]:
        """Each manufacturer's edges, by its name."""
        return self._edges_by_firm(0)

    @cached_property
    def retailers(self) -> dict[str, list[Edge]]:
        """Each retailer's edges, by its name."""
        return self._edges_by_firm(1)

    def with_profile(self, name: str, role: Role, changes: dict[str, Any]) -> Self:
        """This chain with some keys of one firm's table changed."""
        with located(role):
            edges = [
                edge.with_profile(role, *changes.items()) if name in edge.names else edge
                for edge in self.edges
            ]
        return replace(self, edges=tuple(edges))

    def without(self, name: str) -> Self:
        """This chain without one firm's edges."""
        rest = replace(self, edges=tuple(edge for edge in self.edges if name not in edge.names))
        edges = [
            replace(edge, alone=True, like=None)
            if len(rest.manufacturers[edge.names[0]]) == 1 and not edge.alone
            else edge
            for edge in rest.edges
        ]
        return replace(self, edges=tuple(edges))

    def _edges_by_firm(self, end: int) -> dict[str, list[Edge]]:
        found: dict[str, list[Edge]] = {}
        for edge in self.edges:
            found.setdefault(edge.names[end], []).append(edge)
        return found
