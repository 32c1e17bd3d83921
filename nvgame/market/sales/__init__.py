"""The fast route: with reliable supply, all that matters is the sales min(q, D)."""

from nvgame.market.sales.continuous import ContinuousTable
from nvgame.market.sales.discrete import DiscreteTable, values_and_chances
from nvgame.market.sales.order_sales import OrderSales
from nvgame.market.sales.table import DemandTable, thinned

__all__ = [
    "ContinuousTable",
    "DemandTable",
    "DiscreteTable",
    "OrderSales",
    "thinned",
    "values_and_chances",
]
