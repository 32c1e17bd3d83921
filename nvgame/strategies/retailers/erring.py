"""Retailers who err in their orders and, with an `acceptance_noise`, in what they accept."""

from abc import ABC, abstractmethod
from typing import Annotated

import numpy as np
from pydantic import Field

from nvgame.core import InputError, NonNegative, Number, Season, cached
from nvgame.core.tolerances import MET, TIE
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer
from nvgame.game.retailer_errors import RetailerErrors
from nvgame.market import Selling
from nvgame.numerics import Array, Values
from nvgame.solvers.best_response import best_deal
from nvgame.solvers.erring_response import (
    TOP_QUANTILE,
    demand_moments,
    noisy_acceptance,
    with_normal_error,
)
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
    acceptance_noise: NonNegative | None = None
    """Its odds of accepting grow e times with each such sum that it gains over its reservation."""

    def start(self, rng: np.random.Generator) -> Buyer:
        errors = self.foreseen_errors()
        return _Noisy(errors, rng) if any(errors) else Buyer()

    def foreseen_errors(self) -> RetailerErrors:
        return RetailerErrors(self.noise, acceptance_noise=self.acceptance_noise or 0.0)


class AnchoringRetailer(RetailerStrategy):
    """Orders a weighted mean of its best order, mean demand and the last demand.

    Schweitzer and Cachon's mean-anchor and demand-chasing heuristics.
    """

    kind = "anchoring"
    sees_demand = True
    mean_pull: _Weight = 0.5
    last_demand_pull: _Weight = 0.2
    order_noise: NonNegative | None = None
    """The SD of a normal error in its order, as a share of the SD of demand."""
    acceptance_noise: NonNegative | None = None
    """As for a `NoisyRetailer`."""

    def check(self) -> None:
        if self.mean_pull + self.last_demand_pull > 1 + TIE:
            raise InputError("and last_demand_pull sum to more than 1. Lower one.", "mean_pull")

    def start(self, rng: np.random.Generator) -> Buyer:
        return _Anchoring(self.foreseen_errors(), rng)

    def foreseen_errors(self) -> RetailerErrors:
        return RetailerErrors(
            mean_pull=self.mean_pull,
            last_demand_pull=self.last_demand_pull,
            order_noise=self.order_noise or 0.0,
            acceptance_noise=self.acceptance_noise or 0.0,
        )


class _Erring(Buyer, ABC):
    """Accepts, perhaps with noise, and then errs in any order that is its own to choose."""

    def __init__(self, errors: RetailerErrors, rng: np.random.Generator) -> None:
        self._errors = errors
        self._rng = rng

    def answer(self, view: InformationSet, offer: Offer) -> Answer:
        best = view.answer(offer)
        if self._errors.acceptance_noise:
            best = self._with_noisy_acceptance(view.game, offer, best)
        if best.refusal is not None or view.game.fixed_order is not None:
            return best
        deal = offer.given(best)  # It errs in its order, at its best price and effort.
        return placed(view, deal, self._order(view.game, deal, best.order))

    @abstractmethod
    def _order(self, game: Game, deal: Offer, best: float) -> float:
        """The order that it places, where the best one would be `best`."""

    def _with_noisy_acceptance(self, game: Game, offer: Offer, best: Answer) -> Answer:
        """A refusal or, with the logistic chance, the best decisions for one who has accepted."""
        if self._rng.random() >= _acceptance(game, offer, self._errors.acceptance_noise):
            return Answer(refusal=best.refusal or "the retailer declines, by chance")
        if best.refusal is None:
            return best
        deal, order = best_deal(game, offer)
        return Answer(order, None, deal.price, deal.effort)


@cached
def _acceptance(game: Game, offer: Offer, noise: float) -> float:
    """The chance that a retailer with this noise accepts the offer."""
    deal, order = best_deal(game, offer)
    return noisy_acceptance(game, deal.split(game.market), np.array([order]), noise).item()


class _Noisy(_Erring):
    """The behaviour of a `NoisyRetailer`."""

    def _order(self, game: Game, deal: Offer, best: float) -> float:
        if not self._errors.logit_noise:
            return best
        orders, cumulative = _logit(game, deal, best, self._errors.logit_noise)
        return orders[np.searchsorted(cumulative, self._rng.random() * cumulative[-1])]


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

    highest = max(market.demand_quantile(TOP_QUANTILE, offer.selling(market)), best)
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


class _Anchoring(_Erring):
    """The behaviour of an `AnchoringRetailer`."""

    _last_demand: float | None = None

    def _order(self, game: Game, deal: Offer, best: float) -> float:
        mean, sd, highest = _anchors(game, deal.selling(game.market))
        last = mean if self._last_demand is None else self._last_demand
        toward_mean = self._errors.mean_pull * (mean - best)
        toward_last = self._errors.last_demand_pull * (last - best)
        pulled = best + toward_mean + toward_last
        if not self._errors.order_noise:
            return pulled
        spread = self._errors.order_noise * sd
        return float(with_normal_error(pulled, spread, highest, self._rng.random()))

    def observe(self, season: Season) -> None:
        self._last_demand = float(season.sold + season.short)


@cached
def _anchors(game: Game, selling: Selling | None) -> tuple[float, float, float]:
    """The mean and the SD of demand, and the largest order that an error leads to."""
    mean, sd = demand_moments(game.market, selling)
    return float(mean), float(sd), game.market.demand_quantile(TOP_QUANTILE, selling)
