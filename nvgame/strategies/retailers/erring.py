"""Retailers who accept as a rational one does, and then err in their orders."""

from typing import Annotated

import numpy as np
from pydantic import Field

from nvgame.core import Claim, InputError, NonNegative, Number, Season, cached
from nvgame.core.tolerances import MET, TIE
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer
from nvgame.numerics import Array, Values
from nvgame.strategies.information import InformationSet
from nvgame.strategies.retailers.strategy import Buyer, RetailerStrategy, placed

_CHOICES = 200
_COARSE = 0.2
"""The highest chance of one order on an even grid: for a bell, a step of half its SD."""
_FINE = 0.02
"""The same on a refined grid, and at the ends of an even one, where a cut biases the mean."""
_MOST_HALVINGS = 30
"""After these a step is 5e-12 of the range, and the scores of neighbours differ by rounding."""
_Weight = Annotated[Number, Field(ge=0, le=1)]


class NoisyRetailer(RetailerStrategy):
    """Logit choice: an order that costs it `noise` more, in money, is e times less likely."""

    kind = "noisy"
    noise: NonNegative

    def start(self, rng: np.random.Generator) -> Buyer:
        return _Noisy(self.noise, rng) if self.noise else Buyer()


class AnchoringRetailer(RetailerStrategy):
    """Orders a weighted mean of its best order, mean demand and the last demand.

    Schweitzer and Cachon's mean-anchor and demand-chasing heuristics.
    """

    kind = "anchoring"
    sees_demand = True
    mean_pull: _Weight = 0.5
    last_demand_pull: _Weight = 0.2

    def check(self) -> None:
        if self.mean_pull + self.last_demand_pull > 1 + TIE:
            raise InputError("and last_demand_pull sum to more than 1. Lower one.", "mean_pull")

    def start(self, rng: np.random.Generator) -> Buyer:
        return _Anchoring(self)


class _Noisy(Buyer):
    def __init__(self, noise: float, rng: np.random.Generator) -> None:
        self._noise = noise
        self._rng = rng

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        best = view.answer(offer)
        if best.refusal is not None or view.game.fixed_order is not None:
            return best
        orders, reached = _logit(view.game, offer, best.order, self._noise)
        return placed(
            view, offer, orders[np.searchsorted(reached, self._rng.random() * reached[-1])]
        )


@cached
def _logit(game: Game, offer: Offer, best: float, noise: float) -> tuple[Array, Array]:
    """Orders that resolve the logit density, and their cumulative weights.

    They are evenly spaced through the best one. Where that is too coarse, steps are halved around
    each likely order, and each order is weighted by the width that it stands for.
    """
    market = game.market
    split = offer.split(game.market)[0]
    floor = ScoreFloor.of(game.retailer, split.retailer_profit(market, best))

    def weighed(orders: Array, widths: Values) -> tuple[Array, Array]:
        profits = split.retailer_profit(market, orders)
        cash = np.where(floor.breach(profits) > MET, -np.inf, floor.spare(profits))
        with np.errstate(over="ignore"):
            weights = widths * np.exp((cash - cash.max()) / noise)
        return cash, weights / weights.sum()

    top = max(float(market.reach.quantile(0.999)), best)
    step = np.ceil(top / _CHOICES) if market.whole_units else top / _CHOICES
    orders = best + step * np.arange(-(best // step), (top - best) // step + 1)
    cash, chances = weighed(orders, 1.0)
    if chances.max() <= _COARSE and chances[cash > -np.inf][[0, -1]].max() <= _FINE:
        return orders, np.cumsum(chances)
    added = np.array([0, top])
    unit = float(market.whole_units)
    for _ in range(_MOST_HALVINGS):
        orders = np.union1d(orders, np.floor(added) if unit else added)
        steps = np.r_[unit, np.diff(orders), unit]
        cash, chances = weighed(orders, steps[:-1] + steps[1:])
        if chances.max() <= _FINE:
            break
        # A second peak as high as the best may hide beside an order whose neighbour is far worse.
        worse = np.minimum(np.r_[cash[0], cash[:-1]], np.r_[cash[1:], cash[-1]])
        likely = (chances > _FINE) | (2 * cash > cash.max() + worse)
        added = ((orders[:-1] + orders[1:]) / 2)[(likely[:-1] | likely[1:]) & (steps[1:-1] > unit)]
        if not added.size:
            break
    return orders, np.cumsum(chances)


class _Anchoring(Buyer):
    def __init__(self, pulls: AnchoringRetailer) -> None:
        self._pulls = pulls
        self._last_demand: float | None = None

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        best = view.answer(offer)
        if best.refusal is not None or view.game.fixed_order is not None:
            return best
        mean = _mean_demand(view.game)
        last = mean if self._last_demand is None else self._last_demand
        pull = self._pulls.mean_pull * (mean - best.order)
        return placed(
            view, offer, best.order + pull + self._pulls.last_demand_pull * (last - best.order)
        )

    def observe(self, season: Season) -> None:
        self._last_demand = float(season.sold + season.short)


@cached
def _mean_demand(game: Game) -> float:
    market = game.market
    if market.plain:
        return float(market.sales(market.table.highest).mean)
    return float(market.profit(Claim(per_shortage=1.0), 0.0).mean)
