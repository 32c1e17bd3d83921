"""How the retailer's price and effort move demand. Each only scales it and shifts it."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from nvgame.core import InputError, NonNegative, Plugin, Positive
from nvgame.numerics import Values


class Selling(NamedTuple):
    """The price and the effort with which the retailer sells. Each may be an array of cases."""

    price: Values
    effort: Values = 0.0


class Pricing(Plugin):
    """The retailer chooses its price, from `low` to `high`. `demand` is that at the market's price.

    By default `low` is the market's cost, and `high` three times its price.
    """

    low: NonNegative | None = None
    high: Positive | None = None

    @abstractmethod
    def scale_and_shift(self, price: Values, usual_price: float) -> tuple[Values, Values]:
        """The a and b for which demand at this price is a * D0 + b. The scale a is above 0."""

    def in_words(self) -> str:
        """How the price moves demand, as a sentence for a player."""
        return f"The price moves demand by this rule: {self.description}."

    def check(self) -> None:
        if self.low is not None and self.high is not None and self.low > self.high:
            raise InputError(f"{self.low:g} is above high, {self.high:g}. Swap them.", "low")

    def limits(self, cost: float, usual_price: float) -> tuple[float, float]:
        """The lowest and the highest price in a market. Raises an InputError if none would do."""
        low = max(cost, 0.0) if self.low is None else self.low
        high = 3 * usual_price if self.high is None else self.high
        if high <= cost:
            raise InputError(f"{high:g} must be above the cost, {cost:g}.", "high")
        if low > high:
            problem = f"{low:g} is above high, which by default is three times the price"
            raise InputError(f"{problem}, {high:g}. Give high too.", "low")
        return low, high


class LinearPricing(Pricing):
    """Demand falls by the `slope` for each unit of money above the market's price."""

    kind = "linear"
    yields_to_plug_ins = True
    slope: Positive

    def scale_and_shift(self, price: Values, usual_price: float) -> tuple[Values, Values]:
        return 1.0, -self.slope * (price - usual_price)

    def in_words(self) -> str:
        return f"Each 1 more on the price lowers demand by {self.slope:g}."


class IsoelasticPricing(Pricing):
    """Demand is multiplied by (p / price) ** -`elasticity`."""

    kind = "isoelastic"
    yields_to_plug_ins = True
    elasticity: Positive

    def check(self) -> None:
        super().check()
        if self.elasticity > 20:
            raise InputError(f"{self.elasticity:g} is over 20. Write 150% as 1.5.", "elasticity")

    def scale_and_shift(self, price: Values, usual_price: float) -> tuple[Values, Values]:
        return np.maximum(price / usual_price, 1e-3) ** -self.elasticity, 0.0

    def in_words(self) -> str:
        return f"Demand is proportional to the price to the power of -{self.elasticity:g}."

    def limits(self, cost: float, usual_price: float) -> tuple[float, float]:
        low, high = super().limits(cost, usual_price)
        if low < 1e-3 * usual_price:
            problem = "must be at least a thousandth of the price, or demand has no limit."
            raise InputError(problem, "low")
        return low, high


class Effort(Plugin):
    """The retailer chooses an effort e from 0, which raises demand and costs it `cost` * e ** 2."""

    cost: Positive

    @abstractmethod
    def scale_and_shift(self, effort: Values) -> tuple[Values, Values]:
        """The a and b for which demand D becomes a * D + b. Both are linear in the effort."""

    def in_words(self) -> str:
        """How the effort moves demand, as a sentence for a player."""
        return f"The effort moves demand by this rule: {self.description}."


class AdditiveEffort(Effort):
    """Effort e makes demand D + e, and costs `cost` * e ** 2."""

    kind = "additive"
    yields_to_plug_ins = True

    def scale_and_shift(self, effort: Values) -> tuple[Values, Values]:
        return 1.0, effort

    def in_words(self) -> str:
        return "An effort e adds e units to demand."


class MultiplicativeEffort(Effort):
    """Effort e makes demand D * (1 + e), and costs `cost` * e ** 2."""

    kind = "multiplicative"
    yields_to_plug_ins = True

    def scale_and_shift(self, effort: Values) -> tuple[Values, Values]:
        return np.maximum(1 + effort, 1e-3), 0.0

    def in_words(self) -> str:
        return "An effort e multiplies demand by 1 + e."
