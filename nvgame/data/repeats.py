"""Rows that stand in a file twice, as where two exports overlap."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import TypeAlias

from nvgame.data.codes import ORDER_NUMBER
from nvgame.data.keys import SalesKeys
from nvgame.data.sheet import Cell, Row, Sheet, listed, text_of
from nvgame.data.text import words_of

_SECONDS = re.compile(r"\d:\d\d:(?!00|59)\d\d")
_Content: TypeAlias = tuple[Cell, ...]
_ByDay: TypeAlias = dict[date | None, Counter[_Content]]


def repeated_rows(
    sheet: Sheet, keys: SalesKeys, rows: Sequence[Row], days: Mapping[int, date], notes: list[str]
) -> set[int]:
    """The numbers of those of these rows to leave out as copies of earlier ones.

    Unless `repeats` is given, that takes a plain overlap of exports. Other copies get a warning.
    """
    if keys.repeats == "count" or keys.row or not (days or keys.repeats):
        return set()
    shared = [place for place in range(len(sheet.headings)) if place not in sheet.lacking]
    content = {row.number: tuple(map(row.cells.__getitem__, shared)) for row in rows}
    exports = [list(numbers) for _, numbers in groupby(content, sheet.export_of)]
    if len(sheet.export_starts) > 1:
        copies = _in_earlier_exports(exports, content)
        plainly = bool(copies) and (
            _are_receipts(sheet, shared, [content[number] for number in copies])
            or _plainly_overlap(exports, content, days)
        )
        suspect = copies
    else:
        copies = _in_earlier_exports([[number] for number in content], content)
        plainly = False
        suspect = _unlikely(copies, content, days) if keys.period and copies else []
    if copies and (plainly or keys.repeats):
        hint = ' If they are sales of their own, set repeats = "count".' * (not keys.repeats)
        notes.append(
            f"Left out of {sheet.name}, as they repeat earlier rows: row {listed(copies)}.{hint}"
        )
        if changed := _days_in_several(exports, days, set(copies)):
            notes.append(_summed(sheet, changed))
        return set(copies)
    if suspect:
        notes.append(
            f"Rows of {sheet.name} that repeat earlier ones count as sales: row {listed(suspect)}. "
            'If exports overlap, set repeats = "ignore", and if not, repeats = "count".'
        )
    elif keys.period and (both := _days_in_several(exports, days, set())):
        notes.append(_summed(sheet, both))
    return set()


def _in_earlier_exports(
    exports: Sequence[Sequence[int]], content: Mapping[int, _Content]
) -> list[int]:
    """The copies. A row that one export has twice and the next three times has two."""
    most = Counter[_Content]()
    copies = []
    for numbers in exports:
        own = dict[_Content, int]()
        for number in numbers:
            cells = content[number]
            own[cells] = own.get(cells, 0) + 1
            if own[cells] <= most[cells]:
                copies.append(number)
            else:
                most[cells] += 1
    return copies


def _are_receipts(sheet: Sheet, places: Sequence[int], copies: Sequence[_Content]) -> bool:
    """Whether each has a receipt's number or a time to the second, which no other sale shares."""
    numbered = [bool(ORDER_NUMBER.fullmatch(words_of(sheet.headings[place]))) for place in places]
    return all(
        any(
            (cell != "" and is_number) or _SECONDS.search(text_of(cell))
            for cell, is_number in zip(cells, numbered, strict=True)
        )
        for cells in copies
    )


def _plainly_overlap(
    exports: Sequence[Sequence[int]], content: Mapping[int, _Content], days: Mapping[int, date]
) -> bool:
    """Whether no export has a row twice, and on each day that two share, one has all the rows."""
    earlier: _ByDay = {}
    for numbers in exports:
        own: _ByDay = defaultdict(Counter)
        for number in numbers:
            own[days.get(number)][content[number]] += 1
        for day, rows in own.items():
            before = earlier.get(day, rows)
            if max(rows.values()) > 1 or not (rows <= before or before <= rows):
                return False
            earlier[day] = rows | before
    # Exports of two shops cover the same days, and may agree on the one or two that both sold on.
    spans = [{days[n] for n in numbers if n in days} for numbers in exports]
    return all(
        {day for day in one if min(other) <= day <= max(other)} <= other
        for one in spans
        for other in filter(None, spans)
    )


def _unlikely(
    copies: list[int], content: Mapping[int, _Content], days: Mapping[int, date]
) -> list[int]:
    """The copies that chance explains poorly, where no headings part the exports.

    Those are all of them if a column tells the other rows apart, as a receipt's number does.
    Otherwise they are those that come after the file has gone on to another day.
    """
    distinct = set(content.values())
    if len(distinct) > 2 and any(len(set(c)) == len(distinct) for c in zip(*distinct, strict=True)):
        return copies
    first_run = dict[_Content, int]()
    return [
        number
        for run, (_, numbers) in enumerate(groupby(content, days.get))
        for number in numbers
        if first_run.setdefault(content[number], run) != run
    ]


def _days_in_several(
    exports: Sequence[Sequence[int]], days: Mapping[int, date], copies: set[int]
) -> list[date]:
    """The days that several exports have sales for, unless each just goes on from the last."""
    copied = {days.get(number) for number in copies}
    counts = [Counter(days[n] for n in numbers if n in days) for numbers in exports]
    exports_by_day = Counter(day for count in counts for day in count)
    shared = sorted(day for day, count in exports_by_day.items() if count > 1 and day not in copied)
    daily = all(max(count.values(), default=1) == 1 for count in counts)
    inside = any(min(count) < day < max(count) for count in filter(None, counts) for day in shared)
    return shared if daily or inside or len(shared) >= len(exports) else []


def _summed(sheet: Sheet, days: Sequence[date]) -> str:
    return (
        f"Exports in {sheet.name} repeat days with other rows, and all of those count: "
        f"{listed(days, 5)}. If one export corrects another, delete the older rows."
    )
