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

    def in_words(self) -> str:
        return f"the highest {_tail_in_words(self.level)}"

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

    def in_words(self) -> str:
        aversion = f"a risk aversion of {self.risk_aversion:g}"
        return f"the profit that is worth the highest sure sum to a firm with {aversion}"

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

    def in_words(self) -> str:
        tail = f"{self.weight:g} times the {_tail_in_words(self.level)}"
        return f"the highest sum of {1 - self.weight:g} times the expected profit and {tail}"

    def score(self, profit: Profit) -> Array:
        return (1 - self.weight) * profit.mean + self.weight * profit.tail_mean(self.level)


def _tail_in_words(level: float) -> str:
    end = "worst" if level >= 0 else "best"
    return f"mean profit over the {end} {100 * (1 - abs(level)):.4g}% of seasons"
