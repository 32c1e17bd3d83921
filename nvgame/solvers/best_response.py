"""The follower's best response to an offer: the order that it leads to, or why it declines."""

from dataclasses import replace

import numpy as np

from nvgame.core import Profit, Role, cached
from nvgame.core.tolerances import CLEAR, MET, TIE
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Offer, ordering
from nvgame.game.split import Split
from nvgame.numerics import Array
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.participation import participation_violation, unmet_premium


def best_response(game: Game, offer: Offer) -> Answer:
    """The order under an offer, or why the follower declines."""
    return response_of(game, offer, game.follower)


@cached
def response_of(game: Game, offer: Offer, role: Role) -> Answer:
    """The order under an offer, or why this firm declines, given the order that it foresees."""
    firm = game.firm(role)
    split = offer.split(game.market)
    order = _best_order(game, offer)
    profit = game.profit(role, split[0], order)
    if role == split.chooser and not replace(firm, reservation=-np.inf).accepts(profit):
        return Answer(refusal=f"no feasible order keeps the {role}'s bounds")
    if not firm.accepts(profit):
        return Answer(refusal=f"the {role} {falls_short(firm, profit)}")
    if role == "retailer" and np.max(unmet_premium(game, split, profit)) > MET:
        return Answer(refusal="the retailer would not gain enough over its reservation")
    return ordering(offer, order)


@cached
def _best_order(game: Game, offer: Offer) -> float:
    order = float(best_orders(game, offer.split(game.market))[0])
    exact = game.fixed_order is not None or game.market.whole_units
    return order if exact else _exact(game, offer, order)


@cached
def worth(game: Game, offer: Offer | None, money: float) -> tuple[float, float, float]:
    """The retailer's score from its best response to an offer, and two keys to rank offers by."""
    if offer is None or (reply := best_response(game, offer)).refusal is not None:
        return -np.inf, -1e30, 0.0
    profit, _ = offer.profits(game.market, reply.order)
    first, second, *_ = *game.retailer.utility(profit, money), 0.0
    return float(game.retailer.preference.score(profit)), float(min(first, 1e30)), float(second)


def best_responses(game: Game, split: Split) -> tuple[Array, Array]:
    """For many sets of terms, the orders and whether the follower deals. Declining orders 0."""
    orders = best_orders(game, split)
    violation = participation_violation(game, game.follower, split, orders)
    deals = (violation <= MET / 10) & ((orders > 0) | (split.fee != 0))
    return orders * deals, deals


def falls_short(firm: Firm, profit: Profit) -> str:
    if broken := firm.preference.broken_bounds(profit):
        return f"would break its {' and '.join(broken)}"
    lacking = -float(firm.preference.surplus(profit, firm.reservation))
    by = f" by {lacking:.3g} in money" if 0 < lacking < np.inf else ""
    return f"would fall short of its reservation{by}"


def _exact(game: Game, offer: Offer, order: float) -> float:
    """The order itself, or the kink in sales that the search has all but reached."""
    market = game.market
    split = offer.split(game.market)[0]
    firm = game.firm(split.chooser)
    near = 10 * CLEAR * market.typical_sales

    def gain(kink: float) -> float:
        profits = (game.profit(split.chooser, split, units) for units in (order, kink))
        here, there = (float(firm.preference.score(each)) for each in profits)
        return 0.0 if here == there else there - here

    # A sample has a least demand above zero, and so a crumb of an order that is free of risk.
    unit = firm.money if firm.preference.cash_additive else 0.0
    if order <= 10 * near and gain(0) >= -TIE * unit:
        return 0.0
    kinks = np.r_[
        market.reach.lowest, market.reach.steps, [] if split.jumps is None else split.jumps
    ]
    kink = float(kinks[np.argmin(np.abs(kinks - order))])
    off = abs(kink - order)
    return kink if off <= near and (gain(kink) > 0 or off <= 10 * TIE * kink) else order


@cached
def response_to_suggestion(game: Game, offer: Offer, suggested: float) -> Answer:
    """The best response of a retailer who, between equally good orders, places the one asked.

    Where the manufacturer chooses the quantity, the suggestion is what it says that it will stock.
    """
    best = response_of(game, offer, "retailer")
    firm = game.retailer
    own, asked = (offer.profits(game.market, order)[0] for order in (best.order, suggested))
    keys = zip(firm.utility(own), firm.utility(asked), strict=True)
    told = offer.contract.quantity_chosen_by == "manufacturer"
    as_good = firm.accepts(asked) and (told or all(new >= old - MET / 10 for old, new in keys))
    return ordering(offer, suggested) if as_good else best
