"""Which periods sold out, from flags or from stock."""

import re
from collections.abc import Mapping, Sequence

from nvgame.core import InputError
from nvgame.data.columns import by_day, filled, numbers
from nvgame.data.keys import Condition
from nvgame.data.ledger import Ledger
from nvgame.data.quantities import readings
from nvgame.data.selection import matching
from nvgame.data.sheet import Row, text_of
from nvgame.data.summing import Groups
from nvgame.data.text import FLAGS, plain, words_of

_STATES = dict.fromkeys(("sold out", "soldout", "out", "out of stock", "stockout", "oos"), 1.0)
_STATES |= {"ausverkauft": 1.0} | dict.fromkeys(("in stock", "available", "ok"), 0.0)
# What a heading says that a column counts.
_LACK = re.compile(
    r"(?:sold|sell|stock|ran|run) ?out(?!let)|\bout\b|outof|oos\b|\bshort(?:ed|ages?|falls?)?\b|"
    r"lost|ausverk|censor|unavail|(?:\bno|\bnot|\bnon|without|\bzero) ?(?:in ?)?(?:stock|avail)|"
    r"rupture|agotado|esaurito|uitverkocht|fehlmenge"
)
_DENIED = re.compile(r"\b(?:no|not|never|without)\b.*\b(?:out|oos|\w+outs?|short\w*|lost)\b")
_LEFT = re.compile(r"left|remain|closing|\bend|unsold|waste|surplus|\brest(?!ock|aur)|übrig")
_SHARE = re.compile(r"%|percent|\bpct\b|\brate\b")
_AT_HAND = re.compile(r"stock|avail|on ?hand|inventory|bestand")
_PLAINLY_STOCK = re.compile(
    r"(?:\W|is|was|has|had|in|on|at|of|the|day|units?|qty|quantity|level|count|items?|still|over|"
    r"stock(?:ed)?|avail(?:able|ability)?|hand|inventory|\w*bestand|left|remain(?:ing|der)?|closing|"
    r"end(?:ing)?|unsold|wasted?|surplus|rest|übrig|s\b)+"
)
_SLIPS = 0.2
"""The share of periods whose sales may exceed their stock, as by a miscount."""


def sold_out(
    ledger: Ledger, groups: Groups, given: str | float | Mapping[str, Condition]
) -> list[bool]:
    """For each observation, whether any part of it sold out. Sales count before returns."""
    if isinstance(given, Mapping):
        out = {row.number for row in matching(ledger.sheet, given, "sold_out", ledger.notes)}
        return [any(row.number in out for row in own) for own in groups.rows]
    sold = {number: max(amount, 0) for number, amount in groups.span.amounts.items()}
    if not isinstance(given, str):
        totals = [sum(sold.get(row.number, 0) for row in rows) for rows in groups.rows]
        _note_excess(ledger, sum(total > given * (1 + 1e-9) for total in totals), f"{given:g}")
        return [total >= given * (1 - 1e-9) for total in totals]
    place, rows = filled(ledger, groups.rows, given, "sold_out")
    heading = words_of(given)
    about = f"'{given}' of {ledger.sheet.name}"
    lack = bool(_LACK.search(heading))
    of_stock = not lack and bool(_AT_HAND.search(heading) or _LEFT.search(heading))
    plainly_stock = bool(_PLAINLY_STOCK.fullmatch(heading.replace("in stock flag", "in stock")))
    words = {row.cells[place]: plain(text_of(row.cells[place])) for row in rows}
    yes_or_no = all(word in FLAGS or readings(word) in ({0}, {1}) for word in words.values())
    if rows and yes_or_no and (_DENIED.search(heading) or (of_stock and not plainly_stock)):
        raise _either_way(ledger, rows, place)
    if not any(map(readings, words)) or any(word in FLAGS for word in words.values()):
        out = _flagged(ledger, rows, place, inverse=of_stock)
    else:
        values = numbers(ledger, rows, place, "sold_out")
        binary = set(values.values()) <= {0, 1}
        if lack or (binary and not of_stock):
            out = {number for number, value in values.items() if value > 0}
            if not binary:
                ledger.notes.append(f"A period counts as sold out where {about} is above 0.")
        elif _SHARE.search(heading) and not (binary or _LEFT.search(heading)):
            problem = f"{about} is a share, and no count of stock. Say which shares sold out, as"
            full = text_of(max(rows, key=lambda row: values[row.number]).cells[place])
            hint = f'sold_out = {{ "{given}" = {{ not = ["{full}", ""] }} }}.'
            raise InputError(f"{problem} {hint}", "sold_out")
        elif _LEFT.search(heading) or _is_left(values, sold):
            out = {number for number, value in values.items() if value <= 0}
            if 2 * len(out) > len(values) and not (plainly_stock or _LEFT.search(heading)):
                raise _either_way(ledger, rows, place)
            ledger.notes.append(f"{about} is read as the stock left, so 0 means sold out.")
        else:
            out = _used_up(ledger, groups, values, sold, about)
    return [any(row.number in out for row in own) for own in groups.rows]


def _either_way(ledger: Ledger, rows: Sequence[Row], place: int) -> InputError:
    """The error for a column that may count the stock or the lack of it."""
    row = next((row for row in rows if readings(row.cells[place]) == {0}), rows[0])
    heading = ledger.sheet.headings[place]
    cell = text_of(row.cells[place])
    problem = f": '{cell}' under '{heading}' could mean sold out, or the opposite."
    hint = (
        f'Add sold_out = {{ "{heading}" = "{cell}" }} for the first, or '
        f'sold_out = {{ "{heading}" = {{ not = ["{cell}", ""] }} }} for the second.'
    )
    return ledger.sheet.fault(row, f"{problem} {hint}", "sold_out")


def _flagged(ledger: Ledger, rows: Sequence[Row], place: int, inverse: bool) -> set[int]:
    """With `inverse`, a yes means that there was stock."""
    flags = FLAGS | {"1": 1.0, "0": 0.0}
    flags = {word: float(bool(flag) != inverse) for word, flag in flags.items()} | _STATES
    words = {row.number: plain(text_of(row.cells[place])) for row in rows}
    for row in (row for row in rows if words[row.number] not in flags):
        problem = f": '{text_of(row.cells[place])[:40]}' is no flag. Write yes or no, or 1 or 0."
        raise ledger.sheet.fault(row, problem, "sold_out")
    if inverse and not set(words.values()) <= _STATES.keys():
        ledger.notes.append(
            f"'{ledger.sheet.headings[place]}' of {ledger.sheet.name} is read as whether there was "
            "stock, so a no means sold out. If a yes does, rename it 'sold out'."
        )
    return {number for number, word in words.items() if flags[word]}


def _is_left(stock: Mapping[int, float], sold: Mapping[int, float]) -> bool:
    """Nothing is sold from an opening stock of 0, and what is left seldom equals what was sold."""
    selling = [number for number in stock if sold.get(number)]
    return sum(stock[n] <= 0 for n in selling) > sum(stock[n] == sold[n] for n in selling)


def _used_up(
    ledger: Ledger,
    groups: Groups,
    stock: Mapping[int, float],
    sold: Mapping[int, float],
    about: str,
) -> set[int]:
    """The rows whose stock was all sold.

    It is the stock of a period, of a day or of a row: the first that has one figure, which the
    sales keep within.
    """
    levels = {
        str(ledger.keys.period): [[row.number for row in rows] for rows in groups.rows],
        "day": [day for rows in groups.rows for day in by_day(ledger, rows)],
        "row": [[row.number] for rows in groups.rows for row in rows],
    }
    for level, parts in levels.items():
        figures = [{stock[n] for n in part if n in stock} for part in parts]
        known = [
            (part, sum(sold.get(n, 0) for n in part), max(figure))
            for part, figure in zip(parts, figures, strict=True)
            if figure
        ]
        excess = sum(total > figure + 1e-9 for _, total, figure in known)
        if max(map(len, figures)) > 1 or excess > _SLIPS * len(known):
            continue
        if any(len(part) > 1 for part in parts):
            ledger.notes.append(f"{about} is read as the stock of a whole {level}.")
        if unknown := sum(bool(part) for part in parts) - len(known):
            ledger.notes.append(f"Blanks in {about}, taken as not sold out: {unknown:,}.")
        _note_excess(ledger, excess, about)
        return {n for part, total, figure in known if total >= figure - 1e-9 for n in part}
    raise InputError(
        f"sales often exceed {about}, so it is not the stock that was on offer. If it is what was "
        "left, rename it 'left'. Otherwise name a column of flags.",
        "sold_out",
    )


def _note_excess(ledger: Ledger, count: int, stock: str) -> None:
    if count:
        ledger.notes.append(
            f"Times that sales exceed the stock ({stock}), each taken as sold out: {count:,}. "
            "Check that sold_out gives all the stock that was on offer."
        )
