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
    """The follower's best response to an offer: the order, or why it declines."""
    return response_of(game, offer, game.follower)


@cached
def response_of(game: Game, offer: Offer, role: Role) -> Answer:
    """The order under an offer, or why the firm in this role declines.

    The order is the best one for the firm that chooses the quantity, which may be the other firm.
    """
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
    """The best order of the firm that chooses the quantity, whether or not the firms accept."""
    order = float(best_orders(game, offer.split(game.market))[0])
    already_exact = game.fixed_order is not None or game.market.whole_units
    return order if already_exact else _snapped_to_kink(game, offer, order)


@cached
def worth(game: Game, offer: Offer | None, money: float) -> tuple[float, float, float]:
    """The retailer's score at its best response to an offer, and two keys to rank offers by.

    The first key is the score as a pure number, with `money` as the scale. The second breaks ties:
    the scaled mean profit if the preference cares for it, and else 0. An offer that is missing or
    declined scores -inf. The first key stays finite, so that keys can be subtracted.
    """
    if offer is None or (response := best_response(game, offer)).refusal is not None:
        return -np.inf, -1e30, 0.0
    profit, _ = offer.profits(game.market, response.order)
    keys = game.retailer.utility(profit, money)
    tiebreak = keys[1] if len(keys) > 1 else 0.0
    score = game.retailer.preference.score(profit)
    return float(score), float(min(keys[0], 1e30)), float(tiebreak)


def best_responses(game: Game, split: Split) -> tuple[Array, Array]:
    """The order under each of many splits, and whether the follower accepts it.

    Where it declines the order is 0. No order and no side payment counts as declining.
    """
    orders = best_orders(game, split)
    violation = participation_violation(game, game.follower, split, orders)
    trades = (orders > 0) | (split.fee != 0)
    accepted = (violation <= MET / 10) & trades
    return orders * accepted, accepted


def falls_short(firm: Firm, profit: Profit) -> str:
    """Why a firm turns down a profit, as words that follow "the retailer" or "the manufacturer"."""
    if broken := firm.preference.broken_bounds(profit):
        return f"would break its {' and '.join(broken)}"
    lacking = -float(firm.preference.surplus(profit, firm.reservation))
    by_how_much = f" by {lacking:.3g} in money" if 0 < lacking < np.inf else ""
    return f"would fall short of its reservation{by_how_much}"


def _snapped_to_kink(game: Game, offer: Offer, order: float) -> float:
    """The order itself, or 0 or a kink in profit if the search has all but reached that.

    A search only comes close to a peak, whereas the place of a kink is known exactly.
    """
    market = game.market
    split = offer.split(game.market)[0]
    firm = game.firm(split.chooser)
    near = 10 * CLEAR * market.typical_sales

    def score(units: float) -> float:
        return float(firm.preference.score(game.profit(split.chooser, split, units)))

    def gain(kink: float) -> float:
        """The rise in score from moving the order to a kink; 0 between equal infinite scores."""
        at_order = score(order)
        at_kink = score(kink)
        return 0.0 if at_order == at_kink else at_kink - at_order

    # A sample has a least demand above zero, so a tiny order is free of risk. It counts as none.
    scale = firm.money if firm.preference.cash_additive else 0.0
    if order <= 10 * near and gain(0) >= -TIE * scale:
        return 0.0
    jumps = np.empty(0) if split.jumps is None else split.jumps
    kinks = np.r_[market.reach.lowest, market.reach.steps, jumps]
    kink = float(kinks[np.argmin(np.abs(kinks - order))])
    distance = abs(kink - order)
    if distance <= near and (gain(kink) > 0 or distance <= 10 * TIE * kink):
        return kink
    return order


@cached
def response_to_suggestion(game: Game, offer: Offer, suggested: float) -> Answer:
    """The best response of a retailer who, between equally good orders, places the one asked.

    Where the manufacturer chooses the quantity, the suggestion is what it says that it will stock.
    """
    best = response_of(game, offer, "retailer")
    firm = game.retailer
    best_profit, _ = offer.profits(game.market, best.order)
    suggested_profit, _ = offer.profits(game.market, suggested)
    keys = zip(firm.utility(best_profit), firm.utility(suggested_profit), strict=True)
    as_good = all(new >= old - MET / 10 for old, new in keys)
    has_no_choice = offer.contract.quantity_chosen_by == "manufacturer"
    if firm.accepts(suggested_profit) and (has_no_choice or as_good):
        return ordering(offer, suggested)
    return best
