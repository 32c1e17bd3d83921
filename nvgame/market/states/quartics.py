"""Quartic splines that are smooth except at given breaks."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline, PPoly, make_interp_spline

from nvgame.numerics import Array


@dataclass(frozen=True)
class Mesh:
    """Rising nodes, of which at least five lie from each break to the next, ends included."""

    nodes: Array
    breaks: Array

    @classmethod
    def over(cls, breaks: Array, wanted: Array) -> "Mesh":
        """The wanted nodes, and evenly spaced ones between breaks that enclose too few."""
        wanted = np.setdiff1d(wanted, breaks)
        part = np.searchsorted(breaks, wanted) - 1
        sparse = np.bincount(part, minlength=len(breaks) - 1) < 3
        even = breaks[:-1, None] + np.outer(np.diff(breaks), [0.25, 0.5, 0.75])
        return cls(np.sort(np.r_[breaks, wanted[~sparse[part]], even[sparse].ravel()]), breaks)

    def spline(self, values: Array) -> BSpline:
        """The curves through these values, which have a row for each node."""
        middles = (self.nodes[:-1] + self.nodes[1:]) / 2
        places = np.searchsorted(self.nodes, self.breaks).tolist()
        inner = [middles[first + 2 : last - 2] for first, last in pairwise(places)]
        knots = np.concatenate([np.repeat(self.breaks, 4), self.breaks[[0, -1]], *inner])
        return make_interp_spline(self.nodes, values, 4, np.sort(knots), check_finite=False)

    def curves(self, values: Array) -> PPoly:
        """The same, in a form that is quicker to evaluate, and exact at order 0."""
        spline = self.spline(values - values[0])
        edges = np.unique(spline.t)
        terms = np.array([spline(edges[:-1], nu) / math.factorial(nu) for nu in range(4, -1, -1)])
        terms[-1] += values[0]
        return PPoly.construct_fast(terms, edges)
