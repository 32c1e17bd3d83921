"""The rows of a sheet that a history is about."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from nvgame.core import InputError, suggest
from nvgame.data.keys import Condition, SalesKeys
from nvgame.data.quantities import readings
from nvgame.data.sheet import Cell, Row, Sheet, listed, text_of
from nvgame.data.text import plain
from nvgame.data.totals import has_label


def filled_down(sheet: Sheet, keys: SalesKeys, place: int, when: Sequence[int]) -> Sheet:
    """Pivot tables and merged cells name a product or a date only on the first of its rows."""
    columns = set(when)
    for heading, condition in (keys.where or {}).items():
        column = sheet.place(heading, "where")
        if keys.fill_down or not condition.negated or _heads_groups(sheet, column, condition):
            columns.add(column)
    rows = list(sheet.rows)
    for column in sorted(columns) if keys.fill_down is not False else ():
        above: Cell = ""
        for position, row in enumerate(rows):
            if row.cells[column] != "":
                above = row.cells[column]
            elif above and row.cells[place] != "" and not _is_total(row, keys):
                if keys.fill_down is None and (position < len(rows) - 1 or any(row.cells[:place])):
                    hint = "Add fill_down = true if it is the same as above, or false if not."
                    raise sheet.fault(
                        row, f" has no '{sheet.headings[column]}'. {hint}", "fill_down"
                    )
                if keys.fill_down:
                    rows[position] = row.having(column, above)
    return replace(sheet, rows=rows)


def chosen_rows(sheet: Sheet, keys: SalesKeys, notes: list[str]) -> Sequence[Row]:
    rows = _matching(sheet, keys.where or {}, "where", notes)
    if sheet.rows and not rows:
        raise InputError(f"leaves no row of {sheet.name}. Loosen it.", "where")
    return rows


def closed_rows(sheet: Sheet, keys: SalesKeys, notes: list[str]) -> Sequence[Row]:
    if not keys.closed_where:
        return []
    if not (rows := _matching(sheet, keys.closed_where, "closed_where", notes)):
        notes.append(f"No row of {sheet.name} matches closed_where, so none is left out.")
    return rows


def is_value(cell: Cell, wanted: str) -> bool:
    """Whether a cell is this text, in any case or spacing, or this number. "007" is not 7."""
    text = text_of(cell)
    if plain(text) == plain(wanted):
        return True
    codes = any(each[:1] == "0" and each[1:2].isdigit() for each in (text, wanted))
    if codes or not (numbers := readings(wanted)):
        return False
    values = readings(cell)
    return len(values) == 1 and any(math.isclose(min(values), each) for each in numbers)


def _matching(
    sheet: Sheet, conditions: Mapping[str, Condition], key: str, notes: list[str]
) -> Sequence[Row]:
    rows = sheet.rows
    for heading, condition in conditions.items():
        place = sheet.place(heading, key)
        cells = dict.fromkeys(row.cells[place] for row in sheet.rows)
        matches = {
            value: [cell for cell in cells if is_value(cell, value)] for value in condition.values
        }
        for value in (value for value in matches if not matches[value]):
            problem = f"row of {sheet.name} has '{value}' under '{heading}'"
            hint = suggest(value, [text_of(cell)[:40] for cell in cells][:30])
            # Nothing need be left out or closed, but a word must be spelt right.
            if condition.negated and (readings(value) or not hint.startswith("Did you mean")):
                notes.append(f"No {problem}, so {key} leaves none out for it.")
            elif key == "where" or not readings(value):
                raise InputError(f"no {problem}. {hint}", key)
        chosen = {cell for found in matches.values() for cell in found}
        wanted = set(map(_letters, chosen)) - {""}
        if near := [repr(c) for c in cells if c not in chosen and _letters(c) in wanted]:
            notes.append(
                f"'{heading}' of {sheet.name} also has {listed(near, 3)}, which {key} takes for "
                "something else. If it is the same, list it too."
            )
        rows = [row for row in rows if (row.cells[place] in chosen) != condition.negated]
    return rows


def _letters(cell: Cell) -> str:
    """A text without markup, colour codes, spaces or punctuation."""
    return re.sub(r"<[^>]*>|\x1b\[[\d;]*m|[\W_]", "", cell.lower()) if isinstance(cell, str) else ""


def _heads_groups(sheet: Sheet, column: int, condition: Condition) -> bool:
    """Whether blanks may stand for the value above. In a column of remarks they do not."""
    cells = [row.cells[column] for row in sheet.rows]
    kept = (c for c in set(cells) - {""} if not any(is_value(c, v) for v in condition.values))
    repeats = (a == b != "" for a, b in pairwise(cells))
    return cells[:1] != [""] and any(True for _ in kept) and not any(repeats)


def _is_total(row: Row, keys: SalesKeys) -> bool:
    return row.number in (keys.total_rows or ()) or any(map(has_label, row.cells))
