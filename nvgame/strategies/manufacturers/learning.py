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
"""A candidate with no more probability than this is left out of its choice of offer."""
_MOST_MIXED = 8
"""The most candidates for which it searches for one best offer."""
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
        """An MVSK preference for each combination of the values."""
        axes = self.to_dict()
        return [
            MVSK(**dict(zip(axes, each, strict=True))) for each in itertools.product(*axes.values())
        ]


class LearningManufacturer(ManufacturerStrategy):
    """Holds probabilities over candidate retailers, and updates them by Bayes's rule.

    It weighs the best offer for its mixture of candidates against the best for each one. It makes
    that with the highest score now, plus `foresight` times the gain from seeing the response.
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
        """All candidates: those listed, and then those of the grid."""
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
    """The table that a learner starts with: the best offer for each candidate and contract."""
    known = InformationSet(game.manufacturer, contracts, (game,))
    table = CandidateOffers.of([known.with_game(believed_game(game, each)) for each in candidates])
    for contract in contracts:
        table = table.with_offers(*(known.against(each).propose(contract) for each in candidates))
    return table


class _Learner(Seller):
    """The behaviour of a `LearningManufacturer`."""

    def __init__(
        self, strategy: LearningManufacturer, known: InformationSet, table: CandidateOffers
    ) -> None:
        self._known = known
        self._hypotheses = strategy.hypotheses
        self._table = table
        self._foresight = strategy.foresight
        self._game = table.believed[0].game
        self._noise = strategy.order_noise * self._game.market.typical_sales
        self._refusal_miss = max(self._game.market.typical_sales, 2 * _FIT * self._noise)
        """A wrong yes or no counts as missing the order by this much."""
        self._labels = [each.description for each in strategy.hypotheses]
        self._log_weights = np.log(strategy.prior or np.ones(len(self._labels)))
        self._fitting = np.ones(len(self._labels), bool)
        """Whether each candidate has fitted every response so far."""
        self._times_made = np.zeros(len(table.offers))
        """How often each offer in the table was made."""
        self._total_values = np.zeros(len(table.offers))
        """The sum of the values of what came of it."""
        self._chances = self._posterior()
        self._plan(self._chances)

    def offer(self) -> Offer | NoOffer:
        """The offer in its table with the best score now plus the value of what it would reveal."""
        likely = self._chances > _UNLIKELY
        if np.abs(self._chances - self._planned_for).sum() > _REPLAN:
            self._plan(np.round(self._chances / self._chances.max(), 1))
        weighted_values = self._table.values[:, likely] * self._chances[likely]
        merits = self._table.mixed_values(self._chances * likely)
        if not self._fitting.any():  # What an offer really brought counts for more than any model.
            mean_values = self._total_values / np.maximum(self._times_made, 1)
            merits = np.where(self._times_made > 0, mean_values, merits)
        elif likely.sum() > 1:
            later = [
                self._value_after(orders[likely], weighted_values) for orders in self._table.orders
            ]
            gains = np.array(later) - weighted_values.sum(axis=1).max()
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
        new = len(self._table.offers) - len(self._times_made)
        self._times_made = np.pad(self._times_made, (0, new))
        self._total_values = np.pad(self._total_values, (0, new))
        self._planned_for = self._chances

    def observe(self, news: Observation) -> None:
        """Update its probabilities by how far each candidate is from the retailer's moves.

        Any bargaining counts first, and then the response to the final offer. A foreseen order of
        -1 stands for a refusal.
        """
        if news.surprise or not all(proposal.agreed for proposal in news.proposals):
            count = news.surprise or partial(unexplained_moves, news.proposals)
            self._update(
                np.array([count(each) for each in self._table.believed]) * self._refusal_miss
            )
        if news.offer is None or news.outbid:
            return
        if news.offer in self._table.offers:
            place = self._table.offers.index(news.offer)
            deal = (
                replace(news.offer, price=news.price, effort=news.effort) if news.accepted else None
            )
            foreseen = self._table.orders[place]
            self._times_made[place] += 1
            self._total_values[place] += value_of_deal(self._game, deal, news.order)
        else:
            responses = [each.answer(news.offer) for each in self._table.believed]
            foreseen = np.array(
                [-1 if response.refusal else response.order for response in responses]
            )
        misses = np.abs(foreseen - news.order) if news.accepted else np.zeros(len(foreseen))
        wrong_yes_or_no = (foreseen >= 0) != news.accepted
        misses[wrong_yes_or_no] = self._refusal_miss
        self._update(misses)

    def _update(self, misses: Array) -> None:
        """Apply Bayes's rule, taking each candidate's miss, in units, to be normal noise."""
        self._log_weights = self._log_weights - (misses / self._noise) ** 2 / 2
        self._fitting &= misses <= _FIT * self._noise
        self._chances = self._posterior()

    def outlook(self) -> InformationSet:
        """The information set in which the retailer is the likeliest candidate."""
        return self._known.against(self._hypotheses[int(np.argmax(self._chances))])

    def beliefs(self) -> Mapping[str, float]:
        """The probability of each candidate that is still possible, by its description."""
        found: dict[str, float] = {}
        for place in np.flatnonzero(self._chances > _UNLIKELY).tolist():
            label = self._labels[place]
            found[label] = found.get(label, 0) + float(self._chances[place])
        return found

    def notes(self) -> Mapping[str, Any]:
        """The log's columns for the likeliest candidate, and for whether any still fits."""
        return {
            "belief": self._labels[np.argmax(self._chances)],
            "belief_fits": bool(self._fitting.any()),
        }

    def _posterior(self) -> Array:
        """Each candidate's probability. Where none fits, the nearest is left with all of it."""
        chances = np.exp(self._log_weights - self._log_weights.max())
        return chances / chances.sum()

    def _value_after(self, orders: Array, weighted_values: Array) -> float:
        """The expected value of the best next offer, once it has seen the response to this one.

        `orders` has each candidate's response, and `weighted_values` each offer's value (rows)
        times each candidate's probability. Candidates whose orders are too close to tell apart form
        a group, and must get the same next offer.
        """
        rising = np.argsort(orders)
        refusals_set_apart = np.where(orders < 0, -1e30, orders)
        gaps = np.diff(refusals_set_apart[rising], prepend=-np.inf)
        group_starts = np.flatnonzero(gaps > _FIT * self._noise)
        by_group = np.add.reduceat(weighted_values[:, rising], group_starts, axis=1)
        return by_group.max(axis=0).sum()
