"""The adapter for protocols that arrive at terms in one call, as the first release's plug-ins do.

Such a protocol overrides `negotiate`, and talks to the manufacturer's `Seller` directly. It cannot
wait for a move. Nothing outside this file knows of it.
"""

import reprlib
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any, NamedTuple

from nvgame.contracts import Contract
from nvgame.core import InputError
from nvgame.game.moves import NoOffer, Offer, Proposal
from nvgame.protocols.checks import checked_offer
from nvgame.protocols.negotiation import Negotiation, Request


class Talks(NamedTuple):
    """The terms that the retailer may order on, and any offers that led to them."""

    result: Offer | NoOffer
    turns: Sequence[Proposal] = ()
    surprise: Callable[[Any], float] | None = None
    """For a learning manufacturer: how many of the retailer's moves given beliefs get wrong."""


class OneCallProtocol:
    """What a protocol does unless it has `moves` of its own."""

    def negotiate(
        self, seller: Any, retailer_outlook: Callable[[], Any], contracts: tuple[Contract, ...]
    ) -> Talks:
        """The talks' result, which by default is the `Seller`'s offer.

        Calling `retailer_outlook` gives the retailer's information set.
        """
        return Talks(seller.offer())

    def moves(self, negotiation: Negotiation) -> Generator[Request, Any, bool]:
        """Yields a `Request` for each move, and returns whether the follower has yet to respond.

        This default yields none. It calls `negotiate`, and puts the result on the table.
        """
        manufacturer, retailer = negotiation.players
        if manufacturer.external or manufacturer.text_seat is not None:
            raise InputError(f"{type(self).__name__} cannot wait for a move. Give it `moves`.")
        manufacturer.turn = retailer.turn = None
        believed = partial(retailer.view, manufacturer.name)
        talks = self.negotiate(
            _AgentSeller(manufacturer, retailer), believed, negotiation.contracts
        )
        try:
            _close(negotiation, talks)
        except InputError as error:
            raise InputError(
                f"the result of the talks of '{manufacturer.name}' is illegal: {error}"
            ) from None
        yield from ()  # This makes it a generator.
        return True


class _AgentSeller:
    """Stands in for a `Seller`, but takes `offer` from the agent, which may override it."""

    def __init__(self, manufacturer: Any, retailer: Any) -> None:
        vars(self).update(
            offer=partial(manufacturer.make_offer, manufacturer.perceive(retailer)),
            _seller=manufacturer.sellers[retailer.name],
        )

    def __getattr__(self, name: str) -> Any:
        return getattr(self._seller, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._seller, name, value)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """That of the seller, for a protocol that asks which kind it has."""
        return type(self._seller)


def _close(negotiation: Negotiation, talks: object) -> None:
    """Check every offer of the talks, and put their result on the table."""
    if not isinstance(talks, Talks):
        raise InputError(f"negotiate should return nvgame.Talks(offer), not {reprlib.repr(talks)}.")
    proposals = [Proposal(*turn) for turn in talks.turns]
    for proposal in proposals:
        checked_offer(negotiation, proposal.offer)
    negotiation.table(checked_offer(negotiation, talks.result))
    negotiation.proposals = proposals
    negotiation.surprise = talks.surprise
