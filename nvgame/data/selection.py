"""The rows of a sheet that a history is about."""

import re
from collections.abc import Collection, Mapping, Sequence

from nvgame.core import InputError, suggest
from nvgame.data.codes import cells_for, rounded_from, same_numbers, spelling
from nvgame.data.keys import Condition, SalesKeys
from nvgame.data.quantities import readings
from nvgame.data.sheet import Cell, Row, Sheet, listed, text_of


def chosen_rows(sheet: Sheet, keys: SalesKeys, notes: list[str]) -> Sequence[Row]:
    rows = matching(sheet, keys.where or {}, "where", notes)
    if sheet.rows and not rows:
        raise InputError(f"leaves no row of {sheet.name}. Loosen it.", "where")
    return rows


def matching(
    sheet: Sheet, conditions: Mapping[str, Condition], key: str, notes: list[str]
) -> Sequence[Row]:
    """The rows that meet all the conditions of a key."""
    rows = sheet.rows
    for heading, condition in conditions.items():
        place = sheet.place(heading, key)
        cells = dict.fromkeys(row.cells[place] for row in sheet.rows)
        chosen = set[Cell]()
        equal = set[Cell]()
        for value in condition.values:
            text = text_of(value)
            chosen.update(found := _cells(sheet, place, cells, value, key))
            equal.update(numbers := same_numbers(text, cells))
            if found or (condition.negated and value == ""):
                continue
            problem = f"row of {sheet.name} has '{text}' under '{heading}'"
            hint = suggest(text, [text_of(cell)[:40] for cell in numbers or cells][:30])
            # Nothing need be left out or closed, but a word must be spelt right.
            if condition.negated and (readings(text) or not hint.startswith("Did you mean")):
                notes.append(f"No {problem}, so {key} leaves none out for it.")
            elif key == "where" or numbers or not readings(text):
                raise InputError(f"no {problem}. {hint}", key)
        wanted = set(map(_letters, chosen)) - {""}
        others = (c for c in cells if c not in chosen and (c in equal or _letters(c) in wanted))
        if near := [repr(text_of(cell)) for cell in others]:
            notes.append(
                f"'{heading}' of {sheet.name} also has {listed(near, 3)}, which {key} takes for "
                "something else. If it is the same, list it too."
            )
        rows = [row for row in rows if (row.cells[place] in chosen) != condition.negated]
    return rows


def _cells(
    sheet: Sheet, place: int, cells: Collection[Cell], value: str | float, key: str
) -> list[Cell]:
    """The cells of a column that a value stands for. One that might be another code is an error."""

    def fault(cell: Cell, problem: str) -> InputError:
        row = next(row for row in sheet.rows if row.cells[place] == cell)
        return sheet.fault(row, f": '{text_of(cell)}' {problem}", key)

    for cell in rounded_from(value, cells):
        hint = f"Export '{sheet.headings[place]}' again, as text."
        raise fault(cell, f"has lost digits, and may be {text_of(value)} or another code. {hint}")
    found = cells_for(value, cells)
    if len(spellings := {spelling(cell): cell for cell in found}) > 1:
        first, second, *_ = spellings.values()
        problem = f"and '{text_of(first)}' are both the number {text_of(value)}."
        raise fault(second, f"{problem} Write the one that is meant in quotes, or list both so.")
    return found


def _letters(cell: Cell) -> str:
    """A text without markup, colour codes, spaces or punctuation."""
    return re.sub(r"<[^>]*>|\x1b\[[\d;]*m|[\W_]", "", cell.lower()) if isinstance(cell, str) else ""
