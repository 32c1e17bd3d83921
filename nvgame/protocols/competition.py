"""Rival manufacturers' offers to one retailer, who responds to the best."""

from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from functools import partial
from typing import Any

from nvgame.protocols.negotiation import OUTBID, Negotiation, Request
from nvgame.protocols.turn_taking import TurnTaking


class Competition:
    """One retailer's round with several manufacturers. It is played as a `TurnTaking` is.

    The rivals make their offers independently, so any number of them may be waited for at once.
    """

    def __init__(self, edges: Sequence[TurnTaking]) -> None:
        self._edges = edges
        self._open_offers: list[TurnTaking] = []
        self._last_supplier: TurnTaking | None = None
        self._chosen: TurnTaking | None = None
        self._phases_done = 0
        group = [edge.negotiation for edge in edges]
        for negotiation in group:
            negotiation.group = group

    def begin(self) -> None:
        """Start a round, in which each edge first arrives at its terms."""
        self._last_supplier = next((each for each in self._edges if each.negotiation.deal), None)
        self._open_offers = []
        self._chosen = None
        self._phases_done = 0
        for edge in self._edges:
            edge.begin(partial(self._terms, edge))

    def cancel(self) -> None:
        """Leave the rest of the round unplayed, and play no other."""
        for edge in self._edges:
            edge.cancel()
        self._edges = ()
        self._open_offers = []
        self._chosen = None

    def proceed(self) -> bool:
        """Whether the round's moves are all made, after making every one that can be.

        Once the terms are in, the retailer chooses an offer, then responds to it, and then the
        other manufacturers are told. Each phase starts when no edge is waiting.
        """
        phases = self._begin_choice, self._begin_order, self._tell_the_others
        while all([edge.proceed() for edge in self._edges]):  # noqa: C419 (each must proceed)
            if self._phases_done == len(phases):
                return True
            phases[self._phases_done]()
            self._phases_done += 1
        return False

    @property
    def pending_moves(self) -> list[Request]:
        """The moves that its edges are waiting for."""
        return [request for edge in self._edges for request in edge.pending_moves]

    def _terms(self, edge: TurnTaking) -> Generator[Request, Any, None]:
        """Yields the requests of one edge's protocol, and notes any offer that is left open."""
        needs_response = yield from edge.protocol.moves(edge.negotiation)
        if needs_response and edge.negotiation.offer:
            self._open_offers.append(edge)

    def _begin_choice(self) -> None:
        """Put the open offers in order and, if there are several, have the retailer choose.

        The last supplier's offer is listed first, and so wins a tie.
        """
        self._open_offers.sort(key=self._edges.index)
        self._open_offers.sort(key=lambda edge: edge is not self._last_supplier)
        self._chosen = next(iter(self._open_offers), None)
        if len(self._open_offers) > 1:
            self._open_offers[0].begin(self._choice)

    def _choice(self) -> Generator[Request, Any, None]:
        """Yields the request for the retailer's choice, and notes the edge that it names."""
        by_name = {edge.negotiation.manufacturer: edge for edge in self._open_offers}
        offers = {
            name: edge.negotiation.offer.copy()
            for name, edge in by_name.items()
            if edge.negotiation.offer
        }
        name = yield Request(self._open_offers[0].negotiation, "choice", offers=offers)
        self._chosen = by_name[name]

    def _begin_order(self) -> None:
        """Have the chosen offer, if there is one, responded to."""
        if self._chosen is not None:
            self._chosen.begin(partial(_order, self._chosen.negotiation))

    def _tell_the_others(self) -> None:
        """Give each offer that was not chosen its refusal, and show every edge its rivals' offers.

        They are outbid if the chosen offer was taken. Otherwise they get the same refusal as it
        did, since a retailer who refuses its best offer has no use for a worse one.
        """
        if self._chosen is not None:
            response = self._chosen.negotiation.answer
            for edge in self._open_offers:
                if edge is not self._chosen:
                    edge.negotiation.answer = OUTBID if response.refusal is None else response
        _show_rival_offers([edge.negotiation for edge in self._edges])


def by_retailer(edges: Iterable[TurnTaking]) -> list[list[TurnTaking]]:
    """The edges in groups, one for each retailer."""
    groups: dict[str, list[TurnTaking]] = {}
    for edge in edges:
        groups.setdefault(edge.negotiation.retailer, []).append(edge)
    return list(groups.values())


def arranged(edges: Sequence[TurnTaking]) -> TurnTaking | Competition:
    """What plays one retailer's round: its only edge, or a `Competition` among several."""
    if len(edges) > 1:
        return Competition(edges)
    negotiation = edges[0].negotiation
    negotiation.group = [negotiation]
    negotiation.rival_offers = ()
    return edges[0]


def _order(negotiation: Negotiation) -> Generator[Request, Any, None]:
    """Yields the requests for a response to the offer on the table, and stores that response."""
    assert negotiation.offer is not None
    negotiation.answer = yield from negotiation.order_on(negotiation.offer)


def _show_rival_offers(group: Sequence[Negotiation]) -> None:
    """Tell each edge of the others' offers. Equal ones are listed once, to save work."""
    markets = {id(each.game.market): each.game.market for each in group}
    made = {each: (id(each.game.market), each.offer) for each in group if each.offer}
    counts = Counter(made.values())
    for each in group:
        own = made.get(each)
        each.rival_offers = [
            (markets[market_id], offer)
            for (market_id, offer), count in counts.items()
            if count > 1 or (market_id, offer) != own
        ]
