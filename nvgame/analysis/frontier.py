"""The Pareto frontier of the two firms' scores, over orders, shares and side payments."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from nvgame.core import Profit
from nvgame.core.paired import paying_the_other
from nvgame.core.tolerances import MET
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.game.split import Split
from nvgame.market import Market, Selling
from nvgame.market.decision_search import DecisionSearch
from nvgame.numerics import Array, Keys, Values, maximise
from nvgame.solvers.best_decisions import as_one_value
from nvgame.solvers.best_order import OrderProblems
from nvgame.solvers.general_sharing import SHARE_AXIS, proportional_at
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
    general = partial(_best_general_scores, replace(game, market=market))
    best_scores = partial(_best_scores, market, firms) if game.is_plain else general
    most = best_scores(0, np.array([min(other_scores)]))
    least = best_scores(1, np.array([min(retailer_scores)]))
    pairs = []
    # Sweeping each firm's score in turn also covers a frontier that runs off to infinity.
    for swapped, scores in enumerate(([*retailer_scores, *most], [*other_scores, *least])):
        known = [score for score in scores if np.isfinite(score)]
        if known:
            held = np.unique(np.linspace(min(known), max(known), _POINTS))
            best = best_scores(1 - swapped, held)
            pairs += list(zip(best, held, strict=True) if swapped else zip(held, best, strict=True))
        if np.isfinite(most).all() and known:
            break
    finite = {(float(x), float(y)) for x, y in pairs if np.isfinite([x, y]).all()}
    if game.is_social:  # A firm may gladly leave the other more than it is held to.
        finite = {a for a in finite if not any(b[0] > a[0] and b[1] > a[1] for b in finite)}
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


def _best_general_scores(game: Game, place: int, held: Array) -> Array:
    """The same, where the retailer has more to decide or a firm weighs the other's profit."""
    firms = game.retailer, game.manufacturer
    firm, other = firms[place], firms[1 - place]

    def after_payment(
        rows: Array, orders: Array, selling: Selling, further: Array
    ) -> tuple[Values, Profit]:
        """The violation of any bound, and the firm's profit once the other has paid all it can."""
        split = proportional_at(game, further[..., 0], selling)
        profits = [paying_the_other(each) for each in split.profits(game.market, orders)]
        limit = 1e6 * firm.money
        paid = np.clip(other.preference.surplus(profits[1 - place], held[rows]), -limit, limit)
        own = profits[place] + paid
        unmet = other.violation(profits[1 - place] + -paid, held[rows])
        return firm.violation(own) + np.where(np.greater(unmet, MET), unmet, 0.0), own

    def value(rows: Array, orders: Array, selling: Selling, further: Array) -> Array:
        violation, own = after_payment(rows, orders, selling, further)
        return as_one_value([-violation, *firm.utility(own)])

    space = game.market.decision_space
    best = DecisionSearch(space, value, len(held), [SHARE_AXIS], thorough=False).best()
    violation, own = after_payment(np.arange(len(held)), best.orders, best.selling, best.further)
    return np.where(np.greater(violation, 0), -np.inf, firm.preference.score(own))
