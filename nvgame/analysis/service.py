"""What an order does for the customers and the chain, whatever the contract."""

from operator import attrgetter
from typing import Any

import numpy as np

from nvgame.core import Claim
from nvgame.core.tolerances import MET
from nvgame.market import Market, Selling


def service_measures(
    market: Market, order: float, selling: Selling | None = None
) -> dict[str, Any]:
    """Expected units sold, left over and short; the fill rate; and the in-stock probability."""
    if selling is not None:
        curve = market.demand_curve
        amounts = np.array([order, curve.quantile(1.0, selling)])
        sold, wanted = curve.profit(attrgetter("sold"), (), amounts, selling).mean.tolist()
        delivered = order
        met = float(curve.chance_of_at_most(order * (1 + MET), selling))
    elif market.tabulated:
        demand = market.table
        sold, wanted = demand.expected_sales([min(order, demand.highest), demand.highest]).tolist()
        delivered = order
        met = float(demand.cdf(order * (1 + MET / 10)))
    else:
        claims = Claim(per_sale=1.0), Claim(per_delivery=1.0), Claim(per_shortage=-1.0)
        sales, deliveries, lack = (market.profit(each, order, hedged=False) for each in claims)
        sold, delivered, wanted = map(float, (sales.mean, deliveries.mean, sales.mean - lack.mean))
        met = float(lack.chance_of(-MET / 10 * order))
    return {
        "expected_sales": sold,
        "expected_leftover": max(delivered - sold, 0.0),
        "expected_shortage": max(wanted - sold, 0.0),
        "fill_rate": min(sold / wanted, 1.0) if wanted else 1.0,
        "in_stock_probability": met,
    }


def profit_ratio(market: Market, order: float, selling: Selling | None = None) -> float | None:
    """The textbook's efficiency, which counts from 0 and not from the profit without trade."""
    best = market.best_profit
    return (
        min(1 + (market.gain(order, selling) - market.best_gain) / best, 1.0) if best > 0 else None
    )
