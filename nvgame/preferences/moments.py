"""Scores that weigh the central moments m2, m3 and m4 of profit."""

from collections.abc import Collection

from nvgame.core import InputError, Number, Profit
from nvgame.numerics import Array
from nvgame.preferences.preference import Preference


class RiskNeutral(Preference):
    """E[P]."""

    kind = "risk_neutral"
    cash_additive = True
    reads_only_moments = True

    def in_words(self) -> str:
        return "the highest expected profit"

    def score(self, profit: Profit) -> Array:
        return profit.mean

    def as_mean_variance(self) -> Preference:
        return self


class MeanVariance(Preference):
    """E[P] - variance_aversion * m2. Zhang, Sethi, Choi and Cheng, problem (P3)."""

    kind = "mean_variance"
    cash_additive = True
    reads_only_moments = True
    has_money_weights = True
    variance_aversion: Number

    def in_words(self) -> str:
        weight = f"{self.variance_aversion:g} times the variance of profit"
        return f"the highest expected profit less {weight}, which measures how much it swings"

    def score(self, profit: Profit) -> Array:
        return profit.mean - self.variance_aversion * profit.variance

    def as_mean_variance(self) -> Preference:
        return self


class MVSK(Preference):
    """E[P] - variance_aversion * m2 + skewness_seeking * m3 - kurtosis_aversion * m4.

    A weight left out is 0. One `risk_aversion` a instead gives a/2, a^2/6 and a^3/24.
    Zhang, Sethi, Choi and Cheng, section 5.2.

    Example:
        >>> nvgame.MVSK(risk_aversion=0.01).weights[0]
        0.005
    """

    kind = "mvsk"
    cash_additive = True
    reads_only_moments = True
    has_money_weights = True
    variance_aversion: Number | None = None
    skewness_seeking: Number | None = None
    kurtosis_aversion: Number | None = None
    risk_aversion: Number | None = None

    def check(self) -> None:
        weighted = any(weight is not None for weight in self._given)
        choice = "risk_aversion, or else variance_aversion, skewness_seeking and kurtosis_aversion"
        if weighted and self.risk_aversion is not None:
            raise InputError(f"sets all three weights. Give {choice}.", "risk_aversion")
        if not weighted and self.risk_aversion is None:
            raise InputError(f"has no weights. Give {choice}.")

    @classmethod
    def keys_to_fit(cls, given: Collection[str]) -> list[str]:
        weights = ["variance_aversion", "skewness_seeking", "kurtosis_aversion"]
        return [] if "risk_aversion" in given else weights

    @property
    def weights(self) -> tuple[float, ...]:
        """The variance aversion, skewness seeking and kurtosis aversion in force."""
        if (aversion := self.risk_aversion) is not None:
            return aversion / 2, aversion**2 / 6, aversion**3 / 24
        return tuple(0.0 if weight is None else weight for weight in self._given)

    @property
    def _given(self) -> tuple[float | None, ...]:
        return self.variance_aversion, self.skewness_seeking, self.kurtosis_aversion

    def in_words(self) -> str:
        return (
            "the highest expected profit, less {:.3g} times its variance (how much it swings), "
            "plus {:.3g} times its third moment (how far it leans to the upside), less {:.3g} "
            "times its fourth moment (how extreme it can be)"
        ).format(*self.weights)

    def score(self, profit: Profit) -> Array:
        variance, skewness, kurtosis = self.weights
        return profit.mean - (
            variance * profit.variance
            - skewness * profit.third_moment
            + kurtosis * profit.fourth_moment
        )

    def as_mean_variance(self) -> Preference:
        variance, *higher = self.weights
        return MeanVariance(variance_aversion=variance) if any(higher) else self
