"""One round of negotiation over a network, up to the orders."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from nvgame.contracts import Contract
from nvgame.game.game import Game
from nvgame.game.outcome import Answer, NoOffer, Offer
from nvgame.preferences import RiskNeutral
from nvgame.protocols.protocol import Protocol, Talks
from nvgame.solvers.analyst import Analyst
from nvgame.solvers.reservations import default_firm
from nvgame.strategies.manufacturers.strategy import News, Seller
from nvgame.strategies.retailers.strategy import Buyer

OUTBID = Answer(refusal="the retailer takes a rival's offer")
_UNASKED = Answer(refusal="no round has been played")
_UNSPOKEN = Talks(NoOffer("no round has been played"))
_TIED = 1e-7


@dataclass(eq=False, slots=True)
class Link:
    """An edge in play: who may trade, the true game between them, and the latest round."""

    manufacturer: str
    retailer: str
    truth: Analyst
    seller: Seller
    offer: Offer | None = None
    answer: Answer = _UNASKED
    talks: Talks = _UNSPOKEN
    rivals: list["Link"] = field(default_factory=list, repr=False)

    @property
    def deal(self) -> Offer | None:
        return self.offer if self.answer.refusal is None else None

    def news(self, profit: float) -> News:
        """What the manufacturer gets to see."""
        offers = tuple((r.truth.game.market, r.offer) for r in self.rivals if r.offer is not None)
        accepted, outbid = self.answer.refusal is None, self.answer is OUTBID
        return News(
            self.offer, accepted, self.answer.order, profit, outbid, offers, self.talks.surprise
        )


@dataclass(frozen=True)
class Counter:
    """A retailer in play, and its edges."""

    buyer: Buyer
    informed: bool
    links: list[Link]


class Exchange:
    def __init__(
        self, protocol: Protocol, contracts: tuple[Contract, ...], counters: Mapping[str, Counter]
    ) -> None:
        self.protocol, self.contracts, self.counters = protocol, contracts, counters
        self.at_rest = True
        """Whether the rivals have stopped changing their offers."""
        self.links = [link for counter in counters.values() for link in counter.links]
        for counter in counters.values():
            for link in counter.links:
                link.rivals = [other for other in counter.links if other is not link]

    def negotiate(self) -> None:
        """Every pair arrives at terms, and each retailer orders on the best that it has."""
        for counter in self.counters.values():
            holder = next((link for link in counter.links if link.answer.refusal is None), None)
            for link in counter.links:
                outlook = partial(_outlook, counter, link)
                link.talks = self.protocol.negotiate(link.seller, outlook, self.contracts)
                result = link.talks.result
                link.offer = result if isinstance(result, Offer) else None
                if isinstance(result, NoOffer):
                    link.answer = Answer(refusal=result.reason)
            self._order(counter.buyer, [link for link in counter.links if link.offer], holder)

    @staticmethod
    def _order(buyer: Buyer, offers: list[Link], holder: Link | None) -> None:
        if len(offers) > 1:
            offers.sort(key=lambda link: link is not holder)  # A tie leaves things as they were.
            money = min(link.truth.game.retailer.money for link in offers)
            worths = np.array([buyer.view(k.truth).worth(k.offer, money)[1:] for k in offers])
            leading = worths[:, 0] >= worths[:, 0].max() - _TIED
            leading &= worths[:, 1] >= worths[leading, 1].max() - _TIED
            offers.insert(0, offers.pop(int(np.argmax(leading))))
        for place, link in enumerate(offers):
            assert link.offer is not None
            if place and offers[0].answer.refusal is None:
                link.answer = OUTBID
            elif place:  # Its best offer led to nothing, so it has no use for a worse one.
                link.answer = offers[0].answer
            else:
                link.answer = buyer.answer(buyer.view(link.truth), link.offer)


def _outlook(counter: Counter, link: Link) -> Analyst:
    view = counter.buyer.view(link.truth)
    return view if counter.informed else view.recall(_against_neutral)


def _against_neutral(game: Game) -> Analyst:
    neutral = default_firm(game.market, RiskNeutral(), manufacturer=True)
    return Analyst(replace(game, manufacturer=neutral))
