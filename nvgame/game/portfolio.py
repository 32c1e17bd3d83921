"""A manufacturer's total profit over several retailers.

Given the common factor the edges are independent, so their cumulants add at each of its nodes, and
so does ln E[exp(-a P)]. Moments and certainty equivalents of the total follow without simulation.
Only quantiles and CVaR need joint draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from nvgame.core import Profit, cached
from nvgame.core.series import refined
from nvgame.game.retailer_group import GroupProfit, RetailerGroup, moments_of
from nvgame.game.split import Split
from nvgame.market.states import Payoffs, StateProfit
from nvgame.numerics import Array, Values


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The deals that a manufacturer has so far. More can be tried on top of them."""

    in_hand: RetailerGroup
    """The retailers whose terms are being chosen."""
    deals: Sequence[GroupProfit] = ()

    def total(self, trials: Sequence[tuple[RetailerGroup, Split, Values]] = ()) -> Profit:
        """The manufacturer's random profit from its deals so far, plus any trial deals.

        A trial is a group with its terms and orders. Those are arrays of one shape, and the result
        has an entry for each of theirs.
        """
        parts = _Sum(self, [GroupProfit(*trial) for trial in trials])
        rows = np.arange(parts.mean.size).reshape(parts.mean.shape)
        chances = np.broadcast_to(1 / self.in_hand.draws, self.in_hand.draws)
        return _Total(_Draws(chances, parts.draws, [rows]), parts)

    @cached_property
    def mean(self) -> float:
        """The expected profit from the deals so far."""
        return sum(deal.mean.item() for deal in self.deals)

    @cached_property
    def draws(self) -> Array:
        """Their profit in each joint draw, as one row."""
        first = np.zeros(1, int)
        return sum((deal.draws(first) for deal in self.deals), np.zeros((1, self.in_hand.draws)))

    @cached
    def cumulants(self, powers: int) -> Array:
        """The first `powers` cumulants of their profit: a row per power, a column per node."""
        nothing = np.zeros((powers, len(self.in_hand.factor.chances)))
        return sum((deal.cumulants(powers) for deal in self.deals), nothing)

    @cached
    def log_laplace(self, aversion: float) -> Array:
        """ln E[exp(-a (P - E[P]))] at each node, for their profit P and risk aversion a."""
        return sum((deal.log_laplace(np.array(aversion)) for deal in self.deals), np.zeros(1))


@dataclass(frozen=True, eq=False)
class _Sum:
    """The statistics of a portfolio's profit plus that of some trial deals."""

    held: Portfolio
    trials: Sequence[GroupProfit]

    @cached_property
    def mean(self) -> Array:
        """The expected total, for each entry of the trials' arrays."""
        return np.asarray(self.held.mean + sum(trial.mean for trial in self.trials))

    def moment(self, power: int) -> Array:
        """The mean for a power of 1, and the central moment for a power from 2 to 4."""
        if power == 1:
            return self.mean
        powers = (
            2 if power == 2 else 4
        )  # The variance alone is cheaper, and often all that is read.
        return self._moments(powers)[power - 1]

    def draws(self, rows: Array) -> Array:
        """The total in each joint draw, for a column of indices into the flattened trials."""
        held = np.repeat(self.held.draws, len(rows), axis=0)
        return sum((trial.draws(rows[:, 0]) for trial in self.trials), held)

    def log_laplace(self, aversion: Array) -> Array:
        """ln E[exp(-a (P - E[P]))] for the total P, with the factor integrated out."""
        held = self.held
        if aversion.size == 1:
            logs = held.log_laplace(aversion.item())
        else:
            logs = sum((deal.log_laplace(aversion) for deal in held.deals), np.zeros(1))
        logs = sum((trial.log_laplace(aversion) for trial in self.trials), logs)
        return logsumexp(logs + held.in_hand.factor.log_chances, axis=-1)

    @cached
    def _moments(self, powers: int) -> list[Array]:
        """The total's first `powers` moments about its mean.

        The deals' cumulants are added at each node, turned into moments, and averaged over the
        nodes.
        """
        held = self.held.cumulants(powers).reshape(powers, *[1] * self.mean.ndim, -1)
        by_node = sum((trial.cumulants(powers) for trial in self.trials), held)
        return [moment @ self.held.in_hand.factor.chances for moment in moments_of(by_node)]


class _Draws(Payoffs):
    """A profit's values in equally likely joint draws."""

    def ranked(self, rows: Array) -> Sequence[Array]:
        """The sorted values, their chances, and the total chance of the draws before each."""
        chances = self.chances[None]
        return np.sort(self.values(rows)), chances, np.arange(chances.size) * chances


@dataclass(frozen=True)
class _Total(StateProfit):
    """A total profit, with moments and certainty equivalents by quadrature, the rest by draws."""

    moments: _Sum

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        """The mean less the risk premium of exponential utility with this risk aversion."""
        rate = np.asarray(risk_aversion, float)
        premium = self.moments.log_laplace(rate) / np.where(rate, rate, 1)
        return refined(self, rate, self.mean - premium)

    def tail_mean(self, level: Values) -> Array:
        """The mean of the worst 1 - level of the draws or, below 0, of the best 1 + level.

        Levels 1 and -1 ask for the very worst and best total, which no draw finds. All edges can be
        at their extremes at once, so those are added up instead. That is not done where some demand
        follows the factor so closely that the rule has cells.
        """
        drawn = super().tail_mean(level)
        held = self.moments.held
        asks_for_extreme = np.abs(level) == 1
        if held.in_hand.factor.has_cells or not asks_for_extreme.any():
            return drawn
        parts = *held.deals, *self.moments.trials
        extreme = sum(len(part.group.numbers) * part.edge.tail_mean(level) for part in parts)
        return np.where(asks_for_extreme, extreme + self.sure, drawn)
