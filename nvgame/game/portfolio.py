"""A manufacturer's total profit over several retailers.

Demands share one normal factor (a Gaussian copula), and given the factor they are independent. So
cumulants add up within each narrow cell of the factor, and the moments of the total follow without
any simulation. Only tail scores need draws.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import ndtr, ndtri

from nvgame.core import Profit
from nvgame.game.split import Split
from nvgame.market import Market
from nvgame.market.states import Payoffs, StateProfit
from nvgame.numerics import Array, Values

_DRAWS = 4096
_MOST_ATOMS = 256
_MOST_KEPT = 32


class Factor:
    """The common factor, cut into cells. If no demand follows it, there is one."""

    def __init__(self, markets: Iterable[Market], correlated: bool) -> None:
        cuts = ndtr(np.arange(-5, 5.01, 1 / 16)) if correlated else np.empty(0)
        exact = (m.state_table.sample for m in markets if correlated and m.reach.steps.size)
        atoms = np.unique(np.concatenate([[], *(sample.demand_shares()[1] for sample in exact)]))
        self.cuts = np.unique(
            np.r_[0, cuts, atoms if len(atoms) <= _MOST_ATOMS else [], 1].round(12)
        )
        self.chances = np.diff(self.cuts)
        self._kept: dict[tuple[bytes, float], Array] = {}

    def weights(self, market: Market, loading: float) -> Array:
        """The chance of each of a market's states, with a column for each cell."""
        sample = market.state_table.sample
        low, high = (shares[:, None] for shares in sample.demand_shares())
        if (key := (np.c_[low, sample.chances].tobytes(), loading)) not in self._kept:
            if len(self._kept) >= _MOST_KEPT:
                self._kept.clear()
            cuts = self.cuts if loading > 0 else 1 - self.cuts
            if abs(loading) == 1:
                first, last = np.minimum(cuts[:-1], cuts[1:]), np.maximum(cuts[:-1], cuts[1:])
                within = np.maximum(np.minimum(high, last) - np.maximum(low, first), 0)
            else:
                centre = loading * ndtri((self.cuts[:-1] + self.cuts[1:]) / 2)
                spread = np.sqrt(1 - loading**2 * (1 - 1 / 16**2 / 12))
                within = ndtr((ndtri(high) - centre) / spread) - ndtr(
                    (ndtri(low) - centre) / spread
                )
            within *= sample.chances[:, None] / np.maximum(high - low, 1e-300)
            self._kept[key] = within / np.maximum(within.sum(axis=0), 1e-300)
        return self._kept[key]


@dataclass(frozen=True, eq=False)
class RetailerGroup:
    """Like retailers who get the same terms: their market, and each one's number in the network."""

    factor: Factor
    market: Market
    loading: float
    numbers: Sequence[int]

    def cumulants(self, split: Split, orders: Array, powers: int) -> Array:
        """Their total's cumulants in each cell. The first is counted from the overall mean."""
        if not self.loading:
            profit = split.manufacturer_profit(self.market, orders)
            moments = [0 * profit.mean, *map(profit.central_moment, range(2, powers + 1))]
            moments = [moment[:, None] for moment in moments]
        else:
            moments = self._moments_in_cells(split, orders, powers)
        if powers == 4:
            moments[3] = moments[3] - 3 * moments[1] ** 2
        return len(self.numbers) * np.array(moments)

    def draws(self, split: Split, orders: Array) -> Array:
        """Their total in each of the joint draws, less its mean."""
        totals = self._values(split, orders) @ self._counts
        return totals - totals.mean(axis=1, keepdims=True)

    def _values(self, split: Split, orders: Array) -> Array:
        season = self.market.state_table.sample.state.season(orders[:, None])
        return split[np.arange(len(split))[:, None]].manufacturer_in(self.market.prices, season)

    def _moments_in_cells(self, split: Split, orders: Array, powers: int) -> list[Array]:
        weights, values = (
            self.factor.weights(self.market, self.loading),
            self._values(split, orders),
        )
        values -= (values @ (weights @ self.factor.chances))[:, None]
        square = values * values
        mean, second = values @ weights, square @ weights
        if powers == 2:
            return [mean, second - mean**2]
        third, fourth = (square * values) @ weights, (square * square) @ weights
        return [
            mean,
            second - mean**2,
            third - 3 * mean * second + 2 * mean**3,
            fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4,
        ]

    @cached_property
    def _counts(self) -> Any:
        """How many of the retailers are in each state, in each draw. Every law is stratified."""
        sample, even = self.market.state_table.sample, (np.arange(_DRAWS) + 0.5) / _DRAWS
        places, scores = [], ndtri(even)
        for number in self.numbers:
            rng = np.random.default_rng(number)
            own = self.loading * scores + np.sqrt(1 - self.loading**2) * rng.permutation(scores)
            places.append(sample.places(ndtr(own), rng.permutation(even)))
        where = np.ravel(places), np.tile(np.arange(_DRAWS), len(places))
        counts = sparse.csr_array((np.ones(len(where[0])), where), (len(sample), _DRAWS))
        return counts.toarray() if len(places) > 100 else counts


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The deals that a manufacturer has so far, summed. More can be tried on top of them."""

    factor: Factor
    with_tails: bool
    in_hand: RetailerGroup
    """The retailers whose terms are being chosen."""
    mean: float = 0.0
    cumulants: Array = field(default_factory=lambda: np.zeros((4, 1, 1)))
    draws: Array = field(default_factory=lambda: np.zeros((1, _DRAWS)))

    def plus(self, group: RetailerGroup, split: Split, order: float, sign: int = 1) -> "Portfolio":
        """With one more deal or, for a sign of -1, with that deal taken out again."""
        orders = np.array([order])
        mean = len(group.numbers) * split.manufacturer_profit(group.market, orders).mean.item()
        return replace(
            self,
            mean=self.mean + sign * mean,
            cumulants=self.cumulants + sign * group.cumulants(split, orders, 4),
            draws=self.draws + (sign * group.draws(split, orders) if self.with_tails else 0),
        )

    def total(self, trials: Sequence[tuple[RetailerGroup, Split, Values]] = ()) -> Profit:
        """The total with further deals, whose terms and orders are arrays of one shape."""
        shape = np.broadcast_shapes(*(np.broadcast(s.fee, orders).shape for _, s, orders in trials))
        flat = [(holder, *split.flat(orders)) for holder, split, orders in trials]
        size, mean = int(np.prod(shape)), np.full(shape, self.mean)
        for holder, split, orders in trials:
            mean = (
                mean + len(holder.numbers) * split.manufacturer_profit(holder.market, orders).mean
            )

        def draws(rows: Array) -> Array:
            parts = (holder.draws(split[rows[:, 0]], q[rows[:, 0]]) for holder, split, q in flat)
            return sum(parts, self.draws)

        payoffs = Payoffs(np.full(_DRAWS, 1 / _DRAWS), draws, [np.arange(size).reshape(shape)])
        return StateProfit(
            payoffs,
            _PooledMoments(self.factor, self.cumulants + 0 * self.factor.chances, flat, shape),
            mean,
        )


class _PooledMoments:
    def __init__(
        self,
        factor: Factor,
        cumulants: Array,
        trials: Sequence[tuple[RetailerGroup, Split, Array]],
        shape: tuple[int, ...],
    ) -> None:
        self._chances, self._cumulants, self._trials, self._shape = (
            factor.chances,
            cumulants,
            trials,
            shape,
        )
        self._moments = {1: np.zeros(shape)}

    def moment(self, power: int) -> Array:
        if power not in self._moments:
            powers = 2 if power == 2 else 4
            parts = (holder.cumulants(split, q, powers) for holder, split, q in self._trials)
            mean, second, *higher = sum(parts, self._cumulants[:powers])
            in_cells = {2: second + mean**2}
            if higher:
                third, fourth = higher
                in_cells[3] = third + 3 * second * mean + mean**3
                in_cells[4] = (
                    fourth + 4 * third * mean + 3 * second**2 + 6 * second * mean**2 + mean**4
                )
            self._moments |= {
                k: (m @ self._chances).reshape(self._shape) for k, m in in_cells.items()
            }
        return self._moments[power]
