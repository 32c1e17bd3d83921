"""The options that leave neither risk-neutral firm worse off. Jörnsten et al., (16)-(18)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nvgame.market import Market
from nvgame.numerics import Array

_MOST_SECTORS = 150


@dataclass(frozen=True)
class Sector:
    """The feasible terms at which the retailer places one order."""

    order: float
    corners: list[list[float]]
    """A polygon of [option price, exercise price]."""


def feasible_set(market: Market, retailer: float, manufacturer: float) -> Iterator[Sector]:
    """The sectors in which the firms expect at least these profits.

    They are exact for a discrete law. Where orders are many, each stands for its neighbours.
    """
    orders = _orders(market, retailer + manufacturer)
    sales = market.sales(orders).mean
    chain = market.chain_profit(orders).mean
    slopes = np.r_[1, np.diff(sales) / np.diff(orders), 0]
    whole = market.price - market.salvage
    growth = market.prices.growth
    handling = growth * market.retailer_cost
    for place, order in enumerate(orders.tolist()):
        # In (o, r - x), the order is best within a wedge, and the retailer's profit is linear.
        wedge = np.array(
            [[0, 0], [whole * slopes[place], whole], [whole * slopes[place + 1], whole]]
        )
        profit = np.array([-order, sales[place]])
        corners = _cut(_cut(wedge, profit, retailer), -profit, manufacturer - chain[place])
        corners = _cut(corners, np.array([1.0, 0.0]), handling)
        if order > 0 and len(corners):
            terms = [[(o - handling) / growth, market.price - m] for o, m in corners.tolist()]
            yield Sector(order, terms)


def _orders(market: Market, least_profit: float) -> Array:
    """The orders that can earn the chain this much, and a neighbour on each side."""
    demand = market.table
    if demand.is_discrete and len(demand.steps) <= _MOST_SECTORS:
        orders = np.r_[0, demand.steps]
    else:
        table = market.orders
        enough = (market.chain_profit(table).mean >= least_profit) | (
            table == table[np.argmin(np.abs(table - market.best_order))]
        )
        first, last = np.flatnonzero(enough)[[0, -1]]
        ends = table[max(first - 1, 0)], min(table[min(last + 1, len(table) - 1)], demand.highest)
        orders = np.r_[0, np.linspace(*ends, _MOST_SECTORS), demand.highest]
    return np.unique(np.r_[np.floor(orders), np.ceil(orders)] if market.whole_units else orders)


def _cut(polygon: Array, normal: Array, least: float) -> Array:
    """The part of a convex polygon where point . normal >= least."""
    kept = []
    heights = polygon @ normal - least
    for place, (point, height) in enumerate(zip(polygon, heights, strict=True)):
        before = polygon[place - 1]
        height_before = heights[place - 1]
        if (height >= 0) != (height_before >= 0):
            kept.append(before + (point - before) * height_before / (height_before - height))
        if height >= 0:
            kept.append(point)
    return np.reshape(kept, (-1, 2))
