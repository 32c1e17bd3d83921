"""The numerical error of a result that rests on quadrature, or on a coarse search."""

from dataclasses import replace

import numpy as np

from nvgame.analysis.pareto import pareto_gaps
from nvgame.core import cached
from nvgame.core.tolerances import CLEAR
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.outcome import NumericalError
from nvgame.game.split import Split, is_exact
from nvgame.solvers.best_decisions import best_decisions
from nvgame.solvers.best_order import order_problems
from nvgame.solvers.settings import is_coarse

_CHECKS = 3
_NEAR = 0.02
"""Orders within this share of the spread of demand are on the same peak of the score."""


def numerical_error(
    game: Game, split: Split, order: float, gap: float, reorder: bool, adjustable: bool = False
) -> tuple[NumericalError | None, float]:
    """The most that a deal's figures move on other rules with half the points; None if exact.

    With `reorder` the order is the retailer's best, and is found again on each rule. The second
    answer is the most that the gap moves with the order held, which a verdict must allow for.

    A leader often sets `adjustable` terms so that two orders tie, and would do so on any rule.
    That the same terms tip the other way there is no error in the result.
    """
    market = game.market
    firms = (game.retailer, game.manufacturer)
    if is_exact(market, split.curve):
        return None, 0.0
    if not (market.state_table.sample.dimensions or is_coarse(market, firms, split.curve)):
        return None, 0.0
    profits = split.profits(market, order)
    floors = [ScoreFloor.of(firm, own) for firm, own in zip(firms, profits, strict=True)]
    moves = []
    for check in _resampled(game):
        decided, orders = best_decisions(check, split) if reorder else (split, np.array(order))
        other = orders.item()
        if adjustable and game.is_plain and _is_rival(game, split, order, other):
            other = _best_near(check, split, order)
        others = decided.profits(check.market, other)
        money = [
            np.abs([floor.surplus(new) - floor.surplus(old), new.mean - old.mean]).max()
            for floor, old, new in zip(floors, profits, others, strict=True)
        ]
        orders = np.unique([other, order])
        gaps = pareto_gaps(check, *split.profits(check.market, orders)) - gap
        moves.append([other - order, max(money), np.abs(gaps).max(), gaps[orders == order].item()])
    *errors, held = np.abs(moves).max(axis=0).tolist()
    return NumericalError(*errors), held


def _is_rival(game: Game, split: Split, order: float, other: float) -> bool:
    """Whether the other order is a peak of its own or ties, and is not just down the slope."""
    if abs(other - order) <= _NEAR * game.market.spread:
        return False
    firm = game.firm(split.chooser)
    floor = ScoreFloor.of(firm, game.profit(split.chooser, split, order))
    way = np.linspace(order, other, 33)
    cash = floor.surplus(game.profit(split.chooser, split, way)) + 0 * way
    return bool(cash[:-1].min() < cash[-1] or cash[-1] >= -CLEAR * firm.money)


def _best_near(game: Game, split: Split, order: float) -> float:
    """The peak of the chooser's score beside an order, or the order itself if there is none."""
    if game.market.whole_units:
        return order
    near = np.unique(np.maximum(order + _NEAR * game.market.spread * np.linspace(-1, 1, 9), 0))
    found = replace(order_problems(game, split), table=near, jumps=None).best().item()
    return found if near[0] < found < near[-1] else order


@cached
def _resampled(game: Game) -> list[Game]:
    return [replace(game, market=game.market.resampled(seed)) for seed in range(1, _CHECKS + 1)]
