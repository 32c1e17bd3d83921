"""The manufacturer who learns which kind of retailer it faces."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from nvgame.contracts import Contract
from nvgame.core import Checked, InputError, NonNegative, Number, Positive, cached
from nvgame.core.tolerances import TIE
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Observation, Offer
from nvgame.numerics import Array
from nvgame.preferences import MVSK, Preference
from nvgame.solvers.reservations import believed_game
from nvgame.strategies.bargaining import unexplained_moves
from nvgame.strategies.belief import Belief
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.candidate_offers import CandidateOffers, value_of_deal
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller

_MOST_CANDIDATES = 400
_FIT = 4.0
"""An order further than this many times `order_noise` from a candidate's rules it out."""
_UNLIKELY = 1e-9
_MOST_MIXED = 8
_REPLAN = 0.2
"""It plans anew once its probabilities have moved by this much in all."""

_Weights = Annotated[tuple[Number, ...], Field(min_length=1)] | None


class WeightGrid(Checked):
    """Values for some of the MVSK weights. Every combination is a candidate."""

    variance_aversion: _Weights = None
    skewness_seeking: _Weights = None
    kurtosis_aversion: _Weights = None
    risk_aversion: _Weights = None

    def check(self) -> None:
        if math.prod(map(len, self.to_dict().values())) > _MOST_CANDIDATES:
            raise InputError(f"has over {_MOST_CANDIDATES} combinations. Give fewer values.")
        self.preferences()

    def preferences(self) -> list[Preference]:
        axes = self.to_dict()
        return [
            MVSK(**dict(zip(axes, each, strict=True))) for each in itertools.product(*axes.values())
        ]


class LearningManufacturer(ManufacturerStrategy):
    """Holds probabilities over candidate retailers, and updates them by Bayes's rule.

    It weighs the best offer for its mixture of candidates against the best for each one. It makes
    that with the highest score now, plus `foresight` times the gain that the answer makes possible.
    """

    kind = "learning"
    must_lead = True
    needs_steady_demand = True
    candidates: Annotated[tuple[Preference, ...], Field(max_length=_MOST_CANDIDATES)] = ()
    grid: WeightGrid | None = None
    prior: tuple[Positive, ...] | None = None
    order_noise: Positive = 1e-3
    """How far it expects an order to stray from a candidate's best, as a share of typical sales."""
    foresight: NonNegative = 1000.0

    def check(self) -> None:
        if not self.hypotheses:
            raise InputError("is missing. List some preferences, or give a grid.", "candidates")
        if self.prior is not None and len(self.prior) != len(self.hypotheses):
            raise InputError(
                f"needs a weight for each of {len(self.hypotheses)} candidates.", "prior"
            )

    @cached_property
    def hypotheses(self) -> list[Preference]:
        return [*self.candidates, *(self.grid.preferences() if self.grid else [])]

    def start(
        self, brief: InformationSet, outlet: InformationSet, rng: np.random.Generator
    ) -> Seller:
        table = _candidate_offers(outlet.game, brief.contracts, *self.hypotheses)
        return _Learner(self, outlet, table)


@cached
def _candidate_offers(
    game: Game, contracts: tuple[Contract, ...], *candidates: Preference
) -> CandidateOffers:
    known = InformationSet(game.manufacturer, contracts, (game,))
    table = CandidateOffers.of([known.with_game(believed_game(game, each)) for each in candidates])
    for contract in contracts:
        table = table.with_offers(*(known.against(each).propose(contract) for each in candidates))
    return table


class _Learner(Seller):
    def __init__(
        self, strategy: LearningManufacturer, known: InformationSet, table: CandidateOffers
    ) -> None:
        self._known = known
        self._hypotheses = strategy.hypotheses
        self._table = table
        self._foresight = strategy.foresight
        self._game = table.views[0].game
        self._noise = strategy.order_noise * self._game.market.typical_sales
        self._refusal = max(self._game.market.typical_sales, 2 * _FIT * self._noise)
        """A wrong yes or no counts as missing the order by this much."""
        self._labels = [each.description for each in strategy.hypotheses]
        self._logs = np.log(strategy.prior or np.ones(len(self._labels)))
        self._fitting = np.ones(len(self._labels), bool)
        self._tried = np.zeros((2, len(table.offers)))
        """How often each offer was made, and the sum of what came of it."""
        self._chances = self._posterior()
        self._plan(self._chances)

    def offer(self) -> Offer | NoOffer:
        likely = self._chances > _UNLIKELY
        if np.abs(self._chances - self._planned_for).sum() > _REPLAN:
            self._plan(np.round(self._chances / self._chances.max(), 1))
        stakes = self._table.values[:, likely] * self._chances[likely]
        merits = self._table.mixed_values(self._chances * likely)
        if not self._fitting.any():  # What an offer really brought counts for more than any model.
            merits = np.where(
                self._tried[0], self._tried[1] / np.maximum(self._tried[0], 1), merits
            )
        elif likely.sum() > 1:
            later = [self._after(orders[likely], stakes) for orders in self._table.orders]
            gains = np.array(later) - stakes.sum(axis=1).max()
            merits = merits + self._foresight * gains.round(9)
        greed = TIE * self._table.values.max(axis=1)  # Among equals it asks for the least.
        return self._table.offers[int(np.argmax(merits - greed))]

    def _plan(self, weights: Array) -> None:
        """Add the best offer for a belief with these weights, or for a sample of its candidates."""
        if np.count_nonzero(weights) > _MOST_MIXED:
            shares = (np.arange(_MOST_MIXED) + 0.5) / _MOST_MIXED * weights.sum()
            weights = np.bincount(np.cumsum(weights).searchsorted(shares), minlength=len(weights))
        places = np.flatnonzero(weights)
        belief = Belief(
            candidates=[self._hypotheses[p] for p in places], prior=weights[places].tolist()
        )
        known = replace(self._known, candidates=tuple(belief.chances))
        self._table = self._table.with_offers(known.best_offer(known.contracts))
        new = len(self._table.offers) - self._tried.shape[1]
        self._tried = np.pad(self._tried, ((0, 0), (0, new)))
        self._planned_for = self._chances

    def observe(self, news: Observation) -> None:
        if news.surprise or not all(proposal.agreed for proposal in news.proposals):
            count = news.surprise or partial(unexplained_moves, news.proposals)
            self._update(np.array([count(view) for view in self._table.views]) * self._refusal)
        if news.offer is None or news.outbid:
            return
        if news.offer in self._table.offers:
            place = self._table.offers.index(news.offer)
            deal = news.offer if news.accepted else None
            foreseen = self._table.orders[place]
            self._tried[:, place] += (
                1,
                value_of_deal(self._game, deal, news.order),
            )
        else:
            replies = [view.answer(news.offer) for view in self._table.views]
            foreseen = np.array([-1 if reply.refusal else reply.order for reply in replies])
        misses = np.abs(foreseen - news.order) * news.accepted
        misses[(foreseen >= 0) != news.accepted] = self._refusal
        self._update(misses)

    def _update(self, misses: Array) -> None:
        self._logs = self._logs - (misses / self._noise) ** 2 / 2
        self._fitting &= misses <= _FIT * self._noise
        self._chances = self._posterior()

    def outlook(self) -> InformationSet:
        return self._known.against(self._hypotheses[int(np.argmax(self._chances))])

    def beliefs(self) -> Mapping[str, float]:
        found: dict[str, float] = {}
        for place in np.flatnonzero(self._chances > _UNLIKELY).tolist():
            found[self._labels[place]] = found.get(self._labels[place], 0) + float(
                self._chances[place]
            )
        return found

    def notes(self) -> Mapping[str, Any]:
        return {
            "belief": self._labels[np.argmax(self._chances)],
            "belief_fits": bool(self._fitting.any()),
        }

    def _posterior(self) -> Array:
        """Where no candidate fits, the nearest is left with all the probability."""
        chances = np.exp(self._logs - self._logs.max())
        return chances / chances.sum()

    def _after(self, orders: Array, stakes: Array) -> float:
        """The expected score of the best next offer, once an answer tells these orders apart."""
        rising = np.argsort(orders)
        apart = (
            np.diff(np.where(orders < 0, -1e30, orders)[rising], prepend=-np.inf)
            > _FIT * self._noise
        )
        return np.add.reduceat(stakes[:, rising], np.flatnonzero(apart), axis=1).max(axis=0).sum()
