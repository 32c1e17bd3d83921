"""The distribution of an erring retailer's response, for many sets of terms at once.

A random order is put as a quadrature rule: a few orders, which are called nodes, with their
chances. The nodes move smoothly with the terms, so that a search over terms meets no false peaks.
"""

from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr, ndtri
from scipy.stats import qmc

from nvgame.core import Claim, Profit, Role, cached
from nvgame.core.paired import mixed_over_last_axis
from nvgame.core.tolerances import CLEAR, MET, SEARCHED, TINY
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.game.split import Split
from nvgame.market import SOURCES, Market, Selling
from nvgame.numerics import Array, Values
from nvgame.solvers.best_decisions import best_decisions
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.participation import reservation_fee

TOP_QUANTILE = 0.999
"""Random orders go up to this quantile of demand."""
_LEAST_ORDER = 150 * CLEAR
"""A smaller best order, as a share of typical sales, may be taken for none when it is played."""
_MOST_WHOLE_ORDERS = 200
_LOGIT_NODES = 40
_DEMAND_NODES = 48
_ERROR_NODES = 9


class RandomResponse(NamedTuple):
    """Responses to many sets of terms. The last axis has the nodes, of which one is the refusal."""

    split: Split
    orders: Array
    chances: Array
    accepts: Array
    """Whether each node is a deal."""

    def profit(self, game: Game, role: Role) -> Profit:
        """A firm's profit under each set of terms, mixed over the retailer's responses."""
        return mixed_over_last_axis(game.profit(role, self.split, self.orders), self.chances)

    def expected(self, values: Array) -> Array:
        """The mean, for each set of terms, of a value at each node."""
        return (self.chances * values).sum(axis=-1)


def random_response(game: Game, split: Split) -> RandomResponse:
    """The response to each split of a retailer who makes the game's `retailer_errors`.

    It errs in its order, at its best price and effort. A fixed order, or one that the manufacturer
    chooses, has no error.
    """
    split, best, acceptance = _acceptance(game, split)
    split = split[np.arange(len(split))[:, None]]
    orders, chances = _orders(game, split, best[:, None])
    orders = np.pad(orders, [(0, 0), (0, 1)])
    chances = np.column_stack([chances * acceptance[:, None], 1 - acceptance])
    accepts = np.ones(orders.shape, bool)
    accepts[:, -1] = False
    # A node without any chance must not count as a worst case, so the likeliest takes its place.
    nodes = np.where(chances > 0, np.arange(orders.shape[1]), chances.argmax(axis=1)[:, None])
    orders = np.take_along_axis(orders, nodes, axis=1)
    accepts = np.take_along_axis(accepts, nodes, axis=1) & ((orders > 0) | (split.fee != 0))
    played = split.only_where(accepts, game.market)
    return RandomResponse(played, orders, np.maximum(chances, TINY), accepts)


def noisy_acceptance(game: Game, split: Split, orders: Values, noise: float) -> Array:
    """The chance that the retailer accepts each split: logistic in its gain over its reservation.

    The gain is in money, at its best `orders`. It never accepts terms that break its bounds.
    """
    profit = game.profit("retailer", split, orders)
    breach = game.retailer.preference.breach(profit, game.retailer.reservation)
    return np.where(breach > MET, 0.0, expit(reservation_fee(game, split) / noise))


def demand_moments(market: Market, selling: Selling | None) -> tuple[Array, Array]:
    """The mean and SD of demand: of the sales from an order that covers it, or the shortage."""
    demand: Profit
    if selling is not None:
        nothing = np.zeros(np.shape(selling.price))
        demand = market.demand_curve.profit(attrgetter("short"), (), nothing, selling)
    elif market.plain:
        sales = market.sales(market.table.highest)
        return sales.mean, np.sqrt(sales.central_moment(2))
    else:
        demand = market.profit(Claim(per_shortage=1.0), 0.0, hedged=False)
    return demand.mean, demand.sd


def with_normal_error(centre: Values, sd: Values, highest: Values, shares: Values) -> Array:
    """The quantiles at these `shares` of a normal order that is confined to 0 up to `highest`."""
    sd = np.maximum(sd, TINY)
    highest = np.maximum(highest, centre)
    below = ndtr(-centre / sd)
    inside = ndtr((highest - centre) / sd) - below
    return np.clip(centre + sd * ndtri(below + shares * inside), 0, highest)


def _acceptance(game: Game, split: Split) -> tuple[Split, Array, Array]:
    """The splits at the best price and effort, the best orders, and the chances of acceptance."""
    noise = game.retailer_errors.acceptance_noise
    if noise:
        decided, orders = best_decisions(game, split)
        return decided, orders, noisy_acceptance(game, decided, orders, noise)
    decided, orders, accepted = best_responses(game, split)
    trades = (orders > _LEAST_ORDER * game.market.typical_sales) | (decided.fee != 0)
    return decided, orders, (accepted & trades).astype(float)


def _orders(game: Game, split: Split, best: Array) -> tuple[Array, Array]:
    """The nodes and chances of the order after an acceptance, with a row for each best order."""
    errors = game.retailer_errors
    errs_in_order = any(errors._replace(acceptance_noise=0.0))
    if not errs_in_order or game.fixed_order is not None or split.chooser != "retailer":
        return best, np.ones(best.shape)
    market = game.market
    if split.selling is None:
        highest = market.demand_quantile(TOP_QUANTILE) + 0 * best
    else:
        highest = market.demand_curve.quantile(TOP_QUANTILE, split.selling) + 0 * best
    if errors.logit_noise:
        return _logit_orders(game, split, best, np.maximum(highest, best))
    orders, chances = _anchored_orders(game, split.selling, best, highest)
    return np.floor(orders + 0.5 + SEARCHED) if market.whole_units else orders, chances


def _logit_orders(game: Game, split: Split, best: Array, highest: Array) -> tuple[Array, Array]:
    """Orders from 0 to `highest`, and their chances under logit choice.

    The density peaks at the best order and at any jump in price, however sharply. So the range is
    cut there, and the nodes of each piece crowd toward its ends.
    """
    market = game.market
    if market.whole_units and highest.max() <= _MOST_WHOLE_ORDERS:
        orders = np.arange(highest.max() // 1 + 1) + 0 * best
        widths = (orders <= highest).astype(float)
    else:
        jumps = [] if split.jumps is None else [np.clip(split.jumps, 0, highest)]
        cuts = np.sort(np.column_stack([0 * best, best, *jumps, highest]))
        shares, weights = _crowded_rule(_LOGIT_NODES)
        lengths = np.diff(cuts)[..., None]
        orders = (cuts[:, :-1, None] + lengths * shares).reshape(len(best), -1)
        widths = (lengths * weights).reshape(len(best), -1)
        orders = np.rint(orders) if market.whole_units else orders
    floor = ScoreFloor.of(game.retailer, split.retailer_profit(market, best))
    profits = split.retailer_profit(market, orders)
    surplus = np.where(floor.breach(profits) > MET, -np.inf, floor.surplus(profits))
    with np.errstate(over="ignore"):
        weights = widths * np.exp(np.minimum(surplus, 0) / game.retailer_errors.logit_noise)
    weights = np.column_stack([np.nan_to_num(weights), np.full(len(best), TINY)])
    orders = np.column_stack([orders, best])  # It is all that is left if no other order is.
    return orders, weights / weights.sum(axis=1, keepdims=True)


def _anchored_orders(
    game: Game, selling: Selling | None, best: Array, highest: Array
) -> tuple[Array, Array]:
    """The best orders as they are pulled, with a node for each last demand and normal error."""
    market = game.market
    errors = game.retailer_errors
    mean, sd = demand_moments(market, selling)
    orders = best + errors.mean_pull * (mean - best)
    chances = np.ones(1)
    if errors.last_demand_pull:
        last, chances = _demand_rule(market, _DEMAND_NODES // (3 if errors.order_noise else 1))
        last = last if selling is None else market.demand_curve.demand(last, selling)
        orders = orders + errors.last_demand_pull * (last - best)
    if errors.order_noise:
        spread = (errors.order_noise * sd + 0 * best)[..., None]
        if market.whole_units and highest.max() <= _MOST_WHOLE_ORDERS:
            whole, given_last = _rounded_normal(orders[..., None], spread, highest[..., None])
            return whole + 0 * best, chances @ given_last
        shares, weights = _normal_rule(_ERROR_NODES)
        orders = with_normal_error(orders[..., None], spread, highest[..., None], shares)
        orders = orders.reshape(len(best), -1)
        chances = np.outer(chances, weights).ravel()
    return orders, np.broadcast_to(chances, orders.shape)


def _rounded_normal(centre: Array, sd: Array, highest: Array) -> tuple[Array, Array]:
    """Every whole order and, along a last axis, its chance of being `with_normal_error` rounded."""
    highest = np.maximum(highest, centre)
    whole = np.arange(np.ceil(highest.max()) + 1)
    edges = np.clip(np.r_[0, whole + 0.5], 0, highest)
    below = ndtr((edges - centre) / np.maximum(sd, TINY))
    chances = np.diff(below)
    chances[..., 0] += TINY  # It is the only order where demand is surely 0.
    return whole, chances / chances.sum(axis=-1, keepdims=True)


def _crowded_rule(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on 0 to 1, moved further toward both ends."""
    roots, weights = np.polynomial.legendre.leggauss(count)
    even = (roots + 1) / 2
    scale = even**2 + (1 - even) ** 2
    return even**2 / scale, weights * even * (1 - even) / scale**2


def _normal_rule(count: int) -> tuple[Array, Array]:
    """The shares of a normal distribution that lie below Gauss-Hermite nodes, and their weights."""
    roots, weights = np.polynomial.hermite_e.hermegauss(count)
    return ndtr(roots), weights / weights.sum()


@cached
def _demand_rule(market: Market, count: int) -> tuple[Array, Array]:
    """Values of demand and their chances: all of them if they are few, or else means of bins.

    The bins are narrowest in the two tails.
    """
    shares = qmc.Sobol(len(SOURCES), scramble=False).random_base2(15) + 2.0**-16
    demands = np.sort(market.draw(shares.T).demand)
    values, counts = np.unique(demands, return_counts=True)
    if len(values) > count:
        edges = (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
        places = np.rint(edges * len(demands)).astype(int)
        counts = np.diff(places)
        values = np.add.reduceat(demands, places[:-1]) / counts
    return values, counts / len(demands)
