"""The interface of a retailer's strategy, and the rational one."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from nvgame.core import Plugin, Season
from nvgame.game.outcome import Answer, Offer
from nvgame.market import Market
from nvgame.solvers.analyst import Analyst
from nvgame.solvers.best_response import ordering


class Buyer:
    """A retailer's behaviour over one replication. As it stands, it is the rational one."""

    def view(self, analyst: Analyst) -> Analyst:
        """The game with one of its manufacturers, as it sees it. It ranks rival offers by this."""
        return analyst

    def answer(self, view: Analyst, offer: Offer) -> Answer:
        return view.answer(offer)

    def observe(self, season: Season) -> None:
        """Take in the round. Unmet demand shows only if its strategy `sees_demand`."""


class RetailerStrategy(Plugin):
    """How a retailer answers offers. Each replication starts it afresh."""

    informed: ClassVar[bool] = False
    """Whether it knows the manufacturer when they bargain. Others take it to be neutral."""

    sees_demand: ClassVar[bool] = False

    @abstractmethod
    def start(self, rng: np.random.Generator) -> Buyer: ...

    def check_for(self, market: Market) -> None:
        """Raise an InputError if it cannot play in this market."""


class RationalRetailer(RetailerStrategy):
    """Always places its best order."""

    kind = "rational"
    informed = True

    def start(self, rng: np.random.Generator) -> Buyer:
        return Buyer()


def placed(view: Analyst, offer: Offer, order: float) -> Answer:
    """The answer of a retailer who has agreed to an offer, and wants about this order."""
    # A half rounds up, whichever side of it rounding error has left it.
    order = float(np.floor(order + 0.5 + 1e-7) if view.game.market.whole_units else order)
    return ordering(offer, order)
