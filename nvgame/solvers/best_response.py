"""The retailer's best response to an offer: its order, or why it declines."""

from dataclasses import replace

import numpy as np

from nvgame.core import Profit, cached
from nvgame.core.tolerances import CLEAR, MET, TIE
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer, ordering
from nvgame.game.split import Split
from nvgame.numerics import Array
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.participation import unmet_premium


@cached
def best_response(game: Game, offer: Offer) -> Answer:
    """The retailer's best order under an offer, or why it declines."""
    market, retailer = game.market, game.retailer
    order = float(best_orders(game, offer.split(market))[0])
    if game.fixed_order is None and not market.whole_units:
        order = _exact(game, offer, order)
    profit, _ = offer.profits(market, order)
    if not replace(retailer, reservation=-np.inf).accepts(profit):
        return Answer(refusal="no feasible order keeps the retailer's bounds")
    if not retailer.accepts(profit):
        return Answer(refusal=f"the retailer {falls_short(retailer, profit)}")
    if np.max(unmet_premium(game, offer.split(market), profit)) > MET:
        return Answer(refusal="the retailer would not gain enough over its reservation")
    return ordering(offer, order)


@cached
def worth(game: Game, offer: Offer | None, money: float) -> tuple[float, float, float]:
    """The retailer's score from its best response to an offer, and two keys to rank offers by."""
    if offer is None or (reply := best_response(game, offer)).refusal is not None:
        return -np.inf, -1e30, 0.0
    profit, _ = offer.profits(game.market, reply.order)
    first, second, *_ = *game.retailer.utility(profit, money), 0.0
    return float(game.retailer.preference.score(profit)), float(min(first, 1e30)), float(second)


def best_responses(game: Game, split: Split) -> tuple[Array, Array]:
    """For many sets of terms, the retailer's orders and whether it deals. Declining orders 0."""
    orders = best_orders(game, split)
    profit = split.retailer_profit(game.market, orders)
    objection = game.retailer.participation_violation(profit) + unmet_premium(game, split, profit)
    deals = (objection <= MET / 10) & ((orders > 0) | (split.fee != 0))
    return orders * deals, deals


def falls_short(firm: Firm, profit: Profit) -> str:
    if broken := firm.preference.broken_bounds(profit):
        return f"would break its {' and '.join(broken)}"
    lacking = -float(firm.preference.surplus(profit, firm.reservation))
    by = f" by {lacking:.3g} in money" if 0 < lacking < np.inf else ""
    return f"would fall short of its reservation{by}"


def _exact(game: Game, offer: Offer, order: float) -> float:
    """The order itself, or the kink in sales that the search has all but reached."""
    market, score = game.market, game.retailer.preference.score
    near = 10 * CLEAR * market.typical_sales

    def gain(kink: float) -> float:
        here, there = (float(score(offer.profits(market, units)[0])) for units in (order, kink))
        return 0.0 if here == there else there - here

    # A sample has a least demand above zero, and so a crumb of an order that is free of risk.
    unit = game.retailer.money if game.retailer.preference.cash_additive else 0.0
    if order <= 10 * near and gain(0) >= -TIE * unit:
        return 0.0
    kinks = np.r_[market.reach.lowest, market.reach.steps]
    kink = float(kinks[np.argmin(np.abs(kinks - order))])
    off = abs(kink - order)
    return kink if off <= near and (gain(kink) > 0 or off <= 10 * TIE * kink) else order


@cached
def response_to_suggestion(game: Game, offer: Offer, suggested: float) -> Answer:
    """The best response of a retailer who, between equally good orders, places the one asked."""
    best, firm = best_response(game, offer), game.retailer
    own, asked = (offer.profits(game.market, order)[0] for order in (best.order, suggested))
    keys = zip(firm.utility(own), firm.utility(asked), strict=True)
    as_good = firm.accepts(asked) and all(new >= old - MET / 10 for old, new in keys)
    return ordering(offer, suggested) if as_good else best
