"""The joint moments of sales, deliveries and shortages, as curves in the order.

A linear contract's moments are sums of these, so they cost nothing per state.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import combinations_with_replacement

import numpy as np
from scipy.interpolate import PPoly

from nvgame.market.states.hedging import Hedger
from nvgame.market.states.quartics import Mesh
from nvgame.market.states.state import Sample
from nvgame.numerics import Array, Values

_AT_ONCE = 8192
_OWN = 3
"""Sales, deliveries and shortages come first, and any instruments' payoffs after them."""


class MomentCurves:
    def __init__(self, sample: Sample, mesh: Mesh, hedger: Hedger | None) -> None:
        self.mesh = mesh
        self._sample = sample
        self._hedger = hedger
        self._curves: dict[tuple[int, bool], PPoly] = {}

    def at(self, power: int, orders: Values, hedged: bool) -> Array:
        """The means, or the central moments of each product of so many of the quantities."""
        key = power, hedged and power > 1 and self._hedger is not None
        if key not in self._curves:
            tables = self._low_moments(key[1]) if power <= 2 else self._high_moments(key[1])
            for each, table in tables.items():
                self._curves[each, key[1]] = self.mesh.curves(table)
        return self._curves[key](orders)

    def _low_moments(self, hedged: bool) -> dict[int, Array]:
        means, covariances = self._means_and_covariances
        blend = self._blend(hedged)
        first, second = _expansion(2)[0].T
        return {1: means[:, :_OWN], 2: (blend @ covariances @ blend.mT)[:, first, second]}

    def _high_moments(self, hedged: bool) -> dict[int, Array]:
        pairs = _expansion(2)[0].tolist()
        blend = self._blend(hedged)
        found = []
        for nodes, _, deviations in self._batches():
            terms = np.empty((len(deviations), _OWN + len(pairs), len(self._sample)))
            np.matmul(blend[nodes], deviations, out=terms[:, :_OWN])
            for place, (first, second) in enumerate(pairs, _OWN):
                np.multiply(terms[:, first], terms[:, second], out=terms[:, place])
            terms *= np.sqrt(self._sample.chances)
            found.append(terms @ terms.mT)
        rows = {(j,): j for j in range(_OWN)} | {tuple(p): j for j, p in enumerate(pairs, _OWN)}
        joint = np.concatenate(found)
        return {
            power: np.column_stack(
                [
                    joint[:, rows[tuple(key[:2])], rows[tuple(key[2:])]]
                    for key in _expansion(power)[0]
                ]
            )
            for power in (3, 4)
        }

    @cached_property
    def _means_and_covariances(self) -> tuple[Array, Array]:
        means = []
        covariances = []
        root = np.sqrt(self._sample.chances)
        for _, mean, deviations in self._batches():
            deviations *= root
            means.append(mean)
            covariances.append(np.vecdot(deviations[:, None], deviations[:, :, None]))
        return np.concatenate(means), np.concatenate(covariances)

    def _blend(self, hedged: bool) -> Array:
        """At each node, what makes up each quantity: itself, and the positions that hedge it."""
        covariances = self._means_and_covariances[1]
        blend = np.tile(np.eye(_OWN, covariances.shape[1]), (len(covariances), 1, 1))
        if hedged and self._hedger is not None:
            among = covariances[:, _OWN:, _OWN:]
            against = covariances[:, _OWN:, :_OWN]
            blend[:, :, _OWN:] = self._hedger.positions(among, against).mT
        return blend

    def _batches(self) -> Iterator[tuple[slice, Array, Array]]:
        """A few nodes at a time, with each quantity's mean and its deviation in every state."""
        step = max(_AT_ONCE // len(self._sample), 1)
        for start in range(0, len(self.mesh.nodes), step):
            orders = self.mesh.nodes[start : start + step, None]
            season = self._sample.state.season(orders)
            payoffs = self._hedger.payoffs(orders) if self._hedger else []
            values = np.empty((len(orders), _OWN + len(payoffs), len(self._sample)))
            for place, amount in enumerate([season.sold, season.delivered, season.short, *payoffs]):
                values[:, place] = amount
            means = values @ self._sample.chances
            values -= means[..., None]
            yield slice(start, start + step), means, values


class ClaimMoments:
    """The moments of a weighted sum of the three quantities."""

    def __init__(
        self, curves: MomentCurves, weights: Sequence[Values], orders: Values, hedged: bool
    ) -> None:
        self._curves = curves
        self._orders = orders
        self._hedged = hedged
        self._weights = np.stack(np.broadcast_arrays(*weights), axis=-1)
        self._moments: dict[int, Array] = {}

    def moment(self, power: int) -> Array:
        if power not in self._moments:
            factors, ways = _expansion(power)
            products = self._weights[..., factors].prod(axis=-1) * ways
            joint = self._curves.at(power, self._orders, self._hedged)
            self._moments[power] = np.einsum("...i,...i", products, joint)
        return self._moments[power]


@cache
def _expansion(power: int) -> tuple[Array, Array]:
    """The factors of each term in a power of the sum, and the number of ways to get it."""
    products = list(combinations_with_replacement(range(_OWN), power))
    repeats = [math.prod(map(math.factorial, Counter(key).values())) for key in products]
    return np.array(products), math.factorial(power) / np.array(repeats)
