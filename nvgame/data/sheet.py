"""The rows of a file, under the headings that name a wanted column."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, TypeAlias

from nvgame.core import InputError, suggest
from nvgame.data.text import plain

Cell: TypeAlias = str | float | date

HEADER_WITHIN = 50


class Row(NamedTuple):
    number: int
    """As an editor or a spreadsheet counts them."""
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    rows: Sequence[Row]
    """Those with anything in them, each as wide as the headings."""
    delimiter: str | None

    def place(self, heading: str, key: str) -> int:
        """The column under a heading, in any case or spacing. An error names the given key."""
        places = [place for place, own in enumerate(self.headings) if same(own, heading)]
        exact = [place for place in places if self.headings[place] == heading]
        if not places:
            raise InputError(
                f"{self.name} has no column '{heading}'. {nearest(heading, self.headings)}", key
            )
        if len(places) > 1 and (
            len(exact) != 1 or len({plain(self.headings[p]) for p in places}) == 1
        ):
            raise InputError(f"{self.name} has more than one column '{heading}'. Rename one.", key)
        return (exact or places)[0]

    def fault(self, row: Row, problem: str, key: str) -> InputError:
        return InputError(f"{self.name}, row {row.number}{problem}", key)


def header_of(top: Sequence[Row], column: str) -> Row | None:
    """The fullest row that names the column. A title above it may hold the same word."""
    named = [row for row in top if any(same(text_of(cell), column) for cell in row.cells)]
    fullest = max((sum(cell != "" for cell in row.cells) for row in named), default=0)
    named = [row for row in named if sum(cell != "" for cell in row.cells) == fullest]
    return named[0] if named else None


def under(header: Row, rows: Iterable[Row], name: str, delimiter: str | None) -> Sheet:
    width, below = len(header.cells), []
    for row in rows:
        if row.number > header.number and row.cells != header.cells:  # Joined exports repeat it.
            if len(row.cells) > width and any(row.cells[width:]):
                hint = f"Put quotes round any value that holds a '{delimiter}'."
                raise InputError(
                    f"{name}, row {row.number} has more cells than the headings. {hint}", "file"
                )
            below.append(
                row
                if len(row.cells) == width
                else Row(row.number, [*row.cells, *[""] * width][:width])
            )
    return Sheet(name, [text_of(cell) for cell in header.cells], below, delimiter)


def text_of(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def same(first: str, second: str) -> bool:
    return plain(first).replace(" ", "") == plain(second).replace(" ", "") != ""


def no_column(name: str, column: str, rows: Iterable[Row]) -> InputError:
    fullest = max(
        rows,
        key=lambda row: sum(bool(re.search(r"[^\W\d]", str(cell))) for cell in row.cells),
        default=None,
    )
    hint = (
        nearest(column, [text_of(cell) for cell in fullest.cells])
        if fullest
        else "The file is empty."
    )
    return InputError(f"{name} has no column '{column}'. {hint}", "column")


def nearest(word: str, known: Sequence[str]) -> str:
    return suggest(word, [each[:60] for each in known[:40] if each])
