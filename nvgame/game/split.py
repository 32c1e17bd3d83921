"""How given terms split the chain's profit."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core import Claim, Prices, Profit, Season
from nvgame.market import Market, State
from nvgame.market.sales import PiecewiseProfit
from nvgame.numerics import Array, Values


@dataclass(frozen=True)
class Split:
    """The retailer earns per_sale * sales - per_unit * deliveries - fee, the manufacturer the rest.

    The arrays have one shape, with an entry for each set of terms.
    """

    per_sale: Array
    per_unit: Array
    fee: Array
    curve: Contract | None = None
    """A contract that is not linear. Its formula, at the `terms`, comes on top."""
    terms: dict[str, Array] = field(default_factory=dict)
    pooled: bool = False
    """Whether emergency orders are shared as sales are. A contract leaves them to the retailer."""

    @classmethod
    def of(cls, contract: Contract, prices: Prices, terms: Terms) -> Self:
        """For a linear contract, the three numbers are read off its own formula."""
        if not contract.linear:
            columns = map(np.atleast_1d, np.broadcast_arrays(*terms.values()))
            named = dict(zip(terms, columns, strict=True))
            fee = named.pop("side_payment") + 0.0
            return cls(np.zeros_like(fee), np.zeros_like(fee), fee, contract, named)
        idle, unsold, sold = (
            contract.retailer_profit(prices, terms, Season(delivered, sold))
            for delivered, sold in ((0.0, 0.0), (1.0, 0.0), (1.0, 1.0))
        )
        fee = terms["side_payment"] - idle
        per_sale, per_unit, fee = np.broadcast_arrays(
            sold - unsold, idle - unsold, np.atleast_1d(fee)
        )
        return cls(per_sale, per_unit, fee)

    @classmethod
    def proportional(cls, prices: Prices, shares: Array, pooled: bool = False) -> Self:
        """The retailer takes these shares of the chain's profit."""
        per_sale, per_delivery, *_ = prices.chain_claim
        return cls(shares * per_sale, -shares * per_delivery, np.zeros_like(shares), pooled=pooled)

    def __len__(self) -> int:
        return len(self.per_sale)

    def __getitem__(self, which: Array | int) -> "Split":
        terms = {name: values[which] for name, values in self.terms.items()}
        linear = self.per_sale[which], self.per_unit[which], self.fee[which]
        return Split(*linear, self.curve, terms, self.pooled)

    def flat(self, orders: Values) -> tuple["Split", Array]:
        """One row of every pair of terms and order that the two arrays make."""
        shape = np.broadcast(self.fee, orders).shape

        def spread(values: Values) -> Array:
            return np.broadcast_to(values, shape).ravel()

        terms = {name: spread(values) for name, values in self.terms.items()}
        linear = spread(self.per_sale), spread(self.per_unit), spread(self.fee)
        return Split(*linear, self.curve, terms, self.pooled), spread(orders)

    def dearer(self, per_unit: Values) -> "Split":
        """The same, with so much more paid for each unit."""
        return replace(self, per_unit=self.per_unit + per_unit)

    def profits(self, market: Market, orders: Values) -> tuple[Profit, Profit]:
        """The retailer's and the manufacturer's."""
        return self.retailer_profit(market, orders), self.manufacturer_profit(market, orders)

    def retailer_profit(self, market: Market, orders: Values, hedged: bool = True) -> Profit:
        if self.curve is not None:
            return self._curved(market, orders, hedged, retailer=True) + -self.fee
        return market.profit(self._claim(market.prices), orders, hedged)

    def manufacturer_profit(self, market: Market, orders: Values) -> Profit:
        if self.curve is not None:
            return self._curved(market, orders, hedged=False, retailer=False) + self.fee
        pairs = zip(market.prices.chain_claim, self._claim(market.prices), strict=True)
        return market.profit(Claim(*(whole - own for whole, own in pairs)), orders, hedged=False)

    def manufacturer_in(self, prices: Prices, season: Season) -> Array:
        """What the manufacturer earns in a season."""
        own = self.per_sale * season.sold - self.per_unit * season.delivered - self.fee
        if self.curve is not None:
            own = own + self.curve.retailer_profit(prices, self.terms, season)
        return prices.chain_profit(season) - own

    def stake(self, market: Market) -> Array:
        """The size of the retailer's profits, which may be far below the chain's."""
        prices = market.prices
        per_unit = np.abs(self.per_sale) + np.abs(self.per_unit) + abs(prices.shortage_margin)
        traded = (per_unit if self.curve is None else prices.widest_margin) * market.typical_sales
        return traded + np.abs(self.fee) + market.typical_profit / 100

    def _claim(self, prices: Prices) -> Claim:
        shared = self.pooled and prices.shortage_margin
        share = self.per_sale / prices.chain_claim.per_sale if shared else 1.0
        return Claim(self.per_sale, -self.per_unit, share * prices.shortage_margin, -self.fee)

    def _curved(self, market: Market, orders: Values, hedged: bool, retailer: bool) -> Profit:
        contract, prices = self.curve, market.prices
        assert contract is not None

        def earned(season: Season, per_unit: Array, *values: Array) -> Values:
            terms = dict(zip(self.terms, values, strict=True))
            own = contract.retailer_profit(prices, terms, season) - per_unit * season.delivered
            if retailer:
                return own + prices.shortage_margin * season.short
            return prices.chain_profit(season) - own

        arguments = [self.per_unit, *self.terms.values()]
        kinks = contract.sales_kinks(prices, self.terms, orders) if market.tabulated else None
        if kinks is None:
            return market.state_table.profit(earned, arguments, orders, hedged)
        knots, *columns = (
            market.knots([*kinks, orders]),
            *(np.asarray(each)[..., None] for each in arguments),
        )
        season = State(knots).season(np.asarray(orders)[..., None])
        values = np.broadcast_arrays(earned(season, *columns), knots)[0]
        return PiecewiseProfit.through(market.table, knots, values)


def is_exact(market: Market, contract: Contract | None) -> bool:
    """Whether profits come from the table of demand, with no sum over states. None is linear."""
    declared = (
        contract is None
        or contract.linear
        or type(contract).sales_kinks is not Contract.sales_kinks
    )
    return market.tabulated and declared
