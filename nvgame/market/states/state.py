"""States of the world, and the weighted samples of them that stand for a market."""

from dataclasses import dataclass

import numpy as np

from nvgame.core import Season
from nvgame.numerics import Array, Values


@dataclass(frozen=True)
class State:
    """What nature decides, with an entry for each of many states. None means that it is absent."""

    demand: Array
    supply_yield: Array | None = None
    capacity: Array | None = None
    asset: Array | None = None

    def __getitem__(self, which: Array) -> "State":
        return State(**{name: column[which] for name, column in self.columns.items()})

    @property
    def columns(self) -> dict[str, Array]:
        return {name: column for name, column in vars(self).items() if column is not None}

    def season(self, orders: Values) -> Season:
        """What becomes of these orders in each state."""
        return Season.of(orders, self.demand, self.supply_yield, self.capacity)


@dataclass(frozen=True)
class Sample:
    """States and their chances, which are positive and sum to 1."""

    state: State
    chances: Array
    dimensions: int = 0
    """How many random sources are approximated. With none, the sample is the market exactly."""
    seed: int = 0

    @classmethod
    def of(cls, state: State, weights: Array, dimensions: int = 0, seed: int = 0) -> "Sample":
        """The states that can occur, by rising demand: profits then come nearly sorted."""
        order = np.argsort(state.demand, kind="stable")
        order = order[weights[order] > 0]
        return cls(state[order], weights[order] / weights[order].sum(), dimensions, seed)

    def __len__(self) -> int:
        return len(self.chances)

    def places(self, shares: Array, ties: Array) -> Array:
        """The states at these shares of demand's law. Other shares choose among equal demands."""
        reached = np.cumsum(self.chances)[:-1]
        low, high = self.demand_shares()
        first = np.searchsorted(reached, shares, side="right")
        return np.searchsorted(reached, low[first] + ties * (high - low)[first], side="right")

    def demand_shares(self) -> tuple[Array, Array]:
        """For each state, the chance of less demand than its own, and of no more."""
        below = np.r_[0, np.cumsum(self.chances)[:-1], 1]
        demand = self.state.demand
        low, high = np.searchsorted(demand, demand), np.searchsorted(demand, demand, "right")
        return below[low], below[high]

    def reduced(self, size: int, seed: int = 0) -> "Sample":
        """At most this many of the states, spread evenly over the cumulative chance."""
        if len(self) <= size:
            return self
        shares = (np.arange(size) + (0.5 + 0.3 * seed) % 1) / size
        places = np.searchsorted(np.cumsum(self.chances)[:-1], shares)
        return Sample.of(self.state[places], np.ones(size), 4)
