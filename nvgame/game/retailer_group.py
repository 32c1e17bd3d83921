"""What a manufacturer earns from like retailers, given the common factor or in joint draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import logsumexp, ndtri

from nvgame.core import Profit, cached
from nvgame.game.factor import Factor
from nvgame.game.moves import deal_split
from nvgame.game.split import Split
from nvgame.market import Market
from nvgame.numerics import Array, Values


@dataclass(frozen=True, eq=False)
class RetailerGroup:
    """Like retailers who get the same terms. Each one's number seeds its draws."""

    factor: Factor
    market: Market
    loading: float
    numbers: Sequence[int]
    draws: int = 4096
    seed: int = 0

    @property
    def weights(self) -> Array:
        return self.factor.weights(self.market, self.loading)

    @cached_property
    def counts(self) -> Any:
        """For each draw, how many of the retailers are in each state. Each one's is stratified."""
        sample = self.market.state_table.sample
        even = (np.arange(self.draws) + 0.5) / self.draws
        places = np.empty((len(self.numbers), self.draws), np.int32)
        scores = ndtri(even)
        for row, number in zip(places, self.numbers, strict=True):
            rng = np.random.default_rng([self.seed, number])
            own = self.loading * scores + np.sqrt(1 - self.loading**2) * rng.permutation(scores)
            row[np.argsort(own)] = sample.places(even, rng.permutation(even))
        where = np.tile(np.arange(self.draws), len(places)), places.ravel()
        return sparse.csr_array((np.ones(places.size), where), (self.draws, len(sample)))

    def leftover_moments(self, orders: Array, powers: int) -> list[Array]:
        """E[((q - D)+)^k] at each node for k = 1, 2, ..., from the partial moments of demand."""
        sample = self.market.state_table.sample
        demand = sample.state.demand
        centre = demand @ sample.chances

        def partial_moments() -> Array:
            terms = (centre - demand)[:, None] ** np.arange(powers + 1)[:, None, None]
            return np.pad(np.cumsum(terms * self.weights, axis=1), ((0, 0), (1, 0), (0, 0)))

        below = self.factor.kept((self, powers), partial_moments)[:, demand.searchsorted(orders)]
        over = np.minimum(orders, demand[-1])[:, None] - centre
        return [
            below[k] + sum(comb(k, j) * over ** (k - j) * below[j] for j in range(k))
            for k in range(1, powers + 1)
        ]


def redrawn(groups: Sequence[RetailerGroup], check: int = 0) -> list[RetailerGroup]:
    """The groups with fresh draws, and more of them. Each `check` has other quadrature too."""
    draws = int(np.clip((1 << 22) // sum(len(g.numbers) for g in groups), 1 << 13, 1 << 17))
    if not check:
        return [replace(group, draws=draws, seed=1) for group in groups]
    markets = [g.market.resampled(check) for g in groups]
    loadings = [g.loading for g in groups]
    factor = Factor(markets, loadings, groups[0].factor.tails, 1 + check / 4)
    draws = draws // 4 + check  # Each check then has strata of its own.
    return [
        RetailerGroup(factor, market, group.loading, group.numbers, draws, 1 + check)
        for group, market in zip(groups, markets, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class GroupProfit:
    """The manufacturer's profit from a group, for an array of terms and orders.

    Quadrature gives only its dependence on the factor. Each edge's own cumulants and certainty
    equivalent are corrected to the market's, so one edge alone has no further error.
    """

    group: RetailerGroup
    split: Split
    orders: Values

    @cached_property
    def edge(self) -> Profit:
        """From one of the retailers."""
        return self.split.manufacturer_profit(self.group.market, self.orders)

    @cached_property
    def mean(self) -> Array:
        return len(self.group.numbers) * self.edge.mean

    @cached
    def cumulants(self, powers: int) -> Array:
        """By power, the array's own axes and node. The first is counted from the overall mean."""
        own = cumulants_of([0 * self.mean, *map(self.edge.central_moment, range(2, powers + 1))])
        if not self.group.loading:
            return len(self.group.numbers) * own[..., None]
        chances = self.group.factor.chances
        split, orders = self._flat
        if self._slopes is None:
            values = self._values(split, orders)
            weights = self.group.weights
            values -= (values @ (weights @ chances))[:, None]
            rising = np.cumprod(np.broadcast_to(values, (powers, *values.shape)), axis=0)
            given = cumulants_of(rising @ weights)
            rows = np.arange(len(orders))
            scales = np.ones(1)
        else:
            orders, rows = np.unique(orders, return_inverse=True)
            given = cumulants_of(self.group.leftover_moments(orders, powers))
            scales = (-self._slopes[:, None]) ** np.arange(1, powers + 1)[:, None, None]
        given[0] -= (given[0] @ chances)[:, None]
        given -= cumulants_of([moment @ chances for moment in moments_of(given)])[..., None]
        given = (scales * given[:, rows]).reshape(*own.shape, -1)
        return len(self.group.numbers) * (given + own[..., None])

    def log_laplace(self, aversion: Array) -> Array:
        """ln E[exp(-a (P - E[P]))], with a last axis for the nodes."""
        own = aversion * (self.edge.mean - self.edge.certainty_equivalent(aversion))
        if not self.group.loading:
            return len(self.group.numbers) * own[..., None]
        split, orders = self._flat
        weights = self.group.weights
        numbers = np.arange(len(orders)).reshape(self.mean.shape)
        rows, rates = (column.ravel() for column in np.broadcast_arrays(numbers, aversion))
        given = np.empty((len(rows), weights.shape[1]))
        for part in np.array_split(np.arange(len(rows)), len(rows) // 64 + 1):
            exponent = -rates[part, None] * self._values(split[rows[part]], orders[rows[part]])
            given[part] = np.exp(exponent - exponent.max(axis=1, keepdims=True)) @ weights
        given = np.log(np.maximum(given, 1e-300))
        given -= logsumexp(given + self.group.factor.log_chances, axis=1, keepdims=True)
        return len(self.group.numbers) * (given.reshape(*own.shape, -1) + own[..., None])

    def draws(self, rows: Array) -> Array:
        """For these entries of the flattened array, the profit in each joint draw."""
        split, orders = self._flat
        return (self.group.counts @ self._values(split[rows], orders[rows]).T).T

    @cached_property
    def _flat(self) -> tuple[Split, Array]:
        return self.split.flat(self.orders)

    @cached_property
    def _slopes(self) -> Array | None:
        """What a sale adds to the profit, if nothing else in it is random."""
        market = self.group.market
        split, _ = self._flat
        linear = split.curve is None and market.sure_delivery
        linear = linear and not (split.cost_share is not None and market.prices.shortage_matters)
        linear = linear and not market.prices.manufacturer_goodwill
        return market.prices.divided_claim.per_sale - split.per_sale if linear else None

    def _values(self, split: Split, orders: Array) -> Array:
        market = self.group.market
        season = market.state_table.sample.state.season(orders[:, None])
        return np.asarray(
            split[np.arange(len(split))[:, None]].manufacturer_in(market.prices, season)
        )


def idle(group: RetailerGroup) -> GroupProfit | None:
    """The profit without a deal, unless it is nothing."""
    market = group.market
    lost = market.prices.manufacturer_goodwill
    return GroupProfit(group, deal_split(market, None)[0], 0.0) if lost else None


def cumulants_of(moments: Sequence[Array] | Array) -> Array:
    """The first cumulants, from as many moments about zero."""
    found: list[Array] = []
    for n, moment in enumerate(moments):
        found.append(moment - sum(comb(n, j) * found[j] * moments[n - 1 - j] for j in range(n)))
    return np.array(found)


def moments_of(cumulants: Array) -> list[Array]:
    """The first moments about zero, from as many cumulants."""
    found: list[Array] = []
    for n, last in enumerate(cumulants):
        found.append(last + sum(comb(n, j) * cumulants[j] * found[n - 1 - j] for j in range(n)))
    return found
