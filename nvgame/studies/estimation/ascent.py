"""The local maximum of a function of a few numbers, from a start that is near it."""

import itertools
from collections.abc import Callable

import numpy as np

from nvgame.numerics import Array

_STEP = 0.3
"""Of the finite differences, in units of the basis."""
_ENOUGH = 0.01
"""A gain in log-likelihood that is not worth another step."""
_MOST_STEPS = 12
_LONGEST = 30.0
_DEEPEST = 1e3
"""A greater fall says no more of the curvature. It stands for illegal values too."""


def ascend(
    height: Callable[[Array], float], point: Array, top: float, basis: Array
) -> tuple[Array, Array]:
    """The highest point that Newton's method finds, and a basis in which its curvature is about 1.

    The start has the height `top`. Renewing the basis at each step lets it follow a narrow ridge.
    """
    for _ in range(_MOST_STEPS if len(point) else 0):
        tried = [(top, point)]

        def gain(
            move: Array,
            start: Array = point,
            basis: Array = basis,
            tried: list[tuple[float, Array]] = tried,
        ) -> float:
            moved = start + basis @ move
            tried.append((height(moved), moved))
            return max(tried[-1][0] - tried[0][0], -_DEEPEST)

        slope, curvature = _derivatives(gain, len(point))
        sizes, axes = np.linalg.eigh(curvature)
        sizes = np.clip(np.abs(sizes), 1e-2, 1e4)
        move = axes @ (axes.T @ slope / sizes)
        promised = slope @ move / 2
        move *= _LONGEST / max(float(np.linalg.norm(move)), _LONGEST)
        for share in (1, 1 / 4, 1 / 16) if promised > _ENOUGH / 10 else ():
            if gain(share * move) > 0:
                break
        before = top
        top, point = max(tried, key=lambda each: each[0])
        basis = basis @ axes / np.sqrt(sizes)
        is_scaled = sizes.min() > 0.1 and sizes.max() < 10
        gained = top - before
        is_as_promised = abs(gained - promised) < _ENOUGH and promised < 0.5
        if gained < _ENOUGH / 10 or (is_scaled and (is_as_promised or gained < _ENOUGH)):
            break
    return point, basis


def _derivatives(gain: Callable[[Array], float], size: int) -> tuple[Array, Array]:
    """The gradient and minus the Hessian at 0, of a function that is 0 there."""
    steps = np.eye(size) * _STEP
    ahead = np.array([gain(step) for step in steps])
    behind = np.array([gain(-step) for step in steps])
    curvature = np.diag(-ahead - behind)
    for i, j in itertools.combinations(range(size), 2):
        curvature[i, j] = curvature[j, i] = ahead[i] + ahead[j] - gain(steps[i] + steps[j])
    return (ahead - behind) / (2 * _STEP), curvature / _STEP**2
