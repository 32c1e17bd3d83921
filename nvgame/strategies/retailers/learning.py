"""The retailer who must learn demand from its own sales."""

import math
from bisect import bisect, insort

import numpy as np

from nvgame.core import InputError, Positive, Season, cached
from nvgame.core.tolerances import TIE
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer, selling_at
from nvgame.market import Discrete, Market, Selling
from nvgame.solvers.best_response import best_response
from nvgame.strategies.information import InformationSet
from nvgame.strategies.retailers.strategy import Buyer, RetailerStrategy, placed

_GROWTH = 2.0
"""Demand above all that it has sold is taken to be this many times as much."""
_MOST_VALUES = 200
_TRIALS = 4.0
"""After n rounds, it is willing to have spent this many times sqrt(n) of them on exploring."""


class LearningRetailer(RetailerStrategy):
    """Estimates demand by Kaplan and Meier's method, since a sell-out only bounds it from below.

    It responds as a rational retailer would if the estimate were true. While it has seen few
    seasons, it tries an offer that it would decline, so that a poor start does not end all trade.
    It knows how any price and effort move demand, and estimates demand at the market's price.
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
    """The behaviour of a `LearningRetailer`."""

    def __init__(self, guess: float) -> None:
        self._sales = list[float]()
        self._sold_out = list[bool]()
        self._deliveries = list[float]()
        self._guess = guess
        self._estimate = Discrete(values=(guess,), probabilities=(1,))
        self._believed: dict[InformationSet, InformationSet] = {}
        self._rounds = 0
        self._estimated_from = 0
        """How many seasons the estimate rests on."""
        self._lumpy = False
        """Whether demand seems to have single values with a chance above 0."""
        self._sees_demand = False
        """Whether it buys what it lacks elsewhere, and so sees all demand."""
        self._sold_at: tuple[Market, Selling] | None = None
        """The last season's price and effort, where it chooses them, with their market."""

    def view(self, known: InformationSet) -> InformationSet:
        """The information set with its own estimate of demand in place of the true one."""
        if known not in self._believed:
            game = known.game
            estimated_market = game.market.with_changes(demand=self._estimate)
            self._believed[known] = known.with_game(game.on(estimated_market))
            self._sees_demand = game.market.emergency_cost is not None
        return self._believed[known]

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        """The best response to its estimate or, while its record is short, an exploring order."""
        response = view.answer(offer)
        market = view.game.market
        least_step = 1.0 if market.whole_units else 0.0
        trials = _TRIALS * math.sqrt(self._rounds)
        if view.game.fixed_order is not None:
            return response
        if response.refusal is not None and len(self._sales) <= trials:
            response = _if_pressed(view.game, offer)
            if not response.refusal:
                return response
            least = min((each for each in self._estimate.values if each > 0), default=self._guess)
            if market.has_decisions:
                low, high = market.price_range
                selling = Selling(min(max(market.price, low), high))
                offer = selling_at(market, offer, selling)
                least = max(least, market.demand_quantile(0.5, selling))
            return placed(view, offer, max(least, least_step))
        # Only an order above a lump of demand shows how large that lump is.
        offer = offer.given(response)
        covered = _at_usual_selling(response.order, market, offer.selling(market))
        larger_deliveries = len(self._deliveries) - bisect(self._deliveries, covered)
        if self._lumpy and response.order and larger_deliveries < trials / 2:
            return placed(view, offer, response.order + max(response.order / 100, least_step))
        return response

    def observe_selling(self, market: Market, selling: Selling) -> None:
        self._sold_at = market, selling

    def observe(self, season: Season) -> None:
        """Record the season if it says anything of demand, and estimate again when that is due."""
        self._rounds += 1
        if season.delivered > 0 or self._sees_demand:
            amounts = [float(season.sold + season.short), float(season.delivered)]
            if self._sold_at is not None:
                amounts = [_at_usual_selling(each, *self._sold_at) for each in amounts]
            self._sales.append(amounts[0])
            self._sold_out.append(bool(season.sold >= season.delivered and not self._sees_demand))
            insort(self._deliveries, amounts[1])
        # Estimating again only as the record grows keeps the work in step with the rounds.
        growth = 1.02 if self._sold_at is None else 1.15  # A price or an effort is a long search.
        if len(self._sales) > growth * self._estimated_from and max(self._sales) > 0:
            sales = np.array(self._sales)
            sold_out = np.array(self._sold_out)
            seen = sales[~sold_out & (sales > 0)]
            repeated = len(np.unique(seen)) < len(seen) or (seen % 1 == 0).any()
            self._lumpy = bool(repeated) and not self._sees_demand
            self._estimate = kaplan_meier(sales, sold_out, self._lumpy)
            self._believed = {}
            self._estimated_from = len(sales)


def _at_usual_selling(units: float, market: Market, selling: Selling | None) -> float:
    """The demand at the market's price and no effort, from 0, that a selling turns into so much.

    For no units it is the highest such demand. That errs toward a lower price, which shows more.
    """
    if selling is None:
        return units
    scale, shift = market.demand_curve.scale_and_shift(selling)
    _, floor = market.demand_curve.scale_and_shift(market.usual_selling)
    usual = max(float((units - shift) / scale + floor), 0.0)
    return float(f"{usual:.9g}")  # The same demand at two prices must count as one value.


@cached
def _if_pressed(game: Game, offer: Offer) -> Answer:
    """The best response of a retailer with no reservation, who would put up with any score."""
    return best_response(game.with_retailer(reservation=-np.inf), offer)


def kaplan_meier(sales: np.ndarray, sold_out: np.ndarray, lumpy: bool = False) -> Discrete:
    """The product-limit estimate of demand's distribution, on at most `_MOST_VALUES` values.

    A sell-out shows that demand was higher than the sales or, if demand is `lumpy`, no lower. Any
    chance that is left over is put at `_GROWTH` times the largest sales.
    """
    rising = np.lexsort((sold_out != lumpy, sales))
    sales = sales[rising]
    uncensored = ~sold_out[rising]
    at_risk = np.arange(len(sales), 0, -1)
    survival = np.cumprod(1 - uncensored / at_risk)
    values = np.r_[sales[uncensored], _GROWTH * sales[-1]]
    cumulative = np.r_[1 - survival[uncensored], 1]
    levels = np.arange(1, _MOST_VALUES + 1) / _MOST_VALUES
    kept = np.unique(np.searchsorted(cumulative, levels - TIE))
    return Discrete(
        values=values[kept].tolist(), probabilities=np.diff(cumulative[kept], prepend=0).tolist()
    )
