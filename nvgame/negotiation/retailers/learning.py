"""The retailer who must learn demand from its own sales."""

import math

import numpy as np

from nvgame.core import InputError, Positive, Season
from nvgame.game import Analyst, Answer, Offer
from nvgame.market import Discrete, Market
from nvgame.negotiation.retailers.strategy import Buyer, RetailerStrategy, placed

_GROWTH = 2.0
"""Demand above all that it has sold is taken to be this many times as much."""
_MOST_VALUES = 200
_TRIALS = 4.0


class LearningRetailer(RetailerStrategy):
    """Estimates demand by Kaplan and Meier's method, since a sell-out only bounds it from below.

    It answers as a rational retailer would if the estimate were true. While it has seen few
    seasons, it tries an offer that it would decline, so that a poor start does not end all trade.
    """

    kind = "learning"
    first_order: Positive = 1.0
    """Its guess at demand, before it has seen any."""

    def check_for(self, market: Market) -> None:
        if not market.has_own_demand or market.hedge:
            raise InputError(
                "cannot be learning with states, linked demand or a hedge. Change one."
            )

    def start(self, rng: np.random.Generator) -> Buyer:
        return _Estimating(self.first_order)


class _Estimating(Buyer):
    def __init__(self, guess: float) -> None:
        self._sales: list[float] = []
        self._sold_out: list[bool] = []
        self._law, self._views = (
            Discrete(values=(guess,), probabilities=(1,)),
            dict[Analyst, Analyst](),
        )
        self._rounds = self._estimated_from = 0

    def view(self, analyst: Analyst) -> Analyst:
        if analyst not in self._views:
            game = analyst.game
            self._views[analyst] = Analyst(game.on(game.market.with_changes(demand=self._law)))
        return self._views[analyst]

    def answer(self, view: Analyst, offer: Offer) -> Answer:
        reply = view.answer(offer)
        if reply.refusal is None or len(self._sales) > _TRIALS * math.sqrt(self._rounds):
            return reply
        hopeful = Analyst(view.game.with_retailer(reservation=-np.inf)).answer(offer)
        if hopeful.refusal is None:
            return hopeful
        market = view.game.market
        return (
            placed(view, offer, max(float(market.reach.quantile(0.5)), market.whole_units))
            if not self._sales
            else reply
        )

    def observe(self, season: Season) -> None:
        self._rounds += 1
        if season.delivered > 0:
            self._sales.append(float(season.sold + season.short))
            self._sold_out.append(bool(season.sold >= season.delivered and not season.short))
        # Estimating again only as the record grows keeps the work in step with the rounds.
        if len(self._sales) > 1.02 * self._estimated_from and max(self._sales) > 0:
            self._law = kaplan_meier(np.array(self._sales), np.array(self._sold_out))
            self._views, self._estimated_from = {}, len(self._sales)


def kaplan_meier(sales: np.ndarray, sold_out: np.ndarray) -> Discrete:
    """The law of demand, where a season that sold out shows only that demand was higher."""
    rising = np.lexsort((sold_out, sales))
    sales, seen = sales[rising], ~sold_out[rising]
    above = np.cumprod(1 - seen / np.arange(len(sales), 0, -1))
    values = np.r_[sales[seen], _GROWTH * sales[-1]]
    reached = np.r_[1 - above[seen], 1]
    kept = np.unique(
        np.searchsorted(reached, np.arange(1, _MOST_VALUES + 1) / _MOST_VALUES - 1e-12)
    )
    return Discrete(
        values=values[kept].tolist(), probabilities=np.diff(reached[kept], prepend=0).tolist()
    )
