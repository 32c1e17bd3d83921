"""The least change in one term that makes the retailer take an offer meant for another."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nvgame.core.tolerances import CLEAR, NOISE, OFFER_TIE
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.terms import FEE, multiple, multiples_within
from nvgame.numerics import Array
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.participation import reservation_fee

_LADDER = np.r_[0, np.geomspace(1e-9, 0.02, 24), np.linspace(0.04, 1, 49)]
"""Shares of the way to the end of a term's range, at which the retailer is asked first."""


class Concession(NamedTuple):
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
        yield from ((name, end) for end in ([low] if name == contract.unit_price else [high, low]))


def least_concession(game: Game, offer: Offer, least_order: float = 0.0) -> Concession | None:
    """The nearest terms that the retailer accepts with at least this order, if there are any."""
    space = game.space(offer.contract)
    for name, end in concession_ranges(game, offer):

        def taken(values: Array, name: str = name) -> Array:
            terms = {key: value + 0 * values for key, value in offer.terms.items()} | {name: values}
            orders, deals = best_responses(game, space.split(terms))
            return deals & (orders >= least_order) & (space.excess(terms) <= NOISE)

        start = offer.terms[name]
        if (value := _first(taken, start, end, space.steps.get(name))) is not None:
            return Concession(
                name, abs(value - start), Offer(offer.contract, {**offer.terms, name: value})
            )
    return None


def order_past_jump(game: Game, offer: Offer, order: float) -> float:
    """An order halfway down any jump that the offer sits on, as under discrete demand; else 0."""
    market = game.market
    dearer = offer.split(market).dearer(CLEAR * market.prices.widest_margin)
    fallback = best_orders(game, dearer).item()
    steps = market.reach.steps  # A slide of a hair below the order's own kink is no jump.
    at_kink = np.isclose(steps[steps < order * (1 - CLEAR)], fallback, 1e-4).any()
    jumps = fallback < order * (1 - CLEAR if at_kink or market.whole_units else 0.99)
    return (order + fallback) / 2 if jumps else 0.0


def _first(
    taken: Callable[[Array], Array], start: float, end: float, step: float | None
) -> float | None:
    values = start + _LADDER * (end - start)
    while True:
        if step:
            counts = multiples_within(min(start, end), max(start, end), step)
            values = multiple(np.clip(np.rint(values / step), *counts), step)
        if not (found := taken(values)).any():
            return None
        place = int(np.argmax(found))
        before = values[max(place - 1, 0)]
        value = values[place]
        if abs(value - before) <= (1.5 * step if step else OFFER_TIE * abs(end - start)):
            return float(value)
        values = np.linspace(before, value, 65)
