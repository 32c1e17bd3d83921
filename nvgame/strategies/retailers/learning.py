"""The retailer who must learn demand from its own sales."""

import math
from bisect import bisect, insort

import numpy as np

from nvgame.core import InputError, Positive, Season, cached
from nvgame.core.tolerances import TIE
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer
from nvgame.market import Discrete, Market
from nvgame.solvers.best_response import best_response
from nvgame.strategies.information import InformationSet
from nvgame.strategies.retailers.strategy import Buyer, RetailerStrategy, placed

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
        self._sales = list[float]()
        self._sold_out = list[bool]()
        self._deliveries = list[float]()
        self._guess = guess
        self._law = Discrete(values=(guess,), probabilities=(1,))
        self._views: dict[InformationSet, InformationSet] = {}
        self._rounds = self._estimated_from = 0
        self._lumpy = self._sees_demand = False

    def view(self, known: InformationSet) -> InformationSet:
        if known not in self._views:
            game = known.game
            self._views[known] = known.with_game(
                game.on(game.market.with_changes(demand=self._law))
            )
            self._sees_demand = game.market.emergency_cost is not None
        return self._views[known]

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        reply = view.answer(offer)
        market = view.game.market
        trials = _TRIALS * math.sqrt(self._rounds)
        if view.game.fixed_order is not None:
            return reply
        if reply.refusal is not None and len(self._sales) <= trials:
            reply = _if_pressed(view.game, offer)
            least = min((each for each in self._law.values if each > 0), default=self._guess)
            return placed(view, offer, max(least, market.whole_units)) if reply.refusal else reply
        # Only an order above a lump of demand shows how large that lump is.
        above = len(self._deliveries) - bisect(self._deliveries, reply.order)
        if self._lumpy and reply.order and above < trials / 2:
            return placed(view, offer, reply.order + max(reply.order / 100, market.whole_units))
        return reply

    def observe(self, season: Season) -> None:
        self._rounds += 1
        if season.delivered > 0 or self._sees_demand:
            self._sales.append(float(season.sold + season.short))
            self._sold_out.append(bool(season.sold >= season.delivered and not self._sees_demand))
            insort(self._deliveries, float(season.delivered))
        # Estimating again only as the record grows keeps the work in step with the rounds.
        if len(self._sales) > 1.02 * self._estimated_from and max(self._sales) > 0:
            sales = np.array(self._sales)
            sold_out = np.array(self._sold_out)
            seen = sales[~sold_out & (sales > 0)]
            repeated = len(np.unique(seen)) < len(seen) or (seen % 1 == 0).any()
            self._lumpy = bool(repeated) and not self._sees_demand
            self._law = kaplan_meier(sales, sold_out, self._lumpy)
            self._views = {}
            self._estimated_from = len(sales)


@cached
def _if_pressed(game: Game, offer: Offer) -> Answer:
    return best_response(game.with_retailer(reservation=-np.inf), offer)


def kaplan_meier(sales: np.ndarray, sold_out: np.ndarray, lumpy: bool = False) -> Discrete:
    """The law of demand. A sell-out shows that it was higher or, if it is lumpy, no lower."""
    rising = np.lexsort((sold_out != lumpy, sales))
    sales = sales[rising]
    seen = ~sold_out[rising]
    above = np.cumprod(1 - seen / np.arange(len(sales), 0, -1))
    values = np.r_[sales[seen], _GROWTH * sales[-1]]
    reached = np.r_[1 - above[seen], 1]
    kept = np.unique(np.searchsorted(reached, np.arange(1, _MOST_VALUES + 1) / _MOST_VALUES - TIE))
    return Discrete(
        values=values[kept].tolist(), probabilities=np.diff(reached[kept], prepend=0).tolist()
    )
