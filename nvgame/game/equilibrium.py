"""The three steps of a game: the offer, the answer and the verdict."""

from dataclasses import replace

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.game.accuracy import numerical_error
from nvgame.game.cautions import deal_cautions, hedge_cautions, verdict_cautions
from nvgame.game.game import Firm, Game
from nvgame.game.hedge import hedge_outcome
from nvgame.game.offers import best_offer
from nvgame.game.orders import best_orders
from nvgame.game.outcome import (
    Answer,
    FirmOutcome,
    NoOffer,
    Offer,
    Outcome,
    deal_profits,
    deal_split,
)
from nvgame.game.pareto import pareto_gaps
from nvgame.game.terms import FEE, TermSpace


def propose(game: Game, contract: Contract) -> Offer | NoOffer:
    """The manufacturer's best offer or, where it sees no deal to be had, the reason."""
    offer = best_offer(game, contract)
    reply = answer(game, offer)
    refusal = reply.refusal
    _, earned = offer.profits(game.market, reply.order)
    if refusal is None and not game.manufacturer.accepts(earned):
        refusal = f"the manufacturer {_falls_short(game.manufacturer, earned)}"
    if refusal is None:
        return offer
    if None in TermSpace(contract, game.market.prices).fixed().values():
        return NoOffer(f"no terms suit both firms; at the nearest, {refusal}")
    # Terms that the user has fixed are put to the retailer even if a refusal is expected.
    return offer if reply.refusal else NoOffer(refusal)


def answer(game: Game, offer: Offer) -> Answer:
    """The retailer's best order under an offer, or why it declines."""
    market, retailer = game.market, game.retailer
    order = float(best_orders(game, offer.split(market))[0])
    if game.fixed_order is None and not market.whole_units:
        order = _exact(game, offer, order)
    profit, _ = offer.profits(market, order)
    if not replace(retailer, reservation=-np.inf).accepts(profit):
        return Answer(refusal="no feasible order keeps the retailer's bounds")
    if not retailer.accepts(profit):
        return Answer(refusal=f"the retailer {_falls_short(retailer, profit)}")
    if order == 0 and offer.terms[FEE] == 0:
        return Answer(refusal="the retailer orders nothing")
    return Answer(order)


def judge(game: Game, contract: Contract, offer: Offer | None, reply: Answer) -> Outcome:
    """The verdict on an offer and its answer, by both firms' true preferences."""
    market = game.market
    deal = offer if reply.refusal is None else None
    retailer, manufacturer = deal_profits(market, deal, reply.order)
    content = game.retailer.accepts(retailer) and game.manufacturer.accepts(manufacturer)
    gap = pareto_gaps(game, retailer, manufacturer).item()
    reorder = deal is not None and game.fixed_order is None
    error, leeway = numerical_error(game, deal_split(market, deal), reply.order, gap, reorder)
    allowed, doubt = game.tolerance * market.best_gain, error.pareto_gap if error else 0.0
    hedge = hedge_outcome(game, deal, reply.order)
    warnings = list(hedge_cautions(hedge))
    if deal is not None:
        warnings += [
            *deal_cautions(game, deal, reply.order),
            *verdict_cautions(gap, allowed, doubt),
        ]
    share = market.gain(reply.order) / market.best_gain if market.best_gain > 0 else 0.0
    return Outcome(
        contract=contract.label,
        kind=contract.kind,
        terms=TermSpace(contract, market.prices).fixed() if offer is None else dict(offer.terms),
        accepted=deal is not None,
        reason=reply.refusal,
        order=reply.order,
        efficiency=min(share, 1.0) + 0.0,
        pareto_gap=gap,
        coordinated=deal is not None and content and gap <= allowed + leeway,
        retailer=FirmOutcome.of(game.retailer.preference, retailer),
        manufacturer=FirmOutcome.of(game.manufacturer.preference, manufacturer),
        hedge=hedge,
        numerical_error=error,
        warnings=tuple(warnings),
    )


def _falls_short(firm: Firm, profit: Profit) -> str:
    if broken := firm.preference.broken_bounds(profit):
        return f"would break its {' and '.join(broken)}"
    lacking = -float(firm.preference.surplus(profit, firm.reservation))
    by = f" by {lacking:.3g} in money" if 0 < lacking < np.inf else ""
    return f"would fall short of its reservation{by}"


def _exact(game: Game, offer: Offer, order: float) -> float:
    """The order itself, or the kink in sales that the search has all but reached."""
    market, score = game.market, game.retailer.preference.score
    kinks = np.r_[0, market.reach.lowest, market.reach.steps]
    kink = float(kinks[np.argmin(np.abs(kinks - order))])
    if abs(kink - order) > 1e-5 * market.typical_sales:
        return order
    here, there = (score(offer.profits(market, units)[0]) for units in (order, kink))
    no_worse = there >= here if kink == 0 else there > here
    return kink if no_worse or abs(kink - order) <= 1e-11 * kink else order
