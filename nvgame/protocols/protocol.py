"""The interface of a protocol, and the one-offer one."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pydantic import StrictBool

from nvgame.contracts import Contract
from nvgame.core import Plugin
from nvgame.game.outcome import NoOffer, Offer
from nvgame.solvers.analyst import Analyst
from nvgame.strategies.manufacturers.strategy import Seller

CHOICE = "manufacturer's choice"


class Turn(NamedTuple):
    proposer: str
    offer: Offer
    agreed: bool


class Talks(NamedTuple):
    """The terms that the retailer may order on, and any offers that led to them."""

    result: Offer | NoOffer
    turns: Sequence[Turn] = ()
    surprise: Callable[[Analyst], float] | None = None
    """What the manufacturer can learn from the turns. See `News`."""


class Protocol(Plugin):
    """How a manufacturer and a retailer arrive at terms."""

    @abstractmethod
    def negotiate(
        self,
        seller: Seller,
        retailer_outlook: Callable[[], Analyst],
        contracts: tuple[Contract, ...],
    ) -> Talks: ...

    def lineups(self, contracts: Sequence[Contract]) -> dict[str, tuple[Contract, ...]]:
        """The plays to compare, by label, each with the families that it may use."""
        return {contract.label: (contract,) for contract in contracts}

    def check_for(self, most_partners: int) -> None:
        """Raise an InputError if it cannot serve a firm with so many partners."""


class Stackelberg(Protocol):
    """The manufacturer makes one offer, and the retailer orders or declines."""

    kind = "stackelberg"
    choose_contract: StrictBool = False
    """Whether to add a play in which the manufacturer chooses among all the contracts."""

    def negotiate(
        self,
        seller: Seller,
        retailer_outlook: Callable[[], Analyst],
        contracts: tuple[Contract, ...],
    ) -> Talks:
        return Talks(seller.offer())

    def lineups(self, contracts: Sequence[Contract]) -> dict[str, tuple[Contract, ...]]:
        choice = {CHOICE: tuple(contracts)} if self.choose_contract else {}
        return super().lineups(contracts) | choice
