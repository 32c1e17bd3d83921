"""Blank cells that stand for the value above them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from nvgame.data.codes import ORDER_NUMBER, cells_for
from nvgame.data.keys import Condition, SalesKeys
from nvgame.data.sheet import Cell, Row, Sheet, text_of
from nvgame.data.spellings import dates_of, minute_of
from nvgame.data.text import words_of
from nvgame.data.totals import has_label


def conditions_filled(sheet: Sheet, keys: SalesKeys, place: int) -> Sheet:
    """The sheet with the columns of `where` filled down. `place` is that of the quantities."""
    for heading, condition in (keys.where or {}).items():
        column = sheet.place(heading, "where")
        if not condition.negated:
            sheet = filled_down(sheet, keys, place, [column])
        elif keys.fill_down is not False and any(row.cells[column] == "" for row in sheet.rows):
            sheet = _exclusions_filled(sheet, keys, place, column, condition)
    return sheet


def filled_down(
    sheet: Sheet, keys: SalesKeys, place: int, columns: Iterable[int], within: int | None = None
) -> Sheet:
    """The sheet with these columns filled as `fill_down` says, which is asked for if it matters.

    Pivot tables and merged cells give a value only on the first of its rows. It holds down to the
    next one, or with `within`, until that column changes.
    """
    rows = list(sheet.rows)
    for column in columns if keys.fill_down is not False else ():
        above: Cell = ""
        group: Cell = ""
        for position, row in enumerate(rows):
            if within is not None and row.cells[within] not in ("", group):
                group = row.cells[within]
                above = ""
            if row.cells[column] != "":
                above = row.cells[column]
            elif above != "" and row.cells[place] != "" and not _is_total(row, keys):
                if keys.fill_down:
                    rows[position] = row.having(column, above)
                elif position < len(rows) - 1 or any(row.cells[:place]):
                    problem = f" has no '{sheet.headings[column]}'. Add fill_down = true if it is"
                    hint = f"'{text_of(above)[:40]}', as above, or false if not."
                    raise sheet.fault(row, f"{problem} {hint}", "fill_down")
    return replace(sheet, rows=rows)


def _exclusions_filled(
    sheet: Sheet, keys: SalesKeys, place: int, column: int, condition: Condition
) -> Sheet:
    """The sheet with a column filled down that leaves rows out, unless it holds remarks alone."""
    cells = [row.cells[column] for row in sheet.rows]
    values = set(cells) - {""}
    excluded = {cell for value in condition.values for cell in cells_for(value, values)}
    heads_groups = cells[0] != "" and bool(values - excluded)
    orders = [each for each in _order_columns(sheet, column) if each != place]
    named = [each for each in orders if ORDER_NUMBER.fullmatch(words_of(sheet.headings[each]))]
    within = next(iter(named or ([] if heads_groups else orders)), None)
    may_matter = _precedes_blank(cells, excluded) and (heads_groups or within is not None)
    if keys.fill_down or may_matter:
        return filled_down(sheet, keys, place, [column], within)
    return sheet


def _precedes_blank(cells: Sequence[Cell], values: Collection[Cell]) -> bool:
    return any(above in values and cell == "" for above, cell in pairwise(cells))


def _order_columns(sheet: Sheet, column: int) -> Iterable[int]:
    """The columns that could number orders, if `column` is filled on their first lines alone.

    Each of their values is on one run of rows, and is more than a day.
    """
    for place in range(len(sheet.headings)):
        cells = [row.cells[place] for row in sheet.rows]
        runs = [cell for cell, _ in groupby(cells) if cell != ""]
        if place == column or not 1 < len(runs) == len(set(runs)) < len(cells):
            continue
        if dates_of(runs[0]) and not minute_of(runs[0]):
            continue
        steps = zip(pairwise(cells), sheet.rows[1:], strict=True)
        if all(row.cells[column] == "" for (above, cell), row in steps if cell in ("", above)):
            yield place


def _is_total(row: Row, keys: SalesKeys) -> bool:
    return row.number in (keys.total_rows or ()) or any(map(has_label, row.cells))
