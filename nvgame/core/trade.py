"""What a contract may know of a market, and what a market may know of a contract."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from nvgame.numerics import Values

Role: TypeAlias = Literal["retailer", "manufacturer"]
ROLES: tuple[Role, Role] = ("retailer", "manufacturer")
"""In the order of every pair of profits."""


def other(role: Role) -> Role:
    return ROLES[role == "retailer"]


class _Unknown(float):
    """NaN, but false, and nothing in a sum: `sold + short` stays the demand that was seen."""

    def __add__(self, other: Any) -> Any:
        return other

    __radd__ = __add__

    def __bool__(self) -> bool:
        return False


UNKNOWN: float = _Unknown("nan")
"""The lost demand of a sell-out, for a retailer who cannot see it. `math.isnan` tells it."""


@dataclass(frozen=True)
class Season:
    """What happened to the goods. Each quantity is a number, or an array of cases."""

    delivered: Values
    sold: Values
    short: Values = 0.0
    """Demand that the delivery did not meet. A retailer who cannot see it is shown `UNKNOWN`."""
    ordered: Values | None = None
    """The order, where it is known and may differ from the delivery."""

    @classmethod
    def of(
        cls,
        order: Values,
        demand: Values,
        supply_yield: Values | None = None,
        capacity: Values | None = None,
        minimum: Callable[[Any, Any], Values] = np.minimum,
    ) -> Self:
        """The season in which Q = yield * min(capacity, order) is delivered, and min(D, Q) sold.

        For single numbers, Python's own `min` is the quicker `minimum`.
        """
        delivered = order if capacity is None else minimum(capacity, order)
        if supply_yield is not None:
            delivered = supply_yield * delivered
        sold = minimum(demand, delivered)
        return cls(delivered, sold, demand - sold, order)

    @property
    def left_over(self) -> Values:
        return self.delivered - self.sold


class Claim(NamedTuple):
    """A profit that is so much for each unit sold, delivered and short, and a sure sum."""

    per_sale: Values = 0.0
    per_delivery: Values = 0.0
    per_shortage: Values = 0.0
    sure: Values = 0.0

    def plus(self, *others: "Claim") -> "Claim":
        return Claim(*(sum(rest, first) for first, *rest in zip(self, *others, strict=True)))

    def earned(self, season: Season) -> Values:
        traded = self.per_sale * season.sold + self.per_delivery * season.delivered
        return traded + self.per_shortage * season.short + self.sure


@dataclass(frozen=True)
class Prices:
    """What a unit sells for, costs to make, and is worth when left over."""

    price: float
    cost: float
    salvage: float
    growth: float = 1.0
    """What one unit of money paid before the season amounts to at its end."""
    shortage_margin: float = 0.0
    """What the retailer makes on a unit short: the price less any emergency cost, or else minus
    its goodwill."""
    price_step: float | None = None
    share_step: float | None = None
    """What free sums of money and free shares must be multiples of."""
    retailer_cost: float = 0.0
    retailer_goodwill: float = 0.0
    manufacturer_goodwill: float = 0.0
    """Both goodwills are 0 with an emergency cost, since no sale is then lost."""
    fixed_cost: float = 0.0
    effort_cost: float = 0.0
    """What the retailer's effort costs it."""
    has_decisions: bool = False
    """Whether the retailer chooses a price or an effort. The `price`, the `shortage_margin` and the
    `effort_cost` may then be arrays of cases."""

    @property
    def widest_margin(self) -> float:
        """The most that one unit sold is worth over one left over, a stockout penalty included."""
        return self.price - self.salvage - min(self.shortage_margin, 0.0)

    def revenue(self, season: Season) -> Values:
        """Takings from sales and from salvage."""
        return self.price * season.sold + self.salvage * season.left_over

    def paid_ahead(self, unit_price: Values, season: Season) -> Values:
        """A price paid before the season for each unit delivered, with interest."""
        return self.growth * unit_price * season.delivered

    def chain_profit(self, season: Season) -> Values:
        """What a contract divides: (r - v) S - (c - v) Q, without `outside_claims`."""
        return self.revenue(season) - self.paid_ahead(self.cost, season)

    def outside_claims(
        self, dealing: Values, share: Values | None = None, pooled: bool = False
    ) -> tuple[Claim, Claim]:
        """What falls on the retailer and on the manufacturer, whatever a contract's formula.

        Each firm bears its own further costs, unless the retailer takes a `share` of them all.
        Emergency orders are the retailer's unless `pooled`. The fixed cost needs `dealing`.
        """
        handling = -self.growth * self.retailer_cost
        fixed = self.fixed_cost and -self.fixed_cost * dealing
        own = self.shortage_margin
        lost = -self.manufacturer_goodwill
        if share is None:
            return Claim(0.0, handling, own, 0.0 - self.effort_cost), Claim(0.0, 0.0, lost, fixed)
        shared = lost + (own if pooled else -self.retailer_goodwill)
        is_shared = isinstance(shared, np.ndarray) or shared != 0
        first, second = (
            Claim(
                0.0,
                part * handling,
                part * shared if is_shared else 0.0,
                part * (fixed - self.effort_cost),
            )
            for part in (share, 1 - share)
        )
        return first._replace(per_shortage=first.per_shortage + (own + lost - shared)), second

    @property
    def has_outside_claims(self) -> bool:
        further_costs = bool(self.retailer_cost or self.fixed_cost)
        return self.has_decisions or self.shortage_matters or further_costs

    @property
    def shortage_matters(self) -> bool:
        """Whether either firm's profit depends on demand beyond the delivery."""
        margin = self.shortage_margin
        return isinstance(margin, np.ndarray) or bool(margin or self.manufacturer_goodwill)

    @property
    def divided_claim(self) -> Claim:
        """The `chain_profit`."""
        return Claim(self.price - self.salvage, self.salvage - self.growth * self.cost)

    def chain_claim(self, dealing: Values = True) -> Claim:
        """Both firms' whole profit together."""
        return self.divided_claim.plus(*self.outside_claims(dealing))
