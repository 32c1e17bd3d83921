"""The least change in one term that makes the retailer take an offer meant for another."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nvgame.core.tolerances import CLEAR, NOISE, OFFER_TIE, SEARCHED
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.terms import FEE, multiple, multiples_within
from nvgame.numerics import Array
from nvgame.solvers.best_decisions import best_decisions
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.participation import reservation_fee

_LADDER = np.r_[0, np.geomspace(1e-9, 0.02, 24), np.linspace(0.04, 1, 49)]
"""Shares of the way to the end of a term's range, at which the retailer is asked first."""
_LEAST_ORDER = 1e-4
"""Of typical sales. A retailer who would rather not trade may order less than this as a tie."""


class Concession(NamedTuple):
    """The term that was changed, the size of the change, and the offer that results."""

    term: str
    amount: float
    offer: Offer


def concession_ranges(game: Game, offer: Offer) -> Iterator[tuple[str, float]]:
    """Each free term with a value toward which it could be conceded, in the order to try them.

    A free side payment is cut first, and then the unit price. Other terms may go either way.
    """
    contract = offer.contract
    terms = offer.terms
    space = game.space(contract)
    market = game.market
    if space.is_free(FEE):
        lacking = -min(reservation_fee(game, offer.split(market)).item(), 0.0)
        far = min(2 * lacking, 1e3 * market.typical_profit) + market.typical_profit
        yield FEE, max(contract.bounds(FEE)[0], terms[FEE] - far)
    for name in filter(space.is_free, space.names[::-1]):
        low, high = (end.item() for end in space.span(name, terms))
        if name != contract.unit_price:
            yield name, high
        yield name, low


def least_concession(game: Game, offer: Offer, least_order: float = 0.0) -> Concession | None:
    """The least change in one term after which the retailer accepts and orders `least_order`.

    A larger order will do too. Terms are tried as `concession_ranges` lists them, and the first
    that can do it is used. The result is None if none can.
    """
    space = game.space(offer.contract)
    least_order = max(least_order, _LEAST_ORDER * game.market.typical_sales)
    for name, end in concession_ranges(game, offer):

        def orders_at(values: Array, name: str = name) -> Array:
            """The order at each value of the term, or 0 if it is illegal, refused or too small."""
            terms = {key: value + 0 * values for key, value in offer.terms.items()}
            terms[name] = values
            _, orders, accepted = best_responses(game, space.split(terms))
            taken = accepted & (orders >= least_order) & (space.excess(terms) <= NOISE)
            return np.where(taken, orders, 0.0)

        start = offer.terms[name]
        step = space.steps.get(name)
        value = _first_taken(orders_at, start, end, step)
        if value is None:
            continue
        if not step:
            value = _past_indifference(orders_at, value, SEARCHED * (end - start))
        conceded = Offer(offer.contract, {**offer.terms, name: value})
        return Concession(name, abs(value - start), conceded)
    return None


def order_past_jump(game: Game, offer: Offer, order: float) -> float:
    """An order halfway between this one and what slightly dearer terms would bring, or else 0.

    It is 0 unless the order would jump down, as it can under discrete demand. An order above the
    result is therefore on the offer's own side of the jump.
    """
    market = game.market
    dearer = offer.split(market).dearer(CLEAR * market.prices.widest_margin)
    fallback = best_decisions(game, dearer).orders.item()
    steps = market.reach.steps  # A slide of a hair below the order's own kink is no jump.
    at_kink = np.isclose(steps[steps < order * (1 - CLEAR)], fallback, 1e-4).any()
    least_share_kept = 1 - CLEAR if at_kink or market.whole_units else 0.99
    jumps = fallback < order * least_share_kept
    return (order + fallback) / 2 if jumps else 0.0


def _past_indifference(orders_at: Callable[[Array], Array], value: float, margin: float) -> float:
    """The value, moved on by the margin if the order then jumps up.

    Where a retailer is indifferent between many orders it takes the manufacturer's favourite. Just
    short of that value, it takes only as much as the tolerance of a tie allows.
    """
    here, beyond = orders_at(np.array([value, value + margin]))
    return value + margin if beyond > 1.001 * here else value


def _first_taken(
    orders_at: Callable[[Array], Array], start: float, end: float, step: float | None
) -> float | None:
    """The first value from `start` toward `end` that brings an order, or None if none is found.

    The gap before the first such value of a grid is divided again until it is negligible. With a
    `step`, only its multiples are tried.
    """
    resolution = 1.5 * step if step else OFFER_TIE * abs(end - start)
    values = start + _LADDER * (end - start)
    while True:
        if step:
            counts = multiples_within(min(start, end), max(start, end), step)
            values = multiple(np.clip(np.rint(values / step), *counts), step)
        is_taken = orders_at(values) > 0
        if not is_taken.any():
            return None
        place = int(np.argmax(is_taken))
        before = values[max(place - 1, 0)]
        value = values[place]
        if abs(value - before) <= resolution:
            return float(value)
        values = np.linspace(before, value, 65)
