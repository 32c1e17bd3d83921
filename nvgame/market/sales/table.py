"""A law of demand, tabulated once so that the sales of any order are cheap to describe.

The range of demand is cut into panels on which its distribution function F is a polynomial:
exactly so between the values of a discrete law, and to about 1e-12 for a continuous one.
"""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from nvgame.core import InputError
from nvgame.core.tolerances import TINY
from nvgame.numerics import Array, Values
from nvgame.numerics.ranking import FAR


@cache
def _rule(size: int) -> tuple[Array, Array, Array]:
    """Gauss-Legendre nodes and weights on [0, 1], and the map from values there to coefficients."""
    roots, weights = np.polynomial.legendre.leggauss(size)
    nodes = (roots + 1) / 2
    return nodes, weights / 2, np.linalg.inv(np.vander(nodes, increasing=True)).T


NODES, WEIGHTS, _ = _rule(8)


class Rule(NamedTuple):
    """Quadrature nodes, their chances, and where the panel of each begins."""

    nodes: Array
    masses: Array
    starts: Array


class DemandTable(ABC):
    """Demand D, never negative, and the moments of sales S = min(q, D) as curves in q.

    With y = E[q - S] and m1 = 0, the curves solve E[S]' = 1 - F, y' = F and
    m(n)' = n (1 - F) (y ** (n - 1) - m(n - 1)). Integrating central moments directly avoids
    subtracting raw ones, which loses every digit when the mean is large against the spread.
    """

    lowest: float
    bounded: bool
    """Whether demand really ends at `highest`, rather than being cut off far in its tail."""
    landmarks: Array
    """Rising orders, from 0, that show every feature of the law."""
    steps: Array
    """The values that have a chance of their own, where sales have a kink in the order."""
    is_discrete = False
    """Whether demand takes no other values than the `steps`."""

    def __init__(self, edges: Array, below: Array, above: Array) -> None:
        """`below` is F and `above` is 1 - F, at the nodes of each panel between the edges."""
        self.edges = edges
        self.highest = float(edges[-1])
        self._at_nodes = (below, above)
        self.middle = float(edges[np.count_nonzero(below[:, 0] < 0.5)])
        """An edge near the median."""
        self.expected_sales, _ = self._integral(above)
        self.expected_left_over, left_over = self._integral(below)
        curves = []
        moment = np.zeros_like(below)
        for power in (2, 3, 4):
            slope = power * above * (left_over ** (power - 1) - moment)
            curve, moment = self._integral(slope)
            curves.append(curve.c)
        self.central_moments = PPoly.construct_fast(np.stack(curves, axis=-1), edges)
        """m2, m3 and m4, along the last axis."""

    @cached_property
    def partial_moments(self) -> PPoly:
        """The integrals from 0 of (x - middle) ** k * (1[x > middle] - F), for k from 0 to 3."""
        below, above = self._at_nodes
        starts = self.edges[:-1, None]
        offsets = starts - self.middle + np.outer(np.diff(self.edges), _rule(below.shape[1])[0])
        tails = np.where(starts < self.middle, -below, above)
        curves = [self._integral(offsets**power * tails)[0].c for power in range(4)]
        return PPoly.construct_fast(np.stack(curves, axis=-1), self.edges)

    @abstractmethod
    def cdf(self, amount: Values) -> Array:
        """P(D <= amount)."""

    @abstractmethod
    def chance_of(self, amount: Values) -> Array:
        """P(D >= amount)."""

    @abstractmethod
    def quantile(self, probability: Values) -> Array:
        """The least x with P(D <= x) >= probability."""

    @abstractmethod
    def assured(self, probability: Values) -> Array:
        """The largest x with P(D >= x) >= probability."""

    @abstractmethod
    def log_laplace(self, orders: Array) -> Callable[[Array], Array]:
        """ln E[exp(-rate (S - lowest))] as a function of the rate, at which it never overflows."""

    @abstractmethod
    def log_laplace_within(self, low: Array, high: Array, rate: Array) -> Array:
        """ln E[exp(-rate (D - lowest)); low < D <= high]."""

    @abstractmethod
    def rule(self, smooth: bool) -> Rule:
        """For an expectation over demand. A `smooth` function needs fewer nodes."""

    def cut_rule(self, cuts: Array, smooth: bool) -> tuple[Array, Array]:
        """Nodes and masses, some negative, that correct the `rule` for kinks at these demands."""
        return np.empty(0), np.empty(0)

    def _curve(self, coefficients: Array) -> PPoly:
        """A curve in q, from each panel's coefficients in a variable that runs from 0 to 1."""
        scales = np.diff(self.edges)[:, None] ** np.arange(coefficients.shape[1])
        return PPoly.construct_fast(
            np.ascontiguousarray((coefficients / scales).T[::-1]), self.edges
        )

    def _integral(self, slope: Array) -> tuple[PPoly, Array]:
        """The integral from 0 of a function known at the nodes: as a curve, and at the nodes."""
        widths = np.diff(self.edges)[:, None]
        nodes, weights, _ = _rule(slope.shape[1])
        powers = np.arange(1, len(nodes) + 1)
        rising = widths * fit(slope) / powers
        starts = np.concatenate([[0], np.cumsum(widths[:-1, 0] * (slope[:-1] @ weights))])
        at_nodes = starts[:, None] + rising @ (nodes[:, None] ** powers).T
        return self._curve(np.column_stack([starts, rising])), at_nodes


def check_mean(distribution: Any, mean: float, size: float, beyond: float) -> None:
    """Refuse a table whose mean is not its distribution's, unless much lies `beyond` its end."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy may have to integrate, and is then less exact.
        own = float(distribution.mean())
    if abs(own - mean) > 1e-3 * size + 100 * beyond and np.isfinite(own):
        raise InputError(
            f"has a mean of {own:.6g}, but its probabilities give {mean:.6g}. Check the "
            "distribution, or state it as a discrete table."
        )


def fit(at_nodes: Array) -> Array:
    """Each panel's polynomial through its values at the nodes, lowest power first."""
    rises = at_nodes - at_nodes[:, :1]  # A constant stays exact.
    coefficients = rises @ _rule(at_nodes.shape[1])[2]
    coefficients[:, 0] += at_nodes[:, 0]
    return coefficients


def thinned(points: Array, gap: float, kept: Array) -> Array:
    """`kept`, and those of the points that lie at least a gap from these and from each other."""
    points = np.sort(points[np.abs(points[:, None] - kept).min(axis=1) >= gap])
    chosen = []
    last = -np.inf
    for point in points.tolist():
        if point - last >= gap:
            chosen.append(last := point)
    return np.union1d(kept, chosen)


def distinct(rates: Array) -> tuple[Array, Array]:
    """The rates that differ by more than rounding, in their last 12 bits, and which each one is."""
    flat = np.ravel(rates)
    _, first, which = np.unique(flat.view(np.int64) >> 12, return_index=True, return_inverse=True)
    return flat[first], which.reshape(np.shape(rates))


def log_cumsum(logs: Array) -> Array:
    """ln of each row's running sum of exp(logs). Plain sums are faster, unless they underflow."""
    top = np.maximum(logs.max(axis=1, keepdims=True), -FAR)
    sums = np.cumsum(np.exp(logs - top), axis=1)
    with np.errstate(divide="ignore"):
        found = np.log(sums) + top
    if (wide := ((sums < TINY) & (logs > -np.inf)).any(axis=1)).any():
        found[wide] = np.logaddexp.accumulate(logs[wide], axis=1)
    return found


def log_sum_between(logs: Array, rows: Array, first: Array, last: Array) -> Array:
    """ln of the sum of exp(logs[row, first:last]).

    It is a difference of running sums, taken from the end at which they are the smaller. Plain sums
    are faster, unless they underflow.
    """
    padded = np.full((len(logs), logs.shape[1] + 2), -np.inf)
    padded[:, 1:-1] = logs
    top = np.maximum(padded.max(axis=1), -FAR)
    whole, part = _running_sums(np.add, np.exp(padded - top[:, None]), rows, first, last)
    with np.errstate(divide="ignore"):
        found = np.where(last > first, np.log(np.maximum(whole - part, 0)) + top[rows], -np.inf)
    if (lost := (whole < TINY) & (last > first)).any():
        rows, first, last = (np.broadcast_to(at, lost.shape)[lost] for at in (rows, first, last))
        needed, rows = np.unique(rows, return_inverse=True)
        whole, part = _running_sums(np.logaddexp, padded[needed], rows, first, last)
        with np.errstate(all="ignore"):
            found[lost] = np.where(part < whole, whole + np.log(-np.expm1(part - whole)), -np.inf)
    return found


def _running_sums(
    add: np.ufunc, terms: Array, rows: Array, first: Array, last: Array
) -> tuple[Array, Array]:
    """The smaller running sum that covers each stretch, and the part of it outside the stretch.

    Each row of `terms` has an empty term at either end, which `first` and `last` do not count.
    """
    before = add.accumulate(terms, axis=1)
    after = add.accumulate(terms[:, :0:-1], axis=1)[:, ::-1]
    from_start, from_end = before[rows, last], after[rows, first]
    outside = np.where(from_start <= from_end, before[rows, first], after[rows, last])
    return np.minimum(from_start, from_end), outside
