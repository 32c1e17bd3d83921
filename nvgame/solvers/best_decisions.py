"""A firm's best decisions under many sets of terms: the order, and any price and effort.

This is all that a search over terms needs of the follower. Where only the order is open it comes
from `best_order.py`, and otherwise from one search over all the decisions together.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nvgame.core import Profit
from nvgame.core.paired import paying_the_other
from nvgame.core.tolerances import MET, SEARCHED, TIE
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.market import Selling
from nvgame.market.decision_search import DecisionSearch
from nvgame.numerics import Array, Keys, Values, clip
from nvgame.numerics.ranking import finite
from nvgame.solvers.best_order import best_orders, order_problems

_LARGEST = 50.0
"""Scaled scores are clipped to this size, so that an infinite one can be climbed toward."""
_MEAN_WEIGHT = 1e-6
"""Of the expected profit, for a firm that prefers it between equal scores."""
_TIE_WEIGHT = 1e-10
"""Of the manufacturer's score, which settles the retailer's ties."""
_INDIFFERENCE_WEIGHT = 1e-5
"""The same, where the retailer is indifferent to its sales."""


class Decided(NamedTuple):
    """Sets of terms, each with the price and effort chosen under it, and the orders."""

    split: Split
    orders: Array


def best_decisions(game: Game, split: Split, scale: Array | None = None) -> Decided:
    """The decisions with the highest score for the firm that makes them. For `scale`, see
    `best_orders`."""
    if not game.market.has_decisions:
        return Decided(split, best_orders(game, split, scale))
    firm = game.retailer
    return _searched(game, split, lambda profit: [-firm.violation(profit), *firm.utility(profit)])


def decisions_for_most_surplus(game: Game, split: Split) -> Decided:
    """The decisions with which the firm that makes them could pay the other most, and still reach
    its reservation."""
    firm = game.firm(split.chooser)
    if not game.market.has_decisions:
        problems = order_problems(game, split)
        paying = replace(problems, profit=lambda *args: paying_the_other(problems.profit(*args)))
        return Decided(split, paying.most_surplus(firm.reservation))

    def keys(profit: Profit) -> Keys:
        surplus = firm.preference.surplus(paying_the_other(profit), firm.reservation)
        return [-firm.preference.breach(profit, firm.reservation), surplus / firm.money]

    return _searched(game, split, keys)


def as_one_value(keys: Keys) -> Array:
    """Keys as one finite number, for a search that takes no others.

    Whatever violates a constraint ranks below all that does not, and by how much it does.
    """
    slack, value, *mean = keys
    value = clip(np.fmax(value, -np.inf), -_LARGEST, _LARGEST) + _MEAN_WEIGHT * sum(mean)
    if not np.any(slack):
        return value
    return np.where(np.less(slack, 0), np.arcsinh(np.fmax(slack, -1e30)) - 2 * _LARGEST, value)


def is_feasible(values: Array) -> Array:
    """Whether each result of `as_one_value` violates no constraint."""
    return values > -2 * _LARGEST


def _searched(game: Game, split: Split, keys: Callable[[Profit], Keys]) -> Decided:
    """The order, price and effort that maximise the keys of the retailer's profit."""
    market = game.market
    indifferent = _is_indifferent(game, split)
    weights = np.where(indifferent, _INDIFFERENCE_WEIGHT, _TIE_WEIGHT)
    breaks_ties = not game.rough or indifferent.any()

    def value(rows: Array, orders: Array, selling: Selling, _: Array | None = None) -> Array:
        sold = split[rows].at(selling)
        found = as_one_value(keys(sold.retailer_profit(market, orders)))
        if breaks_ties:
            others = _liking(game.manufacturer, sold.manufacturer_profit(market, orders))
            return found + weights[rows] * others
        return found - _TIE_WEIGHT / market.typical_sales * orders

    search = DecisionSearch(market.decision_space, value, len(split), thorough=not game.rough)
    orders, selling, _, values = search.best(
        game.fixed_order, split.jumps, split.fixed_kinks(market)
    )
    if game.fixed_order is None:
        idle = value(np.arange(len(split)), np.zeros(len(split)), market.usual_selling)
        is_crumb = orders <= 10 * market.decision_space.least_order
        trades = values > idle + np.where(is_crumb, SEARCHED, TIE / 100)
    else:
        trades = orders > 0
    pairs = zip(selling, market.usual_selling, strict=True)
    return Decided(split.at(Selling(*(np.where(trades, *pair) for pair in pairs))), orders * trades)


def _is_indifferent(game: Game, split: Split) -> Array:
    """Whether each set of terms gives the retailer the same profit or score at two unlike sales.

    The profit is the same if it has no share in the sales. The score is the same if its share is
    one at which envy just cancels what it earns.
    """
    market = game.market
    firm = game.retailer
    prices = np.array([[market.price_range[1]], [market.price]])
    orders = market.typical_sales * np.array([[0.5], [1.0]])
    profit = split.at(Selling(prices, 0.0)).retailer_profit(market, orders)
    first, second = profit.mean
    has_no_share = np.abs(first - second) <= TIE * firm.money
    if not firm.preference.is_social:
        return has_no_share
    score = finite(firm.utility(profit)[0])
    return has_no_share | (np.abs(score[0] - score[1]) <= MET)


def _liking(firm: Firm, profit: Profit) -> Values:
    """The firm's score on a scale of about 1."""
    return np.arcsinh(as_one_value([-firm.violation(profit), *firm.utility(profit)]))
