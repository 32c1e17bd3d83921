"""The table of a continuous law."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import PPoly
from scipy.special import ndtr

from nvgame.core import InputError, cached
from nvgame.market.sales.table import (
    NODES,
    WEIGHTS,
    DemandTable,
    Rule,
    check_mean,
    distinct,
    fit,
    log_cumsum,
    log_sum_between,
    thinned,
)
from nvgame.numerics import Array, Values, clip

_TAIL = 1e-12
"""The chance of demand beyond the end of an unbounded law's table."""
_MOST_PANELS = 3000
_ROUGHNESS = np.polynomial.Legendre.basis(len(NODES) - 1)(2 * NODES - 1) * WEIGHTS
"""Weights that pick out the highest Legendre term, which measures how poorly a panel fits."""


class ContinuousTable(DemandTable):
    """Demand with a density, and perhaps a lump at zero from censoring."""

    def __init__(self, distribution: Any) -> None:
        low, high = map(float, distribution.support())
        self.lowest = max(low, 0.0)
        self.bounded = bool(np.isfinite(high))
        self.steps = np.empty(0)
        self._at_zero = float(distribution.cdf(0.0))
        self.landmarks, edges, spread = self._first_edges(distribution, high)
        edges, below = _refined(distribution, edges, spread)
        nodes = edges[:-1, None] + np.outer(np.diff(edges), NODES)
        above = 1 - below
        far = above[:, -1] < 1e-3
        above[far] = distribution.sf(nodes[far])
        if not (np.isfinite(below).all() and np.isfinite(above).all()):
            raise InputError("has probabilities that SciPy cannot compute. Check its parameters.")
        super().__init__(edges, below, above)
        self._below, self._above = self._curve(fit(below)), self._curve(fit(above))
        self._density = self._below.derivative()
        self._nodes = nodes
        self._distribution = distribution
        inside = nodes > self.lowest
        self._knots = np.concatenate([[self.lowest], nodes[inside], [self.highest]])
        self._knot_chances = np.maximum.accumulate(np.r_[self._at_zero, below[inside], 1])
        if not abs(below[-1, -1] - 1) < 0.05 + 0.95 * self.bounded or below.max() > 1 + 1e-3:
            raise InputError(f"has probabilities that sum to {below.max():.6g}. Check it.")
        if self._at_zero < _TAIL:
            mean = float(self.expected_sales(self.highest))
            check_mean(distribution, mean, mean, self.highest * _TAIL)

    def cdf(self, amount: Values) -> Array:
        inside = clip(self._below(clip(amount, 0, self.highest)), 0, 1)
        return np.where(amount >= self.highest, 1.0, np.where(amount < self.lowest, 0.0, inside))

    def chance_of(self, amount: Values) -> Array:
        inside = clip(self._above(clip(amount, 0, self.highest)), 0, 1)
        return np.where(amount <= self.lowest, 1.0, np.where(amount > self.highest, 0.0, inside))

    def quantile(self, probability: Values) -> Array:
        cell = clip(np.searchsorted(self._knot_chances, probability), 1, len(self._knots) - 1)
        left, right = self._knots[cell - 1], self._knots[cell]
        amount = np.interp(probability, self._knot_chances, self._knots)
        for _ in range(2):  # Newton's method, from a start that is already close.
            step = (self._below(amount) - probability) / np.maximum(self._density(amount), 1e-290)
            amount = clip(amount - step, left, right)
        amount = np.where(probability >= 1, self.highest, amount)
        return np.where(probability <= self._at_zero, self.lowest, amount)

    def assured(self, probability: Values) -> Array:
        return self.quantile(1 - probability)

    def log_laplace(self, orders: Array) -> Callable[[Array], Array]:
        panel = np.minimum(np.searchsorted(self.edges, orders, side="right"), len(self._nodes)) - 1
        used = int(np.max(panel, initial=0))
        sold_out = self.chance_of(np.maximum(orders, 1e-300))
        begun = self._part_of_panel(self.edges[panel], orders)
        mass = self._mass_before[panel] + sold_out + (begun[1].sum(axis=-1) if begun else 0)
        with np.errstate(divide="ignore"):
            log_sold_out, log_mass, log_at_zero = map(np.log, (sold_out, mass, self._at_zero))

        def at(rate: Array) -> Array:
            rates, which = distinct(rate)
            logs = np.hstack([np.full((len(rates), 1), log_at_zero), self._log_panels(rates, used)])
            before = log_cumsum(logs)[which, panel]
            total = np.logaddexp(before, log_sold_out - rate * (orders - self.lowest))
            return (np.logaddexp(total, self._log_sum(rate, *begun)) if begun else total) - log_mass

        return at

    def log_laplace_within(self, low: Array, high: Array, rate: Array) -> Array:
        first = np.searchsorted(self.edges, low)
        last = np.maximum(np.searchsorted(self.edges, high, side="right") - 1, first)
        rates, which = distinct(rate)
        logs = self._log_panels(rates, len(self._nodes))
        whole_panels = log_sum_between(logs, which, first, last)
        # What is left is a part of a panel at either end.
        ends = np.empty((3, 2, *whole_panels.shape))
        ends[0, 0], ends[1, 0] = low, np.minimum(self.edges[first], high)
        ends[0, 1], ends[1, 1] = np.minimum(self.edges[last], high), high
        ends[2] = rate
        before, after = self._log_part(*ends)
        return np.logaddexp(np.logaddexp(whole_panels, before), after)

    @cached
    def rule(self, smooth: bool) -> Rule:
        nodes, masses = self._panel_rule(smooth)
        starts = np.repeat(self.edges[:-1], nodes.shape[1])
        beyond = max(1 - masses.sum() - self._at_zero, 0)
        columns = (
            (0, nodes, self.highest),
            (self._at_zero, masses, beyond),
            (0, starts, self.highest),
        )
        found = Rule(*(np.r_[first, middle.ravel(), last] for first, middle, last in columns))
        return Rule(*(column[found.masses > 0] for column in found))

    def cut_rule(self, cuts: Array, smooth: bool) -> tuple[Array, Array]:
        panel = np.minimum(np.searchsorted(self.edges, cuts, side="right"), len(self._nodes)) - 1
        first, last = np.diff(panel, prepend=-1) > 0, np.diff(panel, append=len(self.edges)) > 0
        starts = np.where(first, self.edges[panel], np.roll(cuts, 1, axis=-1))
        ends = np.where(last, self.edges[panel + 1], cuts)
        parts = self._part_of_panel(
            np.concatenate([starts, cuts], -1), np.concatenate([cuts, ends], -1)
        )
        if parts is None:
            return super().cut_rule(cuts, smooth)
        nodes, masses = _two_nodes(*parts) if smooth else parts
        whole_nodes, whole_masses = (each[panel] for each in self._panel_rule(smooth))
        pairs = (nodes, whole_nodes), (masses, -whole_masses * first[..., None])
        nodes, masses = (np.concatenate(p, axis=-2).reshape(*cuts.shape[:-1], -1) for p in pairs)
        return nodes, masses

    @cached
    def _panel_rule(self, smooth: bool) -> tuple[Array, Array]:
        return _two_nodes(self._nodes, self._masses) if smooth else (self._nodes, self._masses)

    def _log_panels(self, rates: Array, panels: int) -> Array:
        """For each rate and each of the first panels, ln E[exp(-rate (D - lowest)); the panel]."""
        nodes = self._nodes[:panels]
        masses = self._masses[:panels, None]
        logs = np.empty((len(rates), panels))
        for chosen, heaviest in ((rates > 0, nodes[:, :1]), (rates <= 0, nodes[:, -1:])):
            scaled = np.multiply.outer(heaviest - nodes, rates[chosen])
            with np.errstate(divide="ignore"):
                sums = np.log((masses @ np.exp(scaled, out=scaled))[:, 0])
            logs[chosen] = (sums - (heaviest - self.lowest) * rates[chosen]).T
        return logs

    def _part_of_panel(self, start: Array, end: Array) -> tuple[Array, Array] | None:
        """Nodes and masses between two amounts in one panel, unless there is nothing between."""
        width = (end - start)[..., None]
        if not width.any():
            return None
        nodes = start[..., None] + width * NODES
        masses = WEIGHTS * np.maximum(self._density(nodes), 1e-290)
        return nodes, masses * (self._mass_between(start, end) / masses.sum(axis=-1))[..., None]

    def _mass_between(self, start: Array, end: Array) -> Array:
        """The chance of demand between two amounts in one panel, taken from the nearer tail."""
        at_start, at_end = self._nearer_tail(np.array([start, end]))
        return np.maximum(at_end - at_start + ((start < self.middle) & (end >= self.middle)), 0)

    @cached_property
    def _nearer_tail(self) -> PPoly:
        """F below the middle, and F - 1 from there on."""
        lower = self.edges[:-1] < self.middle
        return PPoly.construct_fast(np.where(lower, self._below.c, -self._above.c), self.edges)

    def _log_part(self, start: Array, end: Array, rate: Array) -> Array:
        """ln E[exp(-rate (D - lowest)); start < D <= end], for amounts in one panel.

        The arrays have one shape. Only a part with some width and some rate needs nodes.
        """
        logs = np.full(start.shape, -np.inf)
        wide = end > start
        start, end, rate = start[wide], end[wide], rate[wide]
        with np.errstate(divide="ignore"):
            found = np.log(self._mass_between(start, end))
        sloped = np.flatnonzero(rate)
        start, width, rate = start[sloped], (end - start)[sloped], rate[sloped]
        panel = np.searchsorted(self.edges, start, side="right") - 1
        offsets = start - self.edges[panel] + np.outer(NODES, width)
        density = np.zeros_like(offsets)
        for coefficient in self._density.c.take(
            panel, axis=1
        ):  # PPoly would seek each node's panel.
            density *= offsets
            density += coefficient
        density = np.maximum(density, 1e-290)
        heaviest = np.where(rate > 0, NODES[0], NODES[-1])
        scaled = np.exp((heaviest - NODES[:, None]) * (rate * width))
        mean = (WEIGHTS @ (scaled * density)) / (WEIGHTS @ density)
        found[sloped] += np.log(mean) - rate * (start + heaviest * width - self.lowest)
        logs[wide] = found
        return logs

    def _log_sum(self, rate: Array, nodes: Array, masses: Array) -> Array:
        """ln of the sum over a panel of mass * exp(-rate (node - lowest))."""
        heaviest = np.where(rate > 0, nodes[..., 0], nodes[..., -1])
        scaled = np.exp(rate[..., None] * (heaviest[..., None] - nodes))
        with np.errstate(divide="ignore"):
            return np.log(np.einsum("...i,...i", scaled, masses)) - rate * (heaviest - self.lowest)

    @cached_property
    def _panel_masses(self) -> Array:
        below = self._distribution.cdf(self.edges)
        above = self._distribution.sf(self.edges)
        return np.maximum(np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)), 0)

    @cached_property
    def _mass_before(self) -> Array:
        return self._at_zero + np.concatenate([[0], np.cumsum(self._panel_masses)])

    @cached_property
    def _masses(self) -> Array:
        """At the nodes, scaled to each panel's own, which an infinite density would throw off."""
        masses = WEIGHTS * np.diff(self.edges)[:, None] * self._distribution.pdf(self._nodes)
        masses = np.nan_to_num(masses, posinf=0)
        exact = self._panel_masses
        found = np.maximum(masses.sum(axis=1), 1e-300)
        return masses * np.where(exact > _TAIL, exact / found, 1)[:, None]

    def _spread(self, distribution: Any, of_the_bulk: float) -> float:
        """The width that sets how fine the panels are."""
        return of_the_bulk

    def _first_edges(self, distribution: Any, high: float) -> tuple[Array, Array, float]:
        """The landmarks, the panel edges to start from, and the spread of positive demand."""
        positive = 1 - self._at_zero
        chances = np.r_[_TAIL, 0.001, 0.1, 0.9, np.linspace(0, 1, 41)[1:-1], ndtr(_SCORES)]
        top, bulk, upper, lower, *rest = distribution.isf(positive * chances)
        top = high if self.bounded else top
        spread = self._spread(distribution, upper - lower)
        if not (np.isfinite(top) and spread > 1e-9 * upper):
            raise InputError("is too narrow or too heavy-tailed to tabulate. Check its parameters.")
        points = np.r_[rest, np.linspace(self.lowest, bulk, 24), np.linspace(0, bulk, 12)]
        landmarks = thinned(
            points[(points > 0) & (points < top)], spread / 100, np.unique([0, self.lowest, top])
        )
        landmarks = np.union1d(landmarks, landmarks[1] * 4.0 ** -np.arange(1, 4))
        # An entropic score can hang on the far lower tail, so the panels reach all the way down.
        depths = np.r_[
            distribution.ppf(ndtr(np.arange(-37, -6, 1.5))),
            self.lowest + spread * 3.0 ** -np.arange(1, 12),
        ]
        depths = depths[(depths > self.lowest) & (depths < top)]
        return landmarks, thinned(depths, 1e-6 * spread, landmarks), spread


_SCORES = np.r_[
    np.arange(-6.5, -2, 0.5), -1.8, 1.8, np.arange(2.25, 4, 0.25), np.arange(4, 6.1, 0.5)
]
"""Standard normal scores whose tail chances place the landmarks in both tails."""


def _two_nodes(nodes: Array, masses: Array) -> tuple[Array, Array]:
    """Gauss's rule with the same first three moments, along the last axis."""
    mass = masses.sum(axis=-1, keepdims=True)
    chances = np.where(mass > 1e-250, masses / np.maximum(mass, 1e-250), WEIGHTS)
    off = nodes - (mean := np.vecdot(chances, nodes)[..., None])
    variance = np.maximum(np.vecdot(chances, off * off), 1e-250)[..., None]
    lean = np.vecdot(chances, off * off * off)[..., None] / (2 * variance)
    reach = np.sqrt(variance + lean * lean)
    sides = np.array([-1.0, 1.0])
    return mean + lean + sides * reach, mass * (1 - sides * lean / reach) / 2


def _refined(distribution: Any, edges: Array, spread: float) -> tuple[Array, Array]:
    """Edges split until the distribution function is a polynomial between them, and its values."""
    starts: list[Array] = []
    values: list[Array] = []
    left, right = edges[:-1], edges[1:]
    while left.size:
        width = right - left
        below = distribution.cdf(left[:, None] + np.outer(width, NODES))
        error = np.abs(below @ _ROUGHNESS)
        rough = (error * np.sqrt(np.minimum(width / spread, 1)) > 1e-13) & (width > 1e-9 * spread)
        rough |= (width > left) & (left > spread)  # A long tail is slight, but weighs in moments.
        if sum(done.size for done in starts) + 2 * len(left) > _MOST_PANELS:
            rough[:] = False
        starts.append(left[~rough])
        values.append(below[~rough])
        middle = (left + right)[rough] / 2
        left, right = np.r_[left[rough], middle], np.r_[middle, right[rough]]
    order = np.argsort(np.concatenate(starts))
    return np.r_[np.concatenate(starts)[order], edges[-1]], np.concatenate(values)[order]
