"""Blank cells that stand for the value above them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from nvgame.data.codes import ORDER_NUMBER, cells_for
from nvgame.data.keys import Condition, SalesKeys
from nvgame.data.sheet import Cell, Row, Sheet, text_of
from nvgame.data.spellings import dates_of, minute_of
from nvgame.data.text import words_of
from nvgame.data.totals import has_label


def conditions_filled(sheet: Sheet, keys: SalesKeys, place: int) -> Sheet:
    """The sheet with the columns of `where` filled down. `place` is that of the quantities.

    In a list of orders, a column about the order is filled within each order, and one about its
    lines is left as it is.
    """
    conditions = {sheet.place(name, "where"): each for name, each in (keys.where or {}).items()}
    gappy = [column for column in conditions if any(r.cells[column] == "" for r in sheet.rows)]
    if keys.fill_down is False or not gappy:
        return sheet
    orders = {column: _order_column(sheet, column, place, conditions[column]) for column in gappy}
    numbered = {
        each
        for each in orders.values()
        if each is not None and all(row.cells[each] != "" for row in sheet.rows)
    }
    for column, within in orders.items():
        condition = conditions[column]
        if within is None and any(_is_on_later_lines(sheet, column, each) for each in numbered):
            continue
        if (
            not condition.negated
            or keys.fill_down
            or _may_exclude(sheet, column, condition, within)
        ):
            sheet = filled_down(sheet, keys, place, [column], within)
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


def _order_column(sheet: Sheet, column: int, place: int, condition: Condition) -> int | None:
    """The column of orders' numbers within which `column` is filled, or None if it heads groups.

    A pivot table's label heads a group of any number of orders. It is seldom written twice, and
    never twice running.
    """
    cells = [row.cells[column] for row in sheet.rows]
    written = [cell for cell in cells if cell != ""]
    wants_blanks = condition.negated or "" in condition.values
    if not wants_blanks and len(set(written)) == len(written):
        return None
    orders = [each for each in _order_columns(sheet, column) if each != place]
    named = [each for each in orders if ORDER_NUMBER.fullmatch(words_of(sheet.headings[each]))]
    is_repeated = any(above == cell for above, cell in pairwise(written))
    is_no_label = is_repeated or (wants_blanks and not _heads_groups(cells, condition))
    return next(iter(named or (orders if is_no_label else [])), None)


def _may_exclude(sheet: Sheet, column: int, condition: Condition, within: int | None) -> bool:
    """Whether filling a column could leave out more rows. One that holds remarks alone cannot."""
    cells = [row.cells[column] for row in sheet.rows]
    excluded = _matched(cells, condition)
    precedes_blank = any(above in excluded and cell == "" for above, cell in pairwise(cells))
    return precedes_blank and (within is not None or _heads_groups(cells, condition))


def _heads_groups(cells: Sequence[Cell], condition: Condition) -> bool:
    """Whether a column starts with a value, and has others than those that a condition names."""
    return cells[0] != "" and bool(set(cells) - {""} - _matched(cells, condition))


def _matched(cells: Sequence[Cell], condition: Condition) -> set[Cell]:
    values = set(cells) - {""}
    return {cell for value in condition.values for cell in cells_for(value, values)}


def _is_on_later_lines(sheet: Sheet, column: int, orders: int) -> bool:
    """Whether a column has a value on any line of an order but its first."""
    pairs = pairwise(row.cells for row in sheet.rows)
    return any(cells[column] != "" and cells[orders] == above[orders] for above, cells in pairs)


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
