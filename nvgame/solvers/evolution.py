"""A search over three or more terms, by Storn and Price's differential evolution.

Nested searches multiply their cost with each term. A population of offers costs about the same
whatever their number, and needs no smoothness, but it is less exact and knows no tie rule.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import qmc

from nvgame.core.tolerances import MET
from nvgame.numerics import Array
from nvgame.solvers.term_search import Evaluation, Span, TermArrays

_BEYOND = 0.1
"""Positions reach so far past each end and are clipped, so that the ends themselves are tried."""
_INFEASIBLE = 100.0
_SAMPLE = 1024
_POPULATION = 36


def evolve(
    spans: Mapping[str, Span],
    free: Sequence[str],
    evaluate: Callable[[TermArrays], Evaluation],
    fee_end: float = 1.0,
) -> Evaluation:
    """A term that is not `free` is held at the `fee_end` of its range."""

    def placed(positions: Array) -> TermArrays:
        terms = TermArrays()
        given = dict(zip(free, np.clip(positions, 0, 1), strict=True))
        for name, span in spans.items():
            low, high, *_ = span(terms)
            position = given.get(name, np.full(positions.shape[1], fee_end))
            terms[name] = np.where(position == 1, high, low + position * (high - low))
        return terms

    def loss(positions: Array) -> Array:
        slack, value, *_ = np.broadcast_arrays(*evaluate(placed(positions))[0])
        worst = _INFEASIBLE + np.arcsinh(np.nan_to_num(-slack, nan=1e30))
        return np.where(slack >= -MET / 10, np.clip(-np.nan_to_num(value), -50, 50), worst)

    # The first generation is the best of a far larger sample, as the best peak may be narrow.
    sample = qmc.Sobol(len(free), seed=0).random(_SAMPLE) * (1 + 2 * _BEYOND) - _BEYOND
    found = differential_evolution(
        loss,
        [(-_BEYOND, 1 + _BEYOND)] * len(free),
        strategy="currenttobest1bin",
        maxiter=150,
        init=sample[np.argsort(loss(sample.T), kind="stable")[:_POPULATION]],
        tol=0,
        atol=1e-8,
        recombination=0.9,
        seed=0,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return evaluate(placed(found.x[:, None]))
