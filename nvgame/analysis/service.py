"""What an order does for the customers and the chain, whatever the contract."""

from typing import Any

from nvgame.core import Claim
from nvgame.core.tolerances import MET
from nvgame.market import Market


def service_measures(market: Market, order: float) -> dict[str, Any]:
    """Expected units sold, left over and short; the fill rate; and the in-stock probability."""
    if market.tabulated:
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
        "fill_rate": min(sold / wanted, 1.0),
        "in_stock_probability": met,
    }


def profit_ratio(market: Market, order: float) -> float | None:
    """The textbook's efficiency, which counts from 0 and not from the profit without trade."""
    best = market.best_profit
    return min(1 + (market.gain(order) - market.best_gain) / best, 1.0) if best > 0 else None
