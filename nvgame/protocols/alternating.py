"""Offers and counteroffers over the terms."""

from collections.abc import Generator
from typing import Annotated, Any

from pydantic import Field

from nvgame.core import InputError, Number, WholeNumber
from nvgame.game.moves import NoOffer, Proposal, Turn
from nvgame.protocols.negotiation import Negotiation, Request
from nvgame.protocols.protocol import Protocol

_Patience = Annotated[Number, Field(ge=0, le=1)]


class AlternatingOffers(Protocol):
    """The manufacturer opens, and the firms take turns. Rubinstein's bargaining game.

    Terms are agreed when the retailer orders on them. Without a deadline, talks end once both
    firms' offers have been refused.
    """

    kind = "alternating_offers"
    manufacturer_patience: _Patience = 0.9
    retailer_patience: _Patience = 0.9
    deadline: Annotated[WholeNumber, Field(ge=1, le=1000)] | None = None
    """The most offers that may be made."""

    def check(self) -> None:
        if self.deadline is None and self.manufacturer_patience == self.retailer_patience == 1:
            raise InputError("is needed if both firms have a patience of 1. Add it.", "deadline")

    def check_for(self, most_partners: int) -> None:
        if most_partners > 1:
            raise InputError("alternating_offers is for pairs. Use stackelberg in this network.")

    def moves(self, negotiation: Negotiation) -> Generator[Request, Any, bool]:
        proposals = negotiation.proposals = list[Proposal]()
        for number in range(self.deadline or 2):
            turn = Turn(number, (self.manufacturer_patience, self.retailer_patience), self.deadline)
            countering = number % 2
            answer = None
            offer = yield Request(negotiation, "counteroffer" if countering else "offer", turn=turn)
            if isinstance(offer, NoOffer):
                continue
            if not countering:
                answer = yield from negotiation.order_on(offer, turn)
            elif (yield Request(negotiation, "acceptance", offer.copy(), turn)):
                answer = yield from negotiation.order_on(offer)
            agreed = answer is not None and answer.refusal is None
            proposals.append(
                Proposal(("manufacturer", "retailer")[countering], offer, agreed, turn)
            )
            if answer is not None and agreed:
                negotiation.offer = offer
                negotiation.answer = answer
                return False
        negotiation.table(
            NoOffer("the firms do not agree" if proposals else "no terms suit both firms")
        )
        return False
