"""The law of demand that an estimate from sales gives: as it is, or as a named distribution."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import PrivateAttr
from scipy import optimize, special, stats

from nvgame.core import InputError
from nvgame.data.forecasting.forecaster import Forecast
from nvgame.market import Exponential, Gamma, Law, Lognormal, Normal, Poisson, Weibull
from nvgame.numerics import Array

_POINTS = 200

Fit: TypeAlias = Literal[
    "best", "normal", "lognormal", "gamma", "weibull", "exponential", "poisson"
]


class EstimatedLaw(Law):
    fit: Fit | None = None
    _given: Forecast = PrivateAttr()

    @classmethod
    def of(cls, estimate: Forecast, fit: Fit | None = None) -> Self:
        law = cls(fit=fit if len(estimate.values) > 1 else None)
        law._given = estimate
        return law

    @cached_property
    def estimate(self) -> Forecast:
        return self._given

    @property
    def known_up_to(self) -> float:
        return self.estimate.known_up_to

    @cached_property
    def fitted(self) -> Law | None:
        found = self.estimate
        return _fitted(self.fit, found.values, found.chances, found.sample) if self.fit else None

    @property
    def misfit(self) -> float:
        """The most that the fitted law's chances are off."""
        found = self.estimate
        return _distance(self.fitted, found.values, found.chances) if self.fitted else 0.0

    def distribution(self) -> Any:
        if self.fitted is not None:
            return self.fitted.frozen
        return stats.rv_discrete(values=(self.estimate.values, self.estimate.chances))()

    def resampled(self, rng: np.random.Generator) -> "EstimatedLaw":
        """The same from as many draws of its own values: one replicate of the bootstrap."""
        found = self.estimate
        counts = rng.multinomial(found.sample, found.chances)
        drawn = replace(
            found, values=found.values[counts > 0], chances=counts[counts > 0] / found.sample
        )
        return EstimatedLaw.of(drawn, self.fit)

    def picture(self) -> dict[str, Any]:
        """The chance of each amount or less, with any fitted law's, to be drawn."""
        found = self.estimate
        values = found.values
        chances = found.chances
        kept = np.unique(np.linspace(0, len(values) - 1, _POINTS).round().astype(int))
        reached = np.cumsum(chances)[kept]
        steps = np.column_stack([np.repeat(values[kept], 2), np.r_[0, np.repeat(reached, 2)[:-1]]])
        picture: dict[str, Any] = {"observed": steps.tolist()}
        if self.fitted is not None:
            amounts = np.linspace(values[0], values[-1], _POINTS)
            picture["fitted"] = np.column_stack([amounts, self.frozen.cdf(amounts)]).tolist()
            picture |= {"fit": self.fitted.to_dict(), "distance": self.misfit}
        return picture


def _fitted(kind: str, values: Array, chances: Array, sample: int) -> Law:
    """By the method of moments. The "best" kind is the one whose chances stray least."""
    if len(values) == 1:
        raise InputError("needs observations that differ. Leave it out.", "fit")
    mean = float(values @ chances)
    sd = math.sqrt((values - mean) ** 2 @ chances * sample / max(sample - 1, 1))
    laws = [
        *(family(mean=mean, sd=sd) for family in (Gamma, Normal, Lognormal)),
        *_weibull(mean, sd),
        *(family(mean=mean) for family in (Exponential, Poisson)),
    ]
    if not (laws := [law for law in laws if kind in ("best", law.kind)]):
        raise InputError("finds no such distribution with this spread. Try gamma.", "fit")
    return min(laws, key=lambda law: _distance(law, values, chances))


def _distance(law: Law, values: Array, chances: Array) -> float:
    """The largest difference in chance. A whole number covers half a unit to each side."""
    reached = np.cumsum(chances)
    half = 0.5 * (values % 1 == 0).all()
    above = reached - law.frozen.cdf(values + half)
    below = reached - chances - law.frozen.cdf(values - half) * (values > 0)
    return float(max(np.abs(above).max(), np.abs(below).max()))


def _weibull(mean: float, sd: float) -> list[Law]:
    def excess(shape: float) -> float:
        return (
            special.gammaln(1 + 2 / shape)
            - 2 * special.gammaln(1 + 1 / shape)
            - math.log1p((sd / mean) ** 2)
        )

    if not excess(0.1) > 0 > excess(1000):
        return []
    shape = optimize.brentq(excess, 0.1, 1000)
    return [Weibull(shape=shape, scale=mean / math.gamma(1 + 1 / shape))]
