"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from nvgame.core import InputError
from nvgame.data.sheet import (
    HEADER_WITHIN,
    Cell,
    Row,
    Sheet,
    header_of,
    nearest,
    no_column,
    same,
    under,
)


def from_workbook(data: bytes, name: str, wanted: str | None, column: str) -> Sheet:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [title for title in book.sheet_names if wanted is None or same(title, wanted)]
        if not titles:
            raise InputError(
                f"{name} has no sheet '{wanted}'. {nearest(str(wanted), book.sheet_names)}",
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
        title: h for title, rows in sheets.items() if (h := header_of(rows[:HEADER_WITHIN], column))
    }
    if not headers:
        raise no_column(
            name, column, (row for rows in sheets.values() for row in rows[:HEADER_WITHIN])
        )
    if len(headers) > 1:
        raise InputError(
            f"is missing. {name} has '{column}' on the sheets {', '.join(headers)}. Name one.",
            "sheet",
        )
    ((title, header),) = headers.items()
    return under(header, sheets[title], f"{name}, sheet '{title}'", None)


def _cells(rows: Iterable[Sequence[object]]) -> Iterator[Row]:
    def cell(value: object) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return float(value)
        return value if isinstance(value, date) else str(value).strip()

    for number, row in enumerate(rows, 1):
        cells = list(map(cell, row))
        if any(value != "" for value in cells):
            yield Row(number, cells)
