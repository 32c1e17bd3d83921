"""How given terms split the chain's profit."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Self

import numpy as np

from nvgame.contracts import Contract, Proportional, Terms
from nvgame.core import ROLES, Claim, InputError, Prices, Profit, Role, Season, other
from nvgame.core.paired import PairedProfit
from nvgame.core.tolerances import TINY
from nvgame.market import Market, Selling, State
from nvgame.market.sales import PiecewiseProfit
from nvgame.numerics import Array, Values

_PROPORTIONAL = Proportional()
_IDLE_UNSOLD_SOLD = np.array([[0.0, 1, 1], [0, 0, 1]])
"""The units delivered and sold in the three seasons that tell a linear contract's numbers."""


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
    cost_share: Array | None = None
    """The retailer's share of all further costs, unless each firm bears its own."""
    chooser: Role = "retailer"
    """The firm that chooses the quantity."""
    selling: Selling | None = None
    """The retailer's price and effort, where it chooses them and has done so."""

    @classmethod
    def of(cls, contract: Contract, prices: Prices, terms: Terms) -> Self:
        """The split that a contract makes at these terms, which may be arrays.

        A linear contract's three numbers are read off its own formula, in three seasons: with no
        delivery, with one unit unsold, and with one unit sold. Any other is kept as the `curve`,
        and so is every contract where the price or the effort is open.
        """
        curve = None
        named = {}
        if contract.linear and not prices.has_decisions:
            shape = np.broadcast(0, *terms.values()).shape or (1,)
            season = Season(*_IDLE_UNSOLD_SOLD.reshape(2, 3, *[1] * len(shape)))
            earned = contract.retailer_profit(prices, terms, season) + np.zeros((3, *shape))
            idle, unsold, sold = earned[0], earned[1], earned[2]
            per_sale = sold - unsold
            per_unit = idle - unsold
            fee = terms["side_payment"] - idle
        else:
            columns = map(np.atleast_1d, np.broadcast_arrays(*terms.values()))
            curve = contract
            named = dict(zip(terms, columns, strict=True))
            fee = named.pop("side_payment") + 0.0
            per_sale = np.zeros_like(fee)
            per_unit = np.zeros_like(fee)
        shared = contract.costs_shared_by_term
        share = None
        if shared and prices.has_outside_claims:
            share = terms[shared] + 0 * fee  # This gives it the shape of the other arrays.
        return cls(per_sale, per_unit, fee, curve, named, False, share, contract.quantity_chosen_by)

    @classmethod
    def proportional(cls, prices: Prices, shares: Array, pooled: bool = False) -> Self:
        """The split in which the retailer takes these shares of the chain's profit."""
        if prices.has_decisions:
            none = np.zeros_like(shares)
            return cls(none, none, none, _PROPORTIONAL, {"retailer_share": shares}, pooled, shares)
        per_sale, per_delivery, *_ = prices.divided_claim
        linear = shares * per_sale, -shares * per_delivery, np.zeros_like(shares)
        return cls(*linear, pooled=pooled, cost_share=shares if prices.has_outside_claims else None)

    def __len__(self) -> int:
        return len(self.per_sale)

    def __getitem__(self, which: Array | int) -> "Split":
        """The split for only these entries of its arrays."""
        return self._mapped(lambda values: values[which])

    def flat(self, orders: Values) -> tuple["Split", Array]:
        """The split and the orders, broadcast against each other and flattened to one axis."""
        shape = np.broadcast(self.fee, orders).shape

        def spread(values: Values) -> Array:
            return np.broadcast_to(values, shape).ravel()

        return self._mapped(spread), spread(orders)

    def at(self, selling: Selling | None) -> "Split":
        """This split, with the retailer selling at this price and effort."""
        return Split(
            self.per_sale,
            self.per_unit,
            self.fee,
            self.curve,
            self.terms,
            self.pooled,
            self.cost_share,
            self.chooser,
            selling,
        )

    def only_where(self, dealing: Array, market: Market) -> "Split":
        """This split where there is a deal. Elsewhere no fee is paid, and selling is as usual."""
        selling = self.selling
        if selling is not None:
            pairs = zip(selling, market.usual_selling, strict=True)
            selling = Selling(*(np.where(dealing, *pair) for pair in pairs))
        return replace(self, fee=self.fee * dealing, selling=selling)

    def dearer(self, per_unit: Values) -> "Split":
        """This split, with the retailer paying so much more for each unit delivered."""
        return replace(self, per_unit=self.per_unit + per_unit)

    @property
    def jumps(self) -> Array | None:
        """The order at which the price jumps, if the contract has one."""
        return self.terms.get(self.curve.jumps_at_term or "") if self.curve else None

    def fixed_kinks(self, market: Market) -> list[Array]:
        """The sales at which the contract bends profit whatever the order, as at a threshold."""
        if self.curve is None or self.curve.linear:
            return []
        kinks, others = (
            self.curve.sales_kinks(market.prices, self.terms, share * market.typical_sales) or []
            for share in (1, 2)
        )
        pairs = zip(kinks, others, strict=True)
        fixed = (kink for kink, other in pairs if np.array_equal(kink, other) and np.any(kink))
        return [kink + np.zeros(len(self)) for kink in fixed]

    def profits(self, market: Market, orders: Values) -> tuple[Profit, Profit]:
        """The retailer's and the manufacturer's random profit from these orders."""
        return self.retailer_profit(market, orders), self.manufacturer_profit(market, orders)

    def retailer_profit(self, market: Market, orders: Values, hedged: bool = True) -> Profit:
        """The retailer's random profit from these orders. If `hedged`, any hedge is included."""
        return self._profit(market, orders, hedged, "retailer")

    def manufacturer_profit(self, market: Market, orders: Values) -> Profit:
        """The manufacturer's random profit from these orders."""
        return self._profit(market, orders, False, "manufacturer")

    def manufacturer_in(self, prices: Prices, season: Season) -> Values:
        """What the manufacturer earns in a season whose order is known."""
        assert season.ordered is not None
        earned = self._claim(prices, season.ordered, "manufacturer").earned(season)
        if self.curve is None:
            return earned
        return earned - self.curve.retailer_profit(prices, self.terms, season)

    def scale(self, market: Market) -> Array:
        """The scale of the profits of the firm that chooses the quantity, in money.

        Searches judge small differences against it, since it may be far below the chain's profits.
        """
        prices = market.prices
        per_unit = np.abs(self.per_sale) + np.abs(self.per_unit) + abs(prices.shortage_margin)
        known = self.curve is None and self.chooser == "retailer"
        traded = (per_unit if known else prices.widest_margin) * market.typical_sales
        return traded + np.abs(self.fee) + market.typical_profit / 100

    def _mapped(self, change: Callable[[Array], Array]) -> "Split":
        """This split with a function applied to each of its arrays."""
        terms = {name: change(values) for name, values in self.terms.items()}
        linear = change(self.per_sale), change(self.per_unit), change(self.fee)
        share = None if self.cost_share is None else change(self.cost_share)
        selling = self.selling and Selling(
            *(change(np.broadcast_to(each, self.fee.shape)) for each in self.selling)
        )
        return Split(*linear, self.curve, terms, self.pooled, share, self.chooser, selling)

    def _claim(self, prices: Prices, orders: Values, role: Role) -> Claim:
        """A firm's profit without any curve, as amounts per sale, delivery and shortage, and sure.

        It includes the outside claims: the costs and revenues that no contract's formula covers.
        """
        if role == "retailer":
            claim = Claim(self.per_sale, -self.per_unit, 0.0, -self.fee)
        else:
            per_sale, per_delivery, *_ = prices.divided_claim
            claim = Claim(per_sale - self.per_sale, per_delivery + self.per_unit, 0.0, self.fee)
        if not prices.has_outside_claims:
            return claim
        dealing = np.greater(orders, 0) | (self.fee != 0)
        place = ROLES.index(role)
        outside = prices.outside_claims(dealing, self.cost_share, self.pooled)[place]
        if self.cost_share is not None and not self.pooled and not dealing.all():
            alone = prices.outside_claims(dealing)[place].per_shortage  # No deal shares nothing.
            if prices.shortage_matters:
                per_shortage = np.where(dealing, outside.per_shortage, alone)
                outside = outside._replace(per_shortage=per_shortage)
        return claim.plus(outside)

    def _profit(self, market: Market, orders: Values, hedged: bool, role: Role) -> Profit:
        """A firm's random profit, with the other's beside it if the market pairs them."""
        own = self._own_profit(market, orders, hedged, role)
        if not market.pairs_profits:
            return own
        return PairedProfit(
            own, cache(lambda: self._own_profit(market, orders, False, other(role)))
        )

    def _profit_at_selling(self, market: Market, orders: Values, role: Role) -> Profit:
        """A firm's random profit at the price and effort that the retailer has chosen."""
        contract = self.curve
        if self.selling is None or contract is None:
            raise InputError(f"market.{market.decision_key} cannot be used here. Leave it out.")
        prices = market.prices_at(self.selling)
        claim = self._claim(prices, orders, role)
        sign = 1 if role == "retailer" else -1

        def earned(season: Season) -> Values:
            paid = contract.retailer_profit(prices, self.terms, season)
            return claim.earned(season) + sign * paid

        orders = np.broadcast_to(orders, np.broadcast(orders, self.fee, *self.selling).shape)
        kinks = () if contract.linear else contract.sales_kinks(prices, self.terms, orders)
        counts_shortage = prices.shortage_matters or kinks is None
        return market.demand_curve.profit(earned, kinks, orders, self.selling, counts_shortage)

    def _own_profit(self, market: Market, orders: Values, hedged: bool, role: Role) -> Profit:
        """A firm's random profit, in the cheapest form that the contract and the market allow.

        That is a linear claim if there is no curve or it has no kinks in sales, a piecewise linear
        profit if its kinks are known, and otherwise a sum over the market's states.
        """
        contract = self.curve
        prices = market.prices
        if prices.has_decisions and contract is not None:
            return self._profit_at_selling(market, orders, role)
        claim = self._claim(prices, orders, role)
        if contract is None:
            return market.profit(claim, orders, hedged)

        sign = 1 if role == "retailer" else -1  # What the curve gives one firm, the other pays.

        def earned(season: Season, *values: Values) -> Values:
            """The profit less its sure part. The values are the claim's three rates, then terms."""
            terms = dict(zip(self.terms, values[3:], strict=True))
            paid = contract.retailer_profit(prices, terms, season)
            return Claim(*values[:3]).earned(season) + sign * paid

        arguments = [*claim[:3], *self.terms.values()]
        kinks = contract.sales_kinks(prices, self.terms, orders) if market.tabulated else None
        if kinks is None:
            return market.state_table.profit(earned, arguments, orders, hedged) + claim.sure
        if not len(kinks):  # At any one order it is linear in sales.
            unsold, sold = (earned(Season(orders, each), *arguments) for each in (0.0, orders))
            per_sale = (sold - unsold) / np.maximum(orders, TINY)
            linear = Claim(per_sale, 0.0, claim.per_shortage, unsold + claim.sure)
            return market.profit(linear, orders)
        knots = market.knots([*kinks, orders])
        columns = [np.asarray(argument)[..., None] for argument in arguments]
        season = State(knots).season(np.asarray(orders)[..., None])
        values = np.broadcast_arrays(earned(season, *columns), knots)[0]
        return PiecewiseProfit.through(market.table, knots, values) + claim.sure


def is_exact(market: Market, contract: Contract | None) -> bool:
    """Whether profits come from the table of demand, with no sum over states.

    That needs a tabulated market, and a contract that is linear or declares its kinks. None stands
    for any linear contract.
    """
    declared = (
        contract is None
        or contract.linear
        or type(contract).sales_kinks is not Contract.sales_kinks
    )
    return market.tabulated and declared
