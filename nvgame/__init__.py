"""nvgame: supply-chain contract games between firms that care about risk.

Names are imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nvgame.contracts import (
        Buyback,
        Contract,
        Option,
        Proportional,
        QuantityFlexibility,
        RevenueSharing,
        Term,
        Wholesale,
    )
    from nvgame.core import InputError, Prices, Profit, Season
    from nvgame.data.history import History
    from nvgame.equilibrium.solution import Solution, solve
    from nvgame.experiment import Results, load_results, run
    from nvgame.game.outcome import Answer, NoOffer, Offer, Outcome
    from nvgame.market import (
        Asset,
        Beta,
        Call,
        Discrete,
        Disruption,
        Exponential,
        Future,
        Gamma,
        Law,
        Linked,
        Lognormal,
        Market,
        Normal,
        Poisson,
        Put,
        Saturating,
        States,
        Uniform,
        Weibull,
    )
    from nvgame.preferences import (
        MVSK,
        Constrained,
        CVaR,
        Entropic,
        MeanVariance,
        Preference,
        RiskNeutral,
        Target,
    )
    from nvgame.protocols.protocol import Protocol, Talks
    from nvgame.report import export, write_report
    from nvgame.scenario import Scenario, load_scenario
    from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller
    from nvgame.strategies.retailers.strategy import Buyer, RetailerStrategy
    from nvgame.studies import (
        bargaining,
        choice,
        compare,
        coordination,
        risk_transfer,
        sharing_rule,
    )

__all__ = [
    "MVSK",
    "Answer",
    "Asset",
    "Beta",
    "Buyback",
    "Buyer",
    "CVaR",
    "Call",
    "Constrained",
    "Contract",
    "Discrete",
    "Disruption",
    "Entropic",
    "Exponential",
    "Future",
    "Gamma",
    "History",
    "InputError",
    "Law",
    "Linked",
    "Lognormal",
    "ManufacturerStrategy",
    "Market",
    "MeanVariance",
    "NoOffer",
    "Normal",
    "Offer",
    "Option",
    "Outcome",
    "Poisson",
    "Preference",
    "Prices",
    "Profit",
    "Proportional",
    "Protocol",
    "Put",
    "QuantityFlexibility",
    "Results",
    "RetailerStrategy",
    "RevenueSharing",
    "RiskNeutral",
    "Saturating",
    "Scenario",
    "Season",
    "Seller",
    "Solution",
    "States",
    "Talks",
    "Target",
    "Term",
    "Uniform",
    "Weibull",
    "Wholesale",
    "bargaining",
    "choice",
    "compare",
    "coordination",
    "export",
    "load_results",
    "load_scenario",
    "risk_transfer",
    "run",
    "sharing_rule",
    "solve",
    "write_report",
]

# The scenario floor is loaded first, so that all the built-in kinds are registered.
_LAYERS = (
    "scenario",
    "core",
    "market",
    "contracts",
    "preferences",
    "data.history",
    "game.outcome",
    "strategies.manufacturers.strategy",
    "strategies.retailers.strategy",
    "protocols.protocol",
    "equilibrium.solution",
    "studies",
    "experiment",
    "report",
)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("nvgame")
    if name in __all__:
        for floor in _LAYERS:
            module = import_module(f"nvgame.{floor}")
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module 'nvgame' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
