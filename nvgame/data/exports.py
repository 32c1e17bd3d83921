"""One table from a file's rows, which may be several exports pasted one under another."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from nvgame.core import InputError
from nvgame.data.headers import Across, Wanted
from nvgame.data.quantities import is_placeholder, readings
from nvgame.data.sheet import Cell, Row, Sheet, squeezed, text_of
from nvgame.data.spellings import dates_of
from nvgame.data.totals import has_label

_Column: TypeAlias = tuple[str, int]
"""A heading, and how many like it stand to its left."""


class _Block(NamedTuple):
    """Headings, and the rows down to the next ones."""

    header: Row
    rows: list[Row]

    @property
    def dated(self) -> int:
        """How many of its first rows hold a date."""
        return sum(map(_has_date, self.rows[:20]))

    @property
    def date_names(self) -> set[str]:
        """The headings over those dates."""
        pairs = (zip(self.header.cells, row.cells, strict=False) for row in self.rows[:20])
        return {_name(heading) for pair in pairs for heading, cell in pair if dates_of(cell)}


def under(
    header: Row, rows: Iterable[Row], name: str, wanted: Wanted, delimiter: str | None = None
) -> Sheet:
    """The rows of every export, each read by its own headings and arranged under `header`."""
    notes = list[str]()
    if isinstance(wanted, Across):
        exports = [_across(header, list(rows), name, wanted)]
    else:
        exports = _exports(header, list(rows), name, wanted, notes)
    headings = dict(zip(_columns(header), header.cells, strict=True))
    for export in exports:
        for column, cell in zip(_columns(export.header), export.header.cells, strict=True):
            headings.setdefault(column, cell)
    lacking = dict[int, Row]()
    arranged = list[Row]()
    for export in exports:
        own = {column: place for place, column in enumerate(_columns(export.header))}
        places = [own.get(column) for column in headings]
        lacking |= {new: export.header for new, old in enumerate(places) if old is None}
        arranged += _arranged(export, places, name, delimiter)
    whole = Row(header.number, list(headings.values()))
    starts = [export.header.number for export in exports]
    return Sheet(name, whole, arranged, delimiter, notes, export_starts=starts, lacking=lacking)


def _across(header: Row, rows: Sequence[Row], name: str, wanted: Across) -> _Block:
    """The rows under headings that are periods. The wanted row must not stand above them too."""
    for row in (row for row in rows if row.number < header.number):
        if wanted.may_be_in([row]) and sum(bool(readings(cell)) for cell in row.cells) > 1:
            problem = f"{name}, row {row.number} has '{wanted.word}' in another table"
            hint = "Put all its periods side by side, or delete one table."
            raise InputError(f"{problem} than that of row {header.number}. {hint}", "row")
    return _Block(header, [r for r in rows if r.number > header.number and r.cells != header.cells])


def _exports(
    header: Row, rows: Sequence[Row], name: str, wanted: Wanted, notes: list[str]
) -> list[_Block]:
    """The blocks that hold sales. One that should, and lacks their column, is an error."""
    blocks = [block for block in _blocks(header, rows, name) if block.rows]
    main = next((block for block in blocks if block.header.number >= header.number), None)
    date_names = main.date_names if main else set()
    needed = [wanted.word] if wanted.word else []
    if not date_names:  # Then only the first column tells an export from a summary.
        needed += [text_of(cell) for cell in header.cells if cell != ""][:1]
    found = []
    for block in blocks:
        names = _names(block.header)
        if names >= _names(header) or _is_export(block, header, wanted, date_names):
            for missing in (each for each in needed if squeezed(each) not in names):
                raise Sheet(name, header, []).lacks(block.header, missing, "file")
            found.append(block)
        elif (
            block.header.number > header.number or squeezed(wanted.word) in names or block.dated > 1
        ):
            notes.append(
                f"Left out of {name} as another table: rows {block.header.number} to "
                f"{block.rows[-1].number}. If they are sales, give them the headings of row "
                f"{header.number}."
            )
    return found


def _is_export(block: _Block, header: Row, wanted: Wanted, date_names: set[str]) -> bool:
    """Whether a block with other headings is sales too, and not a summary or a preamble."""
    names = _names(block.header)
    if date_names and not block.dated and date_names.isdisjoint(names):
        return False
    if block.header.number > header.number:
        return True
    is_table = block.dated > 1 or (block.dated > 0 and len(names) >= len(_names(header)))
    has_sales = squeezed(wanted.word) in names
    return (is_table or has_sales) if _is_akin(block.header, header) else (is_table and has_sales)


def _blocks(header: Row, rows: Sequence[Row], name: str) -> list[_Block]:
    """The rows from the first headings on, without the titles that are repeated above others."""
    starts = {header.number: header} | {row.number: row for row in _headers(header, rows, name)}
    numbers = sorted(starts)
    blocks = [_Block(starts[number], []) for number in numbers]
    titles = list[list[str]]()
    for row in rows:
        if row.number < numbers[0]:
            titles.append(_wording(row))
        elif row.number not in starts:
            blocks[bisect(numbers, row.number) - 1].rows.append(row)
    for block in blocks[:-1]:
        for title in reversed(titles):
            if block.rows and title and _wording(block.rows[-1]) == title:
                block.rows.pop()
    return blocks


def _headers(header: Row, rows: Sequence[Row], name: str) -> Iterable[Row]:
    """The rows that are headings: much like `header`, or words alone over a dated row."""
    names = _names(header)
    cells = {cell for row in rows for cell in row.cells}
    words = {cell for cell in cells if isinstance(cell, str) and not cell[:1].isdigit()}
    known = {cell for cell in words if _name(cell) in names}
    joined = {cell for cell in words if _joins(cell, names)}
    for row, below in zip(rows, [*rows[1:], None], strict=False):
        if row.cells == header.cells or (not known.isdisjoint(row.cells) and _is_akin(row, header)):
            yield row
        elif words.issuperset(row.cells):
            if len(_names(row)) == 1 and not joined.isdisjoint(row.cells):
                problem = f"{name}, row {row.number}: '{max(map(str, row.cells), key=len)[:60]}'"
                hint = "begins an export with another delimiter. Save all of them with the same."
                raise InputError(f"{problem} {hint}", "file")
            if below and row.number != header.number + 1 and _heads(row, below):
                yield row


def _is_akin(row: Row, header: Row) -> bool:
    """Whether a row has half or more of the headings, and no sales."""
    own = _names(row)
    names = _names(header)
    new = [cell for cell in row.cells if _name(cell) not in names]
    numbered = any(map(readings, header.cells))
    if any(dates_of(cell) or (readings(cell) and not numbered) for cell in new):
        return False
    shared = len(own & names)
    enough = shared > 1 or (shared == 1 and len(own) == len(names))
    return enough and 2 * shared >= min(len(own), len(names))


def _heads(row: Row, below: Row) -> bool:
    """Whether a row has a word of its own over each cell of a dated row."""
    filled = sum(cell != "" for cell in below.cells)
    if len(_names(row)) < max(filled, 2) or has_label(row.cells[0]):
        return False
    figures = any(readings(cell) or dates_of(cell) or is_placeholder(cell) for cell in row.cells)
    return not figures and _has_date(below)


def _arranged(
    export: _Block, places: Sequence[int | None], name: str, delimiter: str | None
) -> Iterable[Row]:
    """An export's rows with the cells at these places, and a blank for None."""
    width = len(export.header.cells)
    in_order = list(places) == list(range(width))
    for row in export.rows:
        if len(row.cells) > width and any(row.cells[width:]):
            hint = f"Put quotes round any value that holds a '{delimiter}'."
            problem = f"{name}, row {row.number} has more cells than the headings."
            raise InputError(f"{problem} {hint}", "file")
        if in_order and len(row.cells) == width:
            yield row
        else:
            cells = [*row.cells, *[""] * width]
            yield Row(row.number, ["" if place is None else cells[place] for place in places])


def _columns(header: Row) -> list[_Column]:
    seen = Counter[str]()
    columns = []
    for name in map(_name, header.cells):
        columns.append((name, seen[name]))
        seen[name] += 1
    return columns


def _name(cell: Cell) -> str:
    return squeezed(text_of(cell))


def _names(row: Row) -> set[str]:
    return set(map(_name, row.cells)) - {""}


def _joins(cell: str, names: set[str]) -> bool:
    """Whether one cell holds several of the headings, with delimiters between them."""
    parts = re.split(r"[,;\t|]", cell)
    return len(parts) > 1 and len({squeezed(part.strip('"')) for part in parts} & names) > 1


def _has_date(row: Row) -> bool:
    return any(map(dates_of, row.cells))


def _wording(row: Row) -> list[str]:
    """A title's cells without their figures. A row that does not begin with a word is no title."""
    texts = [text_of(cell) for cell in row.cells if cell != ""]
    if not texts or not texts[0][:1].isalpha() or dates_of(texts[0]):
        return []
    return [re.sub(r"\d+", "#", text) for text in texts]
