"""Which row holds the headings, among any titles above the table."""

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from nvgame.core import InputError
from nvgame.data.quantities import readings
from nvgame.data.sheet import Cell, Row, nearest, same, text_of
from nvgame.data.spellings import MONTHS, ORDERS, dates_of
from nvgame.data.text import plain
from nvgame.data.totals import has_label

HEADER_WITHIN = 50
_NAMES = dict.fromkeys(MONTHS, "<month>") | {
    name[:length]: kind
    for kind, names in {
        "<day>": "monday tuesday wednesday thursday friday saturday sunday",
        "<season>": "spring summer autumn fall winter",
    }.items()
    for name in names.split()
    for length in ((3, 4, 5, None) if kind == "<day>" else (None,))
}
_STEPS = {1, 7, 28, 29, 30, 31}


@dataclass(frozen=True)
class Wanted(ABC):
    """What is looked for in a file."""

    word: str

    @abstractmethod
    def header(self, top: Sequence[Row]) -> Row | None:
        """The header among the first rows."""

    @abstractmethod
    def missing(self, name: str, top: Sequence[Row]) -> InputError:
        """The error if there is none."""

    def may_be_in(self, rows: Sequence[Row]) -> bool:
        return True


class Column(Wanted):
    """The column under a heading."""

    def header(self, top: Sequence[Row]) -> Row | None:
        """The fullest row that names the column. A title above it may hold the same word."""
        found = max((row for row in top if _names(row, self.word)), key=_filled, default=None)
        if found and (periods := _period_header(top[: top.index(found)])):
            places = period_places(periods.cells)[0]
            values = [cell for cell in found.cells[places[0] : places[-1] + 1] if cell != ""]
            label = Row(0, found.cells[: places[0]])
            if len(values) > 1 and all(map(readings, values)) and _names(label, self.word):
                return None
        return found

    def missing(self, name: str, top: Sequence[Row]) -> InputError:
        fullest = max(
            top,
            key=lambda row: sum(bool(re.search(r"[^\W\d]", str(cell))) for cell in row.cells),
            default=None,
        )
        if fullest is None:
            hint = "The file is empty."
        else:
            hint = nearest(self.word, [text_of(cell) for cell in fullest.cells])
        if _period_header(top):
            across = f'If the periods run across, write row = "{self.word}" in place of column.'
            hint = across if any(_names(row, self.word) for row in top) else f"{hint} {across}"
        return InputError(f"{name} has no column '{self.word}'. {hint}", "column")


class Across(Wanted):
    """The row with a label, under headings that are periods."""

    def header(self, top: Sequence[Row]) -> Row | None:
        return _period_header(top)

    def missing(self, name: str, top: Sequence[Row]) -> InputError:
        return InputError(
            f"{name} has no row '{self.word}' under periods that run across, such as Jan 2025, "
            "Feb 2025 or W1, W2. If the periods run down, use column and where.",
            "row",
        )

    def may_be_in(self, rows: Sequence[Row]) -> bool:
        return any(_names(row, self.word) for row in rows)


class Records(Wanted):
    """Any table of dated rows."""

    def header(self, top: Sequence[Row]) -> Row | None:
        """The fullest row of words alone that has figures under it."""
        headers = [
            row
            for row, below in pairwise(top)
            if not any(readings(cell) or dates_of(cell) for cell in row.cells)
            and any(re.search(r"\d", str(cell)) for cell in below.cells)
        ]
        return max(headers, key=_filled, default=None)

    def missing(self, name: str, top: Sequence[Row]) -> InputError:
        return InputError(f"{name} has no headings above dated rows. Add them.", "file")


def period_places(cells: Sequence[Cell]) -> list[list[int]]:
    """The places of each series of like headings that could be periods, the longest first."""
    series = defaultdict(list)
    for place, cell in enumerate(cells):
        series[_shape(cell)].append(place)
    series.pop("", None)
    for shape in [shape for shape in series if shape.isdecimal()]:
        numbers = [float(plain(text_of(cells[place]))) for place in series[shape]]
        if 2 * sum(abs(b - a) in _STEPS for a, b in pairwise(numbers)) < len(numbers):
            del series[shape]
    found = [places for places in series.values() if len({cells[place] for place in places}) > 1]
    return sorted(found, key=len, reverse=True)


def _shape(cell: Cell) -> str:
    """What like headings share, such as "week #". Numbers share their length. Others have none."""
    text = plain(text_of(cell))
    if ways := dates_of(cell):
        return "<date>" if ways.keys() & ORDERS else f"<{next(iter(ways))} of a year>"
    if text.isdecimal() and text.isascii():
        return str(max(len(text), 3))
    if readings(text.rstrip("%")) or readings(cell) or has_label(cell):
        return ""
    words = re.findall(r"\d+|[^\W\d]+", text)
    shape = ["#" if word.isdecimal() else _NAMES.get(word, word) for word in words]
    return " ".join(shape) if shape != words else ""


def _period_header(top: Sequence[Row]) -> Row | None:
    """The row with the most periods. Bare numbers count for less, as sales are such too."""

    def periods(row: Row) -> set[Cell]:
        return {row.cells[place] for found in period_places(row.cells)[:1] for place in found}

    def is_bare(row: Row) -> bool:
        return all(_shape(cell).isdecimal() for cell in periods(row))

    # Of several rows of bare numbers in step, all but the first are sales.
    later = [row for row in top if len(periods(row)) > 2 and is_bare(row)][1:]
    best = max(
        (row for row in top if row not in later),
        key=lambda row: len(periods(row)) * (0.4 if is_bare(row) else 1),
        default=None,
    )
    if best is None or not periods(best):
        return None
    # Under a full row of words, numbers or dates that happen to be in step are sales.
    words = (row for row in top[: top.index(best)] if not any(map(_shape, row.cells)))
    return None if any(_filled(row) >= _filled(best) for row in words) else best


def _names(row: Row, word: str) -> bool:
    return any(same(text_of(cell), word) for cell in row.cells)


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)
