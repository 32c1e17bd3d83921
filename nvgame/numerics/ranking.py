"""Which of several points is best, when later keys settle ties in earlier ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from nvgame.numerics.arrays import Array, Values

Keys: TypeAlias = Sequence[Values]
"""Minus the violation of any constraints, then the value, then tie-breakers.

Larger is better, and all are scaled so that a difference of 1 is large.
"""

FAR = 1e30
"""Stands for an infinite key, so that keys can be subtracted."""

PROBE = 2e-5
"""The step, as a share of a bracket, that tests whether a grid point is a sharp peak."""


@dataclass(frozen=True)
class Precision:
    """How closely a search looks."""

    tolerance: float
    """Keys this close are tied, and a violation this small is none."""
    rounds: int
    """The most times that a bracket is narrowed."""
    smoothness: float
    """The largest ratio of fourth to second differences at which a peak is interpolated."""
    beam: int
    """The most peaks followed for one problem."""
    any_tie: bool = False
    """Whether only the highest value matters, so that any point of a plateau will do."""
    enough: float = 0.0
    """A peak that a few rounds have not settled is left once it can rise by no more than this."""
    skim: bool = False
    """Whether every few points of a long grid are enough to show that there is only one peak."""


def tidy(keys: Keys, shape: tuple[int, ...], tolerance: float) -> Array:
    """Keys as one finite array, key by key, with negligible violations at zero."""
    table = np.empty((len(keys), *shape))
    for place, key in enumerate(keys):
        table[place] = key
    table[0][table[0] >= -tolerance] = 0
    return np.minimum(np.fmax(table, -FAR, out=table), FAR, out=table)


def finite(key: Values) -> Array:
    """A key with infinities made finite. What is not a number ranks last."""
    return np.minimum(np.fmax(key, -FAR), FAR)


def rank(
    keys: Array,
    tolerance: float,
    tiebreak: Callable[[Array, Array], Keys] | None = None,
    entered: Array | None = None,
    blurred: Array | None = None,
) -> tuple[Array, Array]:
    """Each row's best column, the first among equals, and all the keys that were consulted.

    `tiebreak(rows, columns)` gives further keys, and is asked only about points still tied.
    Only `entered` points take part. In `blurred` rows the tied points are so close together that
    the further keys are monotone across them, and only the outer two are asked about.
    """
    leading = _narrow(np.ones(keys[0].shape, bool) if entered is None else entered, keys, tolerance)
    if tiebreak is not None and np.count_nonzero(leading) > len(leading):
        if blurred is not None:
            leading[:, 1:-1] &= ~(blurred[:, None] & leading[:, :-2] & leading[:, 2:])
        rows, columns = np.nonzero(leading & (leading.sum(axis=1, keepdims=True) > 1))
        asked = tiebreak(rows, columns)
        further = np.full((len(asked), *leading.shape), -FAR)
        for table, key in zip(further, asked, strict=True):
            table[rows, columns] = finite(key)
        leading = _narrow(leading, further, tolerance)
        keys = np.concatenate([keys, further])
    return leading.argmax(axis=1), keys


def best_index(candidates: Sequence[Keys], tolerance: float) -> int:
    """The best of a few candidates, each given by its own keys."""
    keys = [np.hstack(key)[None] for key in zip(*candidates, strict=True)]
    return int(rank(tidy(keys, keys[0].shape, tolerance), tolerance)[0][0])


def _narrow(leading: Array, keys: Array, tolerance: float) -> Array:
    for key in keys:
        running = np.where(leading, key, -np.inf)
        leading = running >= running.max(axis=1, keepdims=True) - tolerance
        if np.count_nonzero(leading) == len(leading):
            break
    return leading
