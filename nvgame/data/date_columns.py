"""Which column holds the dates, or which columns hold their parts."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from nvgame.core import InputError
from nvgame.data import dates
from nvgame.data.codes import spelling
from nvgame.data.fill_down import filled_down
from nvgame.data.keys import SalesKeys
from nvgame.data.sheet import Cell, Row, Sheet, text_of
from nvgame.data.spellings import MONTHS, ORDERS, dates_of, minute_of
from nvgame.data.text import words_of

_PARTS = {
    "year": "year|yr|jahr|année|annee|año|ano|anno|jaar",
    "month": "month|mth|mo|monat|mois|mes|mês|mese|maand",
    "week": "week|wk|kw|cw|(?:kalender)?woche|semaine|semana|settimana",
    "day": "day of month|day|tag|jour|día|dia|giorno|dag",
}
_PART = (
    "(?:(?:iso|calendar|order|sales?|invoice|date) ?)*(?:{})(?: ?(?:no|nr|num|number|name))?\\.?"
    "(?: of (?:\\w+ )?date)?"
)
_YEAR_FIRST = re.compile(r"((?:19|20)\d\d)(?:[-/_ ](\d\d?)|(\d\d))")
_SPLIT_WEEK = re.compile(r"(\d+)-W5[23] \1-W01 (?!\1)\d+-W01|(\d+)-W(5[23]) (?!\2)(\d+)-W\3 \4-W01")
"""Three weeks running, of which the second is the first or the third under another year."""
_YEAR_LAST = re.compile(r"(\d\d?)[-/_ ]((?:19|20)\d\d)|(\d\d)\.((?:19|20)\d\d)")


def with_dates(
    sheet: Sheet, keys: SalesKeys, rows: Sequence[Row], quantity: int
) -> tuple[Sheet, list[int]]:
    """The sheet, and the columns that could date these rows. A lone one is filled down.

    Dates that are spread over columns, or that only their heading explains, get a new column.
    """
    if keys.date_column is not None:
        places = [sheet.place(keys.date_column, "date_column")]
    else:
        places = dates.date_places(sheet, rows, quantity, keys.date_format)
    has_days = any(
        dates_of(row.cells[place]).keys() & ORDERS for place in places for row in rows[:20]
    )
    has_year = re.search("%[YyGcx]|excel", keys.date_format or "")
    if not has_year and sheet.date_place is None and not has_days:
        named = places if keys.date_column else range(len(sheet.headings))
        candidates = [place for place in named if place != quantity]
        parts = _coded(sheet, keys, rows, candidates) or _spread(sheet, keys, rows, quantity)
        if parts and (keys.date_column is None or places[0] in parts.values()):
            return _joined(_filled(sheet, keys, quantity, [*parts.values()]), parts)
    if len(places) > 1:
        places = _one_if_alike(sheet, keys, places)
    return _filled(sheet, keys, quantity, places) if len(places) == 1 else sheet, places


def is_code(cell: Cell) -> bool:
    """Whether a cell could be a year with a week or a month, as 202410 could."""
    return _code(cell) is not None


def _filled(sheet: Sheet, keys: SalesKeys, quantity: int, places: Sequence[int]) -> Sheet:
    if not keys.needs_dates:
        return sheet
    for place in places:
        sheet.check_whole(place, "date_column")
    return filled_down(sheet, keys, quantity, places)


def _one_if_alike(sheet: Sheet, keys: SalesKeys, places: list[int]) -> list[int]:
    """One of the columns if all give the same days, and if it can be, one with times."""
    with suppress(InputError):
        first, *others = (dates.days(sheet, (), place, keys.date_format, []) for place in places)
        if all(other == first for other in others):
            timed = [p for p in places if any(minute_of(row.cells[p]) for row in sheet.rows[:50])]
            if len(timed) < 2 or not (keys.timezone or keys.day_starts):
                return (timed or places)[:1]
    return places


def _coded(
    sheet: Sheet, keys: SalesKeys, rows: Sequence[Row], places: Sequence[int]
) -> dict[str, int]:
    """The one column of codes such as 202410 whose heading says "week" or "month"."""
    found = dict[str, list[int]]()
    for place in places:
        heading = words_of(sheet.headings[place])
        kinds = [
            kind
            for kind, pattern in (("week", "yyyy.?ww"), ("month", "yyyy.?mm"))
            if re.search(rf"\b(?:year|iso)?(?:{_PARTS[kind]}|{pattern})(?![a-z])", heading)
        ]
        if len(kinds) == 1 and _mostly([is_code(cell) for cell in dates.first_cells(rows, place)]):
            found.setdefault(kinds[0], []).append(place)
    kind = "week" if "week" in found and (keys.period != "month" or len(found) == 1) else "month"
    return {kind: found[kind][0]} if len(found.get(kind, ())) == 1 else {}


def _spread(sheet: Sheet, keys: SalesKeys, rows: Sequence[Row], quantity: int) -> dict[str, int]:
    """The columns of a year and a week, or of a year, a month and any day."""
    found = {}
    for kind, names in _PARTS.items():
        places = [
            place
            for place, heading in enumerate(sheet.headings)
            if place != quantity
            and re.fullmatch(_PART.format(names), words_of(heading))
            and _mostly(
                [_number(cell, kind) is not None for cell in dates.first_cells(rows, place)]
            )
        ]
        if len(places) == 1:
            found[kind] = places[0]
    choices = [("year", "month", "day"), ("year", "week", "month"), ("year", "week")]
    choices.insert(1 if keys.period == "month" else 3, ("year", "month"))
    kinds = next((each for each in choices if found.keys() >= set(each)), ())
    return {kind: found[kind] for kind in kinds}


def _joined(sheet: Sheet, parts: Mapping[str, int]) -> tuple[Sheet, list[int]]:
    """The sheet with a last column that spells out each row's date, and that column."""
    place = len(sheet.headings)
    written = [tuple(row.cells[each] for each in parts.values()) for row in sheet.rows]
    spelt = {cells: _spelt(dict(zip(parts, cells, strict=True))) for cells in set(written)}
    rows = [row.having(place, spelt[c]) for row, c in zip(sheet.rows, written, strict=True)]
    _refuse_calendar_years(sheet, rows, place)
    heading = f"the date from {', '.join(sheet.headings[each] for each in parts.values())}"
    return replace(sheet, header=sheet.header.having(place, heading), rows=rows), [place]


def _refuse_calendar_years(sheet: Sheet, rows: Sequence[Row], place: int) -> None:
    """Raise an InputError if the week round New Year stands under both of its calendar years."""
    runs = [next(run) for _, run in groupby(rows, lambda row: row.cells[place])]
    for before, row, after in zip(runs, runs[1:], runs[2:], strict=False):
        weeks = " ".join(text_of(each.cells[place]) for each in (before, row, after))
        if _SPLIT_WEEK.fullmatch(weeks):
            problem = f" reads as {row.cells[place]}, between {before.cells[place]} and"
            hint = "Give the week round New Year one year, that of its Thursday."
            raise sheet.fault(row, f"{problem} {after.cells[place]}. {hint}", "date_column")


def _spelt(cells: Mapping[str, Cell]) -> str:
    """A date in ISO's form, or if the cells make none, the cells as they are."""
    written = ", ".join(text_of(cell) for cell in cells.values() if cell != "")
    numbers = {kind: _number(cell, kind) for kind, cell in cells.items()}
    if len(cells) == 1:
        ((kind, cell),) = cells.items()
        if not (code := _code(cell)):
            return written
        numbers = {"year": code[0], kind: code[1]}
    if None in numbers.values():
        return f"({written})" if written else ""
    if "week" not in numbers:
        return "-".join(f"{number:02}" for number in numbers.values())
    week = f"{numbers['year']}-W{numbers['week']:02}"
    monday = dates_of(week).get("week")
    if monday and "month" in numbers:  # It shows up a week of the month, or of another year.
        months = {(d.year, d.month) for d in (monday, monday.fromordinal(monday.toordinal() + 6))}
        return week if (numbers["year"], numbers["month"]) in months else f"({written})"
    return week


def _code(cell: Cell) -> tuple[int, int] | None:
    """The year, and the number within it."""
    if found := _YEAR_FIRST.fullmatch(spelling(cell)):
        return int(found[1]), int(found[2] or found[3])
    if isinstance(cell, str) and (found := _YEAR_LAST.fullmatch(cell)):
        return int(found[2] or found[4]), int(found[1] or found[3])
    return None


def _number(cell: Cell, kind: str) -> int | None:
    text = spelling(cell).rstrip(".")
    if kind == "month" and text in MONTHS:
        return MONTHS[text]
    digits = r"((?:19|20)\d\d)" if kind == "year" else r"(\d\d?)"
    found = re.fullmatch(rf"(?:(?:{_PARTS[kind]}|{kind[0]})\.? ?)?{digits}", text)
    return int(found[1]) if found else None


def _mostly(tests: Sequence[bool]) -> bool:
    return 2 * sum(tests) > len(tests)
