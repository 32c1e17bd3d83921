"""What a part's own schema cannot say of its keys: their usual sizes, and words for a newcomer.

A key that is not listed still gets a control. Its slider then starts from its bounds or its value.
"""

from typing import NamedTuple


class Size(NamedTuple):
    """A number's usual size: a factor times powers of the market's scales.

    The scales are the retail `price`, mean demand in `units`, the chain's profit in `money`, and
    the `swing` of a season's profit.
    """

    start: float
    """The factor for a first value."""
    top: float
    """The factor for the end of its slider."""
    powers: dict[str, int]


_PRICE = {"price": 1}
_UNITS = {"units": 1}
_MONEY = {"money": 1}

PLAIN = Size(1, 3, {})
TERMS = {"money": Size(0.5, 1, _PRICE), "units": Size(1, 2, _UNITS), "share": Size(0.5, 1, {})}
SIZES = {
    "price": Size(1, 2, _PRICE),
    "Market.cost": Size(0.4, 1, _PRICE),
    "wholesale_price": Size(0.7, 1, _PRICE),
    "salvage": Size(0.1, 0.5, _PRICE),
    "emergency_cost": Size(0.8, 2, _PRICE),
    "retailer_cost": Size(0.05, 0.5, _PRICE),
    "retailer_goodwill": Size(0.1, 1, _PRICE),
    "manufacturer_goodwill": Size(0.1, 1, _PRICE),
    "price_step": Size(0.01, 0.1, _PRICE),
    "Pricing.low": Size(0.5, 2, _PRICE),
    "Pricing.high": Size(2, 4, _PRICE),
    "Pricing.slope": Size(1.5, 4, {"units": 1, "price": -1}),
    "elasticity": Size(2, 5, {}),
    "additive.cost": Size(1.5, 6, {"price": 1, "units": -1}),
    "multiplicative.cost": Size(2, 8, _MONEY),
    "mean": Size(1, 2, _UNITS),
    "sd": Size(0.3, 1, _UNITS),
    "low": Size(0.5, 2, _UNITS),
    "high": Size(1.5, 3, _UNITS),
    "scale": Size(1, 2, _UNITS),
    "shape": Size(3, 8, {}),
    "values": Size(1, 2, _UNITS),
    "order": Size(1, 2, _UNITS),
    "target_units": Size(0.5, 2, _UNITS),
    "side_payment": Size(0.25, 1, _MONEY),
    "fixed_cost": Size(0.1, 1, _MONEY),
    "reservation": Size(0.25, 1, _MONEY),
    "cushion": Size(0.05, 0.5, _MONEY),
    "noise": Size(0.02, 0.2, _MONEY),
    "acceptance_noise": Size(0.02, 0.2, _MONEY),
    "target": Size(0.1, 1, _MONEY),
    "reference": Size(0.1, 1, _MONEY),
    "min_mean": Size(0.1, 1, _MONEY),
    "wealth": Size(4, 10, _MONEY),
    "intensity": Size(10, 50, {"money": -1}),
    "variance_aversion": Size(0.2, 1, {"swing": -1}),
    "risk_aversion": Size(0.4, 2, {"swing": -1}),
    "skewness_seeking": Size(0.03, 0.5, {"swing": -2}),
    "kurtosis_aversion": Size(0.003, 0.1, {"swing": -3}),
    "max_variance": Size(0.5, 2, {"swing": 2}),
    "min_third_moment": Size(0, 1, {"swing": 3}),
    "max_fourth_moment": Size(1, 4, {"swing": 4}),
    "target_share": Size(0.1, 1, {}),
    "loss_aversion": Size(2, 5, {}),
    "relative_risk_aversion": Size(2, 6, {}),
    "interest_rate": Size(0.05, 0.2, {}),
    "tolerance": Size(1e-6, 0.05, {}),
    "rounds": Size(100, 200, {}),
    "replications": Size(1, 20, {}),
    "count": Size(10, 50, {}),
    "seed": Size(0, 100, {}),
}
"""By key, or by key after the name of its table, family or kind."""

LISTS = {
    "values": ((0.5, 1, 1.5), _UNITS),
    "demand": ((0.5, 1, 1.5), _UNITS),
    "probabilities": ((0.25, 0.5, 0.25), {}),
    "mixture.probabilities": ((1,), {}),
}
"""The factors that a list of numbers starts with, and their powers of the scales."""

SCALES_WITHIN = {"supply_yield": {"units": 0.6}}
"""Keys under which a scale is another."""

COIN_TOSS = {"variance_aversion": 1, "risk_aversion": 2}
"""Each weight as a multiple of L / X², where the firm would pay L to avoid a toss for ± X."""

LABELS = {
    "Market.price": "Retail price",
    "Market.cost": "Cost to make a unit",
    "Market.salvage": "Value of an unsold unit",
    "Market.pricing": "The retailer sets its price",
    "Market.effort": "The retailer makes a sales effort",
    "sd": "Standard deviation",
    "preference": "Attitude to risk",
    "belief": "What it takes the retailer for",
    "reservation": "Reservation (the least that it accepts)",
    "order": "Fixed order",
    "play": "Rounds",
}
TABLES = {"Belief": "one of several", "Candidate": "a firm with a strategy"}
"""What a selector calls a table."""

WORDS = {"reservation.wholesale": "as under wholesale", "reservation.none": "any deal will do"}
"""What a selector calls a word, by its key and the word."""

UNSET = {"belief": "the truth", "reservation": "no worse than no deal"}
"""What it means to leave a key out."""

FIRST_SCREEN = frozenset(
    {"market", "retailer", "manufacturer", "contracts", "demand", "salvage", "preference", "count"}
)
"""Optional keys of a table that show before anything is unfolded."""

MINOR = frozenset({"name", "seed", "tolerance", "currency", "play", "studies", "sweep"})
"""Keys of a scenario that stay folded even when they are set."""

READ_FROM_A_FILE = frozenset(
    {
        "observations",
        "source",
        "notes",
        "dates",
        "period",
        "closed",
        "sold_out",
        "columns",
        "upcoming",
    }
)
"""The keys of a history that its file settles. They have no control."""

FIRST_CHOICES = ("risk_aversion", "target_share", "max_loss_probability")
"""Where a kind needs one of several keys, those that are the easiest to start with."""
