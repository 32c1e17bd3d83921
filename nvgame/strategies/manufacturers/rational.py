"""The manufacturer who makes its best offers, and responds to its rivals'."""

import numpy as np

from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Observation, Offer
from nvgame.market import Market
from nvgame.solvers.best_response import worth
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.planning import Bid, plan
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller


class RationalManufacturer(ManufacturerStrategy):
    """Makes the offers that give its total profit the best score, by what it believes.

    Where a rival's offer was taken, it beats that offer in the next round if it can afford to.
    """

    kind = "rational"
    informed = True

    def start(
        self, brief: InformationSet, outlet: InformationSet, rng: np.random.Generator
    ) -> Seller:
        return self.start_all(brief, rng)[brief.outlets.index(outlet)]

    def start_all(self, brief: InformationSet, rng: np.random.Generator) -> list[Seller]:
        """A `Seller` for each retailer. They share one plan, as it ranks offers by its total."""
        shared = _Bids(brief)
        return [_Rational(shared, place) for place in range(len(brief.games))]


class _Bids:
    """The offers to all of a manufacturer's retailers, planned again when any bid changes."""

    def __init__(self, known: InformationSet) -> None:
        self.known = known
        self.standing: list[Bid | None] = [None] * len(known.games)
        self._offers: list[Offer | NoOffer] | None = None

    def offer(self, place: int) -> Offer | NoOffer:
        """The planned offer to the retailer with this index."""
        if self._offers is None:
            self._offers = plan(self.known, tuple(self.standing))
        return self._offers[place]

    def bid(self, place: int, bid: Bid | None) -> None:
        """Set the rival's bid for one retailer, and drop the plan if that is a change."""
        if bid != self.standing[place]:
            self.standing[place] = bid
            self._offers = None


class _Rational(Seller):
    """The behaviour of a `RationalManufacturer` toward the retailer with the index `place`."""

    def __init__(self, bids: _Bids, place: int) -> None:
        self._bids = bids
        self._place = place
        self._known = bids.known.outlets[place]
        self._rival_games: list[tuple[Market, Game]] = []
        self._beaten: object = None
        """The rival offers that it beat in the round before."""

    def offer(self) -> Offer | NoOffer:
        return self._bids.offer(self._place)

    def in_new_market(self, outlet: InformationSet) -> Seller:
        return _Rational(_Bids(outlet), 0)

    def outlook(self) -> InformationSet:
        return self._known

    def observe(self, news: Observation) -> None:
        """Set the bid that its next offer must beat or match, from its rivals' offers.

        If it was outbid, it must beat the best of them. A winner keeps its offer until it has won
        twice against the same ones, and then need only match them.
        """
        contested = news.rivals or self._bids.standing[self._place]
        if contested and (news.outbid or (news.accepted and news.rivals == self._beaten)):
            level = max((self._worth(*rival) for rival in news.rivals), default=-np.inf)
            if level > -np.inf:
                self._bids.bid(self._place, Bid(level, beat=news.outbid))
            elif news.accepted:  # No rival has an offer that the retailer would take.
                self._bids.bid(self._place, None)
        self._beaten = news.rivals if news.accepted else None

    def _worth(self, market: Market, offer: Offer) -> float:
        """What it believes the retailer scores with a rival's offer."""
        game = self._known.game
        if market is not game.market:
            if not any(market is known for known, _ in self._rival_games):
                self._rival_games.append((market, game.on(market)))
            game = next(there for known, there in self._rival_games if known is market)
        return worth(game, offer, 1.0)[0]
