"""The moves that firms make, what a deal pays them, and what they see of a round."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit, Season, cached
from nvgame.game.split import Split
from nvgame.market import Market, Selling
from nvgame.numerics import Values


@dataclass(frozen=True)
class Offer:
    """A contract with a value for every term, the side payment included."""

    contract: Contract
    terms: Mapping[str, float]
    suggested_order: float | None = field(default=None, compare=False, repr=False)
    """The quantity that the manufacturer would like. A retailer who is indifferent orders it."""
    price: float | None = field(default=None, repr=False)
    effort: float | None = field(default=None, repr=False)
    """In a deal, the retail price and the effort that the retailer has chosen under the terms."""

    def __hash__(self) -> int:
        return hash((self.price, self.effort, *self.terms.values()))

    def copy(self) -> "Offer":
        """The same offer with terms of its own, to hand to code that might edit them."""
        twin = object.__new__(Offer)  # This is done in every round, and a frozen __init__ is slow.
        twin.__dict__.update(self.__dict__, terms={**self.terms})
        return twin

    def split(self, market: Market) -> Split:
        """How these terms divide the profit, as a `Split` whose arrays have one entry."""
        split = Split.of(self.contract, market.prices, self.terms)
        return split.at(self.selling(market)) if market.has_decisions else split

    def given(self, response: "Answer") -> "Offer":
        """These terms as a deal, with any price and effort that the response chooses."""
        if response.price == self.price and response.effort == self.effort:
            return self
        return replace(self, price=response.price, effort=response.effort)

    def selling(self, market: Market) -> Selling | None:
        """The price and effort in this deal, or None if the retailer has chosen neither."""
        if not market.has_decisions or (self.price is None and self.effort is None):
            return None
        return Selling(market.price if self.price is None else self.price, self.effort or 0.0)

    def profits(self, market: Market, order: float) -> tuple[Profit, Profit]:
        """The retailer's and the manufacturer's random profit from an order."""
        return self.split(market)[0].profits(market, order)


@dataclass(frozen=True)
class Answer:
    """The retailer's order, or the reason why it declines.

    Where it also chooses its `price` or its `effort`, one that is left out is its best.
    """

    order: float = 0.0
    refusal: str | None = None
    price: float | None = None
    effort: float | None = None

    def deal(self, offer: Offer | None) -> Offer | None:
        """The deal that this response makes of an offer, or None if it makes none."""
        return None if offer is None or self.refusal is not None else offer.given(self)


@dataclass(frozen=True)
class NoOffer:
    """The manufacturer's decision that there is no deal worth offering."""

    reason: str


Deal: TypeAlias = tuple[Offer | None, float]
"""The terms agreed, if any, and the order."""


class Turn(NamedTuple):
    """A turn of alternating offers, counted from 0. The manufacturer proposes in the even ones."""

    number: int
    patience: tuple[float, float]
    """The manufacturer's and the retailer's discount factor."""
    deadline: int | None


class Proposal(NamedTuple):
    """An offer made in bargaining. It is agreed only if the retailer then orders on it."""

    proposer: str
    offer: Offer
    agreed: bool
    turn: Turn | None = None


class _Observed(NamedTuple):
    """The fields into which an `Observation` unpacks."""

    offer: Offer | None
    accepted: bool
    order: float
    profit: float
    outbid: bool
    """Whether the retailer took a rival's offer."""
    rivals: tuple[tuple[Market, Offer], ...]
    """The other offers that the retailer had, each with the market that it was made in."""
    proposals: Sequence[Proposal]
    surprise: Callable[[Any], float] | None
    """From a plug-in protocol: how many of the retailer's moves given beliefs get wrong."""


class Observation(_Observed):
    """What a manufacturer sees of one retailer after a round."""

    price: float | None = None
    effort: float | None = None
    """The retailer's, where it chooses them."""


def ordering(offer: Offer, order: float) -> Answer:
    """The response that places an order, or a refusal if it and the side payment are both 0."""
    if order == 0 and offer.terms["side_payment"] == 0:
        role = offer.contract.quantity_chosen_by
        verb = "orders" if role == "retailer" else "stocks"
        return Answer(refusal=f"the {role} {verb} nothing")
    return Answer(order, None, offer.price, offer.effort)


def selling_at(market: Market, offer: Offer, selling: Selling | None) -> Offer:
    """The offer as a deal, with whichever of this price and effort the retailer chooses."""
    if selling is None:
        return offer
    price = None if market.pricing is None else np.asarray(selling.price).item()
    effort = None if market.effort is None else np.asarray(selling.effort).item()
    return replace(offer, price=price, effort=effort)


def chosen_selling(market: Market, deal: Offer | None) -> dict[str, float]:
    """The `price` and the `effort` in a deal or without one, for those that the market has."""
    selling = (deal and deal.selling(market)) or market.usual_selling
    keys = {"price": market.pricing, "effort": market.effort}
    return {name: float(getattr(selling, name)) for name, key in keys.items() if key is not None}


def deal_split(market: Market, deal: Offer | None) -> Split:
    """The `Split` of a deal, with one entry. Without a deal, its three numbers are 0."""
    return Split(*np.zeros((3, 1))) if deal is None else deal.split(market)


def deal_profits(market: Market, deal: Offer | None, order: float) -> tuple[Profit, Profit]:
    """The retailer's and the manufacturer's random profit."""
    return _one_split(market, deal).profits(market, order)


@cached
def _one_split(market: Market, deal: Offer | None) -> Split:
    """The deal's `Split` with scalars in place of arrays, cached."""
    return deal_split(market, deal)[0]


def realised(market: Market, deal: Offer | None, season: Season) -> tuple[Values, Values]:
    """The retailer's and the manufacturer's profit in a season, before any hedge."""
    prices = market.prices
    if deal is None:
        # Only lost sales count. The zeros keep a profit of -0.0 out of the log.
        lost = season.short
        return prices.shortage_margin * lost + 0.0, 0.0 - prices.manufacturer_goodwill * lost
    if prices.has_decisions:
        prices = market.prices_at(deal.selling(market))
    return deal.contract.profits(prices, deal.terms, season)
