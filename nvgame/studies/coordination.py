"""How near each contract comes to the Pareto frontier. Zhang et al., sections 6.1 and 6.2."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nvgame.analysis.frontier import frontier
from nvgame.analysis.quoted_terms import quoted_terms
from nvgame.contracts import Buyback, Contract, Option, RevenueSharing, Wholesale
from nvgame.core import Profit, located
from nvgame.equilibrium.rational_play import equilibrium_outcome
from nvgame.game.cash_value import money_gain
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.outcome import Outcome
from nvgame.game.terms import FEE
from nvgame.market import Market
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.scenario.studies import CoordinationSettings
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_response
from nvgame.solvers.reservations import set_up
from nvgame.studies.finding import Finding, Measure, profits_of, set_aside
from nvgame.studies.shares import ProportionalDeals

_LEVELS = 9
_CLOSE = 1e-5
"""Contracts whose scores differ by less than this share of the chain's profit are level."""


@dataclass(frozen=True)
class ReachedDeal:
    terms: dict[str, float]
    order: float
    retailer_utility: float
    manufacturer_utility: float
    beats_status_quo: bool
    """Whether neither firm is worse off than under wholesale, and one is better off."""
    price: float | None = None
    effort: float | None = None
    """The retailer's, where it chooses them."""


@dataclass(frozen=True)
class Reach:
    """What one contract can do."""

    contract: str
    deals: tuple[ReachedDeal | None, ...]
    """The manufacturer's best deal at each of the study's `levels` for the retailer, if any."""
    improvement: Outcome
    """The manufacturer's best deal that leaves neither firm worse off than under wholesale."""
    retailer_gain: float
    manufacturer_gain: float
    dominates: tuple[str, ...]


@dataclass(frozen=True)
class Coordination(Finding):
    kind = "coordination"
    frontier: tuple[tuple[float, float], ...]
    """Pairs of the retailer's and the manufacturer's score."""
    score_units: dict[str, str]
    status_quo: Outcome
    levels: tuple[float, ...]
    contracts: tuple[Reach, ...]
    improving_shares: tuple[tuple[float, float], ...]
    """The ranges of shares at which a proportional contract leaves neither firm worse off."""
    retailer_share: float
    terms_for_share: dict[str, dict[str, float] | None]
    """Each family's terms for that share of the chain's profit (Proposition 5)."""
    quoted_terms_for_share: dict[str, dict[str, float]]

    def measures(self) -> Iterator[Measure]:
        for reach in self.contracts:
            yield Measure(
                reach.contract, "manufacturer's gain over wholesale", reach.manufacturer_gain
            )
            yield Measure(reach.contract, "retailer's gain over wholesale", reach.retailer_gain)


def coordination(scenario: ScenarioSource) -> Coordination:
    """The Pareto frontier, each contract's reach, and the deals that beat wholesale for both.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.

    Returns:
        The `frontier`, and for each of the `contracts` its best deals along it.

    Example:
        >>> round(nvgame.coordination("textbook").status_quo.efficiency, 2)
        0.75
    """
    scenario = load_scenario(scenario)
    market = scenario.game.market
    contracts = scenario.labelled_contracts
    firms = scenario.manufacturer.preference, scenario.retailer.preference
    plain, demanding = (
        replace(set_up(market, (firms[0], wish), (firms[1], wish)), tolerance=scenario.tolerance)
        for wish in (None, "wholesale")
    )
    status_quo = equilibrium_outcome(plain, Wholesale())
    before = profits_of(market, Wholesale(), status_quo)
    points = frontier(plain, [status_quo])
    levels = _levels(plain, points, status_quo)
    improvements = []
    deals = []
    for place, contract in enumerate(contracts):
        with located(f"contracts[{place}]"):
            improvements.append(equilibrium_outcome(demanding, contract))
            deals.append([_best_deal(plain, contract, level, before) for level in levels])
    reaches = []
    for contract, improvement, own in zip(contracts, improvements, deals, strict=True):
        after = profits_of(market, contract, improvement) if improvement.accepted else before
        beaten = [
            c.label
            for c, other in zip(contracts, deals, strict=True)
            if _dominates(plain, own, other)
        ]
        reaches.append(
            Reach(
                contract.label,
                tuple(own),
                improvement,
                *_gains(plain, before, after),
                tuple(beaten),
            )
        )
    shares = ProportionalDeals(demanding).acceptable_shares()
    share = scenario.settings(CoordinationSettings).retailer_share
    if share is None:
        share = float(np.mean(shares[0])) if shares else 0.5
    families = {
        family: family.terms_for_share(market.prices, share) for family in _sharing_families(market)
    }
    return Coordination(
        frontier=tuple(points),
        score_units={"retailer": firms[1].score_unit, "manufacturer": firms[0].score_unit},
        status_quo=status_quo,
        levels=tuple(levels),
        contracts=tuple(reaches),
        improving_shares=tuple(shares),
        retailer_share=share,
        terms_for_share={family.kind: terms for family, terms in families.items()},
        quoted_terms_for_share={
            family.kind: quoted_terms(demanding, Offer(family, terms | {FEE: 0.0}))
            for family, terms in families.items()
        },
        notes=set_aside(scenario),
    )


def _sharing_families(market: Market) -> tuple[RevenueSharing | Buyback | Option, ...]:
    """The contracts with terms that give the retailer one share of the profit, whatever it does.

    None shares goodwill, a fixed cost or an effort, and only one shares a change of price.
    """
    costs = market.retailer_goodwill, market.manufacturer_goodwill, market.fixed_cost
    if any(costs) or market.effort is not None:
        return ()
    return (RevenueSharing(),) if market.has_decisions else (RevenueSharing(), Buyback(), Option())


def _levels(game: Game, points: list[tuple[float, float]], status_quo: Outcome) -> list[float]:
    """Scores for the retailer, spread along the frontier and including its wholesale one."""
    scores = [score for score, _ in points]
    spread = np.linspace(min(scores), max(scores), _LEVELS) if scores else np.empty(0)
    levels = np.union1d(spread, status_quo.retailer.utility).tolist()
    return [level for level in levels if game.retailer.limits_losses(game.market, level)]


def _best_deal(
    game: Game, contract: Contract, level: float, before: tuple[Profit, Profit]
) -> ReachedDeal | None:
    held = game.with_retailer(reservation=level)
    offer = best_offer(held, contract)
    if not isinstance(offer, Offer) or (answer := best_response(held, offer)).refusal is not None:
        return None
    bought, earned = offer.given(answer).profits(game.market, answer.order)
    gains = _gains(game, before, (bought, earned))
    return ReachedDeal(
        terms=dict(offer.terms),
        order=answer.order,
        retailer_utility=float(game.retailer.preference.score(bought)),
        manufacturer_utility=float(game.manufacturer.preference.score(earned)),
        beats_status_quo=min(gains) >= 0 and max(gains) > _CLOSE * game.market.typical_profit,
        price=answer.price,
        effort=answer.effort,
    )


def _gains(
    game: Game, before: tuple[Profit, Profit], after: tuple[Profit, Profit]
) -> tuple[float, float]:
    return money_gain(game.retailer, before[0], after[0]), money_gain(
        game.manufacturer, before[1], after[1]
    )


def _dominates(game: Game, own: list[ReachedDeal | None], other: list[ReachedDeal | None]) -> bool:
    """Whether the manufacturer does as well at every level for the retailer, and better at one."""
    firm = game.manufacturer
    first, second = (
        firm.preference.comparable(
            np.array([-np.inf if deal is None else deal.manufacturer_utility for deal in deals]),
            firm.money,
        )
        for deals in (own, other)
    )
    return bool(np.all(first >= second - _CLOSE) and np.any(first > second + _CLOSE))
