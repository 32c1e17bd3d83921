"""Protocols: the order of moves in one round."""

from abc import abstractmethod

from nvgame.core import Plugin
from nvgame.game import Answer, NoOffer, Offer
from nvgame.negotiation.strategies import Offering, Ordering


class Protocol(Plugin):
    """The rules of a negotiation."""

    @abstractmethod
    def negotiate(self, make_offer: Offering, respond: Ordering) -> tuple[Offer | None, Answer]:
        """The last offer made, if any, and the answer to it."""


class Stackelberg(Protocol):
    """The manufacturer makes one offer, and the retailer orders or declines."""

    kind = "stackelberg"

    def negotiate(self, make_offer: Offering, respond: Ordering) -> tuple[Offer | None, Answer]:
        offer = make_offer()
        if isinstance(offer, NoOffer):
            return None, Answer(refusal=offer.reason)
        return offer, respond(offer)
