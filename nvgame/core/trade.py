"""What a contract may know of a market."""

from dataclasses import dataclass

from nvgame.numerics import Values


@dataclass(frozen=True)
class Season:
    """What happened to the goods. Each quantity is a number, or an array of cases."""

    delivered: Values
    sold: Values

    @property
    def left_over(self) -> Values:
        return self.delivered - self.sold


@dataclass(frozen=True)
class Prices:
    """What a unit sells for, costs to make, and is worth when left over."""

    price: float
    cost: float
    salvage: float

    def revenue(self, season: Season) -> Values:
        """Takings from sales and from salvage."""
        return self.price * season.sold + self.salvage * season.left_over

    def chain_profit(self, season: Season) -> Values:
        """Both firms' profit together: (r - v) S - (c - v) Q."""
        return self.revenue(season) - self.cost * season.delivered
