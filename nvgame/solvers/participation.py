"""The participation constraint: the most that can be asked before the follower walks away.

The best offer often lies exactly there, so searches take it as the end of their range.
"""

from dataclasses import replace

import numpy as np

from nvgame.contracts import Terms
from nvgame.core import Claim, Profit, Role
from nvgame.core.tolerances import NOISE, OFFER_TIE, SEARCHED, TIE, TINY
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.game.terms import FEE, TermSpace
from nvgame.numerics import Array, Keys, Values, kinked_root, maximise
from nvgame.solvers.best_order import best_orders, order_problems, search_for, with_jumps
from nvgame.solvers.settings import is_coarse


def reservation_fee(game: Game, split: Split, role: Role = "retailer") -> Array:
    """The largest further sum that a firm would give up for each split."""
    firm, problems = game.firm(role), order_problems(game, split)
    own = role == split.chooser
    orders = problems.most_surplus(firm.reservation) if own else best_orders(game, split)
    profit = game.profit(role, split, orders)
    return firm.preference.surplus(profit, firm.reservation) - firm.premium


def participation_violation(game: Game, role: Role, split: Split, orders: Array) -> Values:
    """How far a firm is from accepting each split at its order, as a pure number."""
    profit = game.profit(role, split, orders)
    violation = game.firm(role).participation_violation(profit)
    return violation + unmet_premium(game, split, profit) if role == "retailer" else violation


def unmet_premium(game: Game, split: Split, bought: Profit) -> Values:
    """How far the retailer is from its premium, as a pure number, given its profit as it orders."""
    firm = game.retailer
    if not firm.premium:
        return 0.0
    if firm.preference.cash_additive or split.chooser != "retailer":  # No fee moves its order.
        return firm.violation(bought + -firm.premium, firm.reservation)
    return np.maximum(-reservation_fee(game, split), 0) / firm.money


def surplus_per_unit(
    game: Game, split: Split, levels: Array, kept: Values
) -> tuple[Array, Array, Array]:
    """The maximum over orders of (the retailer's surplus at a level - kept) / units delivered.

    Where the price is a sure payment, that is how much more a unit could cost. Before it comes
    minus any violation of the retailer's bounds, and after it the order.
    """
    market, preference, kept = game.market, game.retailer.preference, kept + np.zeros(len(split))
    table, precision = search_for(game, split)
    if not market.whole_units and game.fixed_order is None:
        table = np.r_[table[1] * (1e-2 if market.prices.shortage_margin else 1e-4), table[1:]]
    table, unit = (
        np.maximum(table[table >= min(table[-1], TINY)], TINY),
        split.stake(market) / market.typical_sales,
    )

    def goal(rows: Array, orders: Array) -> Keys:
        profit, delivered = split[rows].retailer_profit(market, orders), orders
        if not market.sure_delivery:
            delivered = market.profit(Claim(per_delivery=1.0), orders).mean + TINY
        level = levels[rows] if len(levels) > 1 else levels[0]
        spare = preference.surplus(profit, level) - kept[rows]
        return [-preference.breach(profit, level), spare / delivered / unit[rows]]

    table = with_jumps(table, split.jumps if game.fixed_order is None else None, market.whole_units)
    orders = maximise(
        goal, table, len(split), replace(precision, any_tie=True), whole=market.whole_units
    )
    slack, spare = goal(np.arange(len(split)), orders)
    return slack + 0 * unit, spare * unit, orders


def discount_span(game: Game, space: TermSpace, terms: Terms) -> tuple[Array, Array, Array]:
    """The range of a price that applies from some order on, and the most at which it is taken."""
    name, jump = str(space.contract.unit_price), str(space.contract.jumps_at_term)
    firm, (low, high) = game.retailer, space.span(name, terms)
    split = space.split({**terms, name: low, FEE: space.least_fee})
    without = replace(split, terms=split.terms | {jump: np.full(len(split), np.inf)})
    below = replace(order_problems(game, without), jumps=None).best()
    level = firm.preference.score(without.retailer_profit(game.market, below))
    if not space.is_free(FEE):
        premium = firm.premium * firm.preference.cash_additive
        level = np.maximum(level, firm.reservation + premium)
    spare = surplus_per_unit(game, split, level, 0.0)[1] / space.prices.growth
    return low, high, np.nan_to_num(np.clip(low + spare, low, high))


def reservation_price(game: Game, space: TermSpace, terms: Terms) -> tuple[Array, Array]:
    """The unit price's range, cut off where the retailer would order nothing."""
    name, market = space.contract.unit_price, game.market
    assert name is not None
    (low, high), limit = space.span(name, terms), space.finite_span(name, terms)[1]

    def at(rows: Array, price: Array) -> Split:
        chosen = {key: np.asarray(values)[rows] for key, values in terms.items()}
        return space.split(chosen | {name: price, FEE: space.least_fee})

    rows = np.arange(len(low))
    if market.sure_delivery and space.contract.linear:  # The price moves cash, and no risk.
        cheapest = at(rows, low)
        slope = (at(rows, low + market.price).per_unit - cheapest.per_unit) / market.price
        top = np.minimum(
            high, low + np.maximum(_spare(game, space, cheapest)[1], 0) / np.maximum(slope, TINY)
        )
        return low, np.where(np.isfinite(top), top, limit)

    def spare(rows: Array, position: Array) -> Array:
        slack, cash = _spare(game, space, at(rows, low[rows] + position * (limit - low)[rows]))
        return np.where(
            slack < -TIE, slack, cash * market.typical_sales / market.typical_profit + NOISE
        )

    # A dearer offer can be the safer one, so a ladder of prices comes before the root search.
    ladder, near = np.linspace(0, 1, 6), OFFER_TIE / 10
    spares = spare(np.repeat(rows, len(ladder)), np.tile(ladder, len(rows))).reshape(len(rows), -1)
    rung, dealing = np.argmax(ladder * (spares >= 0), axis=1), (spares >= 0).any(axis=1)
    found = np.where(dealing | (spares[:, 1:] <= spares[:, :-1]).all(axis=1), ladder[rung], 1.0)
    if (rows := np.flatnonzero(dealing & (found < 1))).size:
        if is_coarse(market, [game.retailer], space.contract):
            near = SEARCHED
        found[rows] += ladder[1] * kinked_root(
            lambda which, share: spare(rows[which], ladder[rung[rows[which]]] + share * ladder[1]),
            (spares[rows, rung[rows]], spares[rows, rung[rows] + 1]),
            near,
        ) - 10 * near * (near > OFFER_TIE)
    return low, low + np.maximum(found, 0) * (limit - low)


def _spare(game: Game, space: TermSpace, split: Split) -> tuple[Values, Array]:
    """The surplus per unit over what the retailer would have anyway; infinite if none is known."""
    market, firm = game.market, game.retailer
    preference, level, endless = firm.preference, firm.reservation, np.full(len(split), np.inf)
    fee_adjusts = space.contract.bounds(FEE)[0] == -np.inf
    kept = -endless if fee_adjusts else np.full(len(split), firm.premium)
    if not firm.limits_losses(market, level):
        if not preference.cash_additive:
            return 0.0, endless
        level, kept = 0.0, -endless
    if game.fixed_order is None:  # It could take the terms and order nothing.
        nothing = split.retailer_profit(market, np.zeros(len(split)))
        idle = np.where(
            preference.breach(nothing, level), -np.inf, preference.surplus(nothing, level)
        )
        if preference.cash_additive or fee_adjusts:
            kept = np.maximum(kept, idle)
        elif (idle > kept + TIE * market.typical_profit).all():
            return 0.0, endless  # Any price leaves a surplus on a small enough order.
    if not np.isfinite(kept).all():
        return 0.0, endless
    return surplus_per_unit(game, split, np.array([level]), kept)[:2]
