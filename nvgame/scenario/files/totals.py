"""Rows that sum up other rows, and so are no sales of their own."""

import math
import re
from collections.abc import Sequence

from nvgame.scenario.files.quantities import readings
from nvgame.scenario.files.sheet import Row, Sheet

_WORDS = (
    r"(?:grand |sub-? ?)?tota(?:ls?|al|le|ux)|sums?|(?:zwischen|gesamt)?summe|gesamt(?:ergebnis)?|"
    r"somme|suma|average|mean|mittelwert|durchschnitt|razem|итого|всего|合計|合计|总计"
)
_HAS_LABEL = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_IS_LABEL = re.compile(rf"\W*(?:{_WORDS})\W*", re.IGNORECASE)


def total_rows(sheet: Sheet, rows: Sequence[Row], place: int) -> list[int]:
    """The numbers of the rows that are plainly totals. A doubtful one is an error."""
    labels = {
        cell for row in rows for cell in row.cells if isinstance(cell, str) and _has_letters(cell)
    }
    labels = set(filter(_HAS_LABEL.search, labels))
    labelled = [row for row in rows if not labels.isdisjoint(row.cells)] if labels else []
    if len(labelled) == len(rows) > 2:
        return []  # A product may have such a word in its name.
    found, numbers = list[int](), {row.number for row in labelled}
    sales = [row for row in rows if row.number not in numbers]
    for row in labelled:
        at_end = not sales or not sales[0].number < row.number < sales[-1].number
        named = any(isinstance(cell, str) and _IS_LABEL.fullmatch(cell) for cell in row.cells)
        since = max((number for number in found if number < row.number), default=0)
        block = [other for other in sales if since < other.number < row.number]
        if (
            (at_end and named)
            or row.cells[place] == ""
            or any(_is_sum(row, some, place) for some in (block, sales))
        ):
            found.append(row.number)
        else:
            raise sheet.fault(row, _doubt(row), "total_rows")
    return found or _unlabelled(sheet, [row for row in rows if row.cells[place] != ""], place)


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
        raise sheet.fault(last, _doubt(last), "total_rows")
    return [last.number]


def _is_sum(total: Row, rows: Sequence[Row], place: int) -> bool:
    """Whether it is so, with doubtful marks read all as decimals or all as thousands."""
    values = [readings(row.cells[place]) for row in rows]
    sums = [math.fsum(pick(each, default=0) for each in values) for pick in (min, max)]
    return len(rows) > 1 and any(
        math.isclose(own, whole, rel_tol=1e-6)
        for own in readings(total.cells[place])
        for whole in sums
    )


def _has_letters(cell: str) -> bool:
    return not cell[:1].isdigit() or not cell[-1:].isdigit()


def _doubt(row: Row) -> str:
    mend = f"Add total_rows = [{row.number}], listing every such row, or [] if there is none."
    return f" may be a total. {mend}"
