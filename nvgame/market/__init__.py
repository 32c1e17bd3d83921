"""What happens: demand, supply and an asset's price, and what an order makes of them."""

from nvgame.market.asset import Asset, Linked, Saturating
from nvgame.market.instruments import Call, Future, Instrument, Put
from nvgame.market.joint_table import States, as_states
from nvgame.market.laws import (
    Beta,
    Discrete,
    Disruption,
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
from nvgame.market.mixture import Mixture
from nvgame.market.scipy_law import ScipyLaw, as_law
from nvgame.market.selling import (
    AdditiveEffort,
    Effort,
    IsoelasticPricing,
    LinearPricing,
    MultiplicativeEffort,
    Pricing,
    Selling,
)
from nvgame.market.separate_laws import SOURCES
from nvgame.market.states import State
from nvgame.market.states.hedging import Holding

__all__ = [
    "SOURCES",
    "AdditiveEffort",
    "Asset",
    "Beta",
    "Call",
    "Discrete",
    "Disruption",
    "Effort",
    "Exponential",
    "Future",
    "Gamma",
    "Holding",
    "Instrument",
    "IsoelasticPricing",
    "Law",
    "LinearPricing",
    "Linked",
    "Lognormal",
    "Market",
    "Mixture",
    "MultiplicativeEffort",
    "Normal",
    "Poisson",
    "Pricing",
    "Put",
    "Saturating",
    "ScipyLaw",
    "Selling",
    "State",
    "States",
    "Uniform",
    "Weibull",
    "as_law",
    "as_states",
]
