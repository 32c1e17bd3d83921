"""Who carries the risk when options replace a wholesale price. Jörnsten et al., sections 3 and 4.

Both firms weigh expected profit first and variance only between equals, as in that paper.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from nvgame.analysis.verdict import judge
from nvgame.contracts import Option, Wholesale
from nvgame.core import InputError
from nvgame.core.tolerances import MET, TIE
from nvgame.equilibrium.rational_play import equilibrium_outcome
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer, deal_split
from nvgame.game.outcome import Outcome
from nvgame.market import Market
from nvgame.preferences import RiskNeutral
from nvgame.scenario import Scenario, ScenarioSource, load_scenario
from nvgame.scenario.studies import RiskTransferSettings
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.reservations import set_up
from nvgame.studies.feasible_set import Sector, feasible_set
from nvgame.studies.finding import Finding, Measure, profits_of, set_aside

_WORST_SHARES = np.r_[0.001, 0.005, np.linspace(0.01, 1, 100)]


@dataclass(frozen=True)
class Concession:
    """The cheapest option contract that a risk-averse retailer takes in place of Contract O."""

    amount: float
    """The expected profit that the manufacturer gives up, against Contract A."""
    retailer_reservation: float
    """The retailer's score at Contract O's price, where it orders as it likes."""
    outcome: Outcome


@dataclass(frozen=True)
class RiskTransfer(Finding):
    kind = "risk_transfer"
    acceptable: Literal["A", "C", "none"]
    original: Outcome
    """Contract O, the wholesale deal."""
    A: Outcome
    """Of the options that earn the manufacturer most, the one with its least variance."""
    B: Outcome
    """The one with its greatest variance, and so the retailer's least."""
    C: Outcome | None
    """The one that leaves the retailer the variance of Contract O, if any does."""
    feasible_set: tuple[Sector, ...]
    expected_shortfall: dict[str, list[float]]
    """The retailer's mean profit in each `worst_share` of seasons, under each contract."""
    concession: Concession | None
    """Only where none is acceptable and the scenario's retailer is not risk-neutral."""

    def measures(self) -> Iterator[Measure]:
        for outcome in filter(None, (self.original, self.A, self.B, self.C)):
            yield Measure(
                "", f"retailer's SD under Contract {outcome.contract}", outcome.retailer.sd
            )
        yield Measure("", "an option is acceptable", float(self.acceptable != "none"))


def risk_transfer(scenario: ScenarioSource) -> RiskTransfer:
    """The options that move risk at no cost to either firm. After Jörnsten et al.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.

    Returns:
        Contracts O, A, B and C, and which of them is `acceptable` to the retailer.

    Example:
        >>> nvgame.risk_transfer("jornsten_c").acceptable
        'C'
    """
    scenario = load_scenario(scenario)
    settings = scenario.settings(RiskTransferSettings)
    market = scenario.market
    order = market.best_order
    game = replace(
        set_up(market, (RiskNeutral(), None), (RiskNeutral(), None)), tolerance=scenario.tolerance
    )
    wholesale = Wholesale(name="O", wholesale_price=settings.wholesale_price)
    sales = market.sales(order)
    original = equilibrium_outcome(game, wholesale)
    owed = original.retailer.mean
    allowed_sd = original.retailer.sd
    sd = float(np.sqrt(sales.central_moment(2)))

    def option(name: str, margin: float) -> Outcome:
        """The option with r - x = margin that leaves the retailer its expected profit under O."""
        price = (
            max(margin * float(sales.mean) - owed, 0) / order / market.prices.growth
            if order
            else 0.0
        )
        if (price := price - market.retailer_cost * bool(order)) < 0:
            problem = f"is so high that Contract {name} would need an option price below 0."
            raise InputError(f"{problem} The study does not apply.", "market.retailer_cost")
        terms = {
            "exercise_price": market.price - margin,
            "option_price": price,
            "side_payment": 0.0,
        }
        contract = Option(name=name)
        answer = Answer(order) if order else Answer(refusal="no order earns the chain anything")
        return judge(game, contract, Offer(contract, terms), answer)

    most, least = _margins(market, owed)
    first, last = option("A", most), option("B", least)
    rounding = MET / 10 * market.typical_profit
    takes_a, takes_b = (each.retailer.sd <= allowed_sd + rounding for each in (first, last))
    middle = option("C", allowed_sd / sd) if takes_b and not takes_a else None
    contracts = {"original": original, "A": first, "B": last} | ({"C": middle} if middle else {})
    shortfall = {"worst_share": _WORST_SHARES.tolist()}
    for name, outcome in contracts.items():
        profit, _ = profits_of(market, wholesale if outcome is original else Option(), outcome)
        shortfall[name] = profit.tail_mean(1 - _WORST_SHARES).tolist()
    return RiskTransfer(
        acceptable="A" if takes_a else "C" if takes_b else "none",
        original=original,
        A=first,
        B=last,
        C=middle,
        feasible_set=tuple(feasible_set(market, owed, original.manufacturer.mean)),
        expected_shortfall=shortfall,
        concession=None if takes_b else _concession(scenario, game, original, first),
        notes=set_aside(scenario),
    )


def _margins(market: Market, owed: float) -> tuple[float, float]:
    """The highest and lowest r - x at which the retailer, earning `owed`, orders the chain's best.

    It does so while o / (r - x) lies between the slopes of expected sales to either side of that
    order. Without a kink there the two slopes are one, and A and B meet.
    """
    order = market.best_order
    demand = market.table
    whole = market.price - market.salvage
    slopes = np.array([demand.chance_of(order), 1 - demand.cdf(order)])
    if market.whole_units:
        slopes = np.diff(market.sales(np.maximum(order + np.array([-1, 0, 1]), 0)).mean)
    elif not (demand.is_discrete or order in demand.steps):
        slopes[:] = -market.prices.chain_claim().per_delivery / whole
    earned = (market.sales(order).mean - slopes * order).tolist()
    most, least = (min(owed / each, whole) if each > TIE * order else whole for each in earned)
    return most, least


def _concession(
    scenario: Scenario, neutral: Game, original: Outcome, best: Outcome
) -> Concession | None:
    market = scenario.market
    retailer = scenario.game.retailer
    if isinstance(retailer.preference, RiskNeutral) or not original.accepted:
        return None
    game = replace(neutral, retailer=retailer)
    split = deal_split(market, original.deal(Wholesale()))
    profit = split.retailer_profit(market, best_orders(game, split))
    score = retailer.preference.score(profit).item()
    least = max(score, retailer.default_reservation)
    game = replace(game, retailer=replace(retailer, reservation=least))
    outcome = equilibrium_outcome(game, Option())
    return Concession(best.manufacturer.mean - outcome.manufacturer.mean, least, outcome)
