"""Where profit bends as the order grows.

In one state, sales grow with the order up to min(capacity, demand / yield), deliveries up to the
capacity, and an option's payoff up to where its strike meets the asset. Between such kinks every
quantity is linear in the order.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from nvgame.core import InputError
from nvgame.market.sales import thinned
from nvgame.market.states.quartics import Mesh
from nvgame.market.states.state import Sample
from nvgame.numerics import Array, Values

_MOST_STEPS = 400
_ATOM = 2e-3
"""In a sample, a kink that repeats and has this chance is the market's own."""
_SHARES = ndtr(np.r_[-5:-2:0.5, -2:2:0.125, 2:4.6:0.25])
_FIRST_NODES = np.arange(-4, 4.1, 0.6)
_MOST_NODES = 160


class _Kinks:
    """One kink for each state, as a weighted law."""

    def __init__(self, orders: Array, weights: Array) -> None:
        self.values, place, self.counts = np.unique(orders, return_inverse=True, return_counts=True)
        self.chances = np.bincount(place, weights) / weights.sum()
        self.below = np.r_[0, np.cumsum(self.chances)]
        self.squares = np.r_[0, np.cumsum(self.chances**2 / self.counts)]
        self._reached = np.r_[0, np.cumsum(self.chances * self.values)]

    def quantile(self, probability: Values) -> Array:
        return self.values[np.searchsorted(self.below[1:-1], probability * (1 - 1e-12))]

    def capped_mean(self, orders: Array) -> Array:
        """E[min(order, kink)]."""
        passed = np.searchsorted(self.values, orders)
        return self._reached[passed] + orders * (1 - self.below[passed])


class Sellout:
    """The law of the least order that sells all it can. For searches it stands in for demand."""

    def __init__(self, sample: Sample, strike_kinks: Sequence[Array]) -> None:
        state = sample.state
        self._sample = sample
        kept = np.ones(len(sample)) if state.supply_yield is None else state.supply_yield
        kept = np.where(kept > 1e-12, kept, 0.0)
        limit = np.inf if state.capacity is None else state.capacity
        orders = np.minimum(state.demand / np.maximum(kept, 1e-100), limit)
        weights = sample.chances * kept
        if not weights @ (orders > 0) > 1e-9:
            raise InputError(
                "nothing is ever both delivered and demanded. Check the distributions."
            )
        self._sales = _Kinks(orders[kept > 0], weights[kept > 0])
        positive = _Kinks(orders[weights * orders > 0], weights[weights * orders > 0])
        self._middle = float(positive.quantile(0.5))
        self._spread = float(np.ptp(positive.quantile(np.array([0.1, 0.9])))) or self._middle
        self.lowest = float(self._sales.values[0])
        self.highest = float(positive.values[-1])
        self.bounded = not sample.dimensions or self.highest < 1.01 * positive.quantile(1 - 1e-5)
        if not self.bounded:
            self.highest = min(float(positive.quantile(1 - 1e-8)), 1e4 * self._middle)
        others = [*strike_kinks, *([] if state.capacity is None else [state.capacity])]
        self._all = [self._sales, *(_Kinks(kinks, sample.chances) for kinks in others)]
        # In a table, the score jumps where an option's last state goes out of the money.
        ends = [np.unique(kinks) for kinks in strike_kinks if not sample.dimensions]
        near = np.concatenate([[], *(np.r_[kinks[:2], kinks[-2:]] for kinks in ends)])
        self._beside_strikes = np.outer(near[near > 0], [0.97, 0.997, 1.003, 1.03]).ravel()
        self.steps = np.unique(np.concatenate([self._true_kinks(each) for each in self._all]))
        self.steps = self.steps[self.steps <= 10 * self.highest]

    def quantile(self, probability: Values) -> Array:
        return self._sales.quantile(probability)

    def chance_of(self, amount: Values) -> Array:
        return 1 - self._sales.below[np.searchsorted(self._sales.values, amount)]

    @cached_property
    def landmarks(self) -> Array:
        """Rising orders, from 0, that show every feature of the market."""
        steps = self.steps[self.steps < self.highest]
        kept = np.unique(np.r_[0, self.highest, steps[:: len(steps) // _MOST_STEPS + 1]])
        kept = kept[np.diff(kept, append=np.inf) > 1e-12 * kept]
        bulk = min(float(self.quantile(0.99)), 5 * self._middle) or self._middle
        points = np.concatenate([each.quantile(_SHARES) for each in self._all])
        beyond = min(float(self.quantile(0.999)), self.highest) / bulk  # A poor yield stretches it.
        stretch = np.geomspace(1, max(beyond, 1), min(int(6 * np.log(max(beyond, 1))) + 1, 40))
        points = np.r_[points, np.linspace(0, bulk, 16), bulk * stretch]
        kept = thinned(points[points < self.highest], self._spread / 25, kept)
        beside = self._beside_strikes[self._beside_strikes < self.highest]
        return np.union1d(np.r_[kept, beside], kept[1] * 4.0 ** -np.arange(1, 4))

    def mesh(self) -> Mesh:
        """The orders at which to tabulate moments, which are quartics between true kinks."""
        breaks = np.unique(np.r_[0, self.steps, self.highest * np.array([1, 3, 10]) + [0, 0, 1]])
        breaks = breaks[np.diff(breaks, prepend=-np.inf) > 1e-12 * breaks]
        if not self._sample.dimensions:
            return Mesh.over(breaks, np.empty(0))
        ends = np.r_[[kinks.quantile(np.array([1e-6, 1])) for kinks in self._all]].ravel()
        breaks = thinned(ends[ends < self.highest], 1e-4 * self._spread, breaks)
        # Each seed has other nodes, so that the numerical error takes in the spline's own.
        shift = self._sample.seed / 4 % 1
        first = self.quantile(ndtr(_FIRST_NODES + 0.6 * shift))
        first = np.r_[first, self._middle * 1.5 ** (np.arange(1, 24) - shift)]
        mesh = Mesh.over(breaks, thinned(first[first < self.highest], self._spread / 8, breaks))
        for _ in range(8):
            misfit = np.max([self._misfit(kinks, mesh) for kinks in self._all], axis=0)
            room = max(_MOST_NODES + 4 * len(breaks) - len(mesh.nodes), 0)
            worst = np.argsort(-misfit, kind="stable")[: min(np.sum(misfit > 1), room)]
            if not worst.size:
                break
            middles = (mesh.nodes[worst] + mesh.nodes[worst + 1]) / 2
            mesh = Mesh(np.union1d(mesh.nodes, middles), breaks)
        return mesh

    def _misfit(self, kinks: _Kinks, mesh: Mesh) -> Array:
        """How far a spline strays between its nodes, as a multiple of the sample's own grain.

        A finer mesh than that would follow the noise, which an offer could then exploit.
        """
        widths = np.diff(mesh.nodes)
        cuts = np.searchsorted(kinks.values, mesh.nodes)
        middles = mesh.nodes[:-1] + widths / 2
        fitted = mesh.spline(kinks.capped_mean(mesh.nodes))(middles)
        scatter = np.sqrt(np.diff(kinks.squares[cuts]))
        evenness = np.maximum(np.diff(cuts), 1) ** (-1.5 / self._sample.dimensions)
        grain = 2 * widths * scatter * evenness + 1e-7 * self._spread
        return np.abs(fitted - kinks.capped_mean(middles)) / grain

    def _true_kinks(self, kinks: _Kinks) -> Array:
        if not self._sample.dimensions:
            return kinks.values
        return kinks.values[(kinks.counts > 1) & (kinks.chances > _ATOM)]
