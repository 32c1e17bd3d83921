"""E[h(f(D))] for any function h of a piecewise-linear profit f.

It is a sum over the table's quadrature nodes. A panel that holds a kink of f gets nodes of its own
on either side of the kink, so the result changes smoothly with the order.
"""

from collections.abc import Callable
from functools import partial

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
    return over_nodes(demand, knots, slopes, sure, smooth, partial(_weighted, function))


def over_nodes(
    demand: DemandTable,
    knots: Array,
    slopes: Array,
    sure: Values,
    smooth: bool,
    statistic: Callable[..., Array],
    *parameters: Values,
) -> Array:
    """A statistic of (f at the nodes, their masses, parameters), with a row for each profit."""
    shapes = map(np.shape, (sure, *parameters))
    shape = np.broadcast_shapes(knots.shape[:-1], slopes.shape[:-1], *shapes)
    rule = demand.rule(smooth)
    # These take the place of the nodes in the panels that are cut.
    cut_nodes, cut_masses = demand.cut_rule(knots[..., 1:], smooth)
    zeros = np.zeros(shape)

    def rows(values: Array) -> Array:
        last = values.shape[-1]
        return np.broadcast_to(values, (*shape, last)).reshape(zeros.size, last)

    columns = [rows(each) for each in (knots, slopes, cut_nodes, cut_masses)]
    columns += [(each + zeros).ravel() for each in (sure, *parameters)]
    found = np.empty(zeros.size)
    ends = columns[0][:, -1]
    by_end = np.argsort(ends)
    step = _AT_ONCE // len(rule.nodes) + 1
    for start in range(0, len(found), step):
        batch = by_end[start : start + step]
        at, slope, own_nodes, own_masses, base, *given = (each[batch] for each in columns)
        used = rule.starts.searchsorted(ends[batch[-1]])  # Beyond that, the whole batch is level.
        nodes = _beside(rule.nodes[:used], demand.highest, own_nodes)
        masses = _beside(rule.masses[:used], rule.masses[used:].sum(), own_masses)
        found[batch] = statistic(_profit(nodes, at, slope, base), masses, *given)
    return found.reshape(shape)


def _beside(shared: Array, last: float, own: Array) -> Array:
    """Rows with the shared entries, the last one, and their own. One row serves if none has any."""
    joined = np.empty((len(own) if own.size else 1, len(shared) + 1 + own.shape[1]))
    joined[:, : len(shared)] = shared
    joined[:, len(shared)] = last
    joined[:, len(shared) + 1 :] = own[: len(joined)]
    return joined


def _profit(demands: Array, knots: Array, slopes: Array, sure: Array) -> Array:
    profits = np.minimum(demands, knots[:, 1, None])
    profits *= slopes[:, :1]
    profits += sure[:, None]
    for piece in range(1, slopes.shape[1]):
        low, high = knots[:, piece, None], knots[:, piece + 1, None]
        profits += slopes[:, piece, None] * (clip(demands, low, high) - low)
    return profits


def _weighted(function: Callable[[Array], Array], profits: Array, masses: Array) -> Array:
    values = np.asarray(function(profits), float)
    with np.errstate(invalid="ignore"):
        total = np.vecdot(values, masses)
        if np.isfinite(total).all():
            return total
        # An infinite value counts if it has any chance.
        return np.where(np.isfinite(values) | (masses > 0), values * masses, 0).sum(axis=-1)
