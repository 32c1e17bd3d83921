"""The cells that a value in a key stands for. A code is text, even if it looks like a number."""

import re
from collections.abc import Collection
from decimal import Decimal

from nvgame.data.quantities import readings
from nvgame.data.sheet import Cell, text_of
from nvgame.data.text import plain

ORDER_NUMBER = re.compile(
    r"(?:\w+ )?(?:order|invoice|receipt|ticket|transaction|bestell(?:ung)?|beleg|rechnungs?) ?"
    r"(?:id|no|nr|num|number|nummer|#)?\.?"
)
"""The words of a heading over the numbers of orders."""
_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?e\+\d{2}", re.IGNORECASE)


def cells_for(wanted: str | float, cells: Collection[Cell]) -> list[Cell]:
    """The cells that are this text, in any case or spacing, or this very number.

    A number is found in any spelling but with leading zeros. A text that no cell has may differ
    in its decimal mark, or as 7 does from 7.0.
    """
    text = text_of(wanted)
    name = plain(text)
    exact = [cell for cell in cells if plain(text_of(cell)) == name]
    if isinstance(wanted, str) and exact:
        return exact
    equal = same_numbers(text, cells)
    if isinstance(wanted, str):
        return [cell for cell in equal if spelling(cell) == spelling(text)]
    return list(dict.fromkeys([*exact, *equal]))


def same_numbers(text: str, cells: Collection[Cell]) -> list[Cell]:
    """The cells that could only be the number that this text is. "007" is not 7."""
    numbers = readings(text)
    if not numbers or _is_padded(text):
        return []
    if max(map(abs, numbers)) >= 2**53:  # Neighbours share a float.
        return [cell for cell in cells if spelling(cell) == spelling(text)]
    return [
        cell
        for cell in cells
        if len(own := readings(_shown(cell))) == 1
        and own <= numbers
        and not _is_padded(text_of(cell))
    ]


def spelling(cell: Cell) -> str:
    """A number's text, but for its decimal mark and a fraction of zeros alone."""
    text = plain(text_of(cell))
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text.replace(",", ".")


def rounded_from(wanted: str | float, cells: Collection[Cell]) -> list[Cell]:
    """The cells that this long code may have been before they lost digits, as 4.01E+12 has."""
    code = text_of(wanted)
    if not (code.isascii() and code.isdecimal() and len(code) > 11):
        return []
    short = {c: Decimal(spelling(c)) for c in cells if _ROUNDED.fullmatch(text_of(c))}
    return [
        cell
        for cell, number in short.items()
        if abs(number - Decimal(code)) < Decimal(10) ** int(number.as_tuple().exponent)
    ]


def _shown(cell: Cell) -> Cell:
    """A number as a spreadsheet shows it, without the error of its sums."""
    return float(text_of(cell)) if isinstance(cell, float) else cell


def _is_padded(text: str) -> bool:
    return text[:1] == "0" and text[1:2].isdigit()
