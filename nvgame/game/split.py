"""How given terms split the chain's profit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core import LinearProfit, Prices, Profit, Season
from nvgame.market import Market
from nvgame.numerics import Array, Values


@dataclass(frozen=True)
class Split:
    """The retailer earns per_sale * sales - per_unit * order - fee, the manufacturer the rest.

    The three arrays have one shape, with an entry for each set of terms.
    """

    per_sale: Array
    per_unit: Array
    fee: Array

    @classmethod
    def of(cls, contract: Contract, prices: Prices, terms: Terms) -> Self:
        """Read the three numbers off the contract's own formula."""
        idle, unsold, sold = (
            contract.retailer_profit(prices, terms, Season(delivered, sold))
            for delivered, sold in ((0.0, 0.0), (1.0, 0.0), (1.0, 1.0))
        )
        fee = terms["side_payment"] - idle
        return cls(*map(np.atleast_1d, np.broadcast_arrays(sold - unsold, idle - unsold, fee)))

    @classmethod
    def proportional(cls, prices: Prices, shares: Array) -> Self:
        """The retailer takes these shares of the chain's profit."""
        per_sale, per_unit = prices.price - prices.salvage, prices.cost - prices.salvage
        return cls(shares * per_sale, shares * per_unit, np.zeros_like(shares))

    def __len__(self) -> int:
        return len(self.per_sale)

    def __getitem__(self, which: Array | int) -> "Split":
        return Split(self.per_sale[which], self.per_unit[which], self.fee[which])

    def profits(self, market: Market, orders: Values) -> tuple[Profit, Profit]:
        """The retailer's and the manufacturer's."""
        sales, outlay = market.sales(orders), self.per_unit * orders + self.fee
        return (
            LinearProfit(sales, self.per_sale, -outlay),
            LinearProfit(
                sales,
                market.price - market.salvage - self.per_sale,
                outlay - (market.cost - market.salvage) * orders,
            ),
        )

    def retailer_profit(self, market: Market, orders: Values) -> Profit:
        return LinearProfit(market.sales(orders), self.per_sale, -self.per_unit * orders - self.fee)

    def stake(self, market: Market) -> Array:
        """The size of the retailer's profits, which may be far below the chain's."""
        traded = (np.abs(self.per_sale) + np.abs(self.per_unit)) * market.typical_sales
        return traded + np.abs(self.fee) + market.typical_profit / 100
