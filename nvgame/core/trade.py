"""What a contract may know of a market, and what a market may know of a contract."""

from dataclasses import dataclass
from typing import NamedTuple

from nvgame.numerics import Values


@dataclass(frozen=True)
class Season:
    """What happened to the goods. Each quantity is a number, or an array of cases."""

    delivered: Values
    sold: Values
    short: Values = 0.0
    """Demand that the delivery did not meet."""

    @property
    def left_over(self) -> Values:
        return self.delivered - self.sold


class Claim(NamedTuple):
    """A profit that is so much for each unit sold, delivered and short, and a sure sum."""

    per_sale: Values = 0.0
    per_delivery: Values = 0.0
    per_shortage: Values = 0.0
    sure: Values = 0.0


@dataclass(frozen=True)
class Prices:
    """What a unit sells for, costs to make, and is worth when left over."""

    price: float
    cost: float
    salvage: float
    growth: float = 1.0
    """What one unit of money paid before the season amounts to at its end."""
    shortage_margin: float = 0.0
    """What the retailer makes on a unit short: the price less any emergency cost."""
    price_step: float | None = None
    share_step: float | None = None
    """What free sums of money and free shares must be multiples of."""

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
        """What a contract divides: (r - v) S - (c - v) Q. Emergency orders stay outside it."""
        return self.revenue(season) - self.paid_ahead(self.cost, season)

    @property
    def chain_claim(self) -> Claim:
        """Both firms' profit together, emergency orders included."""
        outlay = self.growth * self.cost - self.salvage
        return Claim(self.price - self.salvage, -outlay, self.shortage_margin)
