"""The verdict on an offer and its answer, by both firms' true preferences."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nvgame.analysis.hedge import hedge_outcome
from nvgame.analysis.numerical_error import numerical_error
from nvgame.analysis.pareto import free_gains, pareto_gap
from nvgame.analysis.quoted_terms import quoted_terms
from nvgame.analysis.service import profit_ratio, service_measures
from nvgame.analysis.warnings import deal_warnings, hedge_warnings, tail_warnings, verdict_warnings
from nvgame.contracts import Contract
from nvgame.core import Profit, cached
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer, chosen_selling, deal_profits, deal_split
from nvgame.game.outcome import FirmOutcome, Outcome

_WITHIN_DOUBT = 0.02
"""A gap above this share of the chain's profit is taken to be no numerical error."""


@dataclass(frozen=True)
class Verdict:
    """The part of an outcome that every round logs."""

    retailer_utility: float
    manufacturer_utility: float
    efficiency: float
    pareto_gap: float
    coordinated: bool


def assess(game: Game, deal: Offer | None, order: float) -> Verdict:
    return _explained_verdict(game, deal, order)[0]


@cached
def _explained_verdict(game: Game, deal: Offer | None, order: float) -> tuple[Verdict, list[str]]:
    """The verdict, with any reason against coordination that the gap does not show."""
    market = game.market
    retailer, manufacturer = deal_profits(market, deal, order)
    scores = (
        game.retailer.preference.score(retailer),
        game.manufacturer.preference.score(manufacturer),
    )
    gap = pareto_gap(game, (retailer, manufacturer), float(sum(scores)))
    allowed = game.tolerance * market.best_gain
    doubt = 0.0
    additive = all(firm.preference.cash_additive for firm in (game.retailer, game.manufacturer))
    # The error is costly. It matters past the tolerance or, in `free_gains`, for any gap.
    least = allowed if additive else 0.0
    if deal is not None and least < gap < allowed + _WITHIN_DOUBT * market.typical_profit:
        doubt = numerical_error(game, deal.split(market), order, gap, reorder=False)[1]
    sure_gap = max(gap - doubt, 0.0)
    coordinated = deal is not None and sure_gap <= allowed
    coordinated = coordinated and game.manufacturer.accepts(manufacturer)
    reasons = list(_hidden_failures(game, retailer, manufacturer, sure_gap)) if coordinated else []
    selling = deal.selling(market) if deal else None
    share = market.gain(order, selling) / market.best_gain if market.best_gain > 0 else 0.0
    return Verdict(
        retailer_utility=float(scores[0]) + 0.0,
        manufacturer_utility=float(scores[1]) + 0.0,
        efficiency=min(share, 1.0) + 0.0,
        pareto_gap=gap,
        coordinated=coordinated and not reasons,
    ), reasons


def _hidden_failures(
    game: Game, retailer: Profit, manufacturer: Profit, gap: float
) -> Iterator[str]:
    """Why a deal is not coordinated although its gap is within tolerance."""
    if not game.retailer.accepts(retailer):
        yield "The deal is not coordinated: the retailer is short of its reservation or bounds."
        return
    roles = "retailer", "manufacturer"
    gains = free_gains(game, retailer, manufacturer, np.array([gap]))
    for place in np.flatnonzero(gains):
        yield (
            "The deal is not coordinated, although its Pareto gap is within tolerance: another "
            f"order, share and side payment would raise the {roles[place]}'s score at no cost to "
            f"the {roles[1 - place]}. The gap counts only cash, and that change frees none."
        )


@cached
def judge(game: Game, contract: Contract, offer: Offer | None, reply: Answer) -> Outcome:
    """The whole outcome. The contract names it, and gives its terms if no offer was made."""
    market = game.market
    order = reply.order
    deal = reply.deal(offer)
    selling = deal.selling(market) if deal else None
    verdict, reasons = _explained_verdict(game, deal, order)
    retailer, manufacturer = deal_profits(market, deal, order)
    gap = verdict.pareto_gap
    reorder = deal is not None and game.fixed_order is None
    space = game.space(contract)
    adjustable = any(space.is_free(name) and name not in space.steps for name in space.fixed())
    error, _ = numerical_error(game, deal_split(market, deal), order, gap, reorder, adjustable)
    hedge = hedge_outcome(game, deal, order)
    warnings = [
        *reasons,
        *hedge_warnings(hedge),
        *tail_warnings("retailer", game.retailer, retailer),
    ]
    warnings += tail_warnings("manufacturer", game.manufacturer, manufacturer)
    if deal is not None:
        warnings += deal_warnings(game, deal, order)
    if deal is not None and error is not None:
        warnings += verdict_warnings(gap, game.tolerance * market.best_gain, error.pareto_gap)
    terms = space.fixed() if offer is None else dict(offer.terms)
    chosen = chosen_selling(market, deal)
    return Outcome(
        contract=contract.label,
        kind=contract.kind,
        terms=terms,
        quoted_terms=dict(quoted_terms(game, offer, verdict.coordinated) if offer else terms),
        accepted=deal is not None,
        reason=reply.refusal,
        order=order,
        efficiency=verdict.efficiency,
        pareto_gap=gap,
        coordinated=verdict.coordinated,
        retailer=FirmOutcome.of(game.retailer, retailer),
        manufacturer=FirmOutcome.of(game.manufacturer, manufacturer),
        hedge=hedge,
        numerical_error=error,
        warnings=tuple(warnings),
        profit_ratio=profit_ratio(market, order, selling),
        **service_measures(market, order, selling),
        price=chosen.get("price"),
        effort=chosen.get("effort"),
    )
