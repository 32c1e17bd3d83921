"""The Pareto frontier of the two firms' scores, over orders, shares and side payments."""

from collections.abc import Sequence

import numpy as np

from nvgame.core import Profit
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.game.split import Split
from nvgame.market import Market
from nvgame.numerics import Array, Keys, Values, maximise
from nvgame.solvers.best_order import OrderProblems
from nvgame.solvers.risk_sharing import SHARING, share_grid
from nvgame.solvers.settings import at_grain, is_coarse, is_costly, order_search

_POINTS = 21


def frontier(game: Game, outcomes: Sequence[Outcome]) -> list[tuple[float, float]]:
    """Pairs of a score for the retailer and the most that the manufacturer can then score.

    They span the deals that give each firm at least its default reservation, and the outcomes.
    Points with an infinite score are left out.
    """
    market = game.market
    retailer = game.retailer
    manufacturer = game.manufacturer
    if is_costly(market, (retailer, manufacturer)):
        market = market.reduced
    retailer_scores = _least_scores(market, retailer, [o.retailer.utility for o in outcomes])
    other_scores = _least_scores(market, manufacturer, [o.manufacturer.utility for o in outcomes])
    firms = retailer, manufacturer
    most = _best_scores(market, firms, 0, np.array([min(other_scores)]))
    least = _best_scores(market, firms, 1, np.array([min(retailer_scores)]))
    pairs = []
    # Sweeping each firm's score in turn also covers a frontier that runs off to infinity.
    for swapped, scores in enumerate(([*retailer_scores, *most], [*other_scores, *least])):
        known = [score for score in scores if np.isfinite(score)]
        if known:
            held = np.unique(np.linspace(min(known), max(known), _POINTS))
            best = _best_scores(market, firms, 1 - swapped, held)
            pairs += list(zip(best, held, strict=True) if swapped else zip(held, best, strict=True))
        if np.isfinite(most).all() and known:
            break
    finite = {(float(x), float(y)) for x, y in pairs if np.isfinite([x, y]).all()}
    return sorted(finite, key=lambda pair: (pair[0], -pair[1]))


def _least_scores(market: Market, firm: Firm, scores: list[float]) -> list[float]:
    """The firm's default reservation and its scores, without those that any loss would meet."""
    scores = [firm.default_reservation, *scores]
    return [score for score in scores if firm.limits_losses(market, score)] or [0.0]


def _best_scores(market: Market, firms: tuple[Firm, Firm], place: int, held: Array) -> Array:
    """One firm's best score while the other is held to each given one; -inf if it cannot be."""
    firm = firms[place]
    other = firms[1 - place]
    coarse = is_coarse(market, firms)
    table, precision = order_search(market, coarse)

    def played(levels: Array, shares: Array) -> tuple[Keys, Array]:
        split = Split.proportional(market.prices, shares, pooled=True)

        def profit(rows: Array, orders: Array) -> Profit:
            own, others = split[rows].profits(market, orders)[:: -1 if place else 1]
            limit = 1e6 * firm.money
            return own + np.clip(other.preference.surplus(others, levels[rows]), -limit, limit)

        def violation(rows: Array, orders: Array) -> Values:
            others = split[rows].profits(market, orders)[1 - place]
            return other.preference.breach(others, levels[rows])

        scale = np.full(len(shares), firm.money)
        every = np.arange(len(shares))
        orders = OrderProblems(
            market, table, firm, profit, scale, precision, violation=violation
        ).best()
        best = profit(every, orders)
        slack = -firm.violation(best) - violation(every, orders)
        scores = np.where(slack >= -SHARING.tolerance, firm.preference.score(best), -np.inf)
        return np.broadcast_arrays(slack, firm.preference.comparable(scores, firm.money)), scores

    def goal(rows: Array, shares: Array) -> Keys:
        levels, shares = np.broadcast_arrays(held[rows], shares)
        return [np.reshape(key, shares.shape) for key in played(levels.ravel(), shares.ravel())[0]]

    grid = np.linspace(0, 1, 9) if coarse else share_grid(33)
    return played(held, maximise(goal, grid, len(held), at_grain(SHARING, coarse)))[1]
