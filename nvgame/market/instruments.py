"""Financial instruments on the market's asset. Each is traded at its fair price."""

from abc import abstractmethod

import numpy as np

from nvgame.core import InputError, NonNegative, Plugin, Positive
from nvgame.numerics import Array, Values


class Instrument(Plugin):
    """A payoff that depends on the asset's final price, with a strike that may follow the order."""

    strike: NonNegative | None = None
    strike_per_unit: Positive | None = None

    @abstractmethod
    def payoff(self, asset: Array, orders: Values) -> Array:
        """What one unit pays at the end of the season."""

    def check(self) -> None:
        if [self.strike, self.strike_per_unit].count(None) != 1:
            raise InputError("needs exactly one of strike and strike_per_unit.")

    def strike_at(self, orders: Values) -> Values:
        return (
            (self.strike or 0.0) if self.strike_per_unit is None else self.strike_per_unit * orders
        )

    def kinks(self, asset: Array) -> Array | None:
        """For each price, the order at which the payoff bends, if the order moves it."""
        return None if self.strike_per_unit is None else asset / self.strike_per_unit


class Future(Instrument):
    """Pays the final price, less any strike. At a fair price the strike changes nothing."""

    kind = "future"

    def check(self) -> None:
        if self.strike is not None:
            super().check()

    def payoff(self, asset: Array, orders: Values) -> Array:
        return asset - self.strike_at(orders)

    def kinks(self, asset: Array) -> None:
        return None


class Call(Instrument):
    """Pays what the final price is above the strike."""

    kind = "call"

    def payoff(self, asset: Array, orders: Values) -> Array:
        return np.maximum(asset - self.strike_at(orders), 0)


class Put(Instrument):
    """Pays what the final price is below the strike."""

    kind = "put"

    def payoff(self, asset: Array, orders: Values) -> Array:
        return np.maximum(self.strike_at(orders) - asset, 0)
