"""The best offer, by a search over the order that it induces, for a cash-additive retailer.

Let g(q) be the retailer's surplus at a unit price of 0, and t the least side payment. It orders q
at a price u if g(q) - u q - t >= 0 (participation) and g(q) - u q >= g(p) - u p for every other
order p (incentive compatibility). Smaller orders bound u from above, and larger ones from below.
The highest such u is the slope of g's concave hull. It serves the manufacturer best, who is left
to choose q and the terms that move risk.

At first p runs only over 0 and the orders next to q: the first-order approach. If the retailer's
best response to the result is some other order, that joins the p, which are called rival orders,
and the search is repeated.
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
    """The manufacturer's best terms, found by searching over the order that they induce.

    `search_over_terms` is run as well, and the better result taken, if the retailer's best response
    stays another order than the one planned, or if this search may leave offers out.
    """
    market = game.market
    rivals = np.zeros(1)
    found: list[TermArrays] = []
    # Where orders jump, the kinks must be known, and the dearest price for each order the best.
    fixed_kinks = space.contract.linear and (market.plain or market.whole_units)
    covers_all_offers = (not market.kinks or fixed_kinks) and market.sure_delivery
    for _ in range(_MOST_REPEATS if covers_all_offers else 1):
        plan = _best_plan(game, space, partial(_induce, game, space, rank, rivals))
        terms, as_planned = verified(game, space, rank, plan)
        if as_planned and covers_all_offers:
            return best_played(game, space, rank, [terms, *found])
        found.append(terms)
        _, planned_terms = plan
        orders = best_orders(game, space.split(planned_terms))
        if not market.kinks:  # A smooth rival moves with the terms, so its neighbours join it.
            gap = np.abs(rivals - orders).min()
            orders = orders + gap * np.array([-1 / 8, 0, 1 / 8])
        if np.isin(orders, rivals).all():
            break
        rivals = np.unique(np.r_[rivals, orders, few_orders(market, 1)[::3]])
    return best_played(game, space, rank, [search_over_terms(game, space, rank), *found])


def _best_plan(
    game: Game, space: TermSpace, induce: Callable[[TermArrays], Evaluation]
) -> Evaluation:
    """The manufacturer's keys and terms at the order that it would most like to induce.

    For each order, an inner search chooses the terms that move risk. `induce` completes those with
    the unit price and the side payment, and ranks the result.
    """
    market = game.market
    axes = [
        Axis(name, partial(space.span, name), positions(15) if space.is_free(name) else np.ones(1))
        for name in space.names[:-1]
    ]

    def plan_for(orders: Array) -> Evaluation:
        return nested_search(axes, induce, {"order": orders})

    def goal(_: Array, orders: Array) -> Keys:
        keys, _terms = plan_for(orders)
        return keys

    def best_order_from(grid: Array) -> Array:
        return maximise(goal, grid, 1, OFFERS, whole=market.whole_units)

    if game.fixed_order is not None:
        return plan_for(np.array([game.fixed_order]))
    grid = market.orders if market.whole_units else few_orders(market, len(market.orders))
    order = best_order_from(grid)
    kinks = market.reach.steps
    if len(kinks) > len(market.orders):  # Those between the grid's may be a little better.
        reach = 200 if any(space.is_free(axis.name) for axis in axes) else 5000
        place = np.searchsorted(kinks, order).item()
        near = kinks[max(place - reach, 0) : place + reach]
        order = best_order_from(np.union1d(near.round() if market.whole_units else near, order))
    keys, terms = plan_for(order)
    name = str(space.contract.unit_price)
    low, _ = space.span(name, terms)
    if 0 < terms[name] - low < 1e-4 * market.price:  # A flat peak may lie on the range's end.
        order = best_orders(game, space.split(terms | {name: low}))
        end_keys, end_terms = induce(terms | {"order": order})
        at_end = end_terms[name] - low < MET * market.price
        if at_end and best_index([end_keys[:2], keys[:2]], OFFER_TIE) == 0:
            return end_keys, end_terms | {name: low}
    return keys, terms


def _induce(
    game: Game, space: TermSpace, rank: Ranking, rivals: Array, given: TermArrays
) -> Evaluation:
    """The manufacturer's keys for the dearest terms that induce each order, and those terms.

    `given` has the order and the terms that move risk. The unit price rises from its lowest value
    until a constraint binds, and the side payment then takes what surplus it may. A constraint that
    is still violated counts against the first key.

    Arrays of constraints have a row for each. Row 0 is participation, and every other row is
    incentive compatibility against one rival order. Rows 1 and 2 are for the order's neighbours.
    """
    market = game.market
    firm = game.retailer
    name = str(space.contract.unit_price)
    order = given["order"]
    terms = {key: given[key] for key in space.names[:-1]}
    points, distances = _rival_orders(game, order, rivals)
    least_fee, most_fee = space.contract.bounds(FEE)
    level = _binding_level(game)
    low, high = space.span(name, terms)
    _, limit = space.finite_span(name, terms)
    smooth = len(points) > len(distances)  # The order is continuous, with two points for slopes.

    def by_constraint(values: Array) -> Array:
        """From values at the points: that at the order, and then its lead over each rival."""
        lead = values[0] - values
        lead[0] = values[0]
        if smooth:  # Three points on each side give the slope there, also at a kink.
            lead[1:3] = 2 * lead[1:3] - lead[-2:] / 2
        return lead[: len(distances)]

    def surplus_at(price: Array) -> Array:
        """The retailer's surplus in each constraint, at a unit price and no side payment."""
        profit = space.split(terms | {name: price, FEE: 0.0}).retailer_profit(market, points)
        return by_constraint(np.maximum(firm.preference.surplus(profit, level or 0.0), -FAR))

    # The slopes say how fast each constraint's surplus falls as the price rises.
    price = low
    surplus = surplus_at(low)
    only_cash = moves_only_cash(game, space)
    if only_cash:
        slopes = space.paid_per_price(terms, low) * by_constraint(points)
    else:  # The price moves risk too, so the constraints are solved by the secant method.
        dear = low + np.maximum(limit - low, market.price / 10)
        slopes = (surplus - surplus_at(dear)) / (dear - low)
    required = -FAR if level is None else max(firm.premium + least_fee, -FAR)
    noise = NOISE / 50 * (np.abs(surplus[0]) + market.price * order)

    # Move the price to where the first constraint binds.
    for _ in range(8):
        slack = surplus.copy()
        slack[0] -= required
        if smooth:
            slack[1:3] += noise
        tightening = slopes > CLEAR * distances
        room = np.where(tightening, slack / np.where(tightening, slopes, 1), np.inf).min(axis=0)
        ceiling = np.where(room < market.price / NOISE, high, limit)  # Finite if nothing binds.
        step = clip(price + room, low, ceiling) - price
        price = np.minimum(price + step, high)
        if only_cash or np.abs(step).max() < CLEAR * market.price:
            surplus = surplus - step * slopes
            break
        before = surplus
        surplus = surplus_at(price)
        long_step = np.abs(step) > 1e-4 * market.price  # A short one gives a noisy slope.
        slopes = np.where(long_step, (before - surplus) / np.where(long_step, step, 1), slopes)

    bearable_fee = surplus[0] - firm.premium
    wanted_fee = bearable_fee + (FAR if level is None else 0.0)
    fee = clip(wanted_fee, least_fee, most_fee)
    terms |= {name: price, FEE: fee}

    # The worst violation that is left, in money for each unit of order.
    surplus[0] -= required
    rates = surplus / distances
    if smooth:  # Rounding in a score with large terms can set the two slopes a little apart.
        rates[2] += clip(-rates[1] - rates[2], 0, CLEAR * market.price)
    violation = np.maximum(-(rates + 2 * noise / distances).min(axis=0), 0)

    leader_slack, *keys = rank(game.manufacturer_profit(space.split(terms), order))
    slack = leader_slack - violation * market.typical_sales / firm.money - space.violation(terms)
    # Among equals, terms at the end of their range win, and then a clearly lower price.
    at_end = (bearable_fee - fee < OFFER_TIE * firm.money) | (price == high)
    return [slack, *keys, 1.0 * at_end, -CLEAR / market.price * price], terms


@cached
def _binding_level(game: Game) -> float | None:
    """The retailer's reservation, or None if it would accept any loss."""
    firm = game.retailer
    return firm.reservation if firm.limits_losses(game.market, firm.reservation) else None


def _rival_orders(game: Game, order: Array, rivals: Array) -> tuple[Array, Array]:
    """The orders at which to score the retailer, and the units of order that each constraint spans.

    The orders run along the first axis: the one to induce, its neighbours, and the `rivals`. Each
    has a constraint, which spans its distance from the first; participation spans typical sales.
    Where orders are continuous, two more follow that serve only to find slopes.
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
        left = np.minimum(step, (order - below) / 3)
        right = np.minimum(step, (above - order) / 3)
        near = [order - left, order + right]
        if len(market.reach.steps):
            near += [below, above]
        further = [order - 2 * left, order + 2 * right]
    points = np.array([order, *near, *np.add.outer(rivals, 0 * order), *further])
    points = clip(points, 0, max(market.orders[-1], game.fixed_order or 0))
    distances = np.maximum(np.abs(points[: len(points) - len(further)] - order), TINY)
    distances[0] = market.typical_sales
    return points, distances


@cached
def _bends(market: Market) -> Array:
    """The orders across which no slope is taken: the kinks in sales, and the ends of the range."""
    return np.unique(np.r_[0, market.reach.lowest, market.reach.steps, market.orders[-1]])
