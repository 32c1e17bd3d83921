"""nvgame: supply-chain contract games between firms that care about risk.

Names are imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from inspect import ismodule
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nvgame.contracts import (
        Buyback,
        Consignment,
        Contract,
        Limits,
        Option,
        Proportional,
        QuantityDiscount,
        QuantityFlexibility,
        RevenueSharing,
        SalesRebate,
        Share,
        Term,
        Terms,
        Units,
        Wholesale,
    )
    from nvgame.core import InputError, Prices, Profit, Season
    from nvgame.data.history import History
    from nvgame.equilibrium.order_curve import order_curve
    from nvgame.equilibrium.solution import Solution, solve
    from nvgame.experiment import Results, estimate, load_results, run, save_rounds
    from nvgame.game.moves import Answer, NoOffer, Observation, Offer, Proposal, Turn
    from nvgame.game.outcome import Outcome
    from nvgame.market import (
        AdditiveEffort,
        Asset,
        Beta,
        Call,
        Discrete,
        Disruption,
        Exponential,
        Future,
        Gamma,
        IsoelasticPricing,
        Law,
        LinearPricing,
        Linked,
        Lognormal,
        Market,
        Mixture,
        MultiplicativeEffort,
        Normal,
        Poisson,
        Put,
        Saturating,
        States,
        Uniform,
        Weibull,
    )
    from nvgame.preferences import (
        CRRA,
        MVSK,
        Constrained,
        CVaR,
        Entropic,
        InequityAverse,
        LossAverse,
        MeanCVaR,
        MeanVariance,
        Preference,
        RiskNeutral,
        SocialPreference,
        Target,
    )
    from nvgame.protocols.alternating import AlternatingOffers
    from nvgame.protocols.negotiation import Negotiation, Request
    from nvgame.protocols.one_call import Talks
    from nvgame.protocols.protocol import Protocol, Stackelberg
    from nvgame.report import export, write_report
    from nvgame.scenario import Scenario, load_scenario
    from nvgame.simulation import Manufacturer, Population, Retailer, SupplyChain
    from nvgame.simulation.seats.environments import gymnasium_env, pettingzoo_env
    from nvgame.strategies.belief import Belief, Candidate
    from nvgame.strategies.information import InformationSet
    from nvgame.strategies.manufacturers.bandit import BanditManufacturer
    from nvgame.strategies.manufacturers.conceding import ConcedingManufacturer
    from nvgame.strategies.manufacturers.learning import LearningManufacturer
    from nvgame.strategies.manufacturers.noisy import NoisyManufacturer
    from nvgame.strategies.manufacturers.rational import RationalManufacturer
    from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller
    from nvgame.strategies.retailers.erring import AnchoringRetailer, NoisyRetailer
    from nvgame.strategies.retailers.learning import LearningRetailer
    from nvgame.strategies.retailers.strategy import Buyer, RationalRetailer, RetailerStrategy
    from nvgame.strategies.text import TextManufacturer, TextRetailer
    from nvgame.studies import (
        bargaining,
        choice,
        compare,
        coordination,
        risk_transfer,
        sharing_rule,
    )


__all__ = [
    "CRRA",
    "MVSK",
    "AdditiveEffort",
    "AlternatingOffers",
    "AnchoringRetailer",
    "Answer",
    "Asset",
    "BanditManufacturer",
    "Belief",
    "Beta",
    "Buyback",
    "Buyer",
    "CVaR",
    "Call",
    "Candidate",
    "ConcedingManufacturer",
    "Consignment",
    "Constrained",
    "Contract",
    "Discrete",
    "Disruption",
    "Entropic",
    "Exponential",
    "Future",
    "Gamma",
    "History",
    "InequityAverse",
    "InformationSet",
    "InputError",
    "IsoelasticPricing",
    "Law",
    "LearningManufacturer",
    "LearningRetailer",
    "Limits",
    "LinearPricing",
    "Linked",
    "Lognormal",
    "LossAverse",
    "Manufacturer",
    "ManufacturerStrategy",
    "Market",
    "MeanCVaR",
    "MeanVariance",
    "Mixture",
    "MultiplicativeEffort",
    "Negotiation",
    "NoOffer",
    "NoisyManufacturer",
    "NoisyRetailer",
    "Normal",
    "Observation",
    "Offer",
    "Option",
    "Outcome",
    "Poisson",
    "Population",
    "Preference",
    "Prices",
    "Profit",
    "Proportional",
    "Proposal",
    "Protocol",
    "Put",
    "QuantityDiscount",
    "QuantityFlexibility",
    "RationalManufacturer",
    "RationalRetailer",
    "Request",
    "Results",
    "Retailer",
    "RetailerStrategy",
    "RevenueSharing",
    "RiskNeutral",
    "SalesRebate",
    "Saturating",
    "Scenario",
    "Season",
    "Seller",
    "Share",
    "SocialPreference",
    "Solution",
    "Stackelberg",
    "States",
    "SupplyChain",
    "Talks",
    "Target",
    "Term",
    "Terms",
    "TextManufacturer",
    "TextRetailer",
    "Turn",
    "Uniform",
    "Units",
    "Weibull",
    "Wholesale",
    "bargaining",
    "choice",
    "compare",
    "coordination",
    "estimate",
    "export",
    "gymnasium_env",
    "load_results",
    "load_scenario",
    "order_curve",
    "pettingzoo_env",
    "risk_transfer",
    "run",
    "save_rounds",
    "sharing_rule",
    "solve",
    "write_report",
]

# Where the names are looked for. The scenario comes first, as it registers the built-in kinds.
_LAYERS = (
    "scenario",
    "core",
    "market",
    "contracts",
    "preferences",
    "data.history",
    "game.moves",
    "game.outcome",
    "strategies.belief",
    "strategies.manufacturers.strategy",
    "strategies.retailers.strategy",
    "strategies.manufacturers.bandit",
    "strategies.manufacturers.conceding",
    "strategies.manufacturers.learning",
    "strategies.manufacturers.noisy",
    "strategies.manufacturers.rational",
    "strategies.retailers.erring",
    "strategies.retailers.learning",
    "protocols.protocol",
    "protocols.one_call",
    "protocols.alternating",
    "equilibrium.solution",
    "equilibrium.order_curve",
    "studies",
    "experiment",
    "report",
    "simulation",
    "simulation.seats.environments",
)
_SHOWN_IN_NOTEBOOKS = {
    "equilibrium.solution": "Solution",
    "studies": "Finding",
    "experiment": "Results",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("nvgame")
    if name in __all__:
        for layer in _LAYERS:
            module = import_module(f"nvgame.{layer}")
            if layer in _SHOWN_IN_NOTEBOOKS:
                getattr(module, _SHOWN_IN_NOTEBOOKS[layer])._repr_html_ = _repr_html
            if hasattr(module, name) and not ismodule(getattr(module, name)):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module 'nvgame' has no attribute '{name}'")


def _repr_html(result: Any) -> str:
    """Results get their notebook view from here, since no layer below may import the report."""
    from nvgame.report.output.notebook import html_of

    return html_of(result)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
