"""One firm that buys at cost. Chen et al., section 4; Zhang et al., 4 and 5; Tekin, 3.1.2."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nvgame.core.tolerances import SEARCHED
from nvgame.game.firm import default_firm
from nvgame.market import Market
from nvgame.numerics import Array, maximise
from nvgame.preferences import Constrained, Preference, RiskNeutral, Target
from nvgame.scenario import Scenario, ScenarioSource, load_scenario
from nvgame.scenario.studies import ChoiceSettings
from nvgame.solvers.best_order import owner_problem
from nvgame.solvers.settings import ORDERS
from nvgame.studies.finding import Finding, Measure, set_aside

_POINTS = 121
_USUAL_TARGET_SHARE = 0.7


@dataclass(frozen=True)
class Decision:
    """A preference's best order, and its risks. Without a feasible order, they are those of 0."""

    preference: dict[str, Any]
    feasible: bool
    order: float
    utility: float
    mean: float
    sd: float
    attainment_probability: float
    expected_loss: float
    """E[(target - P)+]."""
    conditional_expected_loss: float
    """The mean amount by which the target is missed, when it is missed."""
    value_at_risk_95: float
    """The loss, -P, that is not exceeded with probability 0.95. A negative one is a profit."""
    value_at_risk_99: float


@dataclass(frozen=True)
class Choice(Finding):
    kind = "choice"
    target: float
    decisions: tuple[Decision, ...]
    neutral_order: float
    skewness_turning_point: float | None
    """Zhang's q0: the order with the lowest third moment, if any order's is below zero."""
    lowest_third_moment: float
    moments: dict[str, list[float]]
    """The four moments of profit at each `order`."""
    efficient_frontier: dict[str, list[float]]
    """The same, for the orders that no other beats in both mean and variance."""

    def measures(self) -> Iterator[Measure]:
        for place, decision in enumerate(self.decisions, 1):
            for name in ("order", "mean", "sd") if decision.feasible else ():
                yield Measure("", f"{name}, preference {place}", getattr(decision, name))


def choice(scenario: ScenarioSource) -> Choice:
    """Several preferences side by side, for one firm that owns the whole chain.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.

    Returns:
        A decision for each preference, with its order and its risks.

    Example:
        >>> round(nvgame.choice("zhang_orders").decisions[0].order, 3)
        1.386
    """
    scenario = load_scenario(scenario)
    market = scenario.pair.market
    settings = scenario.settings(ChoiceSettings)
    target = _target(scenario, settings)
    decisions = [
        decide(market, each, target) for each in settings.preferences or _usual(scenario, target)
    ]
    turn = maximise(
        lambda _, orders: [
            0.0,
            -market.chain_profit(orders).third_moment / market.typical_profit**3,
        ],
        market.reach.landmarks,
        1,
        ORDERS,
    ).item()
    lowest = float(market.chain_profit(turn).third_moment)
    top = 1.05 * max(float(market.reach.quantile(0.995)), *(each.order for each in decisions))
    return Choice(
        target=target,
        decisions=tuple(decisions),
        neutral_order=market.best_order,
        skewness_turning_point=turn if lowest < 0 else None,
        lowest_third_moment=lowest,
        moments=_moments(market, np.linspace(0, top, _POINTS)),
        efficient_frontier=_moments(market, _efficient_orders(market, top)),
        notes=set_aside(scenario, "one firm buys at cost, and nobody negotiates"),
    )


def _efficient_orders(market: Market, top: float) -> Array:
    """The orders that no other beats in mean and variance, whatever the shape of the two."""

    def unbeaten(orders: Array) -> Array:
        orders = np.unique(np.round(orders) if market.whole_units else orders)
        profit = market.chain_profit(orders)
        by_mean = np.argsort(-profit.mean, kind="stable")
        sd = profit.sd[by_mean]
        least = np.minimum.accumulate(np.r_[np.inf, sd[:-1]])
        return orders[by_mean[sd < least - SEARCHED * market.typical_profit]]

    kept = unbeaten(
        np.r_[np.linspace(0, top, 20 * _POINTS), market.best_order, market.reach.lowest]
    )
    return unbeaten(np.linspace(kept.min(), kept.max(), _POINTS))


def decide(market: Market, preference: Preference, target: float) -> Decision:
    firm = replace(default_firm(market, preference), reservation=-np.inf)
    order = owner_problem(market, firm).best().item()
    feasible = firm.accepts(market.chain_profit(order))
    order = order if feasible else 0.0
    profit = market.chain_profit(order)
    attained = float(profit.chance_of(target))
    missed_by = float(target - profit.tail_mean(attained)) if attained < 1 else 0.0
    return Decision(
        preference=preference.to_dict(),
        feasible=feasible,
        order=order,
        utility=float(firm.preference.score(profit)),
        mean=float(profit.mean),
        sd=float(profit.sd),
        attainment_probability=attained,
        expected_loss=(1 - attained) * missed_by,
        conditional_expected_loss=missed_by,
        value_at_risk_95=0.0 - float(profit.assured(0.95)),
        value_at_risk_99=0.0 - float(profit.assured(0.99)),
    )


def chens_five(target: float) -> list[Preference]:
    """Expected profit, attainment probability, least variance, and the two satisficing measures."""
    return [
        RiskNeutral(),
        Target(measure="probability", target=target),
        Constrained(objective="variance", min_mean=target),
        Target(measure="cvar", target=target),
        Target(measure="entropic", target=target),
    ]


def _usual(scenario: Scenario, target: float) -> list[Preference]:
    own = scenario.game.retailer.preference
    five = chens_five(target)
    return five if own in five else [*five, own]


def _target(scenario: Scenario, settings: ChoiceSettings) -> float:
    """The study's own target, or else the retailer's, or else a usual one."""
    if settings.target is not None:
        return settings.target
    if settings.target_share is not None:
        return settings.target_share * scenario.pair.market.best_profit
    own = getattr(scenario.game.retailer.preference, "target", None)
    return _USUAL_TARGET_SHARE * scenario.pair.market.best_profit if own is None else own


def _moments(market: Market, orders: Array) -> dict[str, list[float]]:
    orders = np.unique(np.round(orders) if market.whole_units else orders)
    profit = market.chain_profit(orders)
    names = ("mean", "variance", "third_moment", "fourth_moment")
    return {"order": orders.tolist()} | {name: getattr(profit, name).tolist() for name in names}
