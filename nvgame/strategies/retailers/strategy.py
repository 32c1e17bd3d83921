"""The interface of a retailer's strategy, and the rational one."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from nvgame.core import Plugin, Season
from nvgame.core.tolerances import SEARCHED
from nvgame.game.moves import Answer, NoOffer, Offer, Turn, ordering
from nvgame.market import Market
from nvgame.solvers.best_response import worth
from nvgame.strategies.bargaining import beats_waiting, equilibrium_offer
from nvgame.strategies.information import InformationSet


class Buyer:
    """A retailer's behaviour over one replication. As it stands, it is the rational one."""

    def view(self, known: InformationSet) -> InformationSet:
        """The game with one of its manufacturers, as it sees it. Its other methods get this."""
        return known

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        return view.answer(offer)

    def leading_offer(self, view: InformationSet) -> Offer | NoOffer:
        """Its offer, where it is the leader."""
        return view.best_offer(view.contracts)

    def takes_offer(self, view: InformationSet, offer: Offer, turn: Turn) -> bool:
        """Under alternating offers, whether it goes on to `answer`, rather than hold out."""
        return beats_waiting(view, offer, turn)

    def bargaining_offer(self, view: InformationSet, turn: Turn) -> Offer | NoOffer:
        """Its counteroffer in one turn of alternating offers."""
        return equilibrium_offer(view, turn)

    def best_of_offers(self, offers: Sequence[tuple[InformationSet, Offer]]) -> int:
        """The place of the rival offer that serves it best, the first among equals."""
        money = min(view.game.retailer.money for view, _ in offers)
        worths = np.array([worth(view.game, offer, money)[1:] for view, offer in offers])
        leading = worths[:, 0] >= worths[:, 0].max() - SEARCHED
        leading &= worths[:, 1] >= worths[leading, 1].max() - SEARCHED
        return int(np.argmax(leading))

    def observe(self, season: Season) -> None:
        """Take in the round. Unmet demand shows only if its strategy `sees_demand`."""


class RetailerStrategy(Plugin):
    """How a retailer answers offers. Each replication starts it afresh."""

    informed: ClassVar[bool] = False
    """Whether it knows the manufacturer's preference. Others take it to be neutral."""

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


def placed(view: InformationSet, offer: Offer, order: float) -> Answer:
    """The answer of a retailer who has agreed to an offer, and wants about this order."""
    # A half rounds up, whichever side of it rounding error has left it.
    order = float(np.floor(order + 0.5 + SEARCHED) if view.game.market.whole_units else order)
    return ordering(offer, order)
