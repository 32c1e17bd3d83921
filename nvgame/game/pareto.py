"""The Pareto gap. Gan, Sethi and Yan's test of coordination, as Zhang et al. use it, in money."""

from collections.abc import Callable

import numpy as np

from nvgame.core import Profit
from nvgame.game.game import Firm, Game
from nvgame.game.orders import ORDERING
from nvgame.game.split import Split
from nvgame.numerics import Array, Goal, Keys, Precision, Values, maximise

SHARING = Precision(tolerance=1e-12, rounds=9, smoothness=1e-3, probe=1e-5, beam=6)


def share_grid(points: int) -> Array:
    """The retailer's shares that a search starts from."""
    return np.union1d(np.linspace(0, 1, points), [0.001, 0.003, 0.01, 0.99, 0.997, 0.999])


def pareto_gap(game: Game, retailer: Profit, manufacturer: Profit) -> float:
    """The largest sure sum that another order, share and side payment would free.

    Neither firm may be worse off, by its own preference, than with the given profit.
    """
    market, money = game.market, game.market.typical_profit
    spare = [_spare(game.retailer, retailer), _spare(game.manufacturer, manufacturer)]

    def freed(shares: Array, orders: Array) -> Keys:
        profits = Split.proportional(market.prices, shares).profits(market, orders)
        (breach, cash), (other_breach, other_cash) = (
            firm(profit) for firm, profit in zip(spare, profits, strict=True)
        )
        return [-breach - other_breach, (cash + other_cash) / money]

    def at_best_order(_: Array, grid: Array) -> Keys:
        shares = grid.ravel()
        goal: Goal = lambda rows, orders: freed(shares[rows], orders)  # noqa: E731
        orders = maximise(goal, market.orders, len(shares), ORDERING, whole=market.whole_units)
        return [np.reshape(key, grid.shape) for key in np.broadcast_arrays(*freed(shares, orders))]

    share = maximise(at_best_order, share_grid(513 if market.whole_units else 65), 1, SHARING)
    slack, cash = (np.asarray(key).item() for key in at_best_order(np.zeros(1), share))
    return cash * money if slack >= -SHARING.tolerance and cash > 1e-12 else 0.0


def _spare(firm: Firm, now: Profit) -> Callable[[Profit], tuple[Values, Array]]:
    """For another profit: its breach of the firm's bounds, and the cash that it leaves to spare."""
    preference = firm.preference
    score = float(preference.score(now))
    if preference.surplus(now, score) == np.inf:
        # No score is lower, so any loss would do. The firm is held to its expected profit.
        return lambda profit: (preference.breach(profit, score), profit.mean - now.mean)
    return lambda profit: (preference.breach(profit, score), preference.surplus(profit, score))
