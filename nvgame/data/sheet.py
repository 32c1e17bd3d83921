"""The rows of a file, under their headings."""

from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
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
    export_starts: Sequence[int] = ()
    """The row of headings of each export that was pasted into the file."""
    lacking: Mapping[int, Row] = field(default_factory=dict)
    """The columns that some export lacks, each with that export's headings."""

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
        self.check_whole(place := (exact or places)[0], key)
        return place

    def check_whole(self, place: int, key: str) -> None:
        """Refuse a column that not every export has."""
        if place in self.lacking:
            raise self.lacks(self.lacking[place], self.headings[place], key)

    def lacks(self, header: Row, heading: str, key: str) -> InputError:
        """The error for an export without a column that is needed."""
        own = listed(text_of(cell)[:40] for cell in header.cells if cell != "")
        hint = "Rename or add that column, or delete the export."
        return self.fault(header, f" begins an export without '{heading}': {own}. {hint}", key)

    def export_of(self, number: int) -> int:
        """Which export a row is in, from 1."""
        return bisect(self.export_starts, number)

    def fault(self, row: Row, problem: str, key: str) -> InputError:
        return InputError(f"{self.name}, {self.counted_in} {row.number}{problem}", key)


def cell_of(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        is_code = isinstance(value, int) and abs(value) >= 2**53  # A float would lose digits.
        return str(value) if is_code else float(value)
    return value if isinstance(value, date) else str(value).strip()


def text_of(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 2**53 else f"{cell:.15g}"
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell).removesuffix(" 00:00:00")


def squeezed(heading: str) -> str:
    """A heading without its case and its spaces."""
    return plain(heading).replace(" ", "")


def same(first: str, second: str) -> bool:
    return squeezed(first) == squeezed(second) != ""


def nearest(word: str, known: Sequence[str]) -> str:
    return suggest(word, [each[:60] for each in known[:40] if each])


def listed(items: Iterable[object], most: int = 12) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + f" and {len(texts) - most:,} more" * (len(texts) > most)


def check_length(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"{name} has over {MOST_ROWS:,} rows. Keep only those needed.", "file")
