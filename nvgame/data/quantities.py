"""A column's cells as numbers, whichever marks they use for decimals and thousands."""

import re
from collections.abc import Sequence

from nvgame.core import is_number
from nvgame.data.sheet import Row, Sheet

_GAPS = " \u00a0\u202f\u2009'\u2019"
_NEGATIVE = re.compile(r"[-\u2212\u2013]\s*[\d.,].*|\(.*\d.*\)|.*\d-")
_ZERO = re.compile(r"-0*[.,]?0+")


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _grammar(decimal: str) -> re.Pattern[str]:
    groups = "|".join(
        rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d{{2}})+{mark}\d{{3}}"
        for mark in (re.escape(_other(decimal)), f"[{_GAPS}]")
    )
    point = re.escape(decimal)
    return re.compile(
        rf"\+?(?:(?:\d+|{groups})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_GRAMMARS = {decimal: _grammar(decimal) for decimal in ".,"}


def quantities(
    sheet: Sheet, rows: Sequence[Row], place: int, decimal: str | None, notes: list[str]
) -> list[float]:
    """The numbers in a column of rows, none of them blank there. Any guess goes in the notes."""
    texts: dict[str, Row] = {}
    faults = []
    for row in rows:
        if isinstance(cell := row.cells[place], str):
            texts.setdefault(cell, row)
        elif not (isinstance(cell, float) and is_number(cell) and cell >= 0):
            faults.append(row)
    marks = {text: _marks(text) for text in texts}
    faults += [texts[text] for text, fit in marks.items() if not fit or (decimal or "") not in fit]
    faults.sort()
    if faults:
        cell = str(faults[0].cells[place])
        why = "is not a plain number. Write it like 1234.5, or leave it blank."
        if _NEGATIVE.fullmatch(cell):
            why = "is negative. Net returns off against sales, or leave it blank."
        elif decimal and marks.get(cell):
            why = f'is no number with decimal = "{decimal}". Mend the one or the other.'
        more = ", ".join(str(row.number) for row in faults[1:6])
        raise sheet.fault(
            faults[0], f": '{cell[:40]}' {why}" + f" See also row {more}." * bool(more), "column"
        )
    if decimal and _shown_marks(sheet) == {_other(decimal)}:
        notes.append(
            f'Other cells of {sheet.name} do not have the decimal mark "{decimal}". Check it.'
        )
    decimal = decimal or _decimal_mark(sheet, texts, marks, notes)
    plain = str.maketrans({decimal: ".", _other(decimal): None} | dict.fromkeys(_GAPS))
    values = {text: abs(float(text.translate(plain))) for text in texts}
    for text in (text for text, value in values.items() if not is_number(value)):
        raise sheet.fault(texts[text], f": '{text[:40]}' is too large to be a quantity.", "column")
    return [values[cell] if isinstance(cell := row.cells[place], str) else cell for row in rows]  # type: ignore[misc]


def readings(cell: object) -> set[float]:
    """Every number that one cell could be."""
    if not isinstance(cell, str):
        return {cell} if isinstance(cell, float) else set()
    bare = cell.translate(dict.fromkeys(map(ord, _GAPS)))
    return {float(bare.replace(_other(mark), "").replace(",", ".")) for mark in _marks(cell)}


def _marks(text: str) -> str:
    """The decimal marks under which the text is a number that is not negative."""
    text = text[1:] if _ZERO.fullmatch(text) else text
    return "".join(mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text))


def _decimal_mark(
    sheet: Sheet, texts: dict[str, Row], marks: dict[str, str], notes: list[str]
) -> str:
    telling = {mark: [text for text in texts if marks[text] == mark] for mark in ".,"}
    if all(telling.values()):
        odd = min(telling.values(), key=len)[0]
        raise sheet.fault(
            texts[odd], f": '{odd}' has another decimal mark than other rows. Use one.", "column"
        )
    doubtful = [text for text in texts if marks[text] == ".," and ("." in text or "," in text)]
    if any(telling.values()) or not doubtful:
        return "," if telling[","] else "."
    used, always = (
        {"." if "." in text else "," for text in doubtful},
        len(doubtful) > 0.9 * len(texts),
    )
    elsewhere = _shown_marks(sheet)
    if len(used) == 1 and len(elsewhere) == 1 and (elsewhere != used or always):
        reading = "a decimal" if elsewhere == used else "thousands"
        notes.append(
            f"In {sheet.name}, '{doubtful[0]}' is read as {reading}, as other columns suggest. "
            "If that is wrong, set decimal."
        )
        return elsewhere.pop()
    if used == {"."} and sheet.delimiter == "," and always and not elsewhere:
        return "."
    small, large = sorted(readings(doubtful[0]))
    own = "." if "." in doubtful[0] else ","
    problem = f": '{doubtful[0]}' could be {large:.0f} or a decimal, about {small:.2g}."
    hint = f'Add decimal = "{_other(own)}" for the first, or decimal = "{own}" for the second.'
    raise sheet.fault(texts[doubtful[0]], f"{problem} {hint}", "decimal")


def _shown_marks(sheet: Sheet) -> set[str]:
    """The decimal marks that any cells show beyond doubt, perhaps beside a currency sign."""
    cells = {
        cell.strip("€$£¥% \u00a0")
        for row in sheet.rows[:1000]
        for cell in row.cells
        if isinstance(cell, str)
    }
    return {mark for cell in cells if len(mark := _marks(cell)) == 1}
