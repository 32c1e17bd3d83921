"""Returns that are written with a positive quantity."""

import re
from collections.abc import Mapping, Sequence

from nvgame.data.keys import SalesKeys
from nvgame.data.quantities import readings
from nvgame.data.selection import matching
from nvgame.data.sheet import Row, Sheet, listed, text_of
from nvgame.data.text import FLAGS, plain, words_of

_REFUND = (
    r"refunds?|credit ?(?:note|memo)|chargeback|(?:rück)?erstattung|gutschrift|remboursement|"
    r"reembolso|rimborso|terugbetaling|返金|avoir|nota d[ie] cr[eé]dito|creditnota|"
    r"retourengutschrift"
)
_RETURN = r"returns?|retouren?|rückgabe|retour|devoluci[oó]n|devolução|reso|返品"
_UNDONE = r"refunded|returned|cancell?ed|void(?:ed)?|reversal|storno|storniert|erstattet"
_AROUND = (
    r"(?:(?:is|was|customer|sales?|item|order|product|pos|full|fully|partial|partially)\W)*(?:{})"
    r"(?:\W(?:order|item|sale|flag|receipt|transaction))?\W*"
)
_IS_REFUND = re.compile(_AROUND.format(_REFUND))
_IS_RETURN = re.compile(_AROUND.format(f"{_REFUND}|{_RETURN}"))
_IS_NO_SALE = re.compile(_AROUND.format(f"{_REFUND}|{_RETURN}|{_UNDONE}"))
_MENTIONS = re.compile(rf"(?!.*\b(?:no|not|non)\b).*\b(?:{_REFUND}|{_RETURN}|{_UNDONE})\b")
_MAY_HOLD_RETURNS = re.compile(
    rf"^(?:(?:doc(?:ument)?|transaction|txn|trans|record|line|order|sales?)\W*)?"
    rf"(?:type?|kind|tipo|soort)$|belegart|\b(?:{_REFUND}|{_RETURN}|refunded|returned)\b"
)
_TAKINGS = re.compile(r"amount|sales|total|price|revenue|value|\bnet\b|gross|umsatz|betrag|montant")
_NO_TAKINGS = re.compile(r"profit|margin|discount|fee|change|growth")


def signed(
    sheet: Sheet,
    keys: SalesKeys,
    rows: Sequence[Row],
    amounts: Mapping[int, float],
    notes: list[str],
) -> dict[int, float]:
    """The amounts of these rows by their numbers, with those of returns made negative."""
    sold = [row for row in rows if amounts[row.number] > 0]
    if keys.returns_where is None:
        returned = _named(sheet, keys, sold, notes) if len(rows) > 1 else set()
        if keys.returns and not returned and min(amounts.values(), default=0) >= 0:
            _note_kinds(sheet, sold, notes)
    elif keys.returns_where:
        marked = matching(sheet, keys.returns_where, "returns_where", notes)
        returned = {row.number for row in marked}
    else:
        returned = set()
    return {n: -abs(amount) if n in returned else amount for n, amount in amounts.items()}


def _named(sheet: Sheet, keys: SalesKeys, sold: Sequence[Row], notes: list[str]) -> set[int]:
    """The rows that a cell calls a return. Other signs of one get a warning."""
    signs = _signs(sheet, sold)
    paid_back = _paid_back(sheet, sold)
    returned = list[tuple[Row, int]]()
    doubtful = list[tuple[Row, int]]()
    for row in sold if signs or paid_back else ():
        if (place := signs.get(row.number, paid_back.get(row.number))) is not None:
            word = words_of(text_of(row.cells[place]))
            # "Return" alone may be a kind of ticket, and "refunded" marks the sale itself.
            backed = _IS_RETURN.fullmatch(word) and (keys.returns or row.number in paid_back)
            (returned if backed or _IS_REFUND.fullmatch(word) else doubtful).append((row, place))
    if returned and keys.returns is None:
        row, place = returned[0]
        problem = f" has {_quoted(sheet, row, place)}, and a positive quantity."
        hint = (
            'Add returns = "net" to take such rows off sales, or returns = "ignore". If they are '
            "sales, add returns_where = {}."
        )
        raise sheet.fault(row, f"{problem} {hint}", "returns")
    if returned:
        notes.append(
            f"Rows of {sheet.name} with {_described(sheet, returned)} are read as returns, though "
            "their quantity is positive. If that is wrong, set returns_where."
        )
    if doubtful:
        notes.append(
            f"Rows of {sheet.name} with {_described(sheet, doubtful)} count as sales. If they are "
            "refunds, name them in returns_where, and if they were undone, leave them out with "
            "where. If they are sales, set returns_where = {}."
        )
    return {row.number for row, _ in returned}


def _note_kinds(sheet: Sheet, rows: Sequence[Row], notes: list[str]) -> None:
    """Where returns are expected and none is found, warn of a column that may hold them."""
    for place, heading in enumerate(sheet.headings):
        if not _MAY_HOLD_RETURNS.search(words_of(heading)):
            continue
        values = dict.fromkeys(text_of(row.cells[place]) for row in rows)
        if len(values) > 1:
            notes.append(
                f"No row of {sheet.name} is read as a return, and '{heading}' has "
                f"{listed(values, 5)}. If some of those are returns, name them in returns_where. "
                "If it counts units that came back, take them off in the file."
            )


def _signs(sheet: Sheet, rows: Sequence[Row]) -> dict[int, int]:
    """By row, the column with a word such as "Refund", or with a yes under such a heading.

    A column that says so on every row is passed over, as the history is then one of returns.
    """
    found = dict[int, int]()
    for place, heading in enumerate(sheet.headings):
        cells = {row.cells[place] for row in rows}
        texts = (c for c in cells if isinstance(c, str) and len(c) < 60 and not c[:1].isdigit())
        marks: set[object] = {cell for cell in texts if _MENTIONS.match(words_of(cell))}
        if _IS_NO_SALE.fullmatch(words_of(heading)):
            marks |= {c for c in cells if FLAGS.get(plain(text_of(c))) or readings(c) == {1}}
        if marks and marks != cells:
            found = {row.number: place for row in rows if row.cells[place] in marks} | found
    return found


def _paid_back(sheet: Sheet, rows: Sequence[Row]) -> dict[int, int]:
    """By row, a column of takings that is negative there and positive on half the rows or more."""
    found = dict[int, int]()
    for place, heading in enumerate(map(words_of, sheet.headings)):
        if _TAKINGS.search(heading) and not _NO_TAKINGS.search(heading):
            cells = {row.cells[place] for row in rows}
            values = {cell: min(readings(cell), default=0) for cell in cells}
            if 2 * sum(values[row.cells[place]] > 0 for row in rows) >= len(rows):
                found = {r.number: place for r in rows if values[r.cells[place]] < 0} | found
    return found


def _quoted(sheet: Sheet, row: Row, place: int) -> str:
    return f"'{text_of(row.cells[place])}' under '{sheet.headings[place]}'"


def _described(sheet: Sheet, found: Sequence[tuple[Row, int]]) -> str:
    values = listed(dict.fromkeys(_quoted(sheet, row, place) for row, place in found), 3)
    return f"{values} ({sheet.counted_in} {listed((row.number for row, _ in found), 5)})"
