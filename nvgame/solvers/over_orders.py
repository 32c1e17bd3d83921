"""The best offer, by a search over the order that it induces, for a cash-additive retailer.

Let g(q) be the retailer's surplus at a unit price of 0, and t the least side payment. It orders q
at a price u if g(q) - u q - t >= 0 (participation) and g(q) - u q >= g(p) - u p for every other
order p (incentive compatibility). Smaller orders bound u from above, and larger ones from below.
The highest such u is the slope of g's concave hull. It serves the manufacturer best, who is left
to choose q and the terms that move risk.

At first p runs only over 0 and the orders next to q: the first-order approach. If the retailer's
best response to the result is some other order, that joins the rivals, and the search is repeated.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from nvgame.core import cached
from nvgame.core.tolerances import CLEAR, MET, NOISE, OFFER_TIE, TINY
from nvgame.game.game import Game
from nvgame.game.terms import FEE, TermSpace
from nvgame.market import Market
from nvgame.numerics import Array, Keys, best_index, clip, maximise
from nvgame.numerics.ranking import FAR
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.evaluation import best_played, verified
from nvgame.solvers.over_terms import search_over_terms
from nvgame.solvers.participation import moves_only_cash
from nvgame.solvers.settings import OFFERS, few_orders
from nvgame.solvers.term_search import (
    Axis,
    Evaluation,
    Ranking,
    TermArrays,
    nested_search,
    positions,
)

_MOST_REPEATS = 12


def search_over_orders(game: Game, space: TermSpace, rank: Ranking) -> TermArrays:
    """Unless the result is borne out and no offer was left out, the general search has its say."""
    market = game.market
    rivals = np.zeros(1)
    found = list[TermArrays]()
    # Where orders jump, the kinks must be known, and the dearest price for each order the best.
    known = not market.kinks or (space.contract.linear and (market.plain or market.whole_units))
    complete = known and market.sure_delivery
    for _ in range(_MOST_REPEATS if complete else 1):
        plan = _best_order(game, space, partial(_induce, game, space, rank, rivals))
        terms, holds = verified(game, space, rank, plan)
        if holds and complete:
            return best_played(game, space, rank, [terms, *found])
        found.append(terms)
        orders = best_orders(game, space.split(plan[1]))
        if not market.kinks:  # A smooth rival moves with the terms, and is never quite caught.
            orders = orders + np.abs(rivals - orders).min() * np.array([-1 / 8, 0, 1 / 8])
        if np.isin(orders, rivals).all():
            break
        rivals = np.unique(np.r_[rivals, orders, few_orders(market, 1)[::3]])
    return best_played(game, space, rank, [search_over_terms(game, space, rank), *found])


def _best_order(
    game: Game, space: TermSpace, induce: Callable[[TermArrays], Evaluation]
) -> Evaluation:
    market = game.market
    axes = [
        Axis(name, partial(space.span, name), positions(15) if space.is_free(name) else np.ones(1))
        for name in space.names[:-1]
    ]

    def goal(_: Array, orders: Array) -> Keys:
        return nested_search(axes, induce, {"order": orders})[0]

    def best_from(grid: Array) -> Array:
        return maximise(goal, grid, 1, OFFERS, whole=market.whole_units)

    if game.fixed_order is not None:
        return nested_search(axes, induce, {"order": np.array([game.fixed_order])})
    grid = market.orders if market.whole_units else few_orders(market, len(market.orders))
    order = best_from(grid)
    kinks = market.reach.steps
    if len(kinks) > len(market.orders):  # Those between the grid's may be a little better.
        reach = 200 if any(space.is_free(axis.name) for axis in axes) else 5000
        near = kinks[
            max((place := np.searchsorted(kinks, order).item()) - reach, 0) : place + reach
        ]
        order = best_from(np.union1d(near.round() if market.whole_units else near, order))
    found = nested_search(axes, induce, {"order": order})
    name = str(space.contract.unit_price)
    terms = found[1]
    low, _ = space.span(name, terms)
    if 0 < terms[name] - low < 1e-4 * market.price:  # A flat peak may lie on the range's end.
        order = best_orders(game, space.split(terms | {name: low}))
        keys, cheapest = induce(terms | {"order": order})
        if (
            cheapest[name] - low < MET * market.price
            and best_index([keys[:2], found[0][:2]], OFFER_TIE) == 0
        ):
            return keys, cheapest | {name: low}
    return found


def _induce(
    game: Game, space: TermSpace, rank: Ranking, rivals: Array, given: TermArrays
) -> Evaluation:
    """The dearest terms that induce each order, and by how much they fail to."""
    market = game.market
    firm = game.retailer
    name = str(space.contract.unit_price)
    order = given["order"]
    terms = {key: given[key] for key in space.names[:-1]}
    points, distances = _rival_orders(game, order, rivals)
    least_fee, most_fee = space.contract.bounds(FEE)
    level = _binding_level(game)
    low, high = space.span(name, terms)
    limit = space.finite_span(name, terms)[1]
    smooth = len(points) > len(distances)

    def leads(values: Array) -> Array:
        """The value at the order, and then its lead over each rival."""
        lead = values[0] - values
        lead[0] = values[0]
        if smooth:  # Three points on each side give the slope there, also at a kink.
            lead[1:3] = 2 * lead[1:3] - lead[-2:] / 2
        return lead[: len(distances)]

    def surplus_at(price: Array) -> Array:
        profit = space.split(terms | {name: price, FEE: 0.0}).retailer_profit(market, points)
        return leads(np.maximum(firm.preference.surplus(profit, level or 0.0), -FAR))

    price = low
    surplus = surplus_at(low)
    if cash := moves_only_cash(game, space):
        slopes = space.paid_per_price(terms, low) * leads(points)
    else:  # The price moves risk too, so the constraints are solved by the secant method.
        dear = low + np.maximum(limit - low, market.price / 10)
        slopes = (surplus - surplus_at(dear)) / (dear - low)
    owed = -FAR if level is None else max(firm.premium + least_fee, -FAR)
    noise = NOISE / 50 * (np.abs(surplus[0]) + market.price * order)
    for _ in range(8):
        slack = surplus.copy()
        slack[0] -= owed
        slack[1 : 3 * smooth] += noise
        rising = slopes > CLEAR * distances
        step = np.where(rising, slack / np.where(rising, slopes, 1), np.inf).min(axis=0)
        step = clip(price + step, low, np.where(step < market.price / NOISE, high, limit)) - price
        price = np.minimum(price + step, high)
        before = surplus
        if cash or np.abs(step).max() < CLEAR * market.price:
            surplus = surplus - step * slopes
            break
        surplus = surplus_at(price)
        far = np.abs(step) > 1e-4 * market.price
        slopes = np.where(far, (before - surplus) / np.where(far, step, 1), slopes)
    spare = surplus[0] - firm.premium
    fee = clip(spare + FAR * (level is None), least_fee, most_fee)
    surplus[0] -= owed
    rates = surplus / distances
    if smooth:  # Rounding in a score with large terms can set the two slopes a little apart.
        rates[2] += clip(-rates[1] - rates[2], 0, CLEAR * market.price)
    unmet = np.maximum(-(rates + 2 * noise / distances).min(axis=0), 0)
    terms |= {name: price, FEE: fee}
    own, *keys = rank(game.manufacturer_profit(space.split(terms), order))
    slack = own - unmet * market.typical_sales / firm.money - space.violation(terms)
    # Among equals, terms at the end of their range win, and then a clearly lower price.
    at_end = (spare - fee < OFFER_TIE * firm.money) | (price == high)
    return [slack, *keys, 1.0 * at_end, -CLEAR / market.price * price], terms


@cached
def _binding_level(game: Game) -> float | None:
    """The retailer's reservation, unless it would accept any loss."""
    firm = game.retailer
    return firm.reservation if firm.limits_losses(game.market, firm.reservation) else None


def _rival_orders(game: Game, order: Array, rivals: Array) -> tuple[Array, Array]:
    """Orders to score, along a first axis, and the units of order that each constraint spans.

    The first is the one to induce. Any two beyond the constraints serve only to find slopes.
    """
    market = game.market
    further = list[Array]()
    if game.fixed_order is not None:
        near = []
        rivals = rivals[:0]
    elif market.whole_units:
        near = [order - 1, order + 1]
    else:
        ends = _bends(market)
        step = 2e-5 * market.spread
        below = ends[np.maximum(ends.searchsorted(order) - 1, 0)]
        above = ends[np.minimum(ends.searchsorted(order, "right"), len(ends) - 1)]
        left, right = np.minimum(step, (order - below) / 3), np.minimum(step, (above - order) / 3)
        near = [order - left, order + right, *([below, above] if len(market.reach.steps) else [])]
        further = [order - 2 * left, order + 2 * right]
    points = np.array([order, *near, *np.add.outer(rivals, 0 * order), *further])
    points = clip(points, 0, max(market.orders[-1], game.fixed_order or 0))
    distances = np.maximum(np.abs(points[: len(points) - len(further)] - order), TINY)
    distances[0] = market.typical_sales
    return points, distances


@cached
def _bends(market: Market) -> Array:
    """The orders across which no slope is taken."""
    return np.unique(np.r_[0, market.reach.lowest, market.reach.steps, market.orders[-1]])
