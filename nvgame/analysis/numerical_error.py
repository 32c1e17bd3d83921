"""The numerical error of a result that rests on quadrature, or on a coarse search."""

from dataclasses import replace

import numpy as np

from nvgame.analysis.pareto import pareto_gaps
from nvgame.core import cached
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.outcome import NumericalError
from nvgame.game.split import Split, is_exact
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.settings import is_coarse

_CHECKS = 3


def numerical_error(
    game: Game, split: Split, order: float, gap: float, reorder: bool
) -> tuple[NumericalError | None, float]:
    """The most that a deal's figures move on other rules with half the points; None if exact.

    With `reorder` the order is the retailer's best, and is found again on each rule. The second
    answer is the most that the gap moves with the order held, which a verdict must allow for.
    """
    market, firms = game.market, (game.retailer, game.manufacturer)
    if is_exact(market, split.curve):
        return None, 0.0
    if not (market.state_table.sample.dimensions or is_coarse(market, firms, split.curve)):
        return None, 0.0
    profits = split.profits(market, order)
    floors = [ScoreFloor.of(firm, own) for firm, own in zip(firms, profits, strict=True)]
    moves = []
    for check in _resampled(game):
        other = best_orders(check, split).item() if reorder else order
        others = split.profits(check.market, other)
        money = [
            np.abs([floor.spare(new) - floor.spare(old), new.mean - old.mean]).max()
            for floor, old, new in zip(floors, profits, others, strict=True)
        ]
        orders = np.unique([other, order])
        gaps = pareto_gaps(check, *split.profits(check.market, orders)) - gap
        moves.append([other - order, max(money), np.abs(gaps).max(), gaps[orders == order].item()])
    *errors, held = np.abs(moves).max(axis=0).tolist()
    return NumericalError(*errors), held


@cached
def _resampled(game: Game) -> list[Game]:
    return [replace(game, market=game.market.resampled(seed)) for seed in range(1, _CHECKS + 1)]
