"""What is known of a period before it begins, as columns for a regression."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from nvgame.core import InputError
from nvgame.core.tolerances import NOISE
from nvgame.data.dates import WEEKDAYS
from nvgame.data.periods import Period, Value
from nvgame.numerics import Array

CALENDAR = ("weekday", "month", "trend")
DAYS = {"day": 1.0, "week": 7.0, "month": 30.4375}
_MOST_KINDS = 30


def calendar_columns(term: str, dates: Sequence[date], period: Period) -> Array:
    if term == "trend":
        return np.array([[(day - dates[0]).days / DAYS[period]] for day in dates])
    if term == "weekday":
        return np.eye(7)[[day.weekday() for day in dates]]
    middle = timedelta(3 if period == "week" else 0)
    return np.eye(12)[[(day + middle).month - 1 for day in dates]]


def own_columns(name: str, values: Sequence[Value]) -> Array:
    """A column of numbers as it is, with 0 for a blank, or a flag for each of its texts."""
    if not any(isinstance(value, str) for value in values):
        return np.array([[value or 0.0] for value in values])
    kinds = {value: place for place, value in enumerate(dict.fromkeys(values))}
    if len(kinds) > _MOST_KINDS:
        problem = f"'{name}' has {len(kinds)} different entries, and not all are numbers"
        raise InputError(f"{problem}. Keep it to {_MOST_KINDS}, or leave it out.", "pattern")
    return np.eye(len(kinds))[[kinds[value] for value in values]]


def within_reach(columns: Array, ahead: int) -> Array:
    """Each row as it may be forecast from those at least `ahead` rows before it.

    A value that lies further outside their range than that range is wide says nothing that they
    can tell, and the nearest of them takes its place.
    """
    known = columns[: len(columns) - ahead]
    low, high = np.minimum.accumulate(known), np.maximum.accumulate(known)
    later = columns[ahead:]
    nearest = np.clip(later, low, high)
    too_far = np.abs(later - nearest) > (high - low) * (1 + NOISE)
    return np.vstack([columns[:ahead], np.where(too_far, nearest, later)])


def usual(values: Sequence[Value]) -> Value:
    """The commonest value or, of numbers that seldom repeat, the median."""
    ((value, count),) = Counter(values).most_common(1)
    numbers = [each for each in values if isinstance(each, float)]
    return value if 2 * count >= len(values) or not numbers else float(np.median(numbers))


def following(day: date, period: Period, closed: Sequence[date | str] = ()) -> date:
    """The start of the next period. A closed day is passed over."""
    if period == "month":
        return (day.replace(day=1) + timedelta(32)).replace(day=1)
    day += timedelta(DAYS[period])
    for _ in range(366 * (period == "day")):
        if day not in closed and WEEKDAYS[day.weekday()] not in closed:
            break
        day += timedelta(1)
    return day
