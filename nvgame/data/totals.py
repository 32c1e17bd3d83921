"""Rows that sum up other rows, and so are no sales of their own."""

import math
import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache

from nvgame.data.quantities import readings
from nvgame.data.sheet import Cell, Row, Sheet, listed
from nvgame.data.spellings import MONTHS
from nvgame.data.text import plain

_WORDS = (
    r"(?:grand |sub-? ?)?tota(?:ls?|al|le|ux)|sums?|(?:zwischen|gesamt)?summe|gesamt|"
    r"(?:gesamt|teil)?ergebnis|somme|suma|average|mean|mittelwert|durchschnitt|razem|"
    r"итого|всего|合計|合计|总计"
)
_HAS_LABEL = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_IS_LABEL = re.compile(rf"\W*(?:{_WORDS}|max|min|count|median|std ?dev|anzahl|ø)\W*", re.IGNORECASE)
_ENDS_AS_LABEL = re.compile(rf"\b(?:{_WORDS})\W*$", re.IGNORECASE)
_QUALIFIERS = re.compile(
    r"(?:[\W\d]|\b(?:for|of|the|per|to|all|day|daily|week|weekly|month|monthly|year|date|period|"
    r"running|net|gross|sales|sold|units|items|products|store|shop|q\d|(?:mon|tues|wednes|thurs|"
    rf"fri|satur|sun)day|{'|'.join(MONTHS)})\b)*"
)
_LIKE_A_DATE = re.compile(
    r"\d{1,4}[-./ ]\w{1,9}[-./, ]+\d{1,4}|\d{4}-\d\d|[A-Za-z]{3} \d\d?,? \d{4}"
)


def total_rows(
    sheet: Sheet,
    rows: Sequence[Row],
    place: int,
    notes: list[str],
    days: Callable[[Row], date | None] = lambda _: None,
) -> list[int]:
    """The numbers of the rows that are plainly totals. A doubtful one is an error.

    A row is suspect if it has a total's label, or other words where most rows have a date.
    """
    texts = {
        cell for row in rows for cell in row.cells if isinstance(cell, str) and _has_letters(cell)
    }
    labels = set(filter(_HAS_LABEL.search, texts))
    labels |= set(filter(_IS_LABEL.fullmatch, texts)) if labels else set()
    if all(not labels.isdisjoint(row.cells) for row in rows) and len(rows) > 2:
        labels = set()  # The chosen product has such a word in its name.
    if names := _names(rows, labels, texts, place, days):
        quoted = listed((f"'{name[:40]}'" for name in sorted(names)), 5)
        notes.append(
            f"Rows of {sheet.name} with {quoted} are read as sales, as they are dated and sum up "
            "no others. If they are totals, leave them out with where or total_rows."
        )
    labels -= names
    numbers = {row.number for row in rows if not labels.isdisjoint(row.cells)}
    numbers |= {row.number for row in _undated(rows, place) if not days(row)}
    sales = [row for row in rows if row.number not in numbers]
    found = list[int]()
    doubtful = list[Row]()
    starts = [row.number for row in sales]
    lone = _lone_names(rows, labels, place, days)
    for row in (row for row in rows if row.number in numbers):
        at_end = not sales or not starts[0] < row.number < starts[-1]
        named = any(isinstance(cell, str) and _IS_LABEL.fullmatch(cell) for cell in row.cells)
        block = sales[bisect(starts, found[-1] if found else 0) : bisect(starts, row.number)]
        plainly = (at_end and named) or row.cells[place] == "" or _is_sum(row, block, place)
        if row.number in lone or not (plainly or (at_end and _is_sum(row, sales, place))):
            doubtful.append(row)
        found.append(row.number)
    if doubtful:
        raise sheet.fault(doubtful[0], _doubt(found), "total_rows")
    return found or _unlabelled(sheet, [row for row in rows if row.cells[place] != ""], place)


def has_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_HAS_LABEL.search(cell))


def _names(
    rows: Sequence[Row],
    labels: set[str],
    texts: set[str],
    place: int,
    days: Callable[[Row], date | None],
) -> set[str]:
    """The labels that are names or remarks, such as "Total Care paste".

    Their rows are dated and do not sum up others, and they are more than a total's wording.
    """
    if not labels:
        return set()
    own = defaultdict(list)
    by_day = defaultdict(list)
    others = [row for row in rows if labels.isdisjoint(row.cells)]
    for row in others:
        by_day[days(row)].append(row)
    for row in rows:
        for label in labels.intersection(row.cells):
            own[label].append(row)
    starts = [row.number for row in others]
    known = set(map(plain, texts - labels))
    marked = sorted({row.number for found in own.values() for row in found})

    def summed(row: Row, label: str) -> int:
        """How many rows it sums up: its day's, or all since the last label or the start."""
        day = by_day[days(row)]
        end = bisect(starts, row.number)
        turn = bisect(marked, row.number)
        amid = bool(day) and day[0].number < row.number < day[-1].number
        if amid and not _ENDS_AS_LABEL.search(label):
            return 0
        since = bisect(starts, marked[turn - 2]) if turn > 1 else 0
        groups = [day, others[since:end], others if end == len(others) else []]
        return max((len(group) for group in groups if _is_sum(row, group, place)), default=0)

    def is_name(label: str) -> bool:
        rest = plain(_HAS_LABEL.sub(" ", label)).strip(" :-,()")
        worded = rest in known or _QUALIFIERS.fullmatch(rest) or _IS_LABEL.fullmatch(label)
        if not all(map(days, own[label])) or (worded and label in own[label][0].cells[:place]):
            return False
        sums = [summed(row, label) for row in own[label][:50]]
        return max(sums) < 2 or 2 * sum(map(bool, sums)) <= len(sums)

    return set(filter(is_name, own))


def _lone_names(
    rows: Sequence[Row], labels: set[str], place: int, days: Callable[[Row], date | None]
) -> set[int]:
    """The rows that have a day and a name to themselves, and may equal a sum by chance."""
    names = {each for each in labels if not _QUALIFIERS.fullmatch(plain(_HAS_LABEL.sub(" ", each)))}
    names = {name for name in names if not _IS_LABEL.fullmatch(name)}
    named = [row for row in rows if not names.isdisjoint(row.cells)]
    uses = Counter(name for row in named for name in names.intersection(row.cells))
    by_day = Counter(map(days, rows) if named else ())
    return {
        row.number
        for row in named
        if row.cells[place] != "" and days(row) and by_day[days(row)] == 1
        if all(uses[name] == 1 for name in names.intersection(row.cells))
    }


def _undated(rows: Sequence[Row], place: int) -> list[Row]:
    """In the first column that mostly holds dates, the rows with a quantity that hold words."""

    @cache
    def dated(cell: Cell) -> bool:
        return isinstance(cell, date) or bool(_LIKE_A_DATE.search(str(cell)))

    for column in range(len(rows[0].cells) if rows else 0):
        if column != place and 2 * sum(dated(row.cells[column]) for row in rows[:50]) > len(
            rows[:50]
        ):
            filled = (row for row in rows if "" not in (row.cells[column], row.cells[place]))
            return [row for row in filled if not dated(row.cells[column])]
    return []


def _unlabelled(sheet: Sheet, rows: Sequence[Row], place: int) -> list[int]:
    if len(rows) < 3:
        return []
    *others, last = rows
    nameless = place > 0 and last.cells[0] == "" and all(row.cells[0] != "" for row in others)
    largest = max(readings(last.cells[place]), default=0)
    towering = len(others) >= 5 and all(
        3 * min(readings(row.cells[place]), default=0) < largest for row in others
    )
    if not (nameless or towering) or not _is_sum(last, others, place):
        return []
    if not nameless:
        raise sheet.fault(last, _doubt([last.number]), "total_rows")
    return [last.number]


def _is_sum(total: Row, rows: Sequence[Row], place: int) -> bool:
    """Whether it is so, with doubtful marks read all as decimals or all as thousands."""
    values = [readings(row.cells[place]) for row in rows]
    sums = [math.fsum(pick(each, default=0) for each in values) for pick in (min, max)]
    return len(rows) > 0 and any(
        math.isclose(own, whole, rel_tol=1e-6)
        for own in readings(total.cells[place])
        for whole in sums
    )


def _has_letters(cell: str) -> bool:
    return not cell[:1].isdigit() or not cell[-1:].isdigit()


def _doubt(numbers: list[int]) -> str:
    hint = f"Add total_rows = {numbers[:200]} to leave out all such rows, or [] if they are sales."
    return f" may be a total, or no sales at all. {hint}"
