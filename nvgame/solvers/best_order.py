"""A firm's global best order, for many sets of terms at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from nvgame.core import Profit, other
from nvgame.core.tolerances import CLEAR, MET, NOISE, SEARCHED, TIE
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.market import Market
from nvgame.numerics import Array, Goal, Keys, Precision, Values, maximise
from nvgame.numerics.ranking import tidy
from nvgame.numerics.skim import skimmed
from nvgame.solvers.settings import ORDERS, is_coarse, order_search, orders_for_one_peak
from nvgame.solvers.skimming import skimming

_LEEWAY = NOISE / 5
"""How far an order may overstep a bound: well inside what any score takes for rounding."""
_MOST_CLIMBS = 40


@dataclass(frozen=True)
class OrderProblems:
    """Numbered problems in which one firm picks an order. Callables take (numbers, orders)."""

    market: Market
    table: Array
    """The orders that each search starts from."""
    firm: Firm
    profit: Callable[[Array, Array], Profit]
    scale: Array
    """The size of the firm's profits in each problem."""
    precision: Precision
    tiebreak: Goal | None = None
    """Keys that decide between orders which the firm likes equally."""
    violation: Callable[[Array, Array], Values] | None = None
    """How far an order breaks constraints other than the firm's own."""
    jumps: Array | None = None
    """For each problem, an order at which profit jumps."""

    def best(self) -> Array:
        """The orders with the highest score, among those that keep the firm's bounds."""
        if self.firm.preference.level_range is not None:
            return self._climb(*self.firm.preference.level_range)

        def keys(rows: Array, profit: Profit) -> Keys:
            return [-self.firm.violation(profit), *self.firm.utility(profit, self.scale[rows])]

        return self._maximise(np.arange(len(self.scale)), keys)

    def most_surplus(self, score: Values, among: Array | None = None) -> Array:
        """The orders with the most surplus: cash that the firm could give up and still score this.

        The score is one for all problems or one for each. `among` numbers the problems to solve.
        """
        preference = self.firm.preference

        def keys(rows: Array, profit: Profit) -> Keys:
            level = score[rows] if isinstance(score, np.ndarray) else score
            surplus = preference.surplus(profit, level) / self.scale[rows]
            return [-preference.breach(profit, level), surplus, profit.mean / self.scale[rows]]

        return self._maximise(np.arange(len(self.scale)) if among is None else among, keys)

    def _climb(self, lowest: float, highest: float) -> Array:
        """The best orders of a firm whose score is a level between `lowest` and `highest`.

        Dinkelbach's iteration takes the order with the most surplus at a level, and then the level
        that this order reaches. The levels rise quadratically to the best, at which no order has
        any surplus left. `rows` numbers the problems that are still rising.
        """
        preference = self.firm.preference
        count = len(self.scale)
        start = self.firm.reservation if lowest < self.firm.reservation < highest else 0.0
        levels = np.full(count, start)
        orders = np.zeros(count)
        rows = np.arange(count)
        top_demands = np.r_[self.market.reach.quantile(1 - CLEAR), self.market.reach.highest]
        large_orders = self.table[np.searchsorted(self.table[:-1], top_demands)]

        # A problem in which some order of the table reaches the highest level needs no iteration.
        def at_highest(among: Array, orders: Array) -> Array:
            surplus = preference.surplus(self.profit(among[:, None], orders), highest)
            keys: Keys = [0.0, surplus / self.scale[among, None]]
            return tidy(keys, (len(among), orders.shape[1]), TIE)

        grid = np.atleast_2d(with_jumps(self.table, self.jumps, self.market.whole_units))
        quick = replace(self, precision=skimming(self.precision, preference))
        any_order = replace(quick.precision, any_tie=True)
        for among, points in skimmed(at_highest, grid, count, any_order):
            levels[among[at_highest(among, points)[1].max(axis=1) >= -NOISE]] = highest
        rows = rows[levels < highest]

        tolerance = TIE if self.precision == ORDERS else SEARCHED
        for climb in range(_MOST_CLIMBS):
            if not rows.size:
                break
            orders[rows] = quick.most_surplus(levels, rows)
            surplus = preference.surplus(self.profit(rows, orders[rows]), levels[rows])
            gap = np.abs(surplus) if climb == 0 else surplus  # The first level may be too high.
            rows = rows[gap > tolerance * self.scale[rows]]
            if not rows.size:
                break
            before = levels[rows]
            levels[rows] = preference.score(self.profit(rows, orders[rows]))
            stuck = rows[levels[rows] <= lowest]
            if stuck.size:  # A larger order may have a chance.
                scores = preference.score(self.profit(stuck[:, None], large_orders[None]))
                levels[stuck] = scores.max(axis=1)
            inside = (lowest < levels[rows]) & (levels[rows] < highest)
            rows = rows[inside & (levels[rows] != before)]

        def keys(rows: Array, profit: Profit) -> Keys:
            return [-self.firm.violation(profit, levels[rows]), profit.mean / self.scale[rows]]

        # Many orders share the highest level, or all share the lowest: expected profit decides.
        tied = np.flatnonzero((levels <= lowest) | (levels >= highest))
        if tied.size:
            orders[tied] = self._maximise(tied, keys)
        return orders

    def _maximise(self, among: Array, keys: Callable[[Array, Profit], Keys]) -> Array:
        """The order with the best keys in each of the problems that `among` numbers.

        Keys are compared in turn. The first is the slack: minus the constraint violation.
        """

        def goal(rows: Array, orders: Array) -> Keys:
            slack, *rest = keys(among[rows], self.profit(among[rows], orders))
            if self.violation is not None:
                slack = slack - self.violation(among[rows], orders)
            return [slack * (TIE / _LEEWAY), *rest]

        tiebreak = self.tiebreak
        jumps = None if self.jumps is None else self.jumps[among]
        return maximise(
            goal,
            with_jumps(self.table, jumps, self.market.whole_units),
            len(among),
            self.precision,
            tiebreak=tiebreak and (lambda rows, orders: tiebreak(among[rows], orders)),
            whole=self.market.whole_units,
        )


def order_problems(game: Game, split: Split) -> OrderProblems:
    """The choice of quantity under each split, by the firm that makes it."""

    def profit(rows: Array, orders: Array) -> Profit:
        return game.profit(split.chooser, split[rows], orders)

    market = game.market
    firm = game.firm(split.chooser)
    table, precision = search_for(game, split)
    jumps = split.jumps if game.fixed_order is None else None
    return OrderProblems(market, table, firm, profit, split.scale(market), precision, jumps=jumps)


def search_for(game: Game, split: Split) -> tuple[Array, Precision]:
    """The orders to start from and the precision, for the firm that chooses under these splits."""
    market = game.market
    firm = game.firm(split.chooser)
    linear = market.plain and split.curve is None
    if linear and firm.preference.is_concave and game.fixed_order is None:
        return orders_for_one_peak(market), ORDERS
    return order_search(market, is_coarse(market, [firm], split.curve), game.fixed_order)


def with_jumps(table: Array, jumps: Array | None, whole: bool) -> Array:
    """A row of orders for each problem: the table, and the order on either side of its jump.

    Without jumps it is the table itself. The rows must be equally long, so an order that a row
    would hold twice is replaced by one beyond its end.
    """
    if jumps is None:
        return table
    first_after = np.ceil(jumps) if whole else jumps
    last_before = first_after - 1 if whole else first_after * (1 - MET)
    added = np.maximum([first_after, last_before], table[0]).T
    grid = np.sort(np.hstack([np.tile(table, (len(jumps), 1)), added]))
    spacing = 1 if whole else CLEAR * table[-1]
    beyond = grid[:, -1:] + np.arange(1, grid.shape[1] + 1) * spacing
    distinct = np.diff(grid, prepend=-1) > 0
    return np.sort(np.where(distinct, grid, beyond))


def owner_problem(market: Market, firm: Firm) -> OrderProblems:
    """The choice of a firm that owns the whole chain."""
    owner = Split.proportional(market.prices, np.ones(1), pooled=True)
    return order_problems(Game(market, firm, firm), owner)


def best_orders(game: Game, split: Split, scale: Array | None = None) -> Array:
    """The chooser's best orders: among equals the other firm's favourite, then the smallest.

    Ties are judged against the `scale`, by default the chooser's turnover.
    """
    role = other(split.chooser)

    def other_likes(rows: Array, orders: Array) -> Keys:
        profit = game.profit(role, split[rows], orders)
        return [-game.firm(role).violation(profit), *game.firm(role).utility(profit)]

    problems = order_problems(game, split)
    scale = problems.scale if scale is None else scale
    return replace(problems, tiebreak=other_likes, scale=scale).best()
