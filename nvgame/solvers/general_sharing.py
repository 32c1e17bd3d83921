"""The Pareto gap's search, where the retailer has more to decide or a firm is social.

The share is searched together with the decisions. If a firm is social, it also matters whose
pocket the cash comes from, and that is one more variable.
"""

from functools import partial

import numpy as np

from nvgame.core import Profit
from nvgame.core.paired import with_others_cash
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.market import Selling
from nvgame.market.decision_search import Decisions, DecisionSearch
from nvgame.market.decision_space import Axis
from nvgame.numerics import Array, Values
from nvgame.solvers.best_decisions import as_one_value

SHARE_AXIS = Axis(0.0, 1.0, np.array([0.03, 0.25, 0.5, 0.75, 0.97]))
_PENALTY = 30.0
"""What a unit of cash costs by which a social firm is left short of its score."""


def best_general_sharing(game: Game, floors: tuple[ScoreFloor, ScoreFloor]) -> Decisions:
    """The decisions that free the most cash above the retailer's and the manufacturer's floor.

    Their first further variable is the retailer's share, and their values are the cash as a share
    of the market's typical profit.
    """
    social = [place for place, floor in enumerate(floors) if floor.preference.is_social]
    axes = [SHARE_AXIS]
    if len(social) == 1:
        axes.append(Axis(-4.0, 0.0, np.array([-0.5, -0.15, 0.0])))
    elif social:
        axes.append(Axis(-4.0, 4.0, np.array([-0.4, -0.1, 0.0, 0.1, 0.4])))
    space = game.market.decision_space
    count = len(floors[0].scores)
    first, *others = (
        DecisionSearch(space, partial(_freed, game, floors, last), count, axes).best()
        for last in social or [0]
    )
    if not others:
        return first
    return first._replace(values=np.maximum(first.values, others[0].values))


def proportional_at(game: Game, shares: Array, selling: Selling) -> Split:
    """The split with these shares of the chain's whole profit, at a price and an effort."""
    split = Split.proportional(game.market.prices, shares, pooled=True)
    return split.at(selling) if game.market.has_decisions else split


def _freed(
    game: Game,
    floors: tuple[ScoreFloor, ScoreFloor],
    last: int,
    rows: Array,
    orders: Array,
    selling: Selling,
    further: Array,
) -> Array:
    """The cash that leaves the chain, if the firm in place `last` gives all that it can after the
    other has given its part."""
    money = game.market.typical_profit
    profits = proportional_at(game, further[..., 0], selling).profits(game.market, orders)
    own_floor, other_floor = floors[last][rows], floors[1 - last][rows]
    own, other = profits[last], profits[1 - last]
    given = _usual_part(other_floor, other)
    if further.shape[-1] > 1:
        given = given + money * further[..., 1]
    rest = own_floor.surplus(with_others_cash(own, -given))
    cash = given + rest
    if other_floor.preference.is_social:
        left = other_floor.surplus(with_others_cash(other + -given, -rest))
        cash = cash + _PENALTY * np.minimum(left, 0)
    return as_one_value([-own_floor.breach(own) - other_floor.breach(other), cash / money])


def _usual_part(floor: ScoreFloor, profit: Profit) -> Values:
    """All that a selfish firm can give. For a social one, what leaves it its expected profit."""
    return profit.mean - floor.means if floor.preference.is_social else floor.surplus(profit)
