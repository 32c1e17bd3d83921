"""Firms that want to reach a target. Chen, Long and Perakis, sections 2 to 4."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import Literal, Self

import numpy as np

from nvgame.core import InputError, Number, Profit
from nvgame.core.tolerances import TIE
from nvgame.numerics import Array, Values, clip, last_reached
from nvgame.preferences.preference import Preference

_ALL_BUT_SURE = 1 - 1e-9
"""A higher CVaR level counts as 1: rounding cannot tell such levels apart."""


class _Measure(ABC):
    """A family of money values of a profit, which fall as the level rises."""

    unit: str
    aim: str
    """In words, with a place for the target."""
    lowest: float
    highest: float
    default_reservation: float
    falls_steadily: bool

    @abstractmethod
    def value(self, profit: Profit, level: Values) -> Array: ...

    @abstractmethod
    def level(self, profit: Profit, target: float) -> Array:
        """The highest level at which the value reaches the target."""


class _CVaRSatisficing(_Measure):
    """Definition 1."""

    unit = "CVaR level"
    aim = "to average a profit of {:g} even over your worst seasons: the fewer of them, the better"
    lowest = -1.0
    highest = 1.0
    default_reservation = 0.0
    falls_steadily = True

    def value(self, profit: Profit, level: Values) -> Array:
        return profit.tail_mean(clip(level, -1, _ALL_BUT_SURE))

    def level(self, profit: Profit, target: float) -> Array:
        return _highest_position(lambda level: self.value(profit, level), profit, target)


class _EntropicSatisficing(_Measure):
    """Definition 2."""

    unit = "entropic level"
    aim = (
        "a profit that is worth a sure {:g} even to a cautious firm: the more cautious, the better"
    )
    lowest = -np.inf
    highest = np.inf
    default_reservation = 0.0
    falls_steadily = True

    def value(self, profit: Profit, level: Values) -> Array:
        endless = np.isinf(level)
        value = profit.certainty_equivalent(np.where(endless, 0, level))
        return (
            np.where(endless, profit.tail_mean(np.sign(level)), value) if endless.any() else value
        )

    def level(self, profit: Profit, target: float) -> Array:
        size = np.maximum(profit.sd, 1e-9 * np.abs(profit.mean) + 1e-60)

        def aversion(position: Array) -> Array:
            with np.errstate(divide="ignore"):
                return position / (1 - np.abs(position)) / size

        return aversion(
            _highest_position(lambda at: self.value(profit, aversion(at)), profit, target)
        )


class _Attainment(_Measure):
    """The probability of reaching the target. Section 4."""

    unit = "chance of the target"
    aim = "the highest chance of a profit of at least {:g}"
    lowest = 0.0
    highest = 1.0
    default_reservation = 0.5
    falls_steadily = False

    def value(self, profit: Profit, level: Values) -> Array:
        return profit.assured(clip(level, 0, 1))

    def level(self, profit: Profit, target: float) -> Array:
        return profit.chance_of(target)


_MEASURES: dict[str, _Measure] = {
    "cvar": _CVaRSatisficing(),
    "entropic": _EntropicSatisficing(),
    "probability": _Attainment(),
}


class Target(Preference):
    """How safely a target is reached: a CVaR level, an entropic aversion or a probability.

    The target is `target`, or `target_share` times the chain's best expected profit, or
    `target_units` times the price less the cost.
    """

    kind = "target"
    prefers_higher_mean = True
    measure: Literal["cvar", "entropic", "probability"] = "cvar"
    target: Number | None = None
    target_share: Number | None = None
    target_units: Number | None = None

    def check(self) -> None:
        if [self.target, self.target_share, self.target_units].count(None) != 2:
            raise InputError("needs exactly one of target, target_share and target_units.")

    @classmethod
    def keys_to_fit(cls, given: Collection[str]) -> list[str]:
        return [] if any(key.startswith("target") for key in given) else ["target_share"]

    @property
    def level_range(self) -> tuple[float, float] | None:
        measure = _MEASURES[self.measure]
        return (measure.lowest, measure.highest) if measure.falls_steadily else None

    @property
    def score_unit(self) -> str:
        return _MEASURES[self.measure].unit

    def in_words(self) -> str:
        return _MEASURES[self.measure].aim.format(self._amount)

    def score(self, profit: Profit) -> Array:
        return _MEASURES[self.measure].level(profit, self._amount)

    def surplus(self, profit: Profit, score: Values) -> Array:
        measure = _MEASURES[self.measure]
        if np.all(score <= measure.lowest):
            return np.asarray(np.inf)
        spare = measure.value(profit, score) - self._amount
        spare = np.where(score > measure.highest, -np.inf, spare)
        return np.where(score <= measure.lowest, np.inf, spare)

    def comparable(self, score: Array, money: Values) -> Array:
        return np.arcsinh(score * money) if self.measure == "entropic" else score

    def verify(self, profits: Profit) -> None:
        if type(self) is not Target:  # Its own score is known to be sound, and is slow to find.
            super().verify(profits)

    def default_reservation(self, nothing: Profit) -> float:
        return _MEASURES[self.measure].default_reservation

    def anchored(self, best_profit: float, unit_margin: float) -> Self:
        if self.target_share is not None:
            return self.with_changes(target=self.target_share * best_profit, target_share=None)
        if self.target_units is not None:
            return self.with_changes(target=self.target_units * unit_margin, target_units=None)
        return self

    @property
    def _amount(self) -> float:
        if self.target is None:
            raise InputError("is relative to a market. Put the firm in a game, or give `target`.")
        return self.target


def _highest_position(value: Callable[[Array], Array], profit: Profit, target: float) -> Array:
    """The highest point of [-1, 1] at which a falling value reaches the target."""
    rounding = TIE * (abs(target) + np.abs(profit.mean))
    return last_reached(lambda at: value(at) - target + rounding * (at == 1), -1, 1)
