"""Expected utilities of profit, each scored in money."""

from abc import abstractmethod
from collections.abc import Collection
from functools import partial

import numpy as np

from nvgame.core import NonNegative, Number, Positive, Profit
from nvgame.core.tolerances import CLEAR, NOISE, TIE
from nvgame.numerics import Array, Values, clip, last_reached
from nvgame.preferences.moments import MeanVariance
from nvgame.preferences.power_utility import cushions, utility_of, wealth_with
from nvgame.preferences.preference import Preference

_MOST_STEPS = 60


class _ExpectedUtility(Preference):
    """A score that lies between those of the worst and the best outcome, had they been sure."""

    @abstractmethod
    def _sure_sum(self, score: Values) -> Values:
        """The sure profit that has this score."""

    @property
    def score_unit(self) -> str:
        return "money"

    def comparable(self, score: Array, money: Values) -> Array:
        return score / money

    def surplus(self, profit: Profit, score: Values) -> Array:
        if (endless := np.isneginf(score)).all():
            return np.asarray(np.inf)
        score = np.where(endless, 0, score)
        worst = profit.tail_mean(1.0)
        reach = np.maximum(self._highest_equivalent(profit) - worst, 0)
        return np.where(endless, np.inf, self._surplus_within(profit, score, worst, reach))

    def _surplus_within(self, profit: Profit, score: Array, worst: Array, reach: Array) -> Array:
        """The surplus, which is at most `reach` above that of the worst outcome, were it sure."""
        least = worst - self._sure_sum(score)
        return self._cash_root(profit, score, least, reach * (1 + CLEAR))

    def _cash_root(self, profit: Profit, score: Array, least: Array, width: Array) -> Array:
        """The most cash, from `least` to `width` above it, whose loss still leaves this score."""
        share = last_reached(lambda at: self.score(profit + -(least + at * width)) - score, 0, 1)
        return least + share * width

    def _highest_equivalent(self, profit: Profit) -> Array:
        """The most that a profit can be worth in sure money: its mean, if the firm minds risk."""
        return profit.mean


class LossAverse(_ExpectedUtility):
    """E[P + (loss_aversion - 1) min(P - reference, 0)]: a loss counts so many times a gain."""

    kind = "loss_averse"
    yields_to_plug_ins = True
    loss_aversion: Positive
    reference: Number = 0.0

    @classmethod
    def keys_to_fit(cls, given: Collection[str]) -> list[str]:
        return ["loss_aversion"]

    def in_words(self) -> str:
        loss = f"any amount by which it falls below {self.reference:g}"
        return f"the highest expected profit, where {loss} counts {self.loss_aversion:g} times"

    def score(self, profit: Profit) -> Array:
        return profit.mean - (self.loss_aversion - 1) * profit.lower_partial_moment(self.reference)

    def surplus(self, profit: Profit, score: Values) -> Array:
        """The surplus by Newton's method, which converges as the score bends only one way."""
        if type(self) is not LossAverse or not np.isfinite(score).all():
            return super().surplus(profit, score)
        extra = self.loss_aversion - 1
        spare = profit.mean - score
        size = np.abs(profit.mean) + np.abs(score) + abs(self.reference)
        cash = profit.mean - self._sure_sum(score)
        for _ in range(_MOST_STEPS):
            loss_below = self.reference + cash
            slope = 1 + extra * (1 - profit.chance_of(loss_below))
            step = (spare - cash - extra * profit.mean_below(loss_below)) / slope
            cash = cash + step
            if not (np.abs(step) > TIE * (size + np.abs(cash))).any():
                break
        return np.asarray(cash)

    def _sure_sum(self, score: Values) -> Values:
        return score - (1 - 1 / self.loss_aversion) * np.minimum(score - self.reference, 0)

    def _highest_equivalent(self, profit: Profit) -> Array:
        return profit.mean if self.loss_aversion >= 1 else profit.tail_mean(-1.0)


class CRRA(_ExpectedUtility):
    """The certainty equivalent of wealth + P under constant relative risk aversion, less wealth.

    An aversion of 1 is log utility. The score is minus infinity if the wealth could all be lost.
    """

    kind = "crra"
    yields_to_plug_ins = True
    relative_risk_aversion: NonNegative
    wealth: Positive

    def in_words(self) -> str:
        return (
            f"the profit that is worth the highest sure sum to a firm that owns {self.wealth:g}, "
            f"must never lose it all, and has a relative risk aversion of "
            f"{self.relative_risk_aversion:g}"
        )

    def score(self, profit: Profit) -> Array:
        power = _power(self.relative_risk_aversion)
        worst = profit.tail_mean(1.0)
        ruin = worst <= -self.wealth
        # One unit for all the profits keeps every power in range, however small the wealth.
        unit = float(np.max(self.wealth + worst, initial=self.wealth, where=~ruin))
        final = profit + self.wealth
        mean = final.expect(lambda wealth: utility_of(wealth * (1 / unit), power), smooth=True)
        equivalent = unit * wealth_with(mean, power) - self.wealth
        return np.where(ruin, -np.inf, clip(equivalent, worst, profit.mean))

    @property
    def is_concave(self) -> bool:
        return type(self) is CRRA  # A subclass may score or bound a profit in any way.

    def _surplus_within(self, profit: Profit, score: Array, worst: Array, reach: Array) -> Array:
        """The surplus, found through the cushion: the wealth that is left in the worst outcome.

        The score jumps at ruin, so the search ends a sliver short of that.
        """
        if not self.is_concave:
            return super()._surplus_within(profit, score, worst, reach)
        aversion = self.relative_risk_aversion
        sliver = NOISE * (self.wealth + np.abs(worst))
        wanted = np.maximum(self.wealth + score, sliver)
        least = np.maximum(wanted - reach, sliver)
        premium = aversion * profit.variance / wanted / 2  # Arrow and Pratt's approximation.
        start = clip(wanted - reach + premium, least, wanted)
        gains = profit + -worst
        cushion = gains.over_outcomes(partial(cushions, _power(aversion)), wanted, least, start)
        if cushion is None:
            return self._cash_root(profit, score, self.wealth + worst - wanted, wanted - least)
        return self.wealth + worst - cushion

    def _sure_sum(self, score: Values) -> Values:
        return np.maximum(score, -self.wealth)

    def as_mean_variance(self) -> Preference:
        """Arrow and Pratt's approximation."""
        return MeanVariance(variance_aversion=self.relative_risk_aversion / self.wealth / 2)


def _power(aversion: float) -> float:
    """The power of wealth in a CRRA utility, or 0 for its logarithm."""
    return 1 - aversion if abs(1 - aversion) >= CLEAR else 0.0
