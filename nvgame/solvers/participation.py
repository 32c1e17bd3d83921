"""The most that the manufacturer can ask before the retailer walks away.

The best offer often lies exactly here, so the searches take it as the end of their range.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nvgame.core import Claim, Profit
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.numerics import Array, Keys, Values, kinked_root, maximise
from nvgame.solvers.order_search import retailer_problems, retailer_search
from nvgame.solvers.settings import ORDERING

_LADDER = np.linspace(0, 1, 6)
_ROUNDING = 1e-12


def fee_ceiling(game: Game, split: Split) -> Array:
    """The largest further fee that the retailer would pay for each split."""
    firm = game.retailer
    orders = retailer_problems(game, split).most_surplus(firm.reservation)
    profit = split.retailer_profit(game.market, orders)
    return firm.preference.surplus(profit, firm.reservation) - firm.premium


def unmet_premium(game: Game, split: Split, bought: Profit) -> Values:
    """How far the retailer is from its premium, as a pure number, given its profit as it orders."""
    firm = game.retailer
    if not firm.premium:
        return 0.0
    if firm.preference.cash_additive:  # Then a fee would not move the order.
        return firm.violation(bought + -firm.premium, firm.reservation)
    return np.maximum(-fee_ceiling(game, split), 0) / firm.money


def room_per_unit(game: Game, split: Split, fee_adjusts: bool) -> tuple[Array, Array]:
    """The largest surplus per unit delivered, over what the retailer would have anyway.

    It is infinite where no limit is known. With it comes minus any breach of the retailer's bounds.
    Where the price is a sure payment, this is how much more could be charged for each unit.
    """
    market, preference, score = game.market, game.retailer.preference, game.retailer.reservation
    table, precision = retailer_search(game, split)
    table, none = table[table > 0], np.zeros(len(split))
    if not table.size:
        return none - np.inf, none
    if not market.whole_units and game.fixed_order is None:
        table = np.r_[table[0] * (1e-2 if market.prices.shortage_margin else 1e-4), table]
    nothing = split.retailer_profit(market, none)
    anyway = none + (-np.inf if fee_adjusts else game.retailer.premium)
    if not game.retailer.limits_losses(market, score):
        if not preference.cash_additive:
            return none + np.inf, none
        score, anyway = 0.0, none - np.inf
    if game.fixed_order is None:  # It could take the terms and order nothing.
        idle = preference.surplus(nothing, score)
        idle = np.where(preference.breach(nothing, score), -np.inf, idle)
        if preference.cash_additive or fee_adjusts:
            anyway = np.maximum(anyway, idle)
        elif (idle > anyway + _ROUNDING * market.typical_profit).all():
            return none + np.inf, none  # Any price leaves a surplus on a small enough order.
    if not np.isfinite(anyway).all():
        return none + np.inf, none
    unit = split.stake(market) / market.typical_sales

    def goal(rows: Array, orders: Array) -> Keys:
        profit, delivered = split[rows].retailer_profit(market, orders), orders
        if not market.sure_delivery:
            delivered = market.profit(Claim(per_delivery=1.0), orders).mean
        spare = preference.surplus(profit, score) - anyway[rows]
        return [-preference.breach(profit, score), spare / delivered / unit[rows]]

    orders = maximise(
        goal, table, len(split), replace(precision, any_tie=True), whole=market.whole_units
    )
    slack, room = goal(np.arange(len(split)), orders)
    return room * unit, slack + none


def searched_ceiling(
    game: Game, split_at: Callable[[Array, Array], Split], count: int, fee_adjusts: bool
) -> Array:
    """The highest position from 0 to 1 at which the retailer still orders, in each of the problems.

    A price that is paid on random deliveries, or refunded, moves risk as well as cash. A dearer
    offer can then be the safer one, so a ladder of prices comes before the root search.
    """

    def room(rows: Array, positions: Array) -> Array:
        split = split_at(rows, positions)
        spare, slack = room_per_unit(game, split, fee_adjusts)
        return np.where(slack < -_ROUNDING, slack, spare / margin + _ROUNDING / 10)

    rows, market = np.arange(count), game.market
    margin = market.typical_profit / market.typical_sales
    rough = retailer_search(game, split_at(rows, np.zeros(count)))[1] != ORDERING
    rooms = room(np.repeat(rows, len(_LADDER)), np.tile(_LADDER, count)).reshape(count, -1)
    highest = (_LADDER * (rooms >= 0)).max(axis=1)
    falling = (rooms[:, 1:] <= rooms[:, :-1]).all(axis=1)
    found = np.where((rooms >= 0).any(axis=1) | falling, highest, 1.0)
    if (rows := np.flatnonzero((rooms >= 0).any(axis=1) & (highest < 1))).size:
        start, step, near = highest[rows], _LADDER[1], 1e-7 if rough else 1e-11
        rung = np.searchsorted(_LADDER, start)
        found[rows] += step * kinked_root(
            lambda which, at: room(rows[which], start[which] + at * step),
            (rooms[rows, rung], rooms[rows, rung + 1]),
            near,
        )
    return found
