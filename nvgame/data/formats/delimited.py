"""CSV and its kin."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from nvgame.core import InputError
from nvgame.data.exports import under
from nvgame.data.headers import HEADER_WITHIN, Wanted
from nvgame.data.quantities import readings
from nvgame.data.sheet import Row, Sheet, check_length

_DELIMITERS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def from_text(text: str, name: str, delimiter: str | None, wanted: Wanted) -> Sheet:
    check_length(name, text.count("\n"))
    text = text.replace("\n\ufeff", "\n")  # Each of several joined files brings its own mark.
    if declared := _SEPARATOR_LINE.match(text):
        text = "\n" + text[declared.end() :]
        delimiter = delimiter or declared[1]
    tops = {
        mark: list(itertools.islice(_split(text[:1_000_000], mark), HEADER_WITHIN))
        for mark in delimiter or _DELIMITERS
    }
    headers = {mark: header for mark, top in tops.items() if (header := wanted.header(top))}
    if not headers:
        raise wanted.missing(name, max(tops.values(), key=_width))
    # The delimiter that finds the most headings wins. In a lone column, a comma is in a number.
    delimiter = max(headers, key=lambda mark: (len(headers[mark].cells), mark != ","))
    rows = _split(text, delimiter, strict=name)
    return under(headers[delimiter], rows, name, wanted, delimiter)


def _width(rows: list[Row]) -> int:
    """The most cells with words in any row."""
    return max((sum(not readings(cell) for cell in row.cells) for row in rows), default=0)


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
