"""The random profit that markets and contracts produce and preferences score."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from nvgame.core.errors import InputError
from nvgame.core.tolerances import NOISE, TINY
from nvgame.numerics import Array, Values, clip


class Profit(ABC):
    """A random profit, or an array of them. Every answer is an array with one entry for each."""

    @property
    @abstractmethod
    def mean(self) -> Array:
        """E[P]."""

    @abstractmethod
    def central_moment(self, power: int) -> Array:
        """E[(P - E[P]) ** power], for a power of 2, 3 or 4."""

    @abstractmethod
    def tail_mean(self, level: Values) -> Array:
        """The mean of the worst 1 - level of outcomes; below 0, of the best 1 + level.

        Level 1 gives the worst outcome and -1 the best.
        """

    @abstractmethod
    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        """-ln E[exp(-a P)] / a, and the mean at a = 0."""

    @abstractmethod
    def chance_of(self, amount: Values) -> Array:
        """The probability of at least this amount."""

    @abstractmethod
    def assured(self, probability: Values) -> Array:
        """The largest amount that is reached with at least this probability."""

    @abstractmethod
    def __add__(self, cash: Values) -> "Profit":
        """This profit with a sure sum on top."""

    @property
    def variance(self) -> Array:
        return self.central_moment(2)

    @property
    def sd(self) -> Array:
        return np.sqrt(self.variance)

    @property
    def third_moment(self) -> Array:
        return self.central_moment(3)

    @property
    def fourth_moment(self) -> Array:
        return self.central_moment(4)

    def expect(self, function: Callable[[Array], Array], smooth: bool = False) -> Array:
        """E[function(P)], for a function that NumPy can apply to an array.

        Saying that it is `smooth`, without kinks or jumps, makes this about four times as quick.
        """
        roots, weights = np.polynomial.legendre.leggauss(200)
        values = (function(self.assured((root + 1) / 2)) for root in roots)
        return np.tensordot(weights / 2, list(values), 1)

    def over_outcomes(self, statistic: Callable[..., Array], *parameters: Values) -> Array | None:
        """A statistic of (outcomes, chances, parameters), or None if the outcomes are not listed.

        It gets a batch of profits at a time: a row of outcomes and an entry of each parameter for
        every one, and a row of chances for every one or for all. These are the terms that `expect`
        sums for a smooth function, and a chance may be negative to cancel another.
        """
        return None

    def lower_partial_moment(self, amount: Values, power: float = 1) -> Array:
        """E[(amount - P) ** power; P < amount]. Power 0 gives the chance of less."""
        if power in (0, 1):
            return self.mean_below(amount) if power else 1 - self.chance_of(amount)
        return (self + -amount).expect(lambda over: np.maximum(-over, 0) ** power)

    def upper_partial_moment(self, amount: Values, power: float = 1) -> Array:
        """E[(P - amount) ** power; P >= amount]."""
        if power in (0, 1):
            return self.mean - amount + self.mean_below(amount) if power else self.chance_of(amount)
        return (self + -amount).expect(lambda over: np.maximum(over, 0) ** power)

    def mean_below(self, amount: Values) -> Array:
        """E[(amount - P)+], the first lower partial moment."""
        chance = 1 - self.chance_of(amount)
        return np.maximum(chance * (amount - self.tail_mean(clip(1 - chance, 0, 1))), 0)

    @staticmethod
    def _check_level(level: Values) -> None:
        if (np.abs(level) > 1).any():
            raise InputError("a level for tail_mean must lie between -1 and 1. Write 95% as 0.95.")


class Sales(Protocol):
    """The random units sold from given orders, described as a profit is."""

    @property
    def mean(self) -> Array: ...
    def central_moment(self, power: int) -> Array: ...
    def tail_mean(self, level: Values) -> Array: ...
    def certainty_equivalent(self, risk_aversion: Values) -> Array: ...
    def chance_of(self, amount: Values) -> Array: ...
    def assured(self, probability: Values) -> Array: ...
    def chance_of_at_most(self, amount: Values) -> Array: ...
    def quantile(self, probability: Values) -> Array: ...
    def mean_below(self, amount: Values) -> Array: ...
    def expect(
        self, function: Callable[[Array], Array], scale: Values, shift: Values, smooth: bool
    ) -> Array: ...
    def over_outcomes(
        self, statistic: Callable[..., Array], scale: Values, shift: Values, *parameters: Values
    ) -> Array: ...


@dataclass(frozen=True)
class LinearProfit(Profit):
    """per_sale * sales + sure. All that is known of the sales carries over by scaling."""

    sales: Sales
    per_sale: Values
    sure: Values

    @property
    def mean(self) -> Array:
        return self._at(self.sales.mean)

    def central_moment(self, power: int) -> Array:
        square = self.per_sale * self.per_sale  # Products are far quicker than powers.
        scale = square if power == 2 else square * (self.per_sale if power == 3 else square)
        moment = np.asarray(scale * self.sales.central_moment(power))
        shape = np.broadcast(moment, self.sure).shape
        return moment if np.shape(moment) == shape else np.broadcast_to(moment, shape)

    def tail_mean(self, level: Values) -> Array:
        self._check_level(level)
        if self._falls:  # The worst profits then come with the best sales.
            level = np.where(self.per_sale < 0, -level, level)
        return self._at(self.sales.tail_mean(level))

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        return self._at(self.sales.certainty_equivalent(risk_aversion * self.per_sale))

    def chance_of(self, amount: Values) -> Array:
        missing = amount - self.sure - NOISE * (np.abs(amount) + np.abs(self.sure))
        needed = missing / np.where(self.per_sale == 0, 1, self.per_sale)
        chance = np.where(self.per_sale > 0, self.sales.chance_of(needed), missing <= 0)
        if self._falls:
            chance = np.where(self.per_sale < 0, self.sales.chance_of_at_most(needed), chance)
        return chance

    def assured(self, probability: Values) -> Array:
        sold = self.sales.assured(probability)
        if self._falls:
            sold = np.where(self.per_sale < 0, self.sales.quantile(probability), sold)
        return self._at(sold)

    def mean_below(self, amount: Values) -> Array:
        level = np.abs(self.per_sale) < NOISE * np.abs(amount - self.sure) + TINY
        needed = (amount - self.sure) / np.where(level, 1, self.per_sale)
        below = self.sales.mean_below(needed) + (self.per_sale < 0) * (self.sales.mean - needed)
        return np.maximum(np.where(level, amount - self.mean, np.abs(self.per_sale) * below), 0)

    def expect(self, function: Callable[[Array], Array], smooth: bool = False) -> Array:
        return self.sales.expect(function, self.per_sale, self.sure, smooth)

    def over_outcomes(self, statistic: Callable[..., Array], *parameters: Values) -> Array:
        return self.sales.over_outcomes(statistic, self.per_sale, self.sure, *parameters)

    def __add__(self, cash: Values) -> "LinearProfit":
        return LinearProfit(self.sales, self.per_sale, self.sure + cash)

    @cached_property
    def _falls(self) -> bool:
        return bool(np.less(self.per_sale, 0).any())

    def _at(self, sold: Array) -> Array:
        return np.asarray(self.per_sale * sold + self.sure)
