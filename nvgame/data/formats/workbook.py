"""Excel and OpenDocument workbooks."""

import io
from dataclasses import replace
from typing import Any

from nvgame.core import InputError
from nvgame.data.exports import under
from nvgame.data.formats import workbook_xml
from nvgame.data.headers import HEADER_WITHIN, Across, Wanted
from nvgame.data.sheet import Row, Sheet, cell_of, listed, nearest, same


def from_workbook(data: bytes, name: str, title: str | None, wanted: Wanted) -> Sheet:
    """The one sheet that has what is wanted. A hidden one serves only if no other does."""
    data, notes = workbook_xml.trimmed(data, name)
    sheets, hidden = _sheets(data, name, title)
    headers = {
        each: header
        for each, rows in sheets.items()
        if (header := wanted.header(rows[:HEADER_WITHIN]))
    }
    if len(headers) > 1:
        headers = {each: headers[each] for each in headers if wanted.may_be_in(sheets[each])}
    if not headers:
        raise wanted.missing(
            name, [row for rows in sheets.values() for row in rows[:HEADER_WITHIN]]
        )
    found = [each for each in headers if each not in hidden] or list(headers)
    if len(found) > 1:
        what = f"'{wanted.word}'" if wanted.word else "tables"
        raise InputError(
            f"is missing. {name} has {what} on the sheets {', '.join(found)}. Name one.", "sheet"
        )
    if unused := [each for each in headers if each not in found]:
        notes.append(
            f"Left out of {name} as hidden: sheet {listed(unused)}. To read it, set sheet."
        )
    sheet = under(headers[found[0]], sheets[found[0]], f"{name}, sheet '{found[0]}'", wanted)
    notes += sheet.notes
    if title is None and found[0] in hidden:
        notes.append(
            f"The history is from {sheet.name}, which is hidden. Check that it is current."
        )
    rows, columns = workbook_xml.hidden(data, found[0])
    unseen = {
        "rows": [row.number for row in sheet.rows if row.number in rows],
        "columns": sorted(columns) if isinstance(wanted, Across) else [],
    }
    notes += [
        f"Hidden {what} of {sheet.name} are read like the others: {listed(numbers)}. "
        "Delete them if they are no sales."
        for what, numbers in unseen.items()
        if numbers
    ]
    return replace(sheet, notes=notes)


def _sheets(
    data: bytes, name: str, title: str | None, mended: bool = False
) -> tuple[dict[str, list[Row]], set[str]]:
    """The rows of each sheet in question, and the titles of the hidden ones."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [each for each in book.sheet_names if title is None or same(each, title)]
        if not titles:
            hint = nearest(str(title), book.sheet_names)
            raise InputError(f"{name} has no sheet '{title}'. {hint}", "sheet")
        shown = SheetVisibleEnum.Visible
        return (
            {each: _rows(book.get_sheet_by_name(each)) for each in titles},
            {each.name for each in book.sheets_metadata if each.visible != shown},
        )
    except BaseException as error:  # A panic in the library is no Exception.
        odd_date = type(error).__name__ in ("PanicException", "OverflowError")
        if odd_date and not mended:
            return _sheets(workbook_xml.without_odd_dates(data), name, title, mended=True)
        if not odd_date and not isinstance(error, CalamineError):
            raise
        raise InputError(
            f"{name} is not a workbook that can be read ({error}). Save it again, or as CSV.",
            "file",
        ) from None


def _rows(sheet: Any) -> list[Row]:
    return [
        Row(number, cells)
        for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1)
        if (cells := list(map(cell_of, row))).count("") < len(cells)
    ]
