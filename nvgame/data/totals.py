"""Rows that sum up other rows, and so are no sales of their own."""

import math
import re
from bisect import bisect
from collections.abc import Sequence
from datetime import date

from nvgame.data.quantities import readings
from nvgame.data.sheet import Cell, Row, Sheet

_WORDS = (
    r"(?:grand |sub-? ?)?tota(?:ls?|al|le|ux)|sums?|(?:zwischen|gesamt)?summe|gesamt|"
    r"(?:gesamt|teil)?ergebnis|somme|suma|average|mean|mittelwert|durchschnitt|razem|"
    r"итого|всего|合計|合计|总计"
)
_HAS_LABEL = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_IS_LABEL = re.compile(rf"\W*(?:{_WORDS}|max|min|count|median|std ?dev|anzahl|ø)\W*", re.IGNORECASE)
_LIKE_A_DATE = re.compile(
    r"\d{1,4}[-./ ]\w{1,9}[-./, ]+\d{1,4}|\d{4}-\d\d|[A-Za-z]{3} \d\d?,? \d{4}"
)


def total_rows(sheet: Sheet, rows: Sequence[Row], place: int) -> list[int]:
    """The numbers of the rows that are plainly totals. A doubtful one is an error.

    A row is suspect if it has a total's label, or other words where most rows have a date.
    """
    texts = {
        cell for row in rows for cell in row.cells if isinstance(cell, str) and _has_letters(cell)
    }
    labels = set(filter(_HAS_LABEL.search, texts))
    labels |= set(filter(_IS_LABEL.fullmatch, texts)) if labels else set()
    numbers = {row.number for row in rows if not labels.isdisjoint(row.cells)}
    if len(numbers) == len(rows) > 2:
        numbers = set()  # A product may have such a word in its name.
    numbers |= _undated(rows, place)
    sales, found, doubtful = (
        [row for row in rows if row.number not in numbers],
        list[int](),
        list[Row](),
    )
    starts = [row.number for row in sales]
    for row in (row for row in rows if row.number in numbers):
        at_end = not sales or not starts[0] < row.number < starts[-1]
        named = any(isinstance(cell, str) and _IS_LABEL.fullmatch(cell) for cell in row.cells)
        block = sales[bisect(starts, max(found, default=0)) : bisect(starts, row.number)]
        plainly = (at_end and named) or row.cells[place] == "" or _is_sum(row, block, place)
        if not (plainly or (at_end and _is_sum(row, sales, place))):
            doubtful.append(row)
        found.append(row.number)
    if doubtful:
        raise sheet.fault(doubtful[0], _doubt(found), "total_rows")
    return found or _unlabelled(sheet, [row for row in rows if row.cells[place] != ""], place)


def _undated(rows: Sequence[Row], place: int) -> set[int]:
    """In the first column that mostly holds dates, the rows with a quantity that hold words."""

    def dated(cell: Cell) -> bool:
        return isinstance(cell, date) or bool(_LIKE_A_DATE.search(str(cell)))

    for column in range(len(rows[0].cells) if rows else 0):
        if column != place and 2 * sum(dated(row.cells[column]) for row in rows[:50]) > len(
            rows[:50]
        ):
            filled = (row for row in rows if "" not in (row.cells[column], row.cells[place]))
            return {row.number for row in filled if not dated(row.cells[column])}
    return set()


def is_labelled(row: Row) -> bool:
    return any(isinstance(cell, str) and _HAS_LABEL.search(cell) for cell in row.cells)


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
