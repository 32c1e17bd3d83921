"""The exact route: with reliable supply, profit is piecewise linear in demand."""

from nvgame.market.sales.continuous import ContinuousTable
from nvgame.market.sales.discrete import DiscreteTable, values_and_chances
from nvgame.market.sales.mixed import MixedDistribution, MixedTable
from nvgame.market.sales.order_sales import OrderSales
from nvgame.market.sales.piecewise import PiecewiseProfit
from nvgame.market.sales.table import DemandTable, thinned

__all__ = [
    "ContinuousTable",
    "DemandTable",
    "DiscreteTable",
    "MixedDistribution",
    "MixedTable",
    "OrderSales",
    "PiecewiseProfit",
    "thinned",
    "values_and_chances",
]
