"""A search over a box of terms, for a score that jumps where the retailer's order does.

Such a score usually peaks on an edge of the box. So each edge is searched finely first, and then
the whole box, starting also from the best point so far.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core.tolerances import CLEAR, OFFER_TIE, SEARCHED
from nvgame.game.terms import FEE
from nvgame.market import Market
from nvgame.numerics import Array, best_index
from nvgame.solvers.settings import OFFERS, at_grain
from nvgame.solvers.term_search import Axis, Evaluation, Span, TermArrays, nested_search, positions


class Grids(NamedTuple):
    """How many points a search over the faces starts from, and where it holds the other terms."""

    alone: int
    """The points for a term that is searched alone."""
    nested: tuple[int, int]
    """Those for an outer and for the innermost term."""
    ends: tuple[float, ...]
    """The positions at which terms are held on an edge."""
    coarse: bool = False
    fee_end: float = 1.0
    """The end of the side payment's range that favours the leader."""
    curved: bool = False
    """Whether the contract is not linear. Scores then cost more, and nested peaks are left sooner.

    Linear terms are searched to the end, as their best may lie on a thin and ragged ridge.
    """


def edge_points(market: Market, contract: Contract, least: int) -> int:
    """The number of points for a term that is searched alone.

    That is `least`, or enough for several between one jump in the order and the next. The cap is
    lower where scores are costly.
    """
    cheap = contract.linear and not market.prices.shortage_matters
    return min(max(16 * market.kinks, least), 1025 if cheap else 257)


def search_faces(
    spans: Mapping[str, Span],
    free: Sequence[str],
    evaluate: Callable[[TermArrays], Evaluation],
    grids: Grids,
    seeds: Sequence[TermArrays] = (),
) -> Evaluation:
    """The keys and terms of the best point on any face of the box that the `spans` make.

    On a face, some `free` terms are searched and the others are held at an end. Each search starts
    also from the `seeds`. A term that is not free is held at the top of its range, or at
    `grids.fee_end` if it is the side payment.
    """
    best: Evaluation | None = None
    for face in _faces(free, grids):
        starts = seeds if best is None else [*seeds, best[1]]
        axes = []
        for name, span in spans.items():
            seeded_span = partial(_with_seeds, span, [start[name] for start in starts])
            axes.append(_axis(name, seeded_span, face, grids))
        found = nested_search(axes, evaluate, {})
        contenders = [found] if best is None else [best, found]
        best = contenders[best_index([keys for keys, _ in contenders], OFFER_TIE)]
    assert best is not None  # There is always a face.
    return best


def _faces(free: Sequence[str], grids: Grids) -> list[dict[str, float | None]]:
    """The faces to search, those with the fewest searched terms first.

    A face gives each free term the position at which it is held, or None if it is searched.
    """
    choices = [(grids.fee_end, None) if name == FEE else (*grids.ends, None) for name in free]
    faces = [dict(zip(free, face, strict=True)) for face in itertools.product(*choices)]
    if len(free) > 2:  # The last face searches all at once, which takes too long.
        faces.pop()
    searching = [face for face in faces if None in face.values()] or faces
    return sorted(searching, key=lambda face: list(face.values()).count(None))


def _axis(name: str, span: Span, face: Mapping[str, float | None], grids: Grids) -> Axis:
    """A term's axis on a face: held at one position, searched alone, or searched among others."""
    searched = [each for each, end in face.items() if end is None]
    if name not in searched:
        default_end = grids.fee_end if name == FEE else 1.0
        return Axis(name, span, np.array([face.get(name, default_end)]))
    if len(searched) == 1:
        return Axis(name, span, positions(grids.alone), at_grain(OFFERS, grids.coarse))
    outer_points, innermost_points = grids.nested
    points, enough = (innermost_points, SEARCHED) if name == searched[-1] else (outer_points, CLEAR)
    enough = enough if grids.curved else 0.0
    precision = at_grain(replace(OFFERS, rounds=8, beam=3, enough=enough), grids.coarse)
    return Axis(name, span, positions(points), precision)


def _with_seeds(span: Span, seeds: Sequence[Array], terms: Terms) -> tuple[Array, ...]:
    """A term's range, followed by these further values to start from."""
    return *span(terms), *seeds
