"""The market: its prices, its risks, and what the chain can make of them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, StrictBool

from nvgame.core import (
    Checked,
    Claim,
    InputError,
    LinearProfit,
    NonNegative,
    Number,
    Positive,
    Prices,
    Profit,
    Sales,
    WholeNumber,
    cached,
    located,
)
from nvgame.core.tolerances import CLEAR, TIE
from nvgame.market.asset import Asset, TiedLaw
from nvgame.market.chain_optimum import ChainOptimum, chain_optimum
from nvgame.market.decision_space import DecisionSpace
from nvgame.market.demand_curve import DemandCurve
from nvgame.market.instruments import Instrument
from nvgame.market.joint_table import States, as_states
from nvgame.market.laws import Law
from nvgame.market.sales import DemandTable, OrderSales, PiecewiseProfit
from nvgame.market.scipy_law import as_law
from nvgame.market.selling import Effort, Pricing, Selling
from nvgame.market.separate_laws import SOURCES, SeparateLaws
from nvgame.market.states import Sellout, State, StateTable
from nvgame.numerics import Array, Values

_MOST_WHOLE_ORDERS = 400
_BEYOND_DEMAND = np.array([1.05, 1.5, 3, 10])
"""Multiples of the highest demand that are tried too: a firm may not mind ordering waste."""
_FEW_POINTS = 256
_MOST_VOLATILE = 1.5
_PIECES = 400
_FEW_PIECES = 24


class Market(Checked):
    """One product for one season: its prices and its risks.

    Args:
        price, cost, salvage: What a unit sells for, costs to make, and is worth when left over.
        demand: A `Law`, a SciPy distribution, a list, array or Series of past sales, or a number.

    Example:
        >>> market = nvgame.Market(price=10, cost=4, demand=nvgame.Normal(100, 30))
        >>> round(market.best_order, 1)
        107.6
    """

    price: Positive
    cost: Number
    salvage: Number = 0.0
    demand: Annotated[Law | None, BeforeValidator(as_law)] = None
    whole_units: StrictBool = False
    emergency_cost: NonNegative | None = None
    retailer_cost: NonNegative = 0.0
    retailer_goodwill: NonNegative = 0.0
    manufacturer_goodwill: NonNegative = 0.0
    fixed_cost: NonNegative = 0.0
    supply_yield: Annotated[Law | None, BeforeValidator(as_law)] = None
    capacity: Annotated[Law | None, BeforeValidator(as_law)] = None
    states: Annotated[States | None, BeforeValidator(as_states)] = None
    asset: Asset | None = None
    interest_rate: Annotated[Number, Field(ge=-10, le=10)] = 0.0
    horizon: Annotated[Number, Field(gt=0, le=50)] = 1.0
    price_step: Positive | None = None
    share_step: Annotated[Number, Field(ge=1e-9, le=1)] | None = None
    points: Annotated[WholeNumber, Field(ge=_FEW_POINTS, le=1 << 18)] | None = None
    pricing: Pricing | None = None
    effort: Effort | None = None

    _hedge: tuple[Instrument, ...] = PrivateAttr(())
    _seed: int = PrivateAttr(0)
    _is_reduced: bool = PrivateAttr(False)
    _pairs_profits: bool = PrivateAttr(False)

    @classmethod
    def _by_position(cls) -> list[str]:
        return ["price", "cost", "salvage", "demand"]

    @classmethod
    def _hint_for(cls, key: str) -> str | None:
        if re.search("short|penalt|goodwill$|stock_?out|lost_sale", key.lower()):
            return (
                "For the cost of a lost sale, use retailer_goodwill or manufacturer_goodwill. For "
                "a shortage that is bought elsewhere, use emergency_cost."
            )
        return None

    def check(self) -> None:
        if self.cost >= self.price:
            raise InputError(f"{self.cost:g} must be below the price, {self.price:g}.", "cost")
        if self.salvage >= self.cost:
            raise InputError(f"{self.salvage:g} must be below the cost, {self.cost:g}.", "salvage")
        if not self.salvage < (cost := self.cost * self.prices.growth) < self.price:
            problem = f"takes the cost to {cost:.4g}, which must stay between salvage and price"
            raise InputError(f"{problem}. Write 5% as 0.05.", "interest_rate")
        if self.price_step and not CLEAR / 1000 <= self.price_step / self.price <= 1:
            raise InputError("must be at most the price, and at least 1e-9 of it.", "price_step")
        if self.asset is not None and self.asset.volatility * self.horizon**0.5 > _MOST_VOLATILE:
            problem = f"is over {_MOST_VOLATILE:.0%} for the horizon. Write 20% as 0.2."
            raise InputError(problem, "asset.volatility")
        if self.states is not None:
            for key in (key for key in SOURCES if getattr(self, key) is not None):
                raise InputError(f"cannot go with states. Make {key} a column of states.", key)
        elif self.demand is None:
            raise InputError("is missing. Add it, or a table of states.", "demand")
        if isinstance(self._risks, SeparateLaws):
            self._risks.check()
        self.reach  # noqa: B018 (a market that cannot be tabulated is refused now)
        if decision := self.decision_key:
            self.refuse_other_risks(f"market.{decision}", decision)
            self.price_range  # noqa: B018 (a range with no price in it is refused now)

    def refuse_other_risks(self, feature: str, key: str = "") -> None:
        """Raise an InputError that names a feature, unless demand is this market's only risk."""
        others = [f"market.{k}" for k in ("states", "supply_yield", "capacity") if getattr(self, k)]
        others += ["retailer.hedge"] if self._hedge else []
        others += [] if self.has_own_demand else ["linked demand"]
        for other in others:
            raise InputError(f"{feature} does not go together with {other}. Leave out one.", key)

    @property
    def decision_key(self) -> str | None:
        """The first of the keys `pricing` and `effort` that is given, if either is."""
        return "pricing" if self.pricing else "effort" if self.effort else None

    @cached_property
    def price_range(self) -> tuple[float, float]:
        """The lowest and the highest retail price that the retailer may set."""
        if self.pricing is None:
            return self.price, self.price
        with located("pricing"):
            return self.pricing.limits(self.cost, self.price)

    @cached_property
    def has_decisions(self) -> bool:
        """Whether the retailer has more to choose than its order."""
        return self.effort is not None or self.price_range != (self.price, self.price)

    @property
    def usual_selling(self) -> Selling:
        """The price and effort without a deal."""
        return Selling(self.price, 0.0)

    @cached_property
    def at_usual_selling(self) -> Self:
        """This market with the price given and no effort."""
        return self.with_changes(pricing=None, effort=None) if self.has_decisions else self

    @cached_property
    def term_prices(self) -> Prices:
        """The prices that set the ranges of a contract's terms: those at the highest price."""
        return replace(self.prices, price=self.price_range[1])

    def prices_at(self, selling: Selling | None) -> Prices:
        """The prices and costs with this price and effort."""
        if selling is None:
            return self.prices
        price = selling.price if self.pricing else self.price
        changes: dict[str, Any] = {"price": price}
        if self.effort is not None:
            changes["effort_cost"] = self.effort.cost * selling.effort * selling.effort
        if self.emergency_cost is not None:
            changes["shortage_margin"] = price - self.emergency_cost
        return Prices(**vars(self.prices) | changes)

    @cached_property
    def demand_curve(self) -> DemandCurve:
        """Demand at any price and effort, where it is the only risk."""
        assert self.demand is not None
        pieces = _FEW_PIECES if self._is_reduced else _PIECES // (1 + self._seed)
        moves = (self.pricing, self.effort) if self.has_decisions else (None, None)
        with located("demand"):
            return DemandCurve(self.demand, self.price, *moves, pieces)

    def demand_quantile(self, probability: float, selling: Selling | None = None) -> float:
        """The order that sells all it can with this probability, by default at the usual price."""
        if selling is None:
            return float(self.reach.quantile(probability))
        return float(self.demand_curve.quantile(probability, selling))

    def most_demand(self, probability: float) -> float:
        """The greater of those orders at the market's price and at the chain's best selling."""
        return max(self.demand_quantile(probability, each) for each in (None, self.best_selling))

    @cached_property
    def decision_space(self) -> DecisionSpace:
        return DecisionSpace(
            self.demand_curve, self.price_range, self.price, self.effort, self.whole_units
        )

    @cached_property
    def pairs_profits(self) -> bool:
        """Whether each firm's profit comes with the other's, as a social preference needs."""
        return self._pairs_profits

    @cached_property
    def with_paired_profits(self) -> Self:
        if self._pairs_profits:
            return self
        market = self.model_copy()
        market._pairs_profits = True
        for derived in ("pairs_profits", "reduced", "at_usual_selling"):
            vars(market).pop(derived, None)
        return market

    @cached_property
    def prices(self) -> Prices:
        goodwill = self.retailer_goodwill, self.manufacturer_goodwill
        margin = 0.0 - self.retailer_goodwill
        if self.emergency_cost is not None:
            goodwill = (0.0, 0.0)
            margin = self.price - self.emergency_cost
        growth = math.exp(self.interest_rate * self.horizon)
        steps = self.price_step, self.share_step
        costs = self.retailer_cost, *goodwill, self.fixed_cost
        return Prices(
            self.price,
            self.cost,
            self.salvage,
            growth,
            margin,
            *steps,
            *costs,
            0.0,
            self.has_decisions,
        )

    @cached_property
    def sure_delivery(self) -> bool:
        """Whether every unit ordered arrives."""
        if self.states is not None:
            return self.states.capacity is None and min(self.states.supply_yield or [1]) == 1
        kept = self.supply_yield
        whole = kept is None or (not isinstance(kept, TiedLaw) and kept.frozen.cdf(1 - TIE) == 0)
        return bool(whole) and self.capacity is None

    @property
    def has_own_demand(self) -> bool:
        """Whether demand has a law of its own, apart from any asset or table of states."""
        return self.demand is not None and not isinstance(self.demand, TiedLaw)

    @cached_property
    def tabulated(self) -> bool:
        """Whether profit depends on demand alone, as the exact route needs."""
        return self.has_own_demand and self.sure_delivery and not (self._hedge or self._is_reduced)

    @cached_property
    def plain(self) -> bool:
        """Whether, besides, it depends on sales alone."""
        return self.tabulated and not self.prices.shortage_matters

    @cached_property
    def table(self) -> DemandTable:
        """The exact route, for a tabulated market."""
        assert self.demand is not None
        with located("demand"):
            return self.demand.demand_table

    @cached_property
    def state_table(self) -> StateTable:
        """The general route."""
        sample = self._risks.sample(self.points or self._risks.usual_points, self._seed)
        if (self._is_reduced or self._seed) and not sample.dimensions:
            sample = sample.reduced(_FEW_POINTS if self._is_reduced else 1000, self._seed)
        return StateTable(sample, self._hedge)

    @cached_property
    def reach(self) -> DemandTable | Sellout:
        """The law of the least order that sells all it can. If all arrives, that is demand."""
        return self.table if self.tabulated else self.state_table.sellout

    @property
    def hedge(self) -> tuple[Instrument, ...]:
        """What the retailer may trade."""
        return self._hedge

    @property
    def is_reduced(self) -> bool:
        return self._is_reduced

    def with_hedge(self, instruments: Sequence[Instrument]) -> Self:
        """This market, for a retailer who may trade these instruments."""
        if instruments and (self.states or self).asset is None:
            hint = "Add market.asset, or an asset column to market.states."
            raise InputError(f"needs an asset to trade. {hint}")
        return self._variant(tuple(instruments), self.points) if instruments else self

    def resampled(self, seed: int) -> Self:
        """This market on another rule with half the points, to measure numerical error by."""
        return self._variant(self._hedge, (self.points or self._risks.usual_points) // 2, seed)

    @cached_property
    def reduced(self) -> Self:
        """This market on few states, for a first look at costly searches."""
        return self._variant(self._hedge, _FEW_POINTS, is_reduced=True)

    @cached_property
    def orders(self) -> Array:
        """The orders that every search starts from. The last is the search limit."""
        orders = self.reach.landmarks
        if self.reach.bounded:
            orders = np.r_[orders, self.reach.highest * _BEYOND_DEMAND]
        if not self.whole_units:
            return orders
        first, last = np.floor(self.reach.quantile(np.array([1e-4, 1 - 1e-4])))
        every = np.arange(first, last + 2 if last - first < _MOST_WHOLE_ORDERS else first)
        return np.unique(np.r_[np.floor(orders), np.ceil(orders), every])

    @cached_property
    def kinks(self) -> int:
        """About how many orders a retailer may stick at and then jump from."""
        first, last = self.reach.quantile(np.array([1e-3, 1 - 1e-3]))
        steps = np.count_nonzero((first <= self.reach.steps) & (self.reach.steps <= last))
        return int(last - first + 1 if self.whole_units and not steps else steps)

    @cached_property
    def best_order(self) -> float:
        """The order with the highest expected profit for the chain."""
        return self._optimum.order

    @property
    def best_selling(self) -> Selling | None:
        """The price and effort that go with that order, where the retailer chooses them."""
        return self._optimum.selling if self.has_decisions else None

    @cached_property
    def _optimum(self) -> ChainOptimum:
        return chain_optimum(self)

    @cached_property
    def best_profit(self) -> float:
        """The chain's highest expected profit."""
        return float(self.chain_profit(self.best_order, self.best_selling).mean)

    @cached_property
    def best_gain(self) -> float:
        """How much that is above ordering nothing."""
        return self.gain(self.best_order, self.best_selling)

    def gain(self, order: float, selling: Selling | None = None) -> float:
        """The chain's expected profit from an order, over that from none."""
        return self._gain(order, selling)

    @cached
    def _gain(self, order: float, selling: Selling | None) -> float:
        if selling is not None:
            return float(self.chain_profit(order, selling).mean - self.chain_profit(0.0).mean)
        idle, earned = self.chain_profit(np.array([0, order])).mean.tolist()
        return earned - idle

    @cached_property
    def typical_sales(self) -> float:
        """A size for quantities, against which tolerances are set."""
        order = self.reach.quantile(1 - 0.01 * self.reach.chance_of(1e-300))
        return float(self.profit(Claim(per_sale=1.0), order).mean)

    @cached_property
    def spread(self) -> float:
        """A size for differences between orders."""
        return float(np.ptp(self.reach.quantile(np.array([0.1, 0.9])))) or self.typical_sales

    @cached_property
    def typical_profit(self) -> float:
        """A size for money, against which tolerances are set. It is never zero."""
        least = 1e-3 * self.prices.widest_margin * self.typical_sales
        return max(abs(self.best_profit), self.best_gain, least)

    def sales(self, orders: Values) -> Sales:
        """The units sold, in a plain market."""
        return OrderSales(self.table, orders)

    def profit(self, claim: Claim, orders: Values, hedged: bool = True) -> Profit:
        """What a claim earns at these orders. Only the retailer's is `hedged`."""
        if not self.tabulated:
            return self.state_table.claim(claim, orders, hedged)
        sure = claim.per_delivery * orders + claim.sure
        if isinstance(claim.per_shortage, np.ndarray) or claim.per_shortage:
            slopes = np.stack(np.broadcast_arrays(claim.per_sale, claim.per_shortage), axis=-1)
            return PiecewiseProfit(self.table, self.knots([orders]), slopes, sure)
        return LinearProfit(OrderSales(self.table, orders), claim.per_sale, sure)

    def knots(self, amounts: Sequence[Values]) -> Array:
        """Along a last axis: 0, these demands in rising order, and the highest demand."""
        knots = np.stack(np.broadcast_arrays(0.0, *amounts, self.table.highest), axis=-1)
        return np.sort(np.clip(knots, 0, self.table.highest))

    def chain_profit(self, orders: Values, selling: Selling | None = None) -> Profit:
        """The profit of a retailer who owns the whole chain, by default at the market's price."""
        prices = self.prices_at(selling)
        claim = prices.chain_claim(np.greater(orders, 0))
        if selling is None:
            return self.profit(claim, orders)
        orders = np.broadcast_arrays(orders, *selling)[0]
        return self.demand_curve.profit(claim.earned, (), orders, selling, prices.shortage_matters)

    def draw(self, shares: Array) -> State:
        """States from uniform random numbers, with a row for each of the SOURCES.

        Where the retailer has decisions, `demand` is the value that `demand_curve.demand` takes.
        """
        if self.has_decisions:
            return State(self.demand_curve.table.quantile(shares[0]))
        if self.plain and self.supply_yield is None:
            return State(self.table.quantile(shares[0]))
        return self._risks.draw(shares)

    def cautions(self) -> list[str]:
        """What a reader of the results should know about this market."""
        found = self._risks.cautions()
        if self.emergency_cost is not None and self.retailer_goodwill + self.manufacturer_goodwill:
            found = [*found, "With an emergency_cost no sale is lost, so goodwill plays no part."]
        return found

    @cached_property
    def _risks(self) -> States | SeparateLaws:
        laws = {key: law for key in SOURCES[:3] if (law := getattr(self, key)) is not None}
        return self.states or SeparateLaws(laws, self.asset, self.prices.growth, self.horizon)

    def _variant(
        self,
        hedge: tuple[Instrument, ...],
        points: int | None,
        seed: int = 0,
        is_reduced: bool = False,
    ) -> Self:
        market = self.model_copy(update={"points": points})
        for derived in vars(market).keys() - {*type(self).model_fields, "table", "_risks"}:
            del vars(market)[derived]
        market._hedge = hedge
        market._seed = seed
        market._is_reduced = is_reduced
        return market
