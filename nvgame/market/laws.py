"""The named laws of demand, yield and capacity."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Any, ClassVar

from pydantic import Field
from scipy import stats

from nvgame.core import InputError, NonNegative, Number, Plugin, Positive
from nvgame.market.sales import (
    ContinuousTable,
    DemandTable,
    DiscreteTable,
    MixedDistribution,
    MixedTable,
)


class Law(Plugin):
    """A probability distribution. As demand, whatever mass it has below zero counts as zero."""

    only_a_yield: ClassVar[bool] = False

    @abstractmethod
    def distribution(self) -> Any:
        """This as a frozen SciPy distribution."""

    @classmethod
    def _by_position(cls) -> list[str]:
        return list(cls.model_fields)

    @cached_property
    def frozen(self) -> Any:
        """The distribution, made once: SciPy is slow to freeze one."""
        return self.distribution()

    @cached_property
    def demand_table(self) -> DemandTable:
        """Kept with the law, so that markets which differ only in their prices share it."""
        if not self.frozen.sf(0) > 1e-9:
            raise InputError(
                "is never above zero. Give a distribution under which something sells."
            )
        if isinstance(self.frozen, MixedDistribution):
            return MixedTable(self.frozen)
        discrete = isinstance(self.frozen.dist, stats.rv_discrete)
        return DiscreteTable(self.frozen) if discrete else ContinuousTable(self.frozen)

    @property
    def known_up_to(self) -> float:
        """The amount above which it is a guess, as where a history sold out."""
        return math.inf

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
        return self._spread_out() if self.sd > 0 else certain(self.mean).distribution()


class Normal(_MeanAndSd):
    """The normal distribution.

    Args:
        mean, sd: Those before any mass below zero is moved to zero.

    Example:
        >>> nvgame.Normal(100, 30).sd
        30.0
    """

    kind = "normal"
    mean: Number

    def _spread_out(self) -> Any:
        return stats.norm(self.mean, self.sd)


class Lognormal(_MeanAndSd):
    """The lognormal distribution, by the mean and sd of demand itself, not of its logarithm."""

    kind = "lognormal"

    def _spread_out(self) -> Any:
        log_variance = math.log1p((self.sd / self.mean) ** 2)
        return stats.lognorm(math.sqrt(log_variance), scale=self.mean / math.exp(log_variance / 2))


class Gamma(_MeanAndSd):
    """The gamma distribution, of shape (mean / sd) ** 2."""

    kind = "gamma"

    def _spread_out(self) -> Any:
        return stats.gamma((self.mean / self.sd) ** 2, scale=self.sd**2 / self.mean)


class Exponential(Law):
    """The exponential distribution."""

    kind = "exponential"
    mean: Positive

    def distribution(self) -> Any:
        return stats.expon(scale=self.mean)


class Poisson(Law):
    """The Poisson distribution."""

    kind = "poisson"
    mean: Positive

    def distribution(self) -> Any:
        return stats.poisson(self.mean)


class Uniform(Law):
    """The continuous uniform distribution."""

    kind = "uniform"
    low: Number
    high: Number

    def check(self) -> None:
        if self.high < self.low:
            raise InputError(f"{self.high:g} is below low, {self.low:g}. Swap them.", "high")

    def distribution(self) -> Any:
        width = self.high - self.low
        return stats.uniform(self.low, width) if width > 0 else certain(self.low).distribution()


class Weibull(Law):
    """The Weibull distribution: P(D > x) = exp(-(x / scale) ** shape)."""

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
        check_probabilities(self.probabilities, "probabilities")

    def distribution(self) -> Any:
        total = math.fsum(self.probabilities)
        chances: dict[float, float] = {}
        for value, probability in zip(self.values, self.probabilities, strict=True):
            chances[value] = chances.get(value, 0.0) + probability / total
        return stats.rv_discrete(values=(list(chances), list(chances.values())))()


class Beta(_MeanAndSd):
    """The beta distribution on 0 to 1, for a yield."""

    kind = "beta"
    only_a_yield = True
    mean: Annotated[Number, Field(gt=0, lt=1)]

    def check(self) -> None:
        if self.sd >= (most := math.sqrt(self.mean * (1 - self.mean))):
            raise InputError(f"must be below {most:.4g} for a mean of {self.mean:g}.", "sd")

    def _spread_out(self) -> Any:
        size = self.mean * (1 - self.mean) / self.sd**2 - 1
        return stats.beta(size * self.mean, size * (1 - self.mean))


class Disruption(Law):
    """A yield of all or nothing: with this `probability`, no unit arrives."""

    kind = "disruption"
    only_a_yield = True
    probability: Annotated[Number, Field(ge=0, le=1)]

    def distribution(self) -> Any:
        chances = self.probability, 1 - self.probability
        return Discrete(values=(0, 1), probabilities=chances).distribution()


def check_probabilities(probabilities: tuple[float, ...], key: str) -> None:
    if abs((total := math.fsum(probabilities)) - 1) > 1e-6:
        raise InputError(f"sum to {total:.8g}. Make them sum to 1.", key)


def certain(value: float) -> Discrete:
    return Discrete(values=(value,), probabilities=(1,))
