"""Names for the array types, and a quick clip."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Values: TypeAlias = float | Array
"""One number, or an array of them that broadcasts against its neighbours."""


def clip(values: Values, low: Values, high: Values) -> Array:
    """As `np.clip`, which on the small arrays of a search spends most of its time on checks."""
    return np.minimum(np.maximum(values, low), high)
