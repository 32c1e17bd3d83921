"""The verdict on an offer and its answer, by both firms' true preferences."""

from dataclasses import dataclass

from nvgame.analysis.hedge import hedge_outcome
from nvgame.analysis.numerical_error import numerical_error
from nvgame.analysis.pareto import pareto_gaps
from nvgame.analysis.warnings import deal_warnings, hedge_warnings, tail_warnings, verdict_warnings
from nvgame.contracts import Contract
from nvgame.core import cached
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer, deal_profits, deal_split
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


@cached
def assess(game: Game, deal: Offer | None, order: float) -> Verdict:
    market = game.market
    retailer, manufacturer = deal_profits(market, deal, order)
    gap = pareto_gaps(game, retailer, manufacturer).item()
    excess = gap - game.tolerance * market.best_gain
    if deal is not None and 0 < excess < _WITHIN_DOUBT * market.typical_profit:
        excess -= numerical_error(game, deal.split(market), order, gap, reorder=False)[1]
    share = market.gain(order) / market.best_gain if market.best_gain > 0 else 0.0
    return Verdict(
        retailer_utility=float(game.retailer.preference.score(retailer)) + 0.0,
        manufacturer_utility=float(game.manufacturer.preference.score(manufacturer)) + 0.0,
        efficiency=min(share, 1.0) + 0.0,
        pareto_gap=gap,
        coordinated=deal is not None
        and excess <= 0
        and game.retailer.accepts(retailer)
        and game.manufacturer.accepts(manufacturer),
    )


@cached
def judge(game: Game, contract: Contract, offer: Offer | None, reply: Answer) -> Outcome:
    """The whole outcome. The contract names it, and gives its terms if no offer was made."""
    market, order = game.market, reply.order
    deal = offer if reply.refusal is None else None
    verdict, (retailer, manufacturer) = assess(game, deal, order), deal_profits(market, deal, order)
    gap, reorder = verdict.pareto_gap, deal is not None and game.fixed_order is None
    error, _ = numerical_error(game, deal_split(market, deal), order, gap, reorder)
    hedge = hedge_outcome(game, deal, order)
    warnings = [*hedge_warnings(hedge), *tail_warnings("retailer", game.retailer, retailer)]
    warnings += tail_warnings("manufacturer", game.manufacturer, manufacturer)
    if deal is not None:
        warnings += deal_warnings(game, deal, order)
    if deal is not None and error is not None:
        warnings += verdict_warnings(gap, game.tolerance * market.best_gain, error.pareto_gap)
    return Outcome(
        contract=contract.label,
        kind=contract.kind,
        terms=game.space(contract).fixed() if offer is None else dict(offer.terms),
        accepted=deal is not None,
        reason=reply.refusal,
        order=order,
        efficiency=verdict.efficiency,
        pareto_gap=gap,
        coordinated=verdict.coordinated,
        retailer=FirmOutcome.of(game.retailer.preference, retailer),
        manufacturer=FirmOutcome.of(game.manufacturer.preference, manufacturer),
        hedge=hedge,
        numerical_error=error,
        warnings=tuple(warnings),
    )
