"""Scores that weigh bad outcomes more than good ones, or the reverse."""

from typing import Annotated

from pydantic import Field

from nvgame.core import Number, Profit
from nvgame.numerics import Array
from nvgame.preferences.moments import MeanVariance
from nvgame.preferences.preference import Preference


class CVaR(Preference):
    """The mean of the worst 1 - level of outcomes; for a negative level, of the best 1 + level.

    Chen, Long and Perakis, equation (3).
    """

    kind = "cvar"
    cash_additive = True
    level: Annotated[Number, Field(gt=-1, lt=1)]

    def score(self, profit: Profit) -> Array:
        return profit.tail_mean(self.level)


class Entropic(Preference):
    """-ln E[exp(-a P)] / a, for a risk aversion a of either sign.

    Chen, Long and Perakis, equation (10).
    """

    kind = "entropic"
    cash_additive = True
    has_money_weights = True
    risk_aversion: Number

    def score(self, profit: Profit) -> Array:
        return profit.certainty_equivalent(self.risk_aversion)

    def as_mean_variance(self) -> Preference:
        aversion = self.risk_aversion
        return MeanVariance(variance_aversion=aversion / 2) if aversion else self


class MeanCVaR(Preference):
    """(1 - weight) E[P] + weight * the `cvar` score at the `level`."""

    kind = "mean_cvar"
    yields_to_plug_ins = True
    cash_additive = True
    weight: Annotated[Number, Field(ge=0, le=1)]
    level: Annotated[Number, Field(gt=-1, lt=1)]

    def score(self, profit: Profit) -> Array:
        return (1 - self.weight) * profit.mean + self.weight * profit.tail_mean(self.level)
