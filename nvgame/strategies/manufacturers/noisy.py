"""The manufacturer who errs in its offers."""

from typing import Annotated

import numpy as np
from pydantic import Field

from nvgame.contracts import Contract
from nvgame.core import NonNegative, Profit, WholeNumber, cached
from nvgame.core.tolerances import MET
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.moves import NoOffer, Offer
from nvgame.game.split import Split
from nvgame.numerics import Array
from nvgame.solvers.uncertain_offer import foreseen_profit
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.offer_grid import free_terms, offer_grid, require_fee_range
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller

_USUAL_STEPS = {1: 200, 2: 24}
"""By the number of free terms. With more of them, each takes 8 values."""


class NoisyManufacturer(ManufacturerStrategy):
    """Logit choice: an offer that it expects to cost it `noise` more is e times less likely.

    It chooses among its best offer and a grid over the free terms.
    """

    kind = "noisy"
    yields_to_plug_ins = True
    must_lead = True
    informed = True
    noise: NonNegative
    steps: Annotated[WholeNumber, Field(ge=2, le=200)] | None = None
    """How many values of each free term the grid has."""

    def check_for(self, contract: Contract) -> None:
        require_fee_range(contract, "a noisy manufacturer")

    def start(
        self, brief: InformationSet, outlet: InformationSet, rng: np.random.Generator
    ) -> Seller:
        return _Noisy(self, outlet, rng)


class _Noisy(Seller):
    """The behaviour of a `NoisyManufacturer`."""

    def __init__(
        self, strategy: NoisyManufacturer, known: InformationSet, rng: np.random.Generator
    ) -> None:
        self._strategy = strategy
        self._known = known
        self._rng = rng

    def in_new_market(self, outlet: InformationSet) -> Seller:
        return _Noisy(self._strategy, outlet, self._rng)

    def offer(self) -> Offer | NoOffer:
        offers, cumulative = _logit(self._known, self._strategy.noise, self._strategy.steps)
        return offers[np.searchsorted(cumulative, self._rng.random() * cumulative[-1])]


@cached
def _logit(
    known: InformationSet, noise: float, steps: int | None
) -> tuple[list[Offer | NoOffer], Array]:
    """The offers that it may make, and their cumulative weights. None breaks its own bounds."""
    best = known.best_offer(known.contracts)
    offers = [best]
    weights = [np.ones(1)]
    if not noise or isinstance(best, NoOffer):
        return offers, weights[0]
    floor = ScoreFloor.of(known.game.manufacturer, _profits(known, [best]))
    for contract in known.contracts:
        space = known.game.space(contract)
        grid = offer_grid(space, steps or _USUAL_STEPS.get(free_terms(space), 8))
        if grid := [offer for offer in grid if offer != best]:
            profits = _profits(known, grid)
            surplus = np.where(floor.breach(profits) > MET, -np.inf, floor.surplus(profits))
            offers += grid
            weights.append(np.exp(np.minimum(surplus, 0) / noise))
    return offers, np.cumsum(np.concatenate(weights))


def _profits(known: InformationSet, offers: list[Offer]) -> Profit:
    """The profit that it foresees from each of these offers, which are of one contract."""
    terms = {key: np.array([offer.terms[key] for offer in offers]) for key in offers[0].terms}
    split = Split.of(offers[0].contract, known.game.market.prices, terms)
    return foreseen_profit(known.possible_games, [split] * len(known.possible_games))
