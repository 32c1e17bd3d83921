"""What happens: demand, and the sales that an order makes of it."""

from nvgame.market.laws import (
    Discrete,
    Exponential,
    Gamma,
    Law,
    Lognormal,
    Normal,
    Poisson,
    Uniform,
    Weibull,
)
from nvgame.market.market import Market
from nvgame.market.scipy_law import ScipyLaw

__all__ = [
    "Discrete",
    "Exponential",
    "Gamma",
    "Law",
    "Lognormal",
    "Market",
    "Normal",
    "Poisson",
    "ScipyLaw",
    "Uniform",
    "Weibull",
]
