"""The Pareto gap. Gan, Sethi and Yan's test of coordination, as Zhang et al. use it, in money."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from nvgame.core import Profit
from nvgame.game.game import Firm, Game
from nvgame.game.split import Split
from nvgame.numerics import Array, Keys, Precision, Values, maximise
from nvgame.preferences import Preference
from nvgame.solvers.settings import eased, is_rough, order_search

SHARING = Precision(tolerance=1e-12, rounds=9, smoothness=1e-3, probe=1e-5, beam=6, any_tie=True)


def share_grid(points: int) -> Array:
    """The retailer's shares that a search starts from."""
    return np.union1d(np.linspace(0, 1, points), [0.001, 0.003, 0.01, 0.99, 0.997, 0.999])


@dataclass(frozen=True)
class ScoreFloor:
    """Scores that a firm must keep, one for each of several problems."""

    preference: Preference
    scores: Array
    means: Array
    """What it is held to where no score is lower, since any loss would keep such a score."""

    @classmethod
    def of(cls, firm: Firm, profit: Profit) -> Self:
        scores = np.atleast_1d(firm.preference.score(profit))
        return cls(firm.preference, scores, np.broadcast_to(profit.mean, scores.shape))

    def __getitem__(self, rows: Array) -> "ScoreFloor":
        return ScoreFloor(self.preference, self.scores[rows], self.means[rows])

    def spare(self, profit: Profit) -> Array:
        """The cash that could be taken out of another profit."""
        cash = self.preference.surplus(profit, self.scores)
        return np.where(cash == np.inf, profit.mean - self.means, cash)

    def breach(self, profit: Profit) -> Values:
        return self.preference.breach(profit, self.scores)


@dataclass(frozen=True)
class Sharing:
    """The proportional deals that free the most cash. Where none is feasible, that is -inf."""

    shares: Array
    orders: Array
    freed: Array


def money_gain(firm: Firm, before: Profit, after: Profit) -> float:
    """The sure sum that the firm could give up from one profit and be as well off as before."""
    floor = ScoreFloor.of(firm, before)
    gain = (floor.spare(after) - floor.spare(before)).item()
    return gain if abs(gain) > 1e-8 * firm.money else 0.0


def preferred_by(firm: Firm, before: Profit, after: Profit) -> float:
    """The same, but infinite where one profit is the better in a way that no cash can make up."""
    worse, better = (
        np.max(ScoreFloor.of(firm, a).breach(b)) > 1e-6
        for a, b in ((before, after), (after, before))
    )
    return money_gain(firm, before, after) if worse == better else np.inf if better else -np.inf


def pareto_gaps(game: Game, retailer: Profit, manufacturer: Profit) -> Array:
    """The largest sure sum that another order, share and side payment would free.

    Neither firm may be worse off, by its own preference, than with the given profits.
    """
    firms = ScoreFloor.of(game.retailer, retailer), ScoreFloor.of(game.manufacturer, manufacturer)
    if not _add_up(firms):
        gaps = best_sharing(game, *firms).freed
    else:  # One best sum of scores serves every problem.
        first, together = np.zeros(1, int), firms[0].scores + firms[1].scores
        if "best sum" not in game.known:
            freed = best_sharing(game, firms[0][first], firms[1][first]).freed
            game.known["best sum"] = freed.item() + together[0]
        gaps = game.known["best sum"] - together
    return np.where(gaps > SHARING.tolerance * game.market.typical_profit, gaps, 0.0)


def best_sharing(game: Game, retailer: ScoreFloor, manufacturer: ScoreFloor) -> Sharing:
    """The best shares of the chain's whole profit, emergency orders included."""
    market, rough = game.market, is_rough(game.market, (game.retailer, game.manufacturer))
    table, precision = order_search(market, rough)

    def freed(rows: Array, shares: Array, orders: Array) -> Keys:
        split = Split.proportional(market.prices, shares, pooled=True)
        bought, earned = split.profits(market, orders)
        first, second = retailer[rows], manufacturer[rows]
        cash = first.spare(bought) + second.spare(earned)
        return [-first.breach(bought) - second.breach(earned), cash / market.typical_profit]

    def best_orders(rows: Array, shares: Array) -> Array:
        def goal(pairs: Array, orders: Array) -> Keys:
            return freed(rows[pairs], shares[pairs], orders)

        return maximise(goal, table, len(rows), precision, whole=market.whole_units)

    def at_best_order(rows: Array, shares: Array) -> Keys:
        rows, shares = np.broadcast_arrays(rows, shares)
        return freed(rows, shares, best_orders(rows.ravel(), shares.ravel()).reshape(rows.shape))

    rows = np.arange(len(retailer.scores))
    grid = (
        np.linspace(0, 1, 17)
        if rough
        else share_grid(513 if market.whole_units else 65 if market.kinks else 33)
    )
    shares = maximise(at_best_order, grid, len(rows), eased(SHARING, rough))
    orders = best_orders(rows, shares)
    slack, cash = freed(rows, shares, orders)
    feasible = np.asarray(slack) >= -100 * SHARING.tolerance
    return Sharing(shares, orders, np.where(feasible, cash * market.typical_profit, -np.inf))


def _add_up(firms: tuple[ScoreFloor, ...]) -> bool:
    return all(firm.preference.cash_additive and np.isfinite(firm.scores).all() for firm in firms)
