"""A profit that is one of several, each with a given chance."""

from collections.abc import Callable, Iterable, Sequence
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
    chances: Sequence[Values]

    def __add__(self, cash: Values) -> "MixedProfit":
        return type(self)([part + self._for_part(cash) for part in self.parts], self.chances)

    @cached_property
    def mean(self) -> Array:
        return self._expected(lambda part: part.mean)

    def central_moment(self, power: int) -> Array:
        def about_the_mean(part: Profit) -> Array:
            off = part.mean - self._for_part(self.mean)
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
        own_rate = self._for_part(rate)
        mean = self._for_part(self.mean)
        logs = (
            np.log(chance) - own_rate * (part.certainty_equivalent(own_rate) - mean)
            for part, chance in zip(self.parts, self.chances, strict=True)
        )
        premium = self._combined(np.logaddexp, logs) / np.where(rate, rate, 1)
        return refined(self, rate, self.mean - premium)

    def chance_of(self, amount: Values) -> Array:
        return np.minimum(self._expected(lambda part: part.chance_of(self._for_part(amount))), 1)

    def mean_below(self, amount: Values) -> Array:
        return self._expected(lambda part: part.mean_below(self._for_part(amount)))

    def expect(self, function: Callable[[Array], Array], smooth: bool = False) -> Array:
        return self._expected(lambda part: part.expect(function, smooth))

    def assured(self, probability: Values) -> Array:
        own = [part.assured(self._for_part(probability)) for part in self.parts]
        low = self._combined(np.minimum, own)
        high = self._combined(np.maximum, own)
        least = np.where(np.less(probability, 1), probability * (1 - TIE), np.inf)
        share = last_reached(lambda at: self.chance_of(low + at * (high - low)) - least, 0, 1)
        return low + share * (high - low)

    @cached_property
    def _range(self) -> tuple[Array, Array]:
        worst, best = ([part.tail_mean(level) for part in self.parts] for level in (1.0, -1.0))
        return self._combined(np.minimum, worst), self._combined(np.maximum, best)

    def _expected(self, measure: Callable[[Profit], Array]) -> Array:
        pairs = zip(self.parts, self.chances, strict=True)
        return self._combined(np.add, (chance * measure(part) for part, chance in pairs))

    def _for_part(self, values: Values) -> Values:
        """Values with an entry for each mixture, in the shape that a part takes."""
        return values

    def _combined(self, operation: np.ufunc, figures: Iterable[Array]) -> Array:
        """Each part's figure, reduced to one for each mixture."""
        return np.asarray(reduce(operation, figures))


class MixedOverLastAxis(MixedProfit):
    """The same, with one array of profits as its only part. What is mixed is its last axis."""

    def _for_part(self, values: Values) -> Values:
        return np.asarray(values)[..., None]

    def _combined(self, operation: np.ufunc, figures: Iterable[Array]) -> Array:
        (figure,) = figures
        return operation.reduce(figure, axis=-1)
