"""The trading day of each row, from its time, the shop's zone and the hour that its day begins."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from nvgame.core import InputError
from nvgame.data.keys import SalesKeys
from nvgame.data.sheet import Cell, Row, Sheet, listed, text_of
from nvgame.data.spellings import minute_of
from nvgame.data.text import words_of

_TIME_ALONE = re.compile(
    r"\d{1,2}:\d{2}[\d:.]*\s*(?:[ap]\.?m\.?)?\s*(?:[A-Z]{1,5}|[+-][\d:]+)?", re.I
)
_ZONE = re.compile(
    r"\d:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?i:[ap]\.?m\.?)?\s*\(?(?P<name>[A-Z]{3,5}|[Zz]\b|utc)?\s*"
    r"(?:(?P<sign>[-+\u2212])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?(?![\d:]))?"
)
_OFFSETS = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9}
_OFFSETS |= {"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
"""Hours east of Greenwich. Names that several zones share, such as CST, are left out."""
_IN_UTC = re.compile(r"\b(?:utc|gmt)\b(?!\s*[-+]\s*\d)")
_OF_ZONES = re.compile(r"time ?zone|tz|utc offset|zeitzone")
_TRADING_DAY = re.compile(r"(?:business|trading) ?da(?:y|te)|geschäftstag")
_NIGHT_ENDS = 6 * 60
_MORNING_ENDS = 10 * 60
_EVENING_BEGINS = 20 * 60
_SAMPLE = 5000
RECENT = 56
"""The days that the last one is compared with."""


class Stamp(NamedTuple):
    minute: float
    zone: tzinfo | str | None
    """A text is a name whose offset is not known."""


def trading_days(
    sheet: Sheet,
    keys: SalesKeys,
    place: int,
    days: Mapping[int, date],
    sales: Collection[int],
    notes: list[str],
) -> tuple[Mapping[int, date], dict[int, float]]:
    """Each row's trading day, and the minutes since it began, at least for the recent days.

    `days` are the dates as written at `place`. `sales` are the rows that have a quantity.
    """
    moves = bool(keys.timezone or keys.day_starts)
    if not (moves or keys.period) or not days:
        return days, {}
    rows = [row for row in sheet.rows if row.number in days]
    clock = _clock_place(sheet, keys, rows, place)
    if not moves:  # A sample tells what to warn of, and the last days whether the file is cut off.
        step = 1 + len(rows) // _SAMPLE
        last = max(days.values())
        rows = [
            row
            for position, row in enumerate(rows)
            if position % step == 0 or (last - days[row.number]).days <= RECENT
        ]
    stamps = _stamps(sheet, keys, rows, place, clock)
    timed = any(stamp and stamp.minute for stamp in stamps.values())
    zoned = any(stamp and stamp.zone for stamp in stamps.values())
    if keys.day_starts and not timed:
        problem = f"needs times of day, and '{sheet.headings[clock]}' of {sheet.name} has none."
        raise InputError(f"{problem} Name their column in date_column.", "day_starts")
    if keys.day_starts and clock != place and _TRADING_DAY.search(words_of(sheet.headings[place])):
        problem = f"'{sheet.headings[place]}' of {sheet.name} seems to be the trading day already."
        hint = "Leave out day_starts, or if that is the calendar's date, rename it 'Date'."
        raise InputError(f"{problem} {hint}", "day_starts")
    if keys.timezone and not zoned:
        notes.append(
            f"No time in {sheet.name} has an offset, so timezone moves none. If they are in UTC, "
            f"add UTC to the heading '{sheet.headings[clock]}'."
        )
    moved = dict(days)
    minutes = dict[int, float]()
    for row in rows if timed or zoned else ():
        stamp = stamps[row.number]
        if stamp is None and row.number in sales and (keys.day_starts or (moves and zoned)):
            problem = f": '{text_of(row.cells[clock])[:40]}' has no time of day. Add it."
            raise sheet.fault(row, problem, "day_starts" if keys.day_starts else "timezone")
        if stamp and not moves:
            minutes[row.number] = stamp.minute
        elif stamp and (stamp.minute or row.number in sales):  # A plan is dated by its own day.
            moment = _trading_time(sheet, keys, row, days[row.number], stamp)
            moved[row.number] = moment.date()
            minutes[row.number] = 60 * moment.hour + moment.minute
    if timed and keys.period:
        zones = {stamp.zone for stamp in stamps.values() if stamp}
        _note_cuts(sheet, keys, zones, list(minutes.values()), notes)
    return moved, minutes


def _clock_place(sheet: Sheet, keys: SalesKeys, rows: Sequence[Row], place: int) -> int:
    """The column of times: that of the dates if it has any, or else one of times alone."""
    top = rows[:50]
    if any((stamp := _stamp(r.cells[place], keys.date_format)) and stamp.minute for r in top):
        return place
    clocks = [
        each
        for each in range(len(sheet.headings))
        if 2 * sum(bool(_TIME_ALONE.fullmatch(text_of(row.cells[each]))) for row in top) > len(top)
    ]
    if place + 1 in clocks:
        return place + 1
    if len(clocks) > 1 and (keys.day_starts or keys.timezone):
        problem = f"{sheet.name} has times under {listed(sheet.headings[c] for c in clocks)}."
        hint = f"Move those of the sales to the right of '{sheet.headings[place]}'."
        raise InputError(f"{problem} {hint}", "day_starts" if keys.day_starts else "timezone")
    return clocks[0] if clocks else place


def _stamps(
    sheet: Sheet, keys: SalesKeys, rows: Sequence[Row], place: int, clock: int
) -> dict[int, Stamp | None]:
    """By row. A time without a zone takes that of a column of zones, or of its heading."""
    headings = list(map(words_of, sheet.headings))
    usual = UTC if any(_IN_UTC.search(headings[each]) for each in (place, clock)) else None
    named = [each for each, heading in enumerate(headings) if _OF_ZONES.fullmatch(heading)]

    @cache
    def stamp(cell: Cell, zone: Cell) -> Stamp | None:
        return _stamp(cell, keys.date_format, _zone(f"0:00 {zone}") or usual)

    return {r.number: stamp(r.cells[clock], r.cells[named[0]] if named else "") for r in rows}


def _stamp(cell: Cell, given: str | None, unstated: tzinfo | str | None = None) -> Stamp | None:
    """A cell's time of day and zone, if it has a time. A workbook drops one of midnight."""
    if isinstance(cell, str) and given and re.search("%[HI]", given):
        with suppress(ValueError, re.error):
            if (read := datetime.strptime(cell, given)).tzinfo or minute_of(cell) is None:
                cell = read
    if isinstance(cell, datetime):
        offset = cell.utcoffset()
        return Stamp(60 * cell.hour + cell.minute, unstated if offset is None else timezone(offset))
    if isinstance(cell, date):
        return Stamp(0, None)
    minute = minute_of(cell)
    return None if minute is None else Stamp(minute, _zone(text_of(cell)) or unstated)


def _zone(text: str) -> tzinfo | str | None:
    if not (found := _ZONE.search(text)):
        return None
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        return timezone(offset if found["sign"] == "+" else -offset)
    name = (found["name"] or "").upper()
    return timezone(timedelta(hours=_OFFSETS[name])) if name in _OFFSETS else name or None


def _trading_time(sheet: Sheet, keys: SalesKeys, row: Row, day: date, stamp: Stamp) -> datetime:
    """The shop's own time, set back so that its trading day begins at midnight."""
    begins = keys.day_starts or time()
    try:
        moment = datetime.combine(day, time()) + timedelta(minutes=stamp.minute)
        if keys.timezone and isinstance(stamp.zone, tzinfo):
            moment = moment.replace(tzinfo=stamp.zone).astimezone(ZoneInfo(keys.timezone))
        elif keys.timezone and stamp.zone:
            names = {ZoneInfo(keys.timezone).tzname(moment.replace(fold=fold)) for fold in (0, 1)}
            if stamp.zone not in names:
                problem = f": '{stamp.zone}' could be several zones. Write an offset, as +08:00."
                raise sheet.fault(row, problem, "timezone")
        return moment.replace(tzinfo=None) - timedelta(hours=begins.hour, minutes=begins.minute)
    except OverflowError:
        raise sheet.fault(row, f": {day} is a stray date. Correct it.", "date_column") from None


def _note_cuts(
    sheet: Sheet,
    keys: SalesKeys,
    zones: Collection[tzinfo | str | None],
    minutes: Sequence[float],
    notes: list[str],
) -> None:
    """Warn where the date changes while the shop may be trading."""
    offsets = {zone.utcoffset(None) or timedelta() for zone in zones if isinstance(zone, tzinfo)}
    hint = 'Set timezone to the shop\'s own, such as "America/Chicago".'
    night = sum(0 < minute < _NIGHT_ENDS for minute in minutes)
    morning = sum(_NIGHT_ENDS <= minute < _MORNING_ENDS for minute in minutes)
    late = night > max(4 * morning, 0.01 * len(minutes)) and max(minutes) >= _EVENING_BEGINS
    if not keys.timezone and offsets == {timedelta()}:
        notes.append(f"The times of {sheet.name} are in UTC, and so are its days. {hint}")
    elif not keys.timezone and offsets and max(offsets) - min(offsets) > timedelta(hours=1):
        notes.append(
            f"The times of {sheet.name} have different offsets from UTC, and each counts for the "
            f"day that is written. {hint}"
        )
    elif late and not keys.day_starts:
        notes.append(
            f"Sales in {sheet.name} go on past midnight, and those count for the next day. To keep "
            'each night together, set day_starts to a time such as "06:00".'
        )
