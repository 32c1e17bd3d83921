"""A ledger's rows grouped into periods: each row alone, or by day, week or month."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, partial

from nvgame.core import InputError
from nvgame.data.dates import spacing, start_of
from nvgame.data.keys import NO_ROWS
from nvgame.data.ledger import Ledger
from nvgame.data.periods import Period
from nvgame.data.sheet import Row, listed, text_of
from nvgame.data.span import Span, plans, span_of
from nvgame.data.spellings import bare

_ADD_PERIOD = 'Add period = "day", "week" or "month"'
_SET_BLANK = 'If a blank means that nothing was sold, set blank = "zero".'


@dataclass(frozen=True)
class Groups:
    """The rows of each observation, and of the periods after the last."""

    span: Span
    rows: Sequence[Sequence[Row]]
    upcoming: Mapping[date, Sequence[Row]]
    starts: Sequence[date] | None = None
    period: Period | None = None
    unfinished: Collection[date] = ()
    """The periods that go on after the file ends."""


def each_row(ledger: Ledger) -> Groups:
    keys = ledger.keys
    days = ledger.days
    span = span_of(ledger, keys.closed if ledger.spacing in ("day", None) else ())
    rows = [row for row in span.rows if keys.blank == "zero" or row.number in span.amounts]
    if keys.blank is None and (blanks := len(span.rows) - len(rows)):
        ledger.notes.append(
            f"The history has {len(rows):,} filled cells. Blank cells skipped: {blanks:,}. "
            + _SET_BLANK
        )
    if keys.returns == "ignore":
        rows = [row for row in rows if span.amounts.get(row.number, 0) >= 0]
    if not rows:
        raise InputError(f"leaves no sales of {ledger.sheet.name}. Check the column.", "returns")
    groups = [[row] for row in rows]
    if _dates_repeat(ledger, rows, min(span.amounts.values()) < 0) or not days:
        later = plans(ledger, [row for row in ledger.rows if row.number > rows[-1].number])
        return Groups(span, groups, {date.max: later[:1]} if keys.forecast else {})
    period = spacing(days[row.number] for row in rows) or ledger.spacing
    if period is None and keys.dated:
        problem = f"is missing, and the dates of {ledger.sheet.name} show none."
        raise InputError(f"{problem} {_ADD_PERIOD}.", "period")
    aligned = period if period and (period == "month" or keys.week_starts) else "day"
    start = partial(start_of, period=aligned, week_starts=keys.week_starts)
    starts = [start(days[row.number]) for row in rows]
    return Groups(span, groups, _after(ledger, span, max(starts), start), starts, period)


def by_period(ledger: Ledger, period: Period) -> Groups:
    """Each whole period within the span."""
    keys = ledger.keys
    days = ledger.days
    name = ledger.sheet.name
    start = cache(partial(start_of, period=period, week_starts=keys.week_starts))

    def on_one_day(dated: Collection[date]) -> bool:
        return len({day - start(day) for day in dated}) == 1

    _check_spacing(ledger, period)
    # Rows that are a period apart stand for whole periods, whatever day they are dated on.
    whole = period != "day" and (ledger.spacing == period or on_one_day(set(days.values())))
    span = span_of(ledger, () if whole else ledger.closed)
    covered = {day for day in days.values() if span.first <= day <= span.last}
    first, last = (min(covered), max(covered)) if whole else (span.first, span.last)
    calendar = (first + timedelta(step) for step in range((last - first).days + 1))
    found: dict[date, list[Row]] = {start(day): [] for day in calendar if span.is_open(day)}
    for row in span.rows:
        found[start(days[row.number])].append(row)

    def beyond(edge: date, side: int) -> set[date]:
        steps = range(1, min(31, (date.max - edge if side > 0 else edge - date.min).days - 6))
        outside = (edge + timedelta(side * step) for step in steps)
        return set() if whole else {start(day) for day in outside if span.is_open(day)}

    own = {days[row.number] for row in span.rows}
    if whole:
        shut = {start(day) for day in ledger.closed if isinstance(day, date)}
        for day in shut & found.keys():
            if not any(span.amounts.get(row.number) for row in found[day]):
                del found[day]
    elif (keys.since or keys.until or not on_one_day(own)) and (
        cut := sorted((beyond(first, -1) | beyond(last, 1)) & found.keys())
    ):
        ledger.notes.append(
            f"Left out of the history, as the {'span' if keys.since or keys.until else 'file'} "
            f"covers only part of it: the {period} from {' and from '.join(map(str, cut))}."
        )
        found = {day: rows for day, rows in found.items() if day not in cut}
    if empty := sum(not rows for rows in found.values()):
        ledger.notes.append(
            f"{period.capitalize()}s without any sales, each counted as zero: {empty:,} of "
            f"{len(found):,}. If the shop was shut, set closed or closed_where."
        )
    if not found:
        raise InputError(f"{name} covers no whole {period}. Choose a shorter one.", "period")
    if not (found := _known(ledger, span, found)):
        raise InputError(f"leaves no {period} of {name} without a blank. {_SET_BLANK}", "blank")
    upcoming = _after(ledger, span, max(found), start)
    unfinished = beyond(max(days.values()), 1)
    return Groups(span, list(found.values()), upcoming, list(found), period, unfinished)


def _known(ledger: Ledger, span: Span, found: dict[date, list[Row]]) -> dict[date, list[Row]]:
    """The periods whose sales no blank hides.

    Unless `blank` is given, that takes a day with blanks alone. Blanks are harmless on a weekday
    that never has sales, in a file that has them among a day's sales, or if all periods have them.
    """
    days = ledger.days
    period = ledger.keys.period
    given = ledger.keys.blank
    blanks = {row.number for rows in found.values() for row in rows} - span.amounts.keys()
    if given == "zero" or not blanks:
        return found

    def having(test: Callable[..., bool], numbers: Collection[int]) -> set[date]:
        return {d for d, rows in found.items() if rows and test(r.number in numbers for r in rows)}

    unknown = touched = having(any, blanks)
    if given is None:
        filled = {days[number] for number in span.amounts}
        weekdays = {day.weekday() for day in filled}
        mixed = any(days[n] in filled for n in blanks)
        unknown = having(any, {n for n in blanks if not mixed and days[n].weekday() in weekdays})
        if all(day in unknown for day, rows in found.items() if rows):
            unknown = set()
        unknown |= having(all, blanks)
    said = f"Blank cells skipped: {len(blanks):,}."
    if unknown:
        said += f" Left out as unknown: the {period} of {listed(sorted(unknown), 5)}."
    if given is None and (summed := len(touched - unknown)):
        said += f' Periods summed without them: {summed:,}, which blank = "unknown" leaves out.'
    ledger.notes.append(said if given else f"{said} {_SET_BLANK}")
    return {day: rows for day, rows in found.items() if day not in unknown}


def _after(
    ledger: Ledger, span: Span, last: date, start: Callable[[date], date]
) -> dict[date, list[Row]]:
    found = defaultdict(list)
    for row in ledger.rows if ledger.keys.further else ():
        if (day := ledger.days.get(row.number)) and start(day) > last and span.is_open(day):
            found[start(day)].append(row)
    return dict(sorted(found.items()))


def _dates_repeat(ledger: Ledger, rows: Sequence[Row], has_returns: bool) -> bool:
    keys = ledger.keys
    when = ledger.when
    if when is None or (keys.row and not ledger.days):
        return False
    distinct = {ledger.days.get(row.number) or bare(text_of(row.cells[when])) for row in rows}
    if not (repeats := len(rows) - len(distinct)):
        return False
    if keys.dated or (has_returns and keys.returns == "net"):
        hint = f"{_ADD_PERIOD} to sum them, or pick one product with where."
        raise InputError(f"is missing, and dates repeat in {ledger.sheet.name}. {hint}", "period")
    ledger.notes.append(
        f"Rows of the history that repeat an earlier date: {repeats:,}. Each counts as a "
        "whole season's demand. To pick one product set where, and to sum them, period."
    )
    return True


def _check_spacing(ledger: Ledger, period: Period) -> None:
    days = ledger.days
    apart = ledger.spacing
    name = ledger.sheet.name
    distinct = set(days.values())
    daily = len(distinct) == len(days) > 0.9 * (max(distinct) - min(distinct)).days
    kept = {*(days.get(row.number) for row in ledger.rows), *ledger.closed}
    if period == "day" and daily and ledger.keys.where and distinct - kept:
        hint = (
            "If those days are to be left out, drop period. If they sold nothing, write 0 for them."
        )
        raise InputError(
            f"drops whole days of {name}, which period would count as zero. {hint}", "where"
        )
    market_days = period == "day" and NO_ROWS in ledger.keys.closed
    if apart not in (period, "day", None) and len(distinct) > 2 and not market_days:
        effect = "Months then hold four weeks or five" if period == "month" else "The rest are zero"
        ledger.notes.append(
            f"The rows of {name} are a {apart} apart, and each counts for the {period} of its date "
            f'alone. {effect}, which looks like risk. Set period = "{apart}".'
        )
