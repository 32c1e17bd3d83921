"""Signs that past periods are not equally likely draws of demand. Rank tests need no model."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
from scipy import special, stats

from nvgame.data.forecasting.predictors import own_columns, within_reach
from nvgame.data.periods import Period, Value
from nvgame.numerics import Array

_FEW = 10
_CHANCE = 0.004
"""Of a false alarm from one test. There are five, and together they should stay under 5%."""
_SHARE = 0.04
"""The least share of the variance in ranks that is worth a warning."""


def too_few(count: int, what: str) -> Iterator[str]:
    if count < _FEW:
        yield (
            f"Demand rests on very few {what}: {count}. Every figure, the verdict too, takes them "
            "for all that can happen. Use a longer history, or state a distribution."
        )


def sell_out_signs(sales: Array) -> Iterator[str]:
    """Far more periods at the highest sales than at the next highest."""
    values, counts = np.unique(sales, return_counts=True)
    top = counts[-1]
    below = counts[-2] if len(counts) > 1 else 0
    if (
        values[-1] > 2
        and top >= 0.05 * len(sales)
        and special.bdtr(below, top + below, 0.5) < _CHANCE
    ):
        yield (
            f"{top:,} of the {len(sales):,} observations are at the highest, {values[-1]:g}. If "
            "those sold out, demand was higher and the orders here are too low. Say so with "
            "sold_out."
        )


def pattern_signs(sales: Array, dates: Sequence[date], period: Period) -> Iterator[str]:
    """The sales are in order of time."""
    ranks = stats.rankdata(sales)
    count = len(sales)
    if count < 8 or not ranks.std():
        return
    ranks = (ranks - ranks.mean()) / ranks.std()
    found = []
    slope = float(ranks @ stats.zscore(np.arange(count))) / count
    if _explains(slope**2, 1, count):
        found.append(f"a {'rising' if slope > 0 else 'falling'} trend")
    groups = {"month": [day.month for day in dates]} if dates else {}
    groups = groups if dates and (dates[-1] - dates[0]).days > 500 else {}
    if dates and period == "day":
        groups["weekday"] = [day.weekday() for day in dates]
    for name, labels in groups.items():
        sizes = np.bincount(labels)
        share = (np.bincount(labels, ranks) ** 2 / np.maximum(sizes, 1)).sum() / count
        if _explains(share, len(set(labels)) - 1, count):
            found.append(f"a pattern by {name}")
    persistence = float(ranks[1:] @ ranks[:-1]) / count
    if not found and persistence > 0 and _explains(persistence**2, 1, count):
        found.append("runs of high and low periods")
    if found:
        yield (
            f"The history shows {' and '.join(found)}, yet every period counts as equally likely, "
            'so what could be foreseen is priced as risk. Add pattern = "auto" to forecast demand'
            + ("." if dates else ", which needs a date for each period.")
        )


def _explains(share: float, terms: int, count: int) -> bool:
    """The F test of a share of the variance."""
    if not terms or (free := count - terms - 1) < 1 or share - terms / count < _SHARE:
        return False
    return bool(special.fdtrc(terms, free, share * free / terms / max(1 - share, 1e-12)) < _CHANCE)


def unseen_value(name: str, day: date, value: Value, earlier: Sequence[Value]) -> list[str]:
    """A warning if a column's value on the day to order for is unlike all its earlier ones."""
    if value in earlier:
        return []
    shown = "blank" if value is None else f"'{value}'" if isinstance(value, str) else f"{value:g}"
    said = f"'{name}' is {shown} for {day}"
    if any(isinstance(each, str) for each in (value, *earlier)):
        return [f"{said}, as it never was before, so the forecast knows nothing of its effect."]
    column = own_columns(name, [*earlier, value])
    low = column[:-1].min()
    high = column[:-1].max()
    own = column[-1, 0]
    if low <= own <= high:
        return []
    said += f", and has only been {low:g}" + f" to {high:g}" * bool(high > low)
    if (used := within_reach(column, 1)[-1, 0]) == own:
        return [f"{said}, so its effect is extrapolated."]
    return [
        f"{said}. That cannot tell its effect, so demand is forecast as at {used:g}. To allow for "
        "the change, give your own figures as forecast."
    ]
