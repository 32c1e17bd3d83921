"""The unit price at which one offer would serve the retailer as well as another deal."""

import numpy as np

from nvgame.core.tolerances import SEARCHED
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.numerics import Array
from nvgame.solvers.best_response import best_responses

_POINTS = 33
_ZOOMS = 4


def matching_price(game: Game, offer: Offer, score: float) -> float | None:
    """The highest unit price at which the retailer accepts the offer and has at least this score.

    The other terms stay as they are. It is None if no legal price gives that score, and it errs
    low by at most a millionth of the price's range.
    """
    name = str(offer.contract.unit_price)
    space = game.space(offer.contract.with_changes(**{name: None}))
    terms = {key: np.array([value]) for key, value in offer.terms.items()}
    low, high = (end.item() for end in space.finite_span(name, terms))
    firm = game.retailer
    least = firm.preference.comparable(np.array(score), firm.money) - SEARCHED

    def is_as_good(prices: Array) -> Array:
        held = {key: value + 0 * prices for key, value in terms.items()}
        split, orders, accepted = best_responses(game, space.split(held | {name: prices}))
        return accepted & (firm.utility(game.profit("retailer", split, orders))[0] >= least)

    for _ in range(_ZOOMS):
        prices = np.linspace(low, high, _POINTS)
        good = np.flatnonzero(is_as_good(prices))
        if not len(good):
            return None
        low = prices[good[-1]]
        high = prices[min(good[-1] + 1, _POINTS - 1)]
    return float(low)
