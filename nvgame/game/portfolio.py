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
        """The total with further deals, whose terms and orders are arrays of one shape."""
        parts = _Sum(self, [GroupProfit(*trial) for trial in trials])
        rows = np.arange(parts.mean.size).reshape(parts.mean.shape)
        chances = np.broadcast_to(1 / self.in_hand.draws, self.in_hand.draws)
        return _Total(_Draws(chances, parts.draws, [rows]), parts)

    @cached_property
    def mean(self) -> float:
        return sum(deal.mean.item() for deal in self.deals)

    @cached_property
    def draws(self) -> Array:
        first = np.zeros(1, int)
        return sum((deal.draws(first) for deal in self.deals), np.zeros((1, self.in_hand.draws)))

    @cached
    def cumulants(self, powers: int) -> Array:
        nothing = np.zeros((powers, len(self.in_hand.factor.chances)))
        return sum((deal.cumulants(powers) for deal in self.deals), nothing)

    @cached
    def log_laplace(self, aversion: float) -> Array:
        return sum((deal.log_laplace(np.array(aversion)) for deal in self.deals), np.zeros(1))


@dataclass(frozen=True, eq=False)
class _Sum:
    held: Portfolio
    trials: Sequence[GroupProfit]

    @cached_property
    def mean(self) -> Array:
        return np.asarray(self.held.mean + sum(trial.mean for trial in self.trials))

    def moment(self, power: int) -> Array:
        return self.mean if power == 1 else self._moments(2 if power == 2 else 4)[power - 1]

    def draws(self, rows: Array) -> Array:
        held = np.repeat(self.held.draws, len(rows), axis=0)
        return sum((trial.draws(rows[:, 0]) for trial in self.trials), held)

    def log_laplace(self, aversion: Array) -> Array:
        held = self.held
        if aversion.size == 1:
            logs = held.log_laplace(aversion.item())
        else:
            logs = sum((deal.log_laplace(aversion) for deal in held.deals), np.zeros(1))
        logs = sum((trial.log_laplace(aversion) for trial in self.trials), logs)
        return logsumexp(logs + held.in_hand.factor.log_chances, axis=-1)

    @cached
    def _moments(self, powers: int) -> list[Array]:
        held = self.held.cumulants(powers).reshape(powers, *[1] * self.mean.ndim, -1)
        given = sum((trial.cumulants(powers) for trial in self.trials), held)
        return [moment @ self.held.in_hand.factor.chances for moment in moments_of(given)]


class _Draws(Payoffs):
    def ranked(self, rows: Array) -> Sequence[Array]:
        """Draws are equally likely, so a plain sort will do."""
        chances = self.chances[None]
        return np.sort(self.values(rows)), chances, np.arange(chances.size) * chances


@dataclass(frozen=True)
class _Total(StateProfit):
    moments: _Sum

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        rate = np.asarray(risk_aversion, float)
        premium = self.moments.log_laplace(rate) / np.where(rate, rate, 1)
        return refined(self, rate, self.mean - premium)

    def tail_mean(self, level: Values) -> Array:
        """No draw finds the very worst or best, which all edges can have at once."""
        drawn = super().tail_mean(level)
        held = self.moments.held
        ends = np.abs(level) == 1
        if held.in_hand.factor.has_cells or not ends.any():
            return drawn
        parts = *held.deals, *self.moments.trials
        extreme = sum(len(part.group.numbers) * part.edge.tail_mean(level) for part in parts)
        return np.where(ends, extreme + self.sure, drawn)
