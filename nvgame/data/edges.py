"""Warnings about the two ends of a history: a late launch, a withdrawal, an unfinished day."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import takewhile

from nvgame.data.clock import RECENT
from nvgame.data.dates import start_of
from nvgame.data.ledger import Ledger
from nvgame.data.summing import Groups


def note_edges(ledger: Ledger, groups: Groups, observations: Sequence[float]) -> None:
    keys = ledger.keys
    starts = groups.starts
    if starts:
        observations = [amount for _, amount in sorted(zip(starts, observations, strict=True))]
    if keys.since is None and (count := _odd_zeros(observations)):
        ledger.notes.append(
            f"The history begins with {count:,} periods without sales, which count as no demand. "
            'If the product was not yet on sale, set since = "first_sale".'
        )
    if keys.until is None and starts and (count := _odd_zeros(observations[::-1])):
        ledger.notes.append(
            f"The history ends with {count:,} periods without sales, which count as no demand. "
            f"If the product was not on sale from {sorted(starts)[-count]}, set until."
        )
    last = groups.span.last
    counted = keys.period and starts and starts[-1] == start_of(last, keys.period, keys.week_starts)
    if counted and keys.until is None and _is_unfinished(ledger, last):
        ledger.notes.append(
            f"{ledger.sheet.name} seems to stop before the end of its last day, {last}. If so, "
            "set until to the day before."
        )


def _odd_zeros(observations: Sequence[float]) -> int:
    """How many zeros come first, if the rest give such a run a chance below 1%."""
    count = len(list(takewhile(lambda amount: amount == 0, observations)))
    rest = observations[count:]
    chance = (sum(amount == 0 for amount in rest) + 1) / (len(rest) + 2)
    return count if rest and count > 1 and chance**count < 0.01 else 0


def _is_unfinished(ledger: Ledger, last: date) -> bool:
    """Whether nearly all recent days went on for longer, or without times, had far more rows."""
    times = defaultdict(list)
    for number, day in ledger.days.items():
        if 0 <= (last - day).days <= RECENT:
            times[day].append(ledger.minutes.get(number, 0))
    own = times.pop(last, [])
    alike = [day for day in times if day.weekday() == last.weekday()]
    if not own or len(times) < 2:
        return False
    if not any(own):
        return min(len(times[day]) for day in alike or times) > max(2 * len(own), 15)
    end = max(own) + 30
    later = {day: sum(time > end for time in times[day]) for day in times}
    long_weekdays = {day.weekday() for day in times if later[day]}  # Others always close early.
    usual = [day for day in times if day.weekday() in long_weekdays or len(times) < 10]
    usual = alike if len(alike) > 2 and all(later[day] >= 5 for day in alike) else usual
    return (
        bool(usual)
        and all(later[day] for day in alike)
        and sum(later[day] > 0 for day in usual) >= 0.95 * len(usual)
        and sum(later[day] for day in usual) >= 0.15 * sum(len(times[day]) for day in usual)
    )
