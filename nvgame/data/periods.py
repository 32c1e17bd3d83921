"""Sales by period, as the readers give them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypeAlias

Period: TypeAlias = Literal["day", "week", "month"]

Value: TypeAlias = float | str | None
"""What a further column says of one period. None is a blank."""


@dataclass(frozen=True)
class Sales:
    """One observation for each period, and whatever else is known of it."""

    observations: Sequence[float]
    source: str
    notes: Sequence[str] = ()
    dates: Sequence[date] | None = None
    """Each observation's first day. None unless every one has a date of its own."""
    period: Period | None = None
    """As given, or else as the spacing of the dates shows."""
    closed: Sequence[date | str] = ()
    """Dates, and weekdays by their lower-case names, on which nothing could be sold."""
    sold_out: Sequence[bool] | None = None
    columns: Mapping[str, Sequence[Value]] = field(default_factory=dict)
    """The further columns that were asked for, with a value for each observation."""
    upcoming: Mapping[date, Mapping[str, Value]] = field(default_factory=dict)
    """Those columns for the periods after the last observation, as far as the file has them."""
