"""One column of quantities from a CSV file. What could be misread is refused, by its line."""

import csv
import io
import math
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from nvgame.core import InputError, is_number, located, suggest
from nvgame.scenario.text import read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 30
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")
_SUMMARY = re.compile(r"\b((sub)?totals?|sum|summe|gesamt|average|mean)\b", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}")


class Column(NamedTuple):
    quantities: list[float]
    blank_cells: int
    repeated_dates: int
    headings: list[str]


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_column(path: Path, column: str) -> Column:
    """The quantities under a heading, which may be in any case or spacing."""
    with located("file"):
        text = read_text(path, legacy_encoding="cp1252")
    delimiter, header, rows = _table(text, column, path.name)
    place = [_plain(cell) for cell in header.cells].index(_plain(column))
    cells: dict[int, str] = {}
    for row in rows:
        where = f"{path.name}, line {row.line}"
        if any(row.cells[len(header.cells) :]):
            mend = f"Put quotes round any value that holds a '{delimiter}'."
            raise InputError(f"{where} has more cells than the headings. {mend}", "file")
        cells[row.line] = row.cells[place] if place < len(row.cells) else ""
    filled = {line: cell for line, cell in cells.items() if cell}
    if not filled:
        raise InputError(f"'{column}' of {path.name} holds no numbers. Choose another.", "column")
    quantities = _quantities(filled, delimiter, path.name)
    _refuse_summaries(rows, dict(zip(filled, quantities, strict=True)), path.name)
    dates = [row.cells[0] for row in rows if row.line in filled and _DATE.fullmatch(row.cells[0])]
    return Column(
        quantities,
        len(cells) - len(filled),
        len(dates) - len(set(dates)),
        list(map(_plain, header.cells)),
    )


def _refuse_summaries(rows: list[_Row], quantities: dict[int, float], name: str) -> None:
    """Refuse a row that is labelled as a total, unless most are, or a last one that is the sum."""
    rows = [row for row in rows if row.line in quantities]
    lines = [row.line for row in rows if _SUMMARY.search(" ".join(row.cells[:2]))]
    lines = lines if 2 * len(lines) <= len(rows) else []
    *others, last = quantities.values()
    unlabelled = (
        len(others) >= 2 and not rows[-1].cells[0] and all(row.cells[0] for row in rows[:-1])
    )
    towering = len(others) >= 5 and last > 3 * max(others)
    if (unlabelled or towering) and math.isclose(last, sum(others)):
        lines.append(rows[-1].line)
    if lines:
        problem = f"{name}, line {lines[0]} is a summary, not a period's sales. Delete it."
        raise InputError(problem, "file")


def _telling(table: tuple[str, _Row, list[_Row], int | None]) -> tuple[int, bool]:
    """The delimiter that finds the most headings wins. In a lone column, a comma is a decimal."""
    return len(table[1].cells), table[0] != ","


def _table(text: str, column: str, name: str) -> tuple[str, _Row, list[_Row]]:
    """The delimiter under which the heading appears, the row of headings, and the rows below."""
    found, headings = [], [""]
    for delimiter in _DELIMITERS:
        reader = csv.reader(
            io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        rows, broken = [], None
        try:
            for cells in reader:
                if any(cells := [cell.strip() for cell in cells]):
                    rows.append(_Row(reader.line_num, cells))
        except csv.Error:
            broken = rows[-1].line + 1 if rows else 1
        top = rows[:_HEADER_WITHIN]
        headings = max([headings, *(row.cells for row in top[:1])], key=len)
        named = [row for row in top if _plain(column) in map(_plain, row.cells)]
        if named:
            header = max(named, key=lambda row: len(list(filter(None, row.cells))))
            found.append((delimiter, header, rows[rows.index(header) + 1 :], broken))
    if not found:
        mend = suggest(column, headings) if any(headings) else "The file is empty."
        raise InputError(f"{name} has no column '{column}'. {mend}", "column")
    delimiter, header, rows, broken = max(found, key=_telling)
    if broken is not None:
        raise InputError(f"{name}, line {broken} has a stray quote. Close or remove it.", "file")
    if [_plain(cell) for cell in header.cells].count(_plain(column)) > 1:
        raise InputError(f"{name} has more than one column '{column}'. Rename one.", "column")
    return delimiter, header, rows


def _quantities(cells: dict[int, str], delimiter: str, name: str) -> list[float]:
    """Numbers with a decimal point or comma. A mark that may group thousands is not guessed at."""

    def refused(line: int, why: str) -> InputError:
        return InputError(f"{name}, line {line}: '{cells[line][:40]}' {why}", "column")

    marks: dict[str, list[int]] = {".": [], ",": []}
    for line, cell in cells.items():
        if not _NUMBER.fullmatch(cell) or not is_number(float(cell.replace(",", "."))):
            raise refused(line, "is not a plain number. Write it like 1234.5, or leave it blank.")
        if float(cell.replace(",", ".")) < 0:
            raise refused(line, "is negative. Net returns off against sales, or leave it blank.")
        for mark, lines in marks.items():
            lines += [line] if mark in cell else []
    if all(marks.values()):
        line = min(marks.values(), key=len)[0]
        line = next((n for n in marks[","] if _MAYBE_THOUSANDS.fullmatch(cells[n])), line)
        raise refused(line, "has another mark than other lines. Write all numbers like 1234.5.")
    for mark, lines in marks.items():
        doubtful = lines and all(_MAYBE_THOUSANDS.fullmatch(cells[line]) for line in lines)
        if doubtful and not (mark == "." and delimiter == "," and len(lines) > 0.9 * len(cells)):
            mend = "Remove thousands separators, or write a fourth decimal."
            raise refused(lines[0], f"could be a decimal or thousands. {mend}")
    return [float(cell.replace(",", ".")) for cell in cells.values()]


def _plain(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().replace("_", " ").split())
