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
        """The chance of each state of the market (rows), given each node of the factor."""
        return self.factor.weights(self.market, self.loading)

    @cached_property
    def counts(self) -> Any:
        """A sparse table of how many of the retailers are in each state (columns) in each draw.

        The draws are stratified: each retailer meets the same evenly spaced quantiles of demand, in
        the order of a normal score that mixes the common factor with noise of its own.
        """
        sample = self.market.state_table.sample
        quantiles = (np.arange(self.draws) + 0.5) / self.draws
        states = np.empty((len(self.numbers), self.draws), np.int32)
        factor_scores = ndtri(quantiles)
        for row, number in zip(states, self.numbers, strict=True):
            rng = np.random.default_rng([self.seed, number])
            own_scores = self.loading * factor_scores + np.sqrt(
                1 - self.loading**2
            ) * rng.permutation(factor_scores)
            row[np.argsort(own_scores)] = sample.places(quantiles, rng.permutation(quantiles))
        draw_numbers = np.tile(np.arange(self.draws), len(states))
        cells = draw_numbers, states.ravel()
        # Entries for the same cell are summed, which counts the retailers in it.
        return sparse.csr_array((np.ones(states.size), cells), (self.draws, len(sample)))

    def leftover_moments(self, orders: Array, powers: int) -> list[Array]:
        """E[((q - D)+)^k] for k = 1 to `powers`, each with a row per order and a column per node.

        With c the mean demand, (q - D)^k is expanded binomially in q - c and c - D. So one table of
        partial moments, E[(c - D)^j; D < q], serves every order. An order above all demand is cut
        back to it, since the excess adds only a constant.
        """
        sample = self.market.state_table.sample
        demand = sample.state.demand
        centre = demand @ sample.chances

        def partial_moments() -> Array:
            """The sums of chance * (c - D)^j over the first n states, by j, n and node."""
            terms = (centre - demand)[:, None] ** np.arange(powers + 1)[:, None, None]
            return np.pad(np.cumsum(terms * self.weights, axis=1), ((0, 0), (1, 0), (0, 0)))

        table = self.factor.kept((self, powers), partial_moments)
        below = table[:, demand.searchsorted(orders)]
        over = np.minimum(orders, demand[-1])[:, None] - centre
        return [
            below[k] + sum(comb(k, j) * over ** (k - j) * below[j] for j in range(k))
            for k in range(1, powers + 1)
        ]


def redrawn(groups: Sequence[RetailerGroup], check: int = 0) -> list[RetailerGroup]:
    """The groups with fresh and more numerous draws, to value offers that a search has chosen.

    A `check` above 0 also changes the quadrature and the markets' states. The spread between checks
    then measures the numerical error.
    """
    retailers = sum(len(group.numbers) for group in groups)
    draws = int(np.clip(2**22 // retailers, 2**13, 2**17))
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
        """The manufacturer's random profit from just one of the retailers."""
        return self.split.manufacturer_profit(self.group.market, self.orders)

    @cached_property
    def mean(self) -> Array:
        """The expected profit from the whole group."""
        return len(self.group.numbers) * self.edge.mean

    @cached
    def cumulants(self, powers: int) -> Array:
        """The first `powers` cumulants of the group's profit, given the factor.

        The axes are the power, those of the terms and orders, and the node. The first cumulant is
        counted from the overall mean.
        """
        central_moments = map(self.edge.central_moment, range(2, powers + 1))
        exact = cumulants_of([0 * self.mean, *central_moments])
        if not self.group.loading:
            return len(self.group.numbers) * exact[..., None]
        chances = self.group.factor.chances
        split, orders = self._flat
        if self._slopes is None:  # Sum the powers of the centred profit over all states.
            values = self._values(split, orders)
            weights = self.group.weights
            values -= (values @ (weights @ chances))[:, None]
            raised = np.cumprod(np.broadcast_to(values, (powers, *values.shape)), axis=0)
            by_node = cumulants_of(raised @ weights)
            rows = np.arange(len(orders))
            scales = np.ones(1)
        else:
            # The profit is a constant less slope * leftovers, so equal orders share their moments.
            orders, rows = np.unique(orders, return_inverse=True)
            by_node = cumulants_of(self.group.leftover_moments(orders, powers))
            scales = (-self._slopes[:, None]) ** np.arange(1, powers + 1)[:, None, None]
        by_node[0] -= (by_node[0] @ chances)[:, None]
        # Take off the quadrature's overall cumulants, so that the exact ones can replace them.
        overall = cumulants_of([moment @ chances for moment in moments_of(by_node)])
        by_node -= overall[..., None]
        by_node = (scales * by_node[:, rows]).reshape(*exact.shape, -1)
        return len(self.group.numbers) * (by_node + exact[..., None])

    def log_laplace(self, aversion: Array) -> Array:
        """ln E[exp(-a (P - E[P]))] for the group's profit P, with a last axis for the nodes."""
        exact = aversion * (self.edge.mean - self.edge.certainty_equivalent(aversion))
        if not self.group.loading:
            return len(self.group.numbers) * exact[..., None]
        split, orders = self._flat
        weights = self.group.weights
        numbers = np.arange(len(orders)).reshape(self.mean.shape)
        rows, rates = (column.ravel() for column in np.broadcast_arrays(numbers, aversion))
        by_node = np.empty((len(rows), weights.shape[1]))
        # Batches bound the memory, and taking off the largest exponent prevents overflow.
        for batch in np.array_split(np.arange(len(rows)), len(rows) // 64 + 1):
            exponent = -rates[batch, None] * self._values(split[rows[batch]], orders[rows[batch]])
            by_node[batch] = np.exp(exponent - exponent.max(axis=1, keepdims=True)) @ weights
        by_node = np.log(np.maximum(by_node, 1e-300))
        # Keep only how the nodes differ. The overall level is that of `exact`.
        by_node -= logsumexp(by_node + self.group.factor.log_chances, axis=1, keepdims=True)
        return len(self.group.numbers) * (by_node.reshape(*exact.shape, -1) + exact[..., None])

    def draws(self, rows: Array) -> Array:
        """For these entries of the flattened array, the profit in each joint draw."""
        split, orders = self._flat
        return (self.group.counts @ self._values(split[rows], orders[rows]).T).T

    @cached_property
    def _flat(self) -> tuple[Split, Array]:
        """The terms and the orders, broadcast against each other and flattened."""
        return self.split.flat(self.orders)

    @cached_property
    def _slopes(self) -> Array | None:
        """What a sale adds to the profit, or None if anything but sales is random in it."""
        market = self.group.market
        split, _ = self._flat
        prices = market.prices
        if split.curve is not None or not market.sure_delivery:
            return None
        shares_shortages = split.cost_share is not None and prices.shortage_matters
        if shares_shortages or prices.manufacturer_goodwill:
            return None
        return prices.divided_claim.per_sale - split.per_sale

    def _values(self, split: Split, orders: Array) -> Array:
        """The profit from one retailer: a row per set of terms and order, a column per state."""
        market = self.group.market
        season = market.state_table.sample.state.season(orders[:, None])
        as_column = split[np.arange(len(split))[:, None]]
        return np.asarray(as_column.manufacturer_in(market.prices, season))


def idle(group: RetailerGroup) -> GroupProfit | None:
    """The profit from a group without a deal, which is lost goodwill, or None if there is none."""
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
