"""Retailers who accept as a rational one does, and then err in their orders."""

from operator import attrgetter
from typing import Annotated

import numpy as np
from pydantic import Field

from nvgame.core import Claim, InputError, NonNegative, Number, Season, cached
from nvgame.core.tolerances import MET, TIE
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer
from nvgame.market import Selling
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
    """The behaviour of a `NoisyRetailer`."""

    def __init__(self, noise: float, rng: np.random.Generator) -> None:
        self._noise = noise
        self._rng = rng

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        """An order drawn from the logit density, unless it refuses or the order is fixed."""
        best = view.answer(offer)
        if best.refusal is not None or view.game.fixed_order is not None:
            return best
        offer = offer.given(best)  # It errs in its order, at its best price and effort.
        orders, cumulative = _logit(view.game, offer, best.order, self._noise)
        drawn = np.searchsorted(cumulative, self._rng.random() * cumulative[-1])
        return placed(view, offer, orders[drawn])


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
        """Each order's surplus over the best one, in money, and its chance of being placed."""
        profits = split.retailer_profit(market, orders)
        surplus = np.where(floor.breach(profits) > MET, -np.inf, floor.surplus(profits))
        with np.errstate(over="ignore"):
            weights = widths * np.exp((surplus - surplus.max()) / noise)
        return surplus, weights / weights.sum()

    highest = max(market.demand_quantile(0.999, offer.selling(market)), best)
    step = np.ceil(highest / _CHOICES) if market.whole_units else highest / _CHOICES
    orders = best + step * np.arange(-(best // step), (highest - best) // step + 1)
    surplus, chances = weighed(orders, 1.0)
    end_chances = chances[surplus > -np.inf][[0, -1]]
    if chances.max() <= _COARSE and end_chances.max() <= _FINE:
        return orders, np.cumsum(chances)
    new_orders = np.array([0, highest])
    least_step = 1.0 if market.whole_units else 0.0
    for _ in range(_MOST_HALVINGS):
        orders = np.union1d(orders, np.floor(new_orders) if market.whole_units else new_orders)
        steps = np.r_[least_step, np.diff(orders), least_step]
        surplus, chances = weighed(orders, steps[:-1] + steps[1:])
        if chances.max() <= _FINE:
            break
        # A second peak as high as the best may hide beside an order whose neighbour is far worse.
        worse_neighbour = np.minimum(
            np.r_[surplus[0], surplus[:-1]], np.r_[surplus[1:], surplus[-1]]
        )
        likely = (chances > _FINE) | (2 * surplus > surplus.max() + worse_neighbour)
        midpoints = (orders[:-1] + orders[1:]) / 2
        beside_likely = likely[:-1] | likely[1:]
        divisible = steps[1:-1] > least_step
        new_orders = midpoints[beside_likely & divisible]
        if not new_orders.size:
            break
    return orders, np.cumsum(chances)


class _Anchoring(Buyer):
    """The behaviour of an `AnchoringRetailer`."""

    def __init__(self, pulls: AnchoringRetailer) -> None:
        self._pulls = pulls
        self._last_demand: float | None = None

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        """The best response, with any free order pulled toward the mean and the last demand."""
        best = view.answer(offer)
        if best.refusal is not None or view.game.fixed_order is not None:
            return best
        offer = offer.given(best)
        mean = _mean_demand(view.game, offer.selling(view.game.market))
        last = mean if self._last_demand is None else self._last_demand
        toward_mean = self._pulls.mean_pull * (mean - best.order)
        toward_last = self._pulls.last_demand_pull * (last - best.order)
        return placed(view, offer, best.order + toward_mean + toward_last)

    def observe(self, season: Season) -> None:
        self._last_demand = float(season.sold + season.short)


@cached
def _mean_demand(game: Game, selling: Selling | None) -> float:
    """Expected demand: the sales from an order that covers it all, or the shortage from none."""
    market = game.market
    if selling is not None:
        curve = market.demand_curve
        return float(curve.profit(attrgetter("short"), (), np.zeros(()), selling).mean)
    if market.plain:
        return float(market.sales(market.table.highest).mean)
    return float(market.profit(Claim(per_shortage=1.0), 0.0).mean)
