"""The most that the manufacturer can ask before the retailer walks away.

The best offer often lies exactly here, so the searches take it as the end of their range.
"""

from dataclasses import replace

import numpy as np

from nvgame.game.game import Game
from nvgame.game.orders import ORDERING, retailer_problems
from nvgame.game.split import Split
from nvgame.numerics import Array, Keys, maximise


def fee_ceiling(game: Game, split: Split) -> Array:
    """The largest further fee that the retailer would pay for each split."""
    firm = game.retailer
    orders = retailer_problems(game, split).most_surplus(firm.reservation)
    return firm.preference.surplus(split.retailer_profit(game.market, orders), firm.reservation)


def unit_price_ceiling(game: Game, split: Split, fee_adjusts: bool) -> Array:
    """The highest `per_unit` at which the retailer still orders, or infinity if none is known.

    It is the largest surplus per unit ordered, over what the retailer would have anyway.
    """
    market, preference, score = game.market, game.retailer.preference, game.retailer.reservation
    table = game.retailer_orders[game.retailer_orders > 0]
    if not table.size:
        return np.zeros(len(split))
    if not market.whole_units and game.fixed_order is None:
        table = np.r_[table[0] * 1e-4, table]
    free_goods = replace(split, per_unit=np.zeros(len(split)))
    nothing = free_goods.retailer_profit(market, np.zeros(len(split)))
    anyway = np.full(len(split), -np.inf if fee_adjusts else 0.0)
    if not game.retailer.limits_losses(market, score):
        if not preference.cash_additive:
            return np.full(len(split), np.inf)
        score, anyway = 0.0, np.full(len(split), -np.inf)
    if (preference.cash_additive or fee_adjusts) and game.fixed_order is None:
        idle = preference.surplus(nothing, score)  # It could take the terms and order nothing.
        anyway = np.maximum(anyway, np.where(preference.breach(nothing, score), -np.inf, idle))
    if not np.isfinite(anyway).all():
        return np.full(len(split), np.inf)
    unit = split.stake(market) / market.typical_sales

    def goal(rows: Array, orders: Array) -> Keys:
        profit = free_goods[rows].retailer_profit(market, orders)
        spare = preference.surplus(profit, score) - anyway[rows]
        return [-preference.breach(profit, score), spare / orders / unit[rows]]

    orders = maximise(goal, table, len(split), ORDERING, whole=market.whole_units)
    return goal(np.arange(len(split)), orders)[1] * unit
