"""E[h(f(D))] for any function h of a piecewise-linear profit f.

It is a sum over the table's quadrature nodes. A panel that holds a kink of f gets nodes of its own
on either side of the kink, so the result changes smoothly with the order.
"""

import math
from collections.abc import Callable

import numpy as np

from nvgame.market.sales.table import DemandTable
from nvgame.numerics import Array, Values, clip

_AT_ONCE = 30_000
"""So many values are worked on at a time, which keeps them in the processor's cache."""


def expectation(
    demand: DemandTable,
    knots: Array,
    slopes: Array,
    sure: Values,
    function: Callable[[Array], Array],
    smooth: bool,
) -> Array:
    """f is `sure` at a demand of 0, has the `slopes` between the `knots`, and is level beyond."""
    shape = np.broadcast_shapes(knots.shape[:-1], slopes.shape[:-1], np.shape(sure))
    rule = demand.rule(smooth)
    cut_nodes, cut_masses = demand.cut_rule(knots[..., 1:], smooth)

    def rows(values: Values) -> Array:
        last = np.shape(values)[-1]
        return np.broadcast_to(values, (*shape, last)).reshape(math.prod(shape), last)

    columns = [*map(rows, (knots, slopes, np.asarray(sure)[..., None], cut_nodes, cut_masses))]
    found = np.empty(len(columns[0]))
    step = _AT_ONCE // len(rule.nodes) + 1
    for start in range(0, len(found), step):
        at, slope, base, own_nodes, own_masses = (each[start : start + step] for each in columns)
        used = rule.starts < at[:, -1].max()  # Beyond that, every profit of the batch is level.
        nodes = np.r_[rule.nodes[used], demand.highest]
        masses = rule.masses[used]
        masses = np.r_[masses, rule.masses[~used].sum()]
        total = _weighted(function, _profit(nodes, at, slope, base), masses)
        if own_nodes.size:  # These take the place of the nodes in the panels that are cut.
            total += _weighted(function, _profit(own_nodes, at, slope, base), own_masses)
        found[start : start + step] = total
    return found.reshape(shape)


def _profit(demands: Array, knots: Array, slopes: Array, sure: Array) -> Array:
    for piece in range(slopes.shape[1]):
        low, high = knots[:, piece, None], knots[:, piece + 1, None]
        sure = sure + slopes[:, piece, None] * (clip(demands, low, high) - low)
    return sure


def _weighted(function: Callable[[Array], Array], profits: Array, masses: Array) -> Array:
    values = np.asarray(function(profits), float)
    if np.isfinite(values).all():
        return np.vecdot(values, masses)
    with np.errstate(invalid="ignore"):  # An infinite value counts if it has any chance.
        return np.where(np.isfinite(values) | (masses > 0), values * masses, 0).sum(axis=-1)
