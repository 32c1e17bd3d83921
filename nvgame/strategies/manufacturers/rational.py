"""The manufacturer who makes its best offers, and answers its rivals'."""

import numpy as np

from nvgame.game.outcome import NoOffer, Offer
from nvgame.market import Market
from nvgame.solvers.analyst import Analyst
from nvgame.strategies.manufacturers.planning import Bid, plan
from nvgame.strategies.manufacturers.strategy import (
    Brief,
    ManufacturerStrategy,
    News,
    Outlet,
    Seller,
)


class RationalManufacturer(ManufacturerStrategy):
    """Makes the offers that give its total profit the best score, by what it believes.

    Where a rival's offer was taken, it beats that offer in the next round if it can afford to.
    """

    kind = "rational"
    informed = True

    def start(self, brief: Brief, outlet: Outlet, rng: np.random.Generator) -> Seller:
        return self.start_all(brief, rng)[brief.outlets.index(outlet)]

    def start_all(self, brief: Brief, rng: np.random.Generator) -> list[Seller]:
        desk = _Desk(brief)
        return [_Seller(desk, place) for place in range(len(brief.outlets))]


class _Desk:
    """The offers to all of a manufacturer's retailers, planned again when any bid changes."""

    def __init__(self, brief: Brief) -> None:
        self.brief = brief
        self.bids: list[Bid | None] = [None] * len(brief.outlets)
        self._offers: list[Offer | NoOffer] | None = None

    def offer(self, place: int) -> Offer | NoOffer:
        if self._offers is None:
            if (key := (plan, *self.bids)) not in self.brief.memory:
                self.brief.memory[key] = plan(self.brief, self.bids)
            self._offers = self.brief.memory[key]
        return self._offers[place]

    def bid(self, place: int, bid: Bid | None) -> None:
        if bid != self.bids[place]:
            self.bids[place], self._offers = bid, None


class _Seller(Seller):
    def __init__(self, desk: _Desk, place: int) -> None:
        self._desk, self._place, self._outlet = desk, place, desk.brief.outlets[place]
        self._beaten: object = None
        """The rival offers that it beat in the round before."""

    def offer(self) -> Offer | NoOffer:
        return self._desk.offer(self._place)

    def outlook(self) -> Analyst:
        return self._outlet.believed

    def observe(self, news: News) -> None:
        # A winner stands pat until its rivals have failed to answer. Then it need only match them.
        contested = news.rivals or self._desk.bids[self._place]
        if contested and (news.outbid or (news.accepted and news.rivals == self._beaten)):
            level = max((self._worth(*rival) for rival in news.rivals), default=-np.inf)
            if level > -np.inf or news.accepted:
                self._desk.bid(self._place, Bid(level, news.outbid) if level > -np.inf else None)
        self._beaten = news.rivals if news.accepted else None

    def _worth(self, market: Market, offer: Offer) -> float:
        """What it believes the retailer scores with a rival's offer."""
        analyst = self._outlet.believed
        if market is not analyst.game.market:
            others = self._desk.brief.memory
            if (key := (analyst, id(market))) not in others:
                others[key] = Analyst(analyst.game.on(market))
            analyst = others[key]
        return analyst.worth(offer)[0]
