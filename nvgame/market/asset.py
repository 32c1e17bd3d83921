"""A traded asset, and the laws that are tied to its final price. Tekin, section 5.2."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from nvgame.core import Checked, InputError, NonNegative, Number, Positive
from nvgame.market.laws import Law
from nvgame.numerics import Array


class Asset(Checked):
    """A price that is lognormal under the risk-neutral measure, so it grows with interest."""

    spot: Positive
    volatility: NonNegative

    def final_prices(self, scores: Array, growth: float, horizon: float) -> Array:
        """The prices at the end of the season, at standard normal scores."""
        spread = self.volatility * math.sqrt(horizon)
        return self.spot * growth * np.exp(spread * scores - spread**2 / 2)


class TiedLaw(Law):
    """A function of the asset's final price and of its own normal noise."""

    noise_sd: NonNegative = 0.0

    @abstractmethod
    def values(self, final_prices: Array, spot: float, noise: Array) -> Array: ...

    def distribution(self) -> Any:
        raise InputError(
            f"is {self.kind}, and so has no distribution apart from the market's asset."
        )


class Linked(TiedLaw):
    """slope * the final price + intercept + noise."""

    kind = "linked"
    slope: Number
    intercept: Number = 0.0

    def values(self, final_prices: Array, spot: float, noise: Array) -> Array:
        return self.slope * final_prices + self.intercept + noise


class Saturating(TiedLaw):
    """A yield of 1 - exp(-(final price + noise) / spot), clipped to [0, 1]."""

    kind = "saturating"
    only_a_yield = True

    def values(self, final_prices: Array, spot: float, noise: Array) -> Array:
        return -np.expm1(-np.maximum(final_prices + noise, 0) / spot)
