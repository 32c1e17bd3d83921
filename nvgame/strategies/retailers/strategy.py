"""The interface of a retailer's strategy, and the rational one."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from nvgame.core import Plugin, Season
from nvgame.core.tolerances import SEARCHED
from nvgame.game.moves import Answer, NoOffer, Offer, Turn, ordering
from nvgame.game.retailer_errors import NO_ERRORS, RetailerErrors
from nvgame.market import Market, Selling
from nvgame.solvers.best_response import worth
from nvgame.strategies.bargaining import beats_waiting, equilibrium_offer
from nvgame.strategies.information import InformationSet


class Buyer:
    """A retailer's behaviour over one replication. As it stands, it is the rational one."""

    def view(self, known: InformationSet) -> InformationSet:
        """The information set that it acts on, given what the scenario lets its firm know.

        A retailer who learns puts its own estimates in here. The other methods get the result as
        their `view`.
        """
        return known

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        """Its order or refusal: by default, the best response in its information set, `view`."""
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
        """The index of the rival offer that serves it best, the first among equals.

        Offers are ranked by its score from its best response, and then by any tie-breaker that its
        preference has.
        """
        money = min(believed.game.retailer.money for believed, _ in offers)
        keys = np.array([worth(believed.game, offer, money)[1:] for believed, offer in offers])
        scores, tie_breakers = keys.T
        leading = scores >= scores.max() - SEARCHED
        leading &= tie_breakers >= tie_breakers[leading].max() - SEARCHED
        return int(np.argmax(leading))

    def observe_selling(self, market: Market, selling: Selling) -> None:
        """Take in the round's price and effort, just before its season, where they are chosen."""

    def observe(self, season: Season) -> None:
        """Take in the round. Unmet demand shows only if its strategy `sees_demand`."""


class RetailerStrategy(Plugin):
    """How a retailer responds to offers. Each replication starts it afresh."""

    informed: ClassVar[bool] = False
    """Whether it knows the manufacturer's preference. Others take it to be neutral."""

    sees_demand: ClassVar[bool] = False
    """Whether it is told of the demand that a sell-out left unmet."""

    @abstractmethod
    def start(self, rng: np.random.Generator) -> Buyer:
        """Its behaviour over one replication, which takes any random numbers from `rng`."""

    def check_for(self, market: Market) -> None:
        """Raise an InputError if it cannot play in this market."""

    def foreseen_errors(self) -> RetailerErrors | None:
        """Its errors, for a manufacturer to design its offer by. None if they cannot be told so."""
        return None


class RationalRetailer(RetailerStrategy):
    """Always places its best order."""

    kind = "rational"
    informed = True

    def start(self, rng: np.random.Generator) -> Buyer:
        return Buyer()

    def foreseen_errors(self) -> RetailerErrors:
        return NO_ERRORS


def errors_to_foresee(strategy: RetailerStrategy) -> RetailerErrors | None:
    """Its `foreseen_errors`, or None if it inherits them from a class whose `start` it replaces."""
    for owner in type(strategy).__mro__:
        if "foreseen_errors" in vars(owner):
            return strategy.foreseen_errors()
        if "start" in vars(owner):
            break
    return None


def placed(believed: InformationSet, offer: Offer, order: float) -> Answer:
    """The response that accepts an offer with this order, rounded if units must be whole."""
    if believed.game.market.whole_units:
        # A half rounds up, whichever side of it rounding error has left it.
        order = np.floor(order + 0.5 + SEARCHED)
    return ordering(offer, float(order))
