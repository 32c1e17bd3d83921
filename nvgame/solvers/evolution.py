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
    """The keys and terms of the best offer that differential evolution finds.

    It moves each `free` term's position in its range, from 0 to 1. Every other term is held at the
    position `fee_end`, which matters only for the side payment, as the rest are fixed.
    """

    def placed(positions: Array) -> TermArrays:
        """The terms at these positions, which have a row for each free term."""
        terms = TermArrays()
        given = dict(zip(free, np.clip(positions, 0, 1), strict=True))
        for name, span in spans.items():
            low, high, *_ = span(terms)
            position = given.get(name, np.full(positions.shape[1], fee_end))
            terms[name] = np.where(position == 1, high, low + position * (high - low))
        return terms

    def loss(positions: Array) -> Array:
        """Minus the leader's value for each offer. An infeasible one loses more than any other."""
        keys, _terms = evaluate(placed(positions))
        slack, value, *_ = np.broadcast_arrays(*keys)
        if_feasible = np.clip(-np.nan_to_num(value), -50, 50)
        if_infeasible = _INFEASIBLE + np.arcsinh(np.nan_to_num(-slack, nan=1e30))
        return np.where(slack >= -MET / 10, if_feasible, if_infeasible)

    # The first generation is the best of a far larger sample, as the best peak may be narrow.
    sample = qmc.Sobol(len(free), seed=0).random(_SAMPLE) * (1 + 2 * _BEYOND) - _BEYOND
    first_generation = sample[np.argsort(loss(sample.T), kind="stable")[:_POPULATION]]
    found = differential_evolution(
        loss,
        [(-_BEYOND, 1 + _BEYOND)] * len(free),
        strategy="currenttobest1bin",
        maxiter=150,
        init=first_generation,
        tol=0,
        atol=1e-8,
        recombination=0.9,
        seed=0,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return evaluate(placed(found.x[:, None]))
