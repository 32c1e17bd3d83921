"""The interface of a manufacturer's strategy, and all that it may know."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import InputError, Plugin
from nvgame.game.game import Firm
from nvgame.game.outcome import NoOffer, Offer
from nvgame.market import Market
from nvgame.preferences import Preference
from nvgame.solvers.analyst import Analyst


@dataclass(frozen=True, eq=False)
class Outlet:
    """A retailer, as a manufacturer knows it before play."""

    believed: Analyst
    against: Callable[[Preference], Analyst]
    """The game if the retailer had a given preference."""
    loading: float
    """How closely its demand follows the common factor."""
    number: int


@dataclass(frozen=True, eq=False)
class Brief:
    """What a manufacturer knows before play."""

    firm: Firm
    """Itself, with the target and reservation that hold for its total profit."""
    outlets: Sequence[Outlet]
    contracts: tuple[Contract, ...]
    """The families that it may offer."""
    one_for_all: bool
    undercut: float
    memory: dict[Any, Any] = field(default_factory=dict)
    """For what is costly to work out, and the same in every replication."""


class News(NamedTuple):
    """What a manufacturer sees of one retailer after a round."""

    offer: Offer | None
    accepted: bool
    order: float
    profit: float
    outbid: bool
    rivals: tuple[tuple[Market, Offer], ...]
    """The other offers that the retailer had, each with the market that it was made in."""
    surprise: Callable[[Analyst], float] | None
    """After haggling: about how many of the retailer's moves would differ in a given game."""


class Seller(ABC):
    """A manufacturer's behaviour toward one retailer, over one replication."""

    @abstractmethod
    def offer(self) -> Offer | NoOffer: ...

    def observe(self, news: News) -> None:  # noqa: B027 (a seller need not learn)
        """Take in the round."""

    def outlook(self) -> Analyst | None:
        """The game by which it bargains. Without one, it only repeats its offer."""
        return None

    def beliefs(self) -> Mapping[str, float]:
        """Its probability for each kind of retailer that it holds possible."""
        return {}

    def notes(self) -> Mapping[str, Any]:
        """Further columns for the log of rounds."""
        return {}


class ManufacturerStrategy(Plugin):
    """How a manufacturer makes offers. Each replication starts it afresh."""

    informed: ClassVar[bool] = False
    """Whether it knows the retailer when given no belief. Others then take it to be neutral."""

    @abstractmethod
    def start(self, brief: Brief, outlet: Outlet, rng: np.random.Generator) -> Seller:
        """Its behaviour toward one retailer."""

    def start_all(self, brief: Brief, rng: np.random.Generator) -> list[Seller]:
        """Its behaviour toward each retailer. By default it treats each one alone."""
        if brief.one_for_all and len(brief.outlets) > 1:
            raise InputError(f'a {self.kind} manufacturer needs "tailored".', "network.offers")
        return [self.start(brief, outlet, rng) for outlet in brief.outlets]

    def check_for(self, contract: Contract) -> None:
        """Raise an InputError if it cannot play this contract."""
