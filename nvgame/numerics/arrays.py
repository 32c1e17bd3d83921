"""Names for the array types."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Values: TypeAlias = float | Array
"""One number, or an array of them that broadcasts against its neighbours."""
