"""The interface of a protocol, and the one-offer one."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

from pydantic import StrictBool

from nvgame.contracts import Contract
from nvgame.core import Plugin
from nvgame.game.moves import NoOffer, Offer, Proposal
from nvgame.protocols.negotiation import Negotiation, Request

CHOICE = "manufacturer's choice"


class Talks(NamedTuple):
    """The terms that the retailer may order on, and any offers that led to them."""

    result: Offer | NoOffer
    turns: Sequence[Proposal] = ()
    surprise: Callable[[Any], float] | None = None
    """For a learning manufacturer: how many of the retailer's moves given beliefs get wrong."""


class Protocol(Plugin):
    """Who is asked for which move, and when. A subclass overrides `negotiate` or `moves`."""

    def negotiate(
        self, seller: Any, retailer_outlook: Callable[[], Any], contracts: tuple[Contract, ...]
    ) -> Talks:
        """Arrive at terms in one call, from the manufacturer's `Seller` and the retailer's view."""
        return Talks(seller.offer())

    def moves(self, negotiation: Negotiation) -> Generator[Request, Any, bool]:
        """Ask for one move at a time. The result says whether the retailer has yet to answer."""
        result, negotiation.proposals, negotiation.surprise = yield Request(negotiation, "talks")
        negotiation.table(result)
        return True

    def lineups(self, contracts: Sequence[Contract]) -> dict[str, tuple[Contract, ...]]:
        """The treatments to compare, by label, each with the contracts that it may use."""
        return {contract.label: (contract,) for contract in contracts}

    def check_for(self, most_partners: int) -> None:
        """Raise an InputError if it cannot serve a firm with so many partners."""


class Stackelberg(Protocol):
    """The leader makes one offer, which the follower takes or declines."""

    kind = "stackelberg"
    choose_contract: StrictBool = False
    """Whether to add a treatment in which the leader chooses among all the contracts."""

    def moves(self, negotiation: Negotiation) -> Generator[Request, Any, bool]:
        leads = negotiation.game.leader == "manufacturer"
        negotiation.table((yield Request(negotiation, "offer" if leads else "counteroffer")))
        return True

    def lineups(self, contracts: Sequence[Contract]) -> dict[str, tuple[Contract, ...]]:
        choice = {CHOICE: tuple(contracts)} if self.choose_contract else {}
        return super().lineups(contracts) | choice
