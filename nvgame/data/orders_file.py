"""Recorded offers and orders, from a file or a DataFrame."""

from collections.abc import Collection
from typing import Any

from nvgame.core import InputError
from nvgame.data.formats import SheetKeys, read_sheet
from nvgame.data.headers import Column
from nvgame.data.quantities import quantities
from nvgame.data.sheet import Row, Sheet, same, text_of
from nvgame.data.text import FLAGS, plain
from nvgame.data.totals import total_rows

_TEXTS = ("player", "market", "contract", "replication", "point", "retailer_moved_by")
NOT_CHOICES = ("outbid", "practice", "retailer_forfeits")
"""The flags of a row that shows no choice of the player's own, or none that counted."""
_FLAGS = ("accepted", *NOT_CHOICES)


def read_orders(source: Any, terms: Collection[str], notes: list[str]) -> dict[str, list[Any]]:
    """Each known column that the source has, and each `row`'s number. A blank number is NaN.

    A table with a `file` may add the keys that a history has for reading it, such as `decimal`.
    """
    keys = SheetKeys(**source) if isinstance(source, dict) else SheetKeys(file=source)
    sheet = read_sheet(keys, Column("order"))
    totals = total_rows(sheet, sheet.rows, sheet.place("order", "file"), notes)
    notes += [*sheet.notes, *(f"Row {n} of {sheet.name} is left out as a total." for n in totals)]
    if not (rows := [row for row in sheet.rows if row.number not in totals]):
        raise InputError(f"{sheet.name} has no orders.", "file")
    table: dict[str, list[Any]] = {"row": [row.number for row in rows]}
    for name in ("order", "demand", "round", *terms, *_TEXTS, *_FLAGS, "retailer"):
        if any(same(heading, name) for heading in sheet.headings):
            place = sheet.place(name, "file")
            if name in (*_TEXTS, "retailer"):
                table[name] = [text_of(row.cells[place]) for row in rows]
            elif name in _FLAGS:
                may_be_blank = name in NOT_CHOICES
                table[name] = [_flag(sheet, row, place, may_be_blank) for row in rows]
            else:
                filled = [row for row in rows if row.cells[place] != ""]
                values = quantities(sheet, filled, place, keys.decimal, notes, "file")
                found = {row.number: value for row, value in zip(filled, values, strict=True)}
                table[name] = [found.get(row.number, float("nan")) for row in rows]
    if "retailer" in table:  # The log of a run calls the player so.
        table.setdefault("player", table.pop("retailer"))
    return table


def _flag(sheet: Sheet, row: Row, place: int, may_be_blank: bool) -> bool:
    word = plain(text_of(row.cells[place]))
    if may_be_blank and not word:
        return False
    if (flag := (FLAGS | {"1": 1.0, "0": 0.0}).get(word)) is None:
        raise sheet.fault(row, f": '{word[:40]}' is no flag. Write yes or no, or 1 or 0.", "file")
    return bool(flag)
