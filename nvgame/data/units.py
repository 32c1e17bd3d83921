"""Quantities that carry their unit, as in "1.5 kg"."""

import re
from collections import Counter
from collections.abc import Sequence

from nvgame.data.quantities import readings
from nvgame.data.sheet import Cell, Row, Sheet, listed, text_of
from nvgame.data.spellings import MONTHS
from nvgame.data.text import words_of

_MEASURED = re.compile(
    r"(?P<number>.*?[\d)])(?:\s+|(?=(?:[km]?g|[mch]?l|lbs?|oz|t|x|m[23²³]|kwh)\.?$))"
    r"(?P<unit>[^\W\d_]+[23]?(?:[ /][^\W\d_]+)?)\.?",
    re.IGNORECASE,
)
_NO_UNIT = re.compile(
    r"M|(?i:k|mm|mn|bn?|mio|mil|mrd|tsd|cr|(?:hundred|thousand|[mb]illion|lakh|crore)s?|[ap]m|"
    r"or|plus|approx|ca|est|max|min)"
)
"""Words after a number that change it, or make it a time."""
_OF_UNITS = re.compile(
    r"(?:(?:sales|base|order|qty|quantity) )?(?:units?(?: of measure(?:ment)?)?|uo ?m)|"
    r"(?:mengen)?einheit|unité|unidad|unità|eenheid"
)


def without_unit(
    sheet: Sheet, rows: Sequence[Row], places: Sequence[int], notes: list[str]
) -> Sequence[Row]:
    """The rows with the one unit of the first of these columns taken off in all of them."""
    place = places[0]
    counts = Counter(row.cells[place] for row in rows)
    measured = {cell: found for cell in counts if (found := _measured(cell))}
    bare = {cell for cell in counts if readings(cell) - {0}}
    if not measured or sum(counts[c] for c in measured) < sum(counts[c] for c in bare):
        return rows
    first, (_, unit) = next(iter(measured.items()))
    for row in rows:
        cell = row.cells[place]
        if cell in bare or (cell in measured and _stem(measured[cell][1]) != _stem(unit)):
            problem = f": '{text_of(cell)[:40]}' is not in the unit of '{first}'."
            hint = "Use one unit, or pick one product with where."
            raise sheet.fault(row, f"{problem} {hint}", "column")
    notes.append(
        f"'{sheet.headings[place]}' of {sheet.name} is in '{unit}'. Give the price and the costs "
        "for that unit."
    )
    for each in places:
        cells = {cell: _measured(cell) for cell in {row.cells[each] for row in rows}}
        numbers = {c: own[0] for c, own in cells.items() if own and _stem(own[1]) == _stem(unit)}
        rows = [row.having(each, numbers.get(row.cells[each], row.cells[each])) for row in rows]
    return rows


def note_mixed_units(sheet: Sheet, rows: Sequence[Row], notes: list[str]) -> None:
    """Warn if a column of units of measure has several on these rows."""
    for place, heading in enumerate(sheet.headings):
        if not _OF_UNITS.fullmatch(words_of(heading)):
            continue
        cells = dict.fromkeys(row.cells[place] for row in rows)
        units = {_stem(text_of(c)): text_of(c) for c in cells if c != "" and not readings(c)}
        if len(units) > 1:
            notes.append(
                f"Quantities in {sheet.name} count alike, though '{heading}' has "
                f"{listed(units.values(), 5)}. Use one unit, or pick one with where."
            )


def _measured(cell: Cell) -> tuple[str, str] | None:
    """The number and the unit of a cell that is no number as it stands."""
    if not isinstance(cell, str) or len(cell) > 60 or readings(cell):
        return None
    found = _MEASURED.fullmatch(cell)
    if not found or not readings(found["number"]):
        return None
    word = found["unit"].split()[0]
    if _NO_UNIT.fullmatch(word) or word.lower() in MONTHS:
        return None
    return found["number"], found["unit"]


def _stem(unit: str) -> str:
    """What a unit's singular and plural share."""
    return re.sub(r"(?<=..)(?:ies|y|ves|fe?|e?[sn]?)$", "", unit.casefold(), count=1)
