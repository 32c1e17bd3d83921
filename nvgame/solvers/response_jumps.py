"""Whether a retailer's price, effort and order jump from one peak to another as the terms move.

Rough responses may miss one of two peaks, and so put such a jump in the wrong place.
"""

from typing import NamedTuple

import numpy as np

from nvgame.game.game import Game
from nvgame.game.terms import FEE, TermSpace
from nvgame.solvers.best_decisions import best_decisions
from nvgame.solvers.over_terms import term_spans
from nvgame.solvers.settings import rough_game
from nvgame.solvers.term_search import TermArrays

_POINTS = 49
_LARGE = 0.05
"""A change in the order, as a share of typical sales."""
_MOST_CHECKED = 6


class Jumps(NamedTuple):
    """What a look along the last free term has shown."""

    exist: bool = False
    misplaced: bool = False
    """Whether the exact response differs from the rough one beside any of them."""


def response_jumps(game: Game, space: TermSpace) -> Jumps:
    """Any large jumps between two orders above 0, and whether rough responses misplace them."""
    if not any(map(space.is_free, space.names)):
        return Jumps()
    large = _LARGE * game.market.typical_sales
    split = space.split(_lines_of_terms(game, space))
    orders = best_decisions(rough_game(game, space.contract), split).orders
    lines = orders.reshape(-1, _POINTS)
    steps = np.abs(np.diff(lines))
    beside = np.pad(steps, ((0, 0), (1, 1)), constant_values=np.inf)
    beyond_trend = steps - 2 * np.minimum(beside[:, :-2], beside[:, 2:])
    trades = np.minimum(lines[:, :-1], lines[:, 1:]) > 0
    line, step = np.nonzero(trades & (beyond_trend > large))
    if not line.size:
        return Jumps()
    largest = np.argsort(-steps[line, step])[:_MOST_CHECKED]
    before = (line * _POINTS + step)[largest]
    sides = np.r_[before, before + 1]
    exact = best_decisions(game, split[sides]).orders
    return Jumps(exist=True, misplaced=bool((np.abs(exact - orders[sides]) > large).any()))


def _lines_of_terms(game: Game, space: TermSpace) -> TermArrays:
    """Runs of terms along the last free one, with any other at its ends and in its middle."""
    free = [name for name in space.names if space.is_free(name)]
    spans = term_spans(game, space)
    terms: TermArrays = {}
    for name in space.names:
        count = _POINTS if name == free[-1] else 3 if name in free else 1
        low, high = spans[name](terms)[:2]
        terms = {key: np.repeat(values, count) for key, values in terms.items()}
        terms[name] = np.linspace(low, high, count, axis=-1).ravel()
    return terms | {FEE: np.array(space.least_fee)}
