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
        """Yields the requests of each turn, until terms are agreed or the turns run out.

        It returns False, since the retailer's response is part of the talks and none is left to ask
        for. The result is left in the negotiation's `offer` and `answer`.
        """
        proposals: list[Proposal] = []
        negotiation.proposals = proposals  # Each request shows the offers refused so far.
        for number in range(self.deadline or 2):
            turn = Turn(number, (self.manufacturer_patience, self.retailer_patience), self.deadline)
            countering = number % 2 == 1
            offer = yield Request(negotiation, "counteroffer" if countering else "offer", turn=turn)
            if isinstance(offer, NoOffer):
                continue
            response = None
            if countering:
                accepted = yield Request(negotiation, "acceptance", offer.copy(), turn)
                if accepted:
                    response = yield from negotiation.order_on(offer)
            else:
                response = yield from negotiation.order_on(offer, turn)
            agreed = response is not None and response.refusal is None
            proposer = "retailer" if countering else "manufacturer"
            proposals.append(Proposal(proposer, offer, agreed, turn))
            if response is not None and agreed:
                negotiation.offer = offer
                negotiation.answer = response
                return False
        reason = "the firms do not agree" if proposals else "no terms suit both firms"
        negotiation.table(NoOffer(reason))
        return False
