"""A column's cells as numbers, whichever marks they use for signs, decimals and thousands."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from nvgame.core import is_number
from nvgame.data.sheet import Cell, Row, Sheet

_GAPS = " \u00a0\u202f\u2009'\u2019"
_MINUS = "-\u2212\u2013\u2010\u2011\uff0d\u25b3\u25b2"
_UNIT = re.compile(
    r"(?:\b(?:US|AU|CA|NZ|HK|MX|NT|[ACRS]))?[$£¢¥\u20a0-\u20bf฿\uffe5円元]|(?<![^\W\d])(?:"
    r"USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|INR|BRL|MXN|ZAR|TRY|RUB|KRW|"
    r"SGD|HKD|AED|IDR|(?i:kr|zł|kč|s?fr|rs|rp|lei|\u0440\u0443\u0431|tl)|Ft|"
    r"(?P<pieces>(?i:pcs?|pieces?|units?|ea|stk?|stück)))(?![^\W\d])\.?"
)
_WHOLE = re.compile(r"(?<=\d)([.,])[-\u2013\u2014]{1,2}$")
_PLACEHOLDER = re.compile(r"[-\u2013\u2014?.]+|#?n[/.]?a\.?|nan|null|none|<na>|#[\w/]+[!?]", re.I)


class _Written(NamedTuple):
    digits: str
    sign: int
    currency: str
    marks: str
    """The decimal marks under which it is a number."""

    def value(self, decimal: str) -> float:
        return self.sign * float(self.digits.translate(_PLAIN[decimal])) + 0.0


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _grammar(decimal: str) -> re.Pattern[str]:
    groups = "|".join(
        rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d{{2}})+{mark}\d{{3}}"
        for mark in (re.escape(_other(decimal)), f"[{_GAPS}]")
    )
    point = re.escape(decimal)
    return re.compile(rf"(?:(?:\d+|{groups})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_GRAMMARS = {decimal: _grammar(decimal) for decimal in ".,"}
_PLAIN = {
    decimal: str.maketrans({decimal: ".", _other(decimal): None} | dict.fromkeys(_GAPS))
    for decimal in ".,"
}


def quantities(
    sheet: Sheet,
    rows: Sequence[Row],
    place: int,
    decimal: str | None,
    notes: list[str],
    key: str = "column",
) -> list[float]:
    """The numbers in a column of rows, none of them blank there. Any guess goes in the notes."""
    texts: dict[str, Row] = {}
    faults = []
    for row in rows:
        if isinstance(cell := row.cells[place], str):
            texts.setdefault(cell, row)
        elif not (isinstance(cell, float) and is_number(cell)):
            faults.append(row)
    written = {text: _written(text) for text in texts}
    faults += [
        texts[text]
        for text, each in written.items()
        if not each.marks or (decimal or "") not in each.marks
    ]
    signed = [text for text in texts if text.endswith((*_MINUS, "+")) or readings(text) == {0}]
    if len(signed) < len(texts) and not any(text.endswith(tuple(_MINUS)) for text in signed):
        faults += [texts[text] for text in signed if text[-1] == "+"]  # It may mean "or more".
    if faults := sorted(faults):
        cell = str(faults[0].cells[place])
        why = "is not a plain number. Write it like 1234.5, or leave it blank."
        if decimal and _written(cell).marks == _other(decimal):
            why = f'is no number with decimal = "{decimal}". Correct the one or the other.'
        more = ", ".join(str(row.number) for row in faults[1:6])
        see = f" See also {sheet.counted_in} {more}." * bool(more)
        raise sheet.fault(faults[0], f": '{cell[:40]}' {why}{see}", key)
    priced = {each.currency: text for text, each in written.items() if each.currency}
    for odd in list(priced.values())[1:]:
        problem = f": '{odd}' is in another currency than other cells. Use one."
        raise sheet.fault(texts[odd], problem, key)
    if decimal and _shown_marks(sheet) == {_other(decimal)}:
        notes.append(
            f'Other cells of {sheet.name} do not have the decimal mark "{decimal}". Check it.'
        )
    decimal = decimal or _decimal_mark(sheet, texts, notes, key)
    values = {text: each.value(decimal) for text, each in written.items()}
    for text in (text for text, value in values.items() if not is_number(value)):
        raise sheet.fault(texts[text], f": '{text[:40]}' is too large to be a quantity.", key)
    return [values[cell] if isinstance(cell := row.cells[place], str) else cell for row in rows]  # type: ignore[misc]


def readings(cell: object) -> set[float]:
    """Every number that one cell could be."""
    if not isinstance(cell, str):
        return {cell} if isinstance(cell, float) else set()
    written = _written(cell)
    return {written.value(mark) for mark in written.marks}


def is_money(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_written(cell).currency)


def is_placeholder(cell: Cell) -> bool:
    """Whether a cell is what programs and people write for a blank, such as NA or a dash."""
    return isinstance(cell, str) and bool(_PLACEHOLDER.fullmatch(cell))


@lru_cache(65536)
def _written(text: str) -> _Written:
    """A number apart from its currency and its sign: -5, 5-, (5), ($5), -5 €, or 5,- for 5."""
    currency = ""
    sign = 1
    if unit := _UNIT.search(text):
        text = (text[: unit.start()] + " " + text[unit.end() :]).strip()
        currency = "" if unit["pieces"] else unit[0].rstrip(".").casefold()
        if currency and text in tuple(_MINUS):
            text = "0"  # As the accounting format writes it.
    text = _WHOLE.sub(r"\g<1>00", text)
    if text[:1] + text[-1:] == "()":
        text = text[1:-1]
        sign = -1
    elif text.startswith((*_MINUS, "+")):
        text, sign = text[1:], 1 if text[0] == "+" else -1
    elif text.endswith((*_MINUS, "+")):
        text, sign = text[:-1], 1 if text[-1] == "+" else -1
    text = text.strip()
    marks = "".join(mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text))
    return _Written(text, sign, currency, marks)


def _decimal_mark(sheet: Sheet, texts: dict[str, Row], notes: list[str], key: str) -> str:
    written = {text: _written(text) for text in texts}
    telling = {mark: [text for text in texts if written[text].marks == mark] for mark in ".,"}
    if all(telling.values()):
        odd = min(telling.values(), key=len)[0]
        raise sheet.fault(
            texts[odd], f": '{odd}' has another decimal mark than other rows. Use one.", key
        )
    doubtful = {
        text: "." if "." in each.digits else ","
        for text, each in written.items()
        if each.marks == ".," and ("." in each.digits or "," in each.digits)
    }
    if any(telling.values()) or not doubtful:
        return "," if telling[","] else "."
    first, own = next(iter(doubtful.items()))
    used = set(doubtful.values())
    always = len(doubtful) > 0.9 * len(texts)
    elsewhere = _shown_marks(sheet)
    if len(used) == 1 and len(elsewhere) == 1 and (elsewhere != used or always):
        reading = "a decimal" if elsewhere == used else "thousands"
        notes.append(
            f"In {sheet.name}, '{first}' is read as {reading}, as other columns suggest. "
            "If that is wrong, set decimal."
        )
        return elsewhere.pop()
    currency = written[first].currency
    if len(used) == 1 and currency and not elsewhere and (own == "," or currency not in "$£"):
        notes.append(
            f"In {sheet.name}, '{first}' is read as thousands, as money seldom has three "
            "decimals. If that is wrong, set decimal."
        )
        return _other(own)
    if used == {"."} and sheet.delimiter == "," and always and not elsewhere and not currency:
        return "."
    small, large = sorted(readings(first), key=abs)
    problem = f": '{first}' could be {large:.0f} or a decimal, about {small:.2g}."
    hint = f'Add decimal = "{_other(own)}" for the first, or decimal = "{own}" for the second.'
    raise sheet.fault(texts[first], f"{problem} {hint}", key if key == "pattern" else "decimal")


def _shown_marks(sheet: Sheet) -> set[str]:
    """The decimal marks that any cells show beyond doubt, perhaps beside a currency sign."""
    cells = {
        cell.strip("€$£¥% \u00a0")
        for row in sheet.rows[:1000]
        for cell in row.cells
        if isinstance(cell, str)
    }
    shown = ([mark for mark in ".," if _GRAMMARS[mark].fullmatch(cell)] for cell in cells)
    return {marks[0] for marks in shown if len(marks) == 1}
