"""The named laws of demand."""

import math
from abc import abstractmethod
from typing import Annotated, Any

from pydantic import Field
from scipy import stats

from nvgame.core import InputError, NonNegative, Number, Plugin, Positive


class Law(Plugin):
    """A probability law. As demand, whatever mass it has below zero counts as zero."""

    @abstractmethod
    def distribution(self) -> Any:
        """The law as a frozen SciPy distribution."""

    def cautions(self) -> list[str]:
        """What a reader of the results should know about this law."""
        return []


class _MeanAndSd(Law):
    """A law given by its first two moments. With no spread, the mean is certain."""

    mean: Positive
    sd: NonNegative

    @abstractmethod
    def _spread_out(self) -> Any: ...

    def distribution(self) -> Any:
        return self._spread_out() if self.sd > 0 else _certain(self.mean)


class Normal(_MeanAndSd):
    """The normal law. `mean` and `sd` are those before censoring at zero."""

    kind = "normal"
    mean: Number

    def _spread_out(self) -> Any:
        return stats.norm(self.mean, self.sd)


class Lognormal(_MeanAndSd):
    """The lognormal law, by the mean and sd of demand itself, not of its logarithm."""

    kind = "lognormal"

    def _spread_out(self) -> Any:
        log_variance = math.log1p((self.sd / self.mean) ** 2)
        return stats.lognorm(math.sqrt(log_variance), scale=self.mean / math.exp(log_variance / 2))


class Gamma(_MeanAndSd):
    """The gamma law, of shape (mean / sd) ** 2."""

    kind = "gamma"

    def _spread_out(self) -> Any:
        return stats.gamma((self.mean / self.sd) ** 2, scale=self.sd**2 / self.mean)


class Exponential(Law):
    """The exponential law."""

    kind = "exponential"
    mean: Positive

    def distribution(self) -> Any:
        return stats.expon(scale=self.mean)


class Poisson(Law):
    """The Poisson law."""

    kind = "poisson"
    mean: Positive

    def distribution(self) -> Any:
        return stats.poisson(self.mean)


class Uniform(Law):
    """The continuous uniform law."""

    kind = "uniform"
    low: Number
    high: Number

    def check(self) -> None:
        if self.high < self.low:
            raise InputError(f"{self.high:g} is below low, {self.low:g}. Swap them.", "high")

    def distribution(self) -> Any:
        width = self.high - self.low
        return stats.uniform(self.low, width) if width > 0 else _certain(self.low)


class Weibull(Law):
    """The Weibull law: P(D > x) = exp(-(x / scale) ** shape)."""

    kind = "weibull"
    shape: Positive
    scale: Positive

    def distribution(self) -> Any:
        return stats.weibull_min(self.shape, scale=self.scale)


class Discrete(Law):
    """A table of values and their probabilities. A value listed twice has both."""

    kind = "discrete"
    values: Annotated[tuple[Number, ...], Field(min_length=1)]
    probabilities: tuple[NonNegative, ...]

    def check(self) -> None:
        if len(self.probabilities) != len(self.values):
            counts = f"has {len(self.probabilities)} entries for {len(self.values)} values"
            raise InputError(f"{counts}. Give one for each value.", "probabilities")
        total = math.fsum(self.probabilities)
        if abs(total - 1) > 1e-6:
            raise InputError(f"sum to {total:.8g}. Make them sum to 1.", "probabilities")

    def distribution(self) -> Any:
        total = math.fsum(self.probabilities)
        chances: dict[float, float] = {}
        for value, probability in zip(self.values, self.probabilities, strict=True):
            chances[value] = chances.get(value, 0.0) + probability / total
        return stats.rv_discrete(values=(list(chances), list(chances.values())))()


def _certain(value: float) -> Any:
    return Discrete(values=(value,), probabilities=(1,)).distribution()
