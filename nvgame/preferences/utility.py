"""Expected utilities of profit, each scored in money."""

from abc import abstractmethod
from collections.abc import Collection

import numpy as np

from nvgame.core import NonNegative, Number, Positive, Profit
from nvgame.core.tolerances import CLEAR, TINY
from nvgame.numerics import Array, Values, last_reached
from nvgame.preferences.moments import MeanVariance
from nvgame.preferences.preference import Preference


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
        least = worst - self._sure_sum(score)
        reach = self._highest_equivalent(profit) - worst
        reach = np.maximum(reach, 0) * (1 + CLEAR)
        share = last_reached(lambda at: self.score(profit + -(least + at * reach)) - score, 0, 1)
        return np.where(endless, np.inf, least + share * reach)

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

    def score(self, profit: Profit) -> Array:
        return profit.mean - (self.loss_aversion - 1) * profit.lower_partial_moment(self.reference)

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

    def score(self, profit: Profit) -> Array:
        power = 1 - self.relative_risk_aversion
        worst = profit.tail_mean(1.0)
        ruin = worst <= -self.wealth
        # One unit for all the profits keeps every power in range, however small the wealth.
        unit = float(np.max(self.wealth + worst, initial=self.wealth, where=~ruin))

        def logs(amount: Array) -> Array:
            return np.log(np.maximum((self.wealth + amount) / unit, TINY))

        if abs(power) < CLEAR:
            growth = profit.expect(logs, smooth=True)
        else:
            mean = profit.expect(lambda x: np.exp(np.minimum(power * logs(x), 600)), smooth=True)
            growth = np.log(np.maximum(mean, 1e-300)) / power
        return np.where(
            ruin, -np.inf, np.clip(unit * np.exp(growth) - self.wealth, worst, profit.mean)
        )

    def _sure_sum(self, score: Values) -> Values:
        return np.maximum(score, -self.wealth)

    def as_mean_variance(self) -> Preference:
        """Arrow and Pratt's approximation."""
        return MeanVariance(variance_aversion=self.relative_risk_aversion / self.wealth / 2)
