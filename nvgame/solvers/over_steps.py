"""The best terms among the multiples of a price step or a share step.

Rounding the best real terms will not do. Along the participation constraint many terms are nearly
as good, and the best multiples are those that happen to lie closest to it. So a wide stretch of
multiples round the real terms is tried one by one, with a spread of those further off.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from nvgame.contracts import Terms
from nvgame.game.terms import FEE, TermSpace
from nvgame.market import Market
from nvgame.numerics import Array
from nvgame.solvers.settings import OFFERS, at_grain
from nvgame.solvers.term_search import Axis, Evaluation, Span, TermArrays, nested_search


def search_over_steps(
    market: Market,
    space: TermSpace,
    spans: Mapping[str, Span],
    evaluate: Callable[[TermArrays], Evaluation],
    real: TermArrays,
    coarse: bool,
    fee_end: float | None = 1.0,
) -> Evaluation:
    """The leader's keys and best terms, among those that are multiples of their steps.

    `real` are the best terms without steps, and `fee_end` is the end of the side payment's range
    that the leader prefers, or None if it may prefer neither. Terms with a step are searched
    outermost, so that the others can make up for them.
    """
    free = [name for name in space.names if space.is_free(name)]
    # From the outermost: fixed terms, free ones with a step, and free ones without.
    nesting = sorted(space.names, key=lambda name: (name in free, name not in space.steps))
    axes = []
    for place, name in enumerate(nesting):
        span = spans[name]
        range_depends_on = set(space.names[: space.names.index(name)])
        if not range_depends_on <= set(nesting[:place]):
            span = partial(_widest, space, name)
        # `points` are spread over the range, and `reach` multiples lie on each side of `real`.
        if name not in free:
            points = 1
            reach = 0
        elif len(free) > 2 and name in free[:-2]:
            points = 2
            reach = 1
        elif coarse:
            points = 9 if len(free) > 1 else 33
            reach = 3
        elif len(free) == 1:
            points = 4097
            reach = 500
        elif name == nesting[-1] and name in space.steps:
            points = min(max(8 * market.kinks, 17), 257)
            reach = 1
        else:
            points = 101 if name in space.steps else 25
            reach = 60
        precision = at_grain(replace(OFFERS, beam=2), coarse)
        seeded_span = partial(_with_seed, span, real[name])
        grid = np.linspace(1, 0, points)[::-1]  # A single point lies at 1.
        axes.append(Axis(name, seeded_span, grid, precision, space.steps.get(name), reach))
    return nested_search([*axes, _fee_axis(space, spans[FEE], real, fee_end)], evaluate, {})


def _fee_axis(space: TermSpace, span: Span, real: TermArrays, end: float | None) -> Axis:
    """The side payment's axis. With an `end`, it goes as far as a follower would bear."""
    grid = np.array([1.0 if end is None else end])
    if space.is_free(FEE) and end is None:
        grid = np.linspace(0, 1, 9)
        span = partial(_with_seed, span, real[FEE])
    elif space.is_free(FEE) and len(span(real)) > 2:  # It lists where each of several walks away.
        grid = np.array([0.0, 1.0])
    return Axis(FEE, span, grid, replace(OFFERS, beam=1), space.steps.get(FEE))


def _with_seed(span: Span, real: Array, terms: Terms) -> tuple[Array, ...]:
    """A term's range, followed by its best real value as one to start from."""
    return *span(terms), real


def _widest(space: TermSpace, name: str, terms: Terms) -> tuple[Array, Array]:
    """A finite range for a term whose own range depends on terms that are not chosen yet."""
    low, high = space.widest(name)
    finite_high = high if high < np.inf else low + space.prices.widest_margin
    zeros = np.zeros(np.broadcast(0, *terms.values()).shape or 1)
    return low + zeros, finite_high + zeros
