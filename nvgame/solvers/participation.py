"""The participation constraint: the most that can be asked before the follower walks away.

The best offer often lies exactly there, so searches take it as the end of their range.
"""

from dataclasses import replace

import numpy as np

from nvgame.contracts import Terms
from nvgame.core import Claim, Profit, Role
from nvgame.core.paired import paying_the_other
from nvgame.core.tolerances import CLEAR, NOISE, OFFER_TIE, SEARCHED, TIE, TINY
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Array, Keys, Values, clip, maximise
from nvgame.solvers.best_decisions import best_decisions, decisions_for_most_surplus
from nvgame.solvers.best_order import order_problems, search_for, with_jumps
from nvgame.solvers.settings import is_coarse
from nvgame.solvers.skimming import skimming
from nvgame.solvers.term_search import TermArrays

_MOST_STEPS = 14


def reservation_fee(game: Game, split: Split, role: Role = "retailer") -> Array:
    """The largest further sum that a firm would pay for each split; negative if it declines.

    A firm that chooses the quantity would adapt its order to that sum.
    """
    firm = game.firm(role)
    decide = decisions_for_most_surplus if role == split.chooser else best_decisions
    profit = paying_the_other(game.profit(role, *decide(game, split)))
    return firm.preference.surplus(profit, firm.reservation) - firm.premium


def participation_violation(game: Game, role: Role, split: Split, orders: Array) -> Values:
    """How far a firm is from accepting each split at its order, as a pure number."""
    profit = game.profit(role, split, orders)
    violation = game.firm(role).participation_violation(profit)
    return violation + unmet_premium(game, split, profit) if role == "retailer" else violation


def unmet_premium(game: Game, split: Split, bought: Profit) -> Values:
    """How far the retailer is from its premium, as a pure number: 0 if it gets there.

    The premium is a sum that it must be able to pay and still reach its reservation. `bought` is
    its profit at the order placed.
    """
    firm = game.retailer
    if not firm.premium:
        return 0.0
    if firm.preference.cash_additive or split.chooser != "retailer":  # No fee moves its order.
        return firm.violation(bought + -firm.premium, firm.reservation)
    return np.maximum(-reservation_fee(game, split), 0) / firm.money


def surplus_per_unit(
    game: Game, split: Split, levels: Array, kept: Values
) -> tuple[Array, Array, Array]:
    """For each split: the slack, the retailer's most surplus per unit, and the order that has it.

    The surplus per unit is (the cash that it could give up at a level - `kept`) / units delivered.
    Where the price is a sure payment, that is how much more a unit could cost. The slack is minus
    any violation of the retailer's bounds.
    """
    market = game.market
    preference = game.retailer.preference
    kept = kept + np.zeros(len(split))
    table, precision = search_for(game, split)
    if not market.whole_units and game.fixed_order is None:
        # An order of 0 has no surplus per unit, so a small one takes its place.
        smallest = table[1] * (1e-2 if market.prices.shortage_margin else 1e-4)
        table = np.r_[smallest, table[1:]]
    table = np.maximum(table[table >= min(table[-1], TINY)], TINY)
    unit = split.scale(market) / market.typical_sales

    def goal(rows: Array, orders: Array) -> Keys:
        profit = split[rows].retailer_profit(market, orders)
        delivered = orders
        if not market.sure_delivery:
            delivered = market.profit(Claim(per_delivery=1.0), orders).mean + TINY
        level = levels[rows] if len(levels) > 1 else levels[0]
        surplus = preference.surplus(profit, level) - kept[rows]
        return [-preference.breach(profit, level), surplus / delivered / unit[rows]]

    jumps = split.jumps if game.fixed_order is None else None
    table = with_jumps(table, jumps, market.whole_units)
    precision = skimming(replace(precision, any_tie=True), preference)
    orders = maximise(goal, table, len(split), precision, whole=market.whole_units)
    slack, surplus = goal(np.arange(len(split)), orders)
    return slack + 0 * unit, surplus * unit, orders


def discount_span(game: Game, space: TermSpace, terms: Terms) -> tuple[Array, Array, Array]:
    """The lowest and highest discount price, and the highest at which the retailer takes it up.

    The discount applies from some order on. To be taken up it must match the retailer's best score
    without it and, unless a side payment can make up for that, its reservation.
    """
    name = str(space.contract.unit_price)
    threshold = str(space.contract.jumps_at_term)
    firm = game.retailer
    low, high = space.span(name, terms)
    split = space.split({**terms, name: low, FEE: space.least_fee})
    undiscounted = replace(split, terms=split.terms | {threshold: np.full(len(split), np.inf)})
    orders = replace(order_problems(game, undiscounted), jumps=None).best()
    level = firm.preference.score(undiscounted.retailer_profit(game.market, orders))
    if not space.is_free(FEE):
        premium = firm.premium if firm.preference.cash_additive else 0.0
        level = np.maximum(level, firm.reservation + premium)
    _, surplus, _ = surplus_per_unit(game, split, level, 0.0)
    dearest = low + surplus / space.prices.growth
    return low, high, np.nan_to_num(np.clip(dearest, low, high))


def price_leaving(
    game: Game, space: TermSpace, terms: TermArrays, levels: Values, kept: Values
) -> tuple[Array, Array]:
    """The unit price at which the retailer just reaches a level and keeps a sum, and its order.

    That is the root of its surplus per unit, which may lie outside the price's range. A price that
    moves only cash takes one step. One that moves risk too takes the secant method, and is NaN
    where that fails.
    """
    market = game.market
    name = str(space.contract.unit_price)
    low, limit = space.finite_span(name, terms)
    rows = np.arange(len(low))
    levels = np.atleast_1d(levels)
    kept = kept + 0 * low

    def split_at(price: Array) -> Split:
        chosen = {key: values[rows] for key, values in terms.items()}
        return space.split(chosen | {name: price, FEE: space.least_fee})

    def surplus_at(price: Array) -> tuple[Array, Array, Array]:
        """The `surplus_per_unit` in the rows whose root is still sought."""
        row_levels = levels[rows] if len(levels) > 1 else levels
        return surplus_per_unit(game, split_at(price), row_levels, kept[rows])

    slope = space.paid_per_price(terms, low)
    tried = low
    slack, surplus, orders = surplus_at(low)
    if moves_only_cash(game, space):
        return low + surplus / np.maximum(slope, TINY), orders
    coarse = is_coarse(market, [game.retailer], space.contract)
    near = market.price * (SEARCHED if coarse else 10 * OFFER_TIE)
    orders = orders.copy()
    prices = np.full(len(low), np.nan)
    slope = np.where(slope > 0, slope, 1.0)
    step = np.full(len(low), np.inf)
    for _ in range(_MOST_STEPS):
        root = np.where(slack < -TIE, np.nan, tried + surplus / np.maximum(slope, NOISE))
        last_step = step
        step = clip(root, low[rows], limit[rows]) - tried
        going = np.abs(step) > near
        if not market.kinks:  # A smooth root's error is about the product of the last two steps.
            going &= np.abs(step) > near * market.price / (10 * np.abs(last_step))
        prices[rows[~going]] = root[~going]
        if not going.any():
            break
        rows = rows[going]
        step = step[going]
        before = surplus[going]
        tried = tried[going] + step
        slack, surplus, orders[rows] = surplus_at(tried)
        slope = (before - surplus) / step
    return prices, orders


def reservation_price(game: Game, space: TermSpace, terms: Terms) -> tuple[Array, Array]:
    """The lowest and highest unit price to search, given the terms before it.

    The range is cut off where the retailer is known to order nothing.
    """
    name = str(space.contract.unit_price)
    market = game.market
    low, high = space.span(name, terms)
    _, limit = space.finite_span(name, terms)
    terms = {key: values + 0 * low for key, values in terms.items()}
    cheapest = space.split(terms | {name: low, FEE: space.least_fee})
    required = _required_to_order(game, space, cheapest)
    if required is None:
        return low, limit
    level, kept = required
    top, _ = price_leaving(game, space, terms, level, kept)
    if not moves_only_cash(game, space):
        # A dearer offer can be the safer one, or no worse, so the surplus must be seen to fall.
        beyond = np.fmin(np.maximum(top, low) + 100 * CLEAR * market.price, limit)
        split = space.split(terms | {name: beyond, FEE: space.least_fee})
        _, surplus, _ = surplus_per_unit(game, split, np.array([level]), kept)
        confirmed = (surplus < -TIE * market.price) & (top >= low)
        top = np.where(confirmed, top, limit)
    top = clip(top, low, high)
    return low, np.where(np.isfinite(top), top, limit)


def moves_only_cash(game: Game, space: TermSpace) -> bool:
    """Whether the unit price is a sure payment for each unit ordered."""
    return game.market.sure_delivery and space.contract.linear


def _required_to_order(game: Game, space: TermSpace, split: Split) -> tuple[float, Array] | None:
    """The level that the retailer must reach, and the surplus that it must keep there, to order.

    An order must meet its participation constraint, and be as good as taking the terms and ordering
    nothing. The result is None if neither is known to limit the unit price.
    """
    market = game.market
    firm = game.retailer
    preference = firm.preference
    level = firm.reservation
    fee_adjusts = space.contract.bounds(FEE)[0] == -np.inf
    kept = np.full(len(split), -np.inf if fee_adjusts else firm.premium)
    if not firm.limits_losses(market, level):
        if not preference.cash_additive:
            return None
        level = 0.0
        kept = np.full(len(split), -np.inf)
    if game.fixed_order is None:  # It could take the terms and order nothing.
        nothing = split.retailer_profit(market, np.zeros(len(split)))
        idle = np.where(
            preference.breach(nothing, level), -np.inf, preference.surplus(nothing, level)
        )
        if preference.cash_additive or fee_adjusts:
            kept = np.maximum(kept, idle)
        elif (idle > kept + TIE * market.typical_profit).all():
            return None  # Any price leaves a surplus on a small enough order.
    return (level, kept) if np.isfinite(kept).all() else None
