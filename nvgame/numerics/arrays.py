"""Names for the array types, and quicker forms of two NumPy functions."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Values: TypeAlias = float | Array
"""One number, or an array of them that broadcasts against its neighbours."""


def clip(values: Values, low: Values, high: Values) -> Array:
    """As `np.clip`, which on the small arrays of a search spends most of its time on checks."""
    return np.minimum(np.maximum(values, low), high)


def quick_argsort(values: Array) -> Array:
    """As `np.argsort` on rows of finite floats, which is several times slower than `np.sort`.

    Each value's place replaces its last bits, so values that differ only in those count as tied.
    """
    places = np.arange(values.shape[-1])
    mask = (1 << len(places).bit_length()) - 1
    marked = np.ascontiguousarray(values, float).view(np.int64) & ~mask | places
    return np.sort(marked.view(float)).view(np.int64) & mask
