"""Numbers in a figure: their axes, and how many digits they need to be told apart."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

_MOST_DIGITS = 12


def rounded(value: float) -> float:
    """The value without a search's noise: to 7 digits, but a large sum to its hundredths."""
    return float(f"{value:.7g}" if abs(value) < 1e5 else f"{round(value, 2):.{_MOST_DIGITS}g}")


def digits_for(values: Iterable[float], least: int) -> int:
    """The significant digits that show a hundredth of the values' range, and at least so many."""
    low, high = _ends(values)
    if low == high:
        return least
    needed = math.ceil(math.log10(max(-low, high) / (high - low))) + 3
    return min(max(needed, least), _MOST_DIGITS)


def domain_for(values: Iterable[float]) -> dict[str, list[float]]:
    """A scale's domain round equal values, for which Vega would round its one label to a unit."""
    low, high = _ends(values)
    if low < high:
        return {}
    margin = abs(low) / 10 or 1
    return {"domain": [low - margin, high + margin]}


def ticks_for(values: Sequence[float]) -> dict[str, Any]:
    """Few ticks, in powers of ten where the numbers are long.

    The format names no precision, so that Vega takes it from the step between ticks.
    """
    largest = max(map(abs, values), default=1)
    axis: dict[str, Any] = {"tickCount": 5, "labelOverlap": True}
    if largest >= 1e7 or 0 < largest < 1e-4:
        axis["format"] = "~e"
    if all(value % 1 == 0 for value in values) and largest > 1:
        axis["tickMinStep"] = 1
        if max(values) - min(values) == 1:  # Vega would still put a tick between the two.
            axis |= {"values": [min(values), max(values)], "format": axis.get("format", ",d")}
    return axis


def _ends(values: Iterable[float]) -> tuple[float, float]:
    finite = [value for value in values if math.isfinite(value)]
    return rounded(min(finite, default=0)), rounded(max(finite, default=0))
