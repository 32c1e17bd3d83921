"""A profit that is one of several, each with a given chance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import comb

import numpy as np

from nvgame.core.profit import Profit
from nvgame.core.series import refined
from nvgame.core.tolerances import TIE, TINY
from nvgame.numerics import Array, Values, clip, last_reached


@dataclass(frozen=True)
class MixedProfit(Profit):
    """The parts broadcast against each other. The chances are positive, and sum to 1."""

    parts: Sequence[Profit]
    chances: Sequence[float]

    def __add__(self, cash: Values) -> "MixedProfit":
        return MixedProfit([part + cash for part in self.parts], self.chances)

    @cached_property
    def mean(self) -> Array:
        return self._expected(lambda part: part.mean)

    def central_moment(self, power: int) -> Array:
        def about_the_mean(part: Profit) -> Array:
            off = part.mean - self.mean
            powers = range(2, power + 1)
            terms = (comb(power, k) * part.central_moment(k) * off ** (power - k) for k in powers)
            return sum(terms, off**power)

        return self._expected(about_the_mean)

    def tail_mean(self, level: Values) -> Array:
        """By Rockafellar and Uryasev's formula, at the quantile where the tail ends."""
        self._check_level(level)
        worst = np.greater(level, 0)
        mass = np.maximum(1 - np.abs(level), TINY)
        edge = self.assured(np.where(worst, level, mass))
        below = self.mean_below(edge)
        found = edge + np.where(worst, -below, self.mean - edge + below) / mass
        return np.where(np.equal(level, -1), self._range[1], clip(found, *self._range))

    def certainty_equivalent(self, risk_aversion: Values) -> Array:
        rate = np.asarray(risk_aversion, float)
        logs = (
            np.log(chance) - rate * (part.certainty_equivalent(rate) - self.mean)
            for part, chance in zip(self.parts, self.chances, strict=True)
        )
        premium = reduce(np.logaddexp, logs) / np.where(rate, rate, 1)
        return refined(self, rate, self.mean - premium)

    def chance_of(self, amount: Values) -> Array:
        return np.minimum(self._expected(lambda part: part.chance_of(amount)), 1)

    def mean_below(self, amount: Values) -> Array:
        return self._expected(lambda part: part.mean_below(amount))

    def expect(self, function: Callable[[Array], Array], smooth: bool = False) -> Array:
        return self._expected(lambda part: part.expect(function, smooth))

    def assured(self, probability: Values) -> Array:
        own = np.broadcast_arrays(*(part.assured(probability) for part in self.parts))
        low, high = np.min(own, axis=0), np.max(own, axis=0)
        least = np.where(np.less(probability, 1), probability * (1 - TIE), np.inf)
        share = last_reached(lambda at: self.chance_of(low + at * (high - low)) - least, 0, 1)
        return low + share * (high - low)

    @cached_property
    def _range(self) -> tuple[Array, Array]:
        worst, best = ([part.tail_mean(level) for part in self.parts] for level in (1.0, -1.0))
        return reduce(np.minimum, worst), reduce(np.maximum, best)

    def _expected(self, measure: Callable[[Profit], Array]) -> Array:
        pairs = zip(self.parts, self.chances, strict=True)
        return np.asarray(sum(chance * measure(part) for part, chance in pairs))
