"""Strategies: frozen descriptions that start a fresh behaviour for every replication."""

from abc import abstractmethod
from collections.abc import Callable
from typing import TypeAlias

from nvgame.contracts import Contract
from nvgame.core import Plugin
from nvgame.game import Analyst, Answer, NoOffer, Offer

Offering: TypeAlias = Callable[[], Offer | NoOffer]
Ordering: TypeAlias = Callable[[Offer], Answer]


class ManufacturerStrategy(Plugin):
    """How a manufacturer makes offers."""

    @abstractmethod
    def start(self, analyst: Analyst, contract: Contract) -> Offering:
        """A behaviour for one replication. The analyst knows the game as this firm believes it."""


class RetailerStrategy(Plugin):
    """How a retailer answers offers."""

    @abstractmethod
    def start(self, analyst: Analyst) -> Ordering:
        """A behaviour for one replication."""


class RationalManufacturer(ManufacturerStrategy):
    """Always makes the best offer for its belief."""

    kind = "rational"

    def start(self, analyst: Analyst, contract: Contract) -> Offering:
        proposal = analyst.propose(contract)
        return lambda: proposal


class RationalRetailer(RetailerStrategy):
    """Always places its best order."""

    kind = "rational"

    def start(self, analyst: Analyst) -> Ordering:
        return analyst.answer
