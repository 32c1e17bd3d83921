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
from nvgame.core.tolerances import OFFER_TIE
from nvgame.game.terms import FEE
from nvgame.market import Market
from nvgame.numerics import Array, best_index
from nvgame.solvers.settings import OFFERS, at_grain
from nvgame.solvers.term_search import Axis, Evaluation, Span, TermArrays, nested_search, positions


class Grids(NamedTuple):
    alone: int
    """The points for a term that is searched alone."""
    nested: tuple[int, int]
    """Those for an outer and for the innermost term."""
    ends: tuple[float, ...]
    """The positions at which terms are held on an edge."""
    coarse: bool = False
    fee_end: float = 1.0
    """The end of the side payment's range that favours the leader."""


def edge_points(market: Market, contract: Contract, least: int) -> int:
    """Enough for several between one jump in the order and the next, if scores come cheaply."""
    cheap = contract.linear and not market.prices.shortage_matters
    return min(max(16 * market.kinks, least), 1025 if cheap else 257)


def search_faces(
    spans: Mapping[str, Span],
    free: Sequence[str],
    evaluate: Callable[[TermArrays], Evaluation],
    grids: Grids,
    seeds: Sequence[TermArrays] = (),
) -> Evaluation:
    """A term that is not `free` is held at the top of its range."""
    results: list[Evaluation] = []
    for face in _faces(free, grids):
        starts = [*seeds, *(terms for _, terms in results)]
        axes = [
            _axis(name, partial(_with_seeds, span, [each[name] for each in starts]), face, grids)
            for name, span in spans.items()
        ]
        results.append(nested_search(axes, evaluate, {}))
        results = [results[best_index([keys for keys, _ in results], OFFER_TIE)]]
    return results[0]


def _faces(free: Sequence[str], grids: Grids) -> list[dict[str, float | None]]:
    """Where each term is held, or None if it is searched: first one term at a time, then more."""
    choices = [(grids.fee_end, None) if name == FEE else (*grids.ends, None) for name in free]
    faces = [dict(zip(free, face, strict=True)) for face in itertools.product(*choices)]
    if len(free) > 2:  # The last face searches all at once, which takes too long.
        faces.pop()
    searching = [face for face in faces if None in face.values()] or faces
    return sorted(searching, key=lambda face: list(face.values()).count(None))


def _axis(name: str, span: Span, face: Mapping[str, float | None], grids: Grids) -> Axis:
    searched = [each for each, end in face.items() if end is None]
    if name not in searched:
        return Axis(name, span, np.array([face.get(name, grids.fee_end if name == FEE else 1.0)]))
    if len(searched) == 1:
        return Axis(name, span, positions(grids.alone), at_grain(OFFERS, grids.coarse))
    precision = at_grain(replace(OFFERS, rounds=8, beam=3), grids.coarse)
    return Axis(name, span, positions(grids.nested[name == searched[-1]]), precision)


def _with_seeds(span: Span, seeds: Sequence[Array], terms: Terms) -> tuple[Array, ...]:
    return *span(terms), *seeds
