"""The interface of a protocol, and the one-offer one."""

from collections.abc import Generator, Sequence
from typing import Any

from pydantic import StrictBool

from nvgame.contracts import Contract
from nvgame.core import Plugin
from nvgame.protocols.negotiation import Negotiation, Request
from nvgame.protocols.one_call import OneCallProtocol

CHOICE = "manufacturer's choice"


class Protocol(OneCallProtocol, Plugin):
    """Who is asked for which move, and when. A subclass overrides `moves` or `negotiate`."""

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
        """Yields the request for the leader's offer. Returns True: the follower is to respond."""
        manufacturer_leads = negotiation.game.leader == "manufacturer"
        offer = yield Request(negotiation, "offer" if manufacturer_leads else "counteroffer")
        negotiation.table(offer)
        return True

    def lineups(self, contracts: Sequence[Contract]) -> dict[str, tuple[Contract, ...]]:
        """A treatment for each contract and, with `choose_contract`, one that has them all."""
        choice = {CHOICE: tuple(contracts)} if self.choose_contract else {}
        return super().lineups(contracts) | choice
