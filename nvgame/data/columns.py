"""The columns that `pattern` and `forecast` name, with one value for each period."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from statistics import fmean
from typing import TypeAlias

from nvgame.core import InputError
from nvgame.data.ledger import Ledger
from nvgame.data.periods import Value
from nvgame.data.quantities import is_placeholder, quantities, readings
from nvgame.data.sheet import Cell, Row, text_of
from nvgame.data.summing import Groups
from nvgame.data.text import FLAGS, plain

_Days: TypeAlias = Sequence[Sequence[float]]
"""One period's forecasts, by day."""


def further_columns(
    ledger: Ledger, groups: Groups, observations: Sequence[float]
) -> tuple[dict[str, list[Value]], dict[date, dict[str, Value]]]:
    """Each column's values for the observations, and for the periods ahead that have any."""
    periods = [*groups.rows, *groups.upcoming.values()]
    count = len(observations)
    found = {name: _column(ledger, periods, name) for name in ledger.keys.columns}
    if name := ledger.keys.forecast:
        unfinished = [False] * count + [day in groups.unfinished for day in groups.upcoming]
        found[name] = _forecasts(ledger, periods, name, observations, unfinished)
    upcoming = {
        day: {name: values[place] for name, values in found.items()}
        for place, day in enumerate(groups.upcoming, count)
        if any(values[place] is not None for values in found.values())
    }
    return {name: values[:count] for name, values in found.items()}, upcoming


def filled(
    ledger: Ledger, periods: Sequence[Sequence[Row]], name: str, key: str
) -> tuple[int, list[Row]]:
    """A further column's place, and the rows that say something there."""
    if (place := ledger.sheet.place(name, key)) == ledger.place:
        raise InputError(f"'{name}' is the sales themselves. Name another column.", key)
    cells = {row.cells[place] for rows in periods for row in rows}
    blanks = {"", *filter(is_placeholder, cells)} - {"none", "None"}
    return place, [row for rows in periods for row in rows if row.cells[place] not in blanks]


def numbers(ledger: Ledger, rows: Sequence[Row], place: int, key: str) -> dict[int, float]:
    notes = list[str]()
    values = quantities(ledger.sheet, rows, place, ledger.keys.decimal, notes, key)
    ledger.notes.extend(note for note in notes if note not in ledger.notes)
    return {row.number: value for row, value in zip(rows, values, strict=True)}


def by_day(ledger: Ledger, rows: Sequence[Row]) -> list[list[int]]:
    """The numbers of one period's rows."""
    found = defaultdict(list)
    for row in rows:
        found[ledger.days.get(row.number)].append(row.number)
    return list(found.values())


def _column(ledger: Ledger, periods: Sequence[Sequence[Row]], name: str) -> list[Value]:
    """Numbers are averaged over each day and then over the days. Of texts, the commonest wins."""
    place, rows = filled(ledger, periods, name, "pattern")
    cells = dict.fromkeys(row.cells[place] for row in rows)
    flags = {cell: FLAGS[word] for cell in cells if (word := plain(text_of(cell))) in FLAGS}
    shares: dict[Cell, Cell] = {
        cell: cell[:-1].strip() for cell in cells if isinstance(cell, str) and cell[-1] == "%"
    }
    words = {cell for cell in cells if cell not in flags and not readings(shares.get(cell, cell))}
    if words and len(cells) - len(words) <= max(10, 3 * len(words)):
        spellings: dict[str, str] = {}
        text = {cell: spellings.setdefault(plain(text_of(cell)), text_of(cell)) for cell in cells}
        counts = (Counter(text.get(row.cells[place]) for row in own) for own in periods)
        return [max(filter(None, count), key=count.__getitem__, default=None) for count in counts]
    figures = [row for row in rows if row.cells[place] not in flags]
    bare = [row.having(place, shares.get(cell := row.cells[place], cell)) for row in figures]
    values = numbers(ledger, bare, place, "pattern")
    for row in rows:
        if (cell := row.cells[place]) in flags:
            values[row.number] = flags[cell]
        elif cell in shares:
            values[row.number] /= 100
    ticks = set(values.values()) == {1}  # Among ticks, a blank is a no.

    def mean(own: Sequence[Row]) -> float | None:
        days = [[values[n] for n in day if n in values] for day in by_day(ledger, own)]
        known = [fmean(day) for day in days if day]
        return math.fsum(known) / len(days if ticks else known) if known else None

    return list(map(mean, periods))


def _forecasts(
    ledger: Ledger,
    periods: Sequence[Sequence[Row]],
    name: str,
    observations: Sequence[float],
    unfinished: Sequence[bool],
) -> list[Value]:
    """Summed over the rows. One that is repeated counts once, if that comes closer to the sales."""
    place, rows = filled(ledger, periods, name, "forecast")
    values = numbers(ledger, rows, place, "forecast")
    given: list[_Days] = [
        [[values[n] for n in day if n in values] for day in by_day(ledger, own)] for own in periods
    ]

    def summed(pick: Callable[[Sequence[float]], float]) -> list[float | None]:
        pairs = zip(given, unfinished, strict=True)
        return [
            sum(map(pick, days)) if days and all(days) and not cut else None for days, cut in pairs
        ]

    def misfit(forecasts: Sequence[float | None]) -> float:
        pairs = [
            (f, sold) for f, sold in zip(forecasts, observations, strict=False) if f is not None
        ]
        expected, sold = (sum(pair[side] for pair in pairs) for side in (0, 1))
        return abs(math.log((abs(expected) + 1e-9) / (sold + 1e-9))) if pairs else math.inf

    ways = {"row": summed(math.fsum)}
    if all(len(set(day)) <= 1 for days in given for day in days):
        ways["day"] = summed(max)
    distinct = [{value for day in days for value in day} for days in given]
    if all(len(each) <= 1 for each in distinct):
        ways[ledger.keys.period or "row"] = [max(each, default=None) for each in distinct]
    way = min(ways, key=lambda each: misfit(ways[each]))
    about = f"The forecast '{name}' of {ledger.sheet.name}"
    if math.isinf(off := misfit(ways[way])):
        raise InputError(f"{about} covers no past period. Fill it in beside the sales.", "forecast")
    if ways[way] != ways["row"]:
        ledger.notes.append(f"{about} is the same throughout a {way}, and counts once for it.")
    if off > math.log(2) and any(len(own) > 1 for own in periods):
        ledger.notes.append(
            f"{about}, summed over each period's rows, is far from the sales. If it is repeated "
            "for several products or shops, pick one with where."
        )
    return list(ways[way])
