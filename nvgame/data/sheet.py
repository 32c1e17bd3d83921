"""The rows of a file, under their headings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple, TypeAlias

from nvgame.core import InputError, suggest
from nvgame.data.text import plain

Cell: TypeAlias = str | float | date

MOST_ROWS = 5_000_000


class Row(NamedTuple):
    number: int
    """As an editor or a spreadsheet counts them."""
    cells: Sequence[Cell]

    def having(self, place: int, cell: Cell) -> "Row":
        return Row(self.number, [*self.cells[:place], cell, *self.cells[place + 1 :]])


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Row
    rows: Sequence[Row]
    """Those with anything in them, each as wide as the header."""
    delimiter: str | None = None
    notes: Sequence[str] = ()
    date_place: int | None = None
    """The column of dates, where the format tells."""
    counted_in: str = "row"
    """What a row's number counts in the file: "column" if the periods run across."""

    @cached_property
    def headings(self) -> list[str]:
        return [text_of(cell) for cell in self.header.cells]

    def place(self, heading: str, key: str) -> int:
        """The column under a heading, in any case or spacing. An error names the given key."""
        places = [place for place, own in enumerate(self.headings) if same(own, heading)]
        exact = [place for place in places if self.headings[place] == heading]
        what = f"{'column' if self.counted_in == 'row' else 'row'} '{heading}'"
        if not places:
            raise InputError(f"{self.name} has no {what}. {nearest(heading, self.headings)}", key)
        if len(places) > 1 and (
            len(exact) != 1 or len({plain(self.headings[p]) for p in places}) == 1
        ):
            raise InputError(f"{self.name} has more than one {what}. Rename one.", key)
        return (exact or places)[0]

    def fault(self, row: Row, problem: str, key: str) -> InputError:
        return InputError(f"{self.name}, {self.counted_in} {row.number}{problem}", key)


def under(header: Row, rows: Iterable[Row], name: str, delimiter: str | None = None) -> Sheet:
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
    return Sheet(name, header, below, delimiter)


def cell_of(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return value if isinstance(value, date) else str(value).strip()


def text_of(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def same(first: str, second: str) -> bool:
    return plain(first).replace(" ", "") == plain(second).replace(" ", "") != ""


def nearest(word: str, known: Sequence[str]) -> str:
    return suggest(word, [each[:60] for each in known[:40] if each])


def listed(items: Iterable[object], most: int = 12) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + f" and {len(texts) - most:,} more" * (len(texts) > most)


def check_length(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"{name} has over {MOST_ROWS:,} rows. Keep only those needed.", "file")
