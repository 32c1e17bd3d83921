"""The rows of a CSV, TSV or Excel file, under the headings that name a wanted column."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from os import PathLike, fspath
from typing import Annotated, Literal, NamedTuple, TypeAlias

from pydantic import BeforeValidator, Field

from nvgame.core import Checked, InputError, located, suggest
from nvgame.data.text import decoded, plain, read_bytes, scenario_file

Cell: TypeAlias = str | float | date

MOST_ROWS = 5_000_000
_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


class Row(NamedTuple):
    number: int
    """As an editor or a spreadsheet counts them."""
    cells: Sequence[Cell]


class SheetKeys(Checked):
    """Which file to read, and the keys that settle what its content leaves open."""

    file: Annotated[
        str, BeforeValidator(lambda given: fspath(given) if isinstance(given, PathLike) else given)
    ]
    sheet: str | None = None
    encoding: str | None = None
    delimiter: Annotated[str, Field(pattern=r'^[^"\r\n]$')] | None = None
    decimal: Literal[".", ","] | None = None


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    rows: Sequence[Row]
    """Those with anything in them, each as wide as the headings."""
    delimiter: str | None

    def place(self, heading: str, key: str) -> int:
        """The column under a heading, in any case or spacing. An error names the given key."""
        places = [place for place, own in enumerate(self.headings) if _same(own, heading)]
        exact = [place for place in places if self.headings[place] == heading]
        if not places:
            raise InputError(
                f"{self.name} has no column '{heading}'. {_nearest(heading, self.headings)}", key
            )
        if len(places) > 1 and (
            len(exact) != 1 or len({plain(self.headings[p]) for p in places}) == 1
        ):
            raise InputError(f"{self.name} has more than one column '{heading}'. Rename one.", key)
        return (exact or places)[0]

    def fault(self, row: Row, problem: str, key: str) -> InputError:
        return InputError(f"{self.name}, row {row.number}{problem}", key)


def read_sheet(keys: SheetKeys, column: str, words: Sequence[str] = ()) -> Sheet:
    """The table that has this column. Other `words` that it holds help to tell its encoding."""
    path = scenario_file(keys.file)
    with located("file"):
        data = read_bytes(path)
    if data.startswith(_WORKBOOKS):
        return _from_workbook(data, path.name, keys.sheet, column)
    if keys.sheet is not None:
        raise InputError(f"is for Excel files, and {path.name} is not one. Leave it out.", "sheet")
    with located("encoding" if keys.encoding else "file"):
        text = decoded(data, path.name, keys.encoding, [column, *words])
    if text.count("\n") > MOST_ROWS:
        raise InputError(
            f"{path.name} has over {MOST_ROWS:,} rows. Keep only those needed.", "file"
        )
    return _from_text(text, path.name, keys.delimiter, column)


def _from_text(text: str, name: str, delimiter: str | None, column: str) -> Sheet:
    if declared := _SEPARATOR_LINE.match(text):
        text, delimiter = "\n" + text[declared.end() :], delimiter or declared[1]
    tops = {
        mark: list(itertools.islice(_split(text[:1_000_000], mark), _HEADER_WITHIN))
        for mark in delimiter or _DELIMITERS
    }
    headers = {mark: header for mark, top in tops.items() if (header := _header(top, column))}
    if not headers:
        raise _no_column(name, column, itertools.chain(*tops.values()))
    # The delimiter that finds the most headings wins. In a lone column, a comma is in a number.
    delimiter = max(headers, key=lambda mark: (len(headers[mark].cells), mark != ","))
    return _under(headers[delimiter], _split(text, delimiter, strict=name), name, delimiter)


def _split(text: str, delimiter: str, strict: str = "") -> Iterator[Row]:
    """The rows that are not empty. With the file's name as `strict`, a broken quote is an error."""
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=bool(strict)
    )
    start = 1
    try:
        for cells in reader:
            # Two ditto marks would quote all the rows between them.
            if reader.line_num > start and any(
                c[:1] in (delimiter, "\n") and "\n" in c and delimiter in c for c in cells
            ):
                raise csv.Error
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error:
        if strict:
            raise InputError(
                f"{strict}, row {start} has a stray quote. Close or remove it.", "file"
            ) from None


def _from_workbook(data: bytes, name: str, wanted: str | None, column: str) -> Sheet:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [title for title in book.sheet_names if wanted is None or _same(title, wanted)]
        if not titles:
            raise InputError(
                f"{name} has no sheet '{wanted}'. {_nearest(str(wanted), book.sheet_names)}",
                "sheet",
            )
        sheets = {
            title: list(_cells(book.get_sheet_by_name(title).to_python(skip_empty_area=False)))
            for title in titles
        }
    except CalamineError as error:
        raise InputError(
            f"{name} is not a workbook that can be read ({error}). Save it again.", "file"
        ) from None
    headers = {
        title: h for title, rows in sheets.items() if (h := _header(rows[:_HEADER_WITHIN], column))
    }
    if not headers:
        raise _no_column(
            name, column, (row for rows in sheets.values() for row in rows[:_HEADER_WITHIN])
        )
    if len(headers) > 1:
        raise InputError(
            f"is missing. {name} has '{column}' on the sheets {', '.join(headers)}. Name one.",
            "sheet",
        )
    ((title, header),) = headers.items()
    return _under(header, sheets[title], f"{name}, sheet '{title}'", None)


def _cells(rows: Iterable[Sequence[object]]) -> Iterator[Row]:
    def cell(value: object) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return float(value)
        return value if isinstance(value, date) else str(value).strip()

    for number, row in enumerate(rows, 1):
        cells = list(map(cell, row))
        if any(value != "" for value in cells):
            yield Row(number, cells)


def _header(top: Sequence[Row], column: str) -> Row | None:
    """The fullest row that names the column. A title above it may hold the same word."""
    named = [row for row in top if any(_same(text_of(cell), column) for cell in row.cells)]
    fullest = max((sum(cell != "" for cell in row.cells) for row in named), default=0)
    named = [row for row in named if sum(cell != "" for cell in row.cells) == fullest]
    return named[0] if named else None


def _under(header: Row, rows: Iterable[Row], name: str, delimiter: str | None) -> Sheet:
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


def _same(first: str, second: str) -> bool:
    return plain(first).replace(" ", "") == plain(second).replace(" ", "") != ""


def _no_column(name: str, column: str, rows: Iterable[Row]) -> InputError:
    fullest = max(
        rows,
        key=lambda row: sum(bool(re.search(r"[^\W\d]", str(cell))) for cell in row.cells),
        default=None,
    )
    hint = (
        _nearest(column, [text_of(cell) for cell in fullest.cells])
        if fullest
        else "The file is empty."
    )
    return InputError(f"{name} has no column '{column}'. {hint}", "column")


def _nearest(word: str, known: Sequence[str]) -> str:
    return suggest(word, [each[:60] for each in known[:40] if each])
