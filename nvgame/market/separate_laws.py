"""A market's states, made from a law for each source of risk.

Given the asset's price the sources are independent. Finite laws are crossed with each other
exactly, and the rest are covered by one quadrature rule.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from nvgame.core import InputError, located
from nvgame.market.asset import Asset, TiedLaw
from nvgame.market.laws import Law
from nvgame.market.sales import MixedDistribution, values_and_chances
from nvgame.market.states import Sample, State
from nvgame.numerics import Array, normal_rule

SOURCES = ("demand", "supply_yield", "capacity", "asset")
_MOST_COMPONENTS = 8
_MOST_CROSSED = 1 << 18
_FEWEST_POINTS = (1, 24, 128, 512, 512)
"""By its dimensions, the points that a rule needs for each crossing of the finite laws."""
_STRAY = 1e-9
"""A chance so small of an impossible value is a law's far tail, and no mistake."""


class SeparateLaws:
    def __init__(
        self, laws: Mapping[str, Law], asset: Asset | None, growth: float, horizon: float
    ) -> None:
        self._laws = laws
        self._asset = asset
        self._growth = growth
        self._horizon = horizon
        self._samples: dict[tuple[int, int], Sample] = {}
        self.distributions = {
            name: law.frozen for name, law in laws.items() if not isinstance(law, TiedLaw)
        }

    def check(self) -> None:
        """Refuse a law that does not suit its place."""
        for name, law in self._laws.items():
            if law.only_a_yield and name != "supply_yield":
                raise InputError(f"cannot be {law.kind}, which is for supply_yield.", name)
            if isinstance(law, TiedLaw) and self._asset is None:
                hint = "Add asset = { spot = ..., volatility = ... } to the market."
                raise InputError(f"is {law.kind}, and so needs an asset. {hint}", name)
        if "supply_yield" in self._laws and self._chance_outside("supply_yield", 1) > _STRAY:
            hint = "Write 90% as 0.9, and use a distribution that stays inside, such as beta."
            raise InputError(f"can fall outside 0 to 1. {hint}", "supply_yield")
        if "capacity" in self._laws:
            own = self.distributions.get("capacity")
            endless = own is None or own.support()[0] == -np.inf  # Such a tail is censored.
            if self._chance_outside("capacity") > (0.5 if endless else 0):
                raise InputError("can be negative. Give a capacity of 0 or more.", "capacity")

    def cautions(self) -> list[str]:
        warnings = [caution for law in self._laws.values() for caution in law.cautions()]
        for name in ("demand", "capacity"):
            if name in self._laws and (negative := self._chance_outside(name)) > 0.01:
                warnings.append(
                    f"The {name} distribution is below zero {negative:.1%} of the time. That "
                    f"counts as zero {name}, which raises the mean and lowers the spread."
                )
        return warnings

    @property
    def usual_points(self) -> int:
        """More sources of risk need more points."""
        crossed, sampled = self._plan(4096)
        return 8192 if len(sampled) > 2 else 4096 if len(sampled) == 2 or crossed else 2048

    def sample(self, points: int, seed: int) -> Sample:
        if (points, seed) not in self._samples:
            self._samples[points, seed] = self._sample(points, seed)
        return self._samples[points, seed]

    def _sample(self, points: int, seed: int) -> Sample:
        crossed, sampled = self._plan(points)
        crossings = math.prod(len(self._finite[name][0]) for name in crossed)
        mixtures = {name: each for name, each in self._mixtures.items() if name in sampled}
        crossings *= math.prod(len(each.parts) + len(each.values) for each in mixtures.values())
        scores, weights = normal_rule(len(sampled), max(points // crossings, 24), seed)
        columns = self._columns(dict(zip(sampled, scores, strict=True)), len(weights))
        for name, mixture in mixtures.items():  # The rule needs a smooth law, as each part is.
            own = np.resize(scores[sampled.index(name)], len(weights))
            parts = [_at_scores(part, own, name) for _, part in mixture.parts]
            chances = np.r_[[chance for chance, _ in mixture.parts], mixture.chances]
            columns = {key: np.tile(column, len(chances)) for key, column in columns.items()}
            columns[name] = np.concatenate([*parts, np.repeat(mixture.values, len(weights))])
            weights = np.outer(chances, weights).ravel()
        for name in crossed:
            values, chances = self._finite[name]
            columns = {key: np.tile(column, len(values)) for key, column in columns.items()}
            columns[name] = np.repeat(values, len(weights))
            weights = np.outer(chances, weights).ravel()
        return Sample.of(_clipped(columns), weights, len(sampled), seed)

    def draw(self, shares: Array) -> State:
        """The states at a row of cumulative chances for each of the SOURCES."""
        scores = np.clip(ndtri(shares), -8, 8)
        return _clipped(self._columns(dict(zip(SOURCES, scores, strict=True)), shares.shape[1]))

    @cached_property
    def _finite(self) -> dict[str, tuple[Array, Array]]:
        found = {}
        for name, distribution in self.distributions.items():
            if isinstance(distribution.dist, stats.rv_discrete):
                with located(name):
                    values, chances, _ = values_and_chances(distribution)
                found[name] = values[chances > 0], chances[chances > 0] / chances.sum()
        return found

    @cached_property
    def _mixtures(self) -> dict[str, MixedDistribution]:
        """Those with few enough components for each to be given states of its own."""
        return {
            name: each
            for name, each in self.distributions.items()
            if isinstance(each, MixedDistribution)
            and len(each.parts) + len(each.values) <= _MOST_COMPONENTS
        }

    def _plan(self, points: int) -> tuple[list[str], list[str]]:
        """The sources to cross exactly, and those to leave to the rule."""
        crossed = sorted(self._finite, key=lambda name: len(self._finite[name][0]))
        sampled = ["asset"] if self._asset and self._asset.volatility else []
        sampled += [
            name
            for name, law in self._laws.items()
            if (law.noise_sd if isinstance(law, TiedLaw) else name not in crossed)
        ]
        while True:
            crossings = math.prod(len(self._finite[name][0]) for name in crossed)
            room = points // _FEWEST_POINTS[len(sampled)] if sampled else _MOST_CROSSED
            if crossings <= max(room, 4):
                return crossed, sampled
            sampled.append(crossed.pop())

    def _columns(self, scores: Mapping[str, Array], size: int) -> dict[str, Array]:
        """Each source at its scores. A finite law without any is left out."""
        columns = {}
        centre = np.zeros(size)
        if self._asset is not None:
            timing = self._growth, self._horizon
            columns["asset"] = self._asset.final_prices(scores.get("asset", centre), *timing)
        for name, law in self._laws.items():
            if isinstance(law, TiedLaw):
                assert self._asset is not None
                noise = law.noise_sd * scores.get(name, centre)
                columns[name] = law.values(columns["asset"], self._asset.spot, noise)
            elif name in scores:
                columns[name] = self._quantiles(name, scores[name])
        return columns

    def _quantiles(self, name: str, scores: Array) -> Array:
        if name in self._finite:
            values, chances = self._finite[name]
            return values[np.searchsorted(np.cumsum(chances)[:-1], ndtr(scores))]
        return _at_scores(self.distributions[name], scores, name)

    def _chance_outside(self, name: str, top: float = np.inf) -> float:
        """The chance of a value below 0 or above the top."""
        if name in self.distributions:
            law = self.distributions[name]
            return float(law.cdf(-1e-300) + (law.sf(top) if top < np.inf else 0))
        scores, weights = normal_rule(2, 1024, 0)
        values = self._columns({"asset": scores[0], name: scores[1]}, len(weights))[name]
        return float(weights @ ((values < 0) | (values > top)))


def _at_scores(distribution: Any, scores: Array, name: str) -> Array:
    """The quantiles of a continuous distribution at these standard normal scores."""
    upper = scores > 0
    values = np.empty(len(scores))
    tails = np.maximum(ndtr(-np.abs(scores)), 1e-14)
    values[upper] = distribution.isf(tails[upper])
    values[~upper] = distribution.ppf(tails[~upper])
    if not np.isfinite(values).all():
        raise InputError("has quantiles that SciPy cannot compute. Check its parameters.", name)
    return values


def _clipped(columns: Mapping[str, Array]) -> State:
    return State(
        **{
            name: np.clip(column, 0, 1 if name == "supply_yield" else np.inf)
            for name, column in columns.items()
        }
    )
