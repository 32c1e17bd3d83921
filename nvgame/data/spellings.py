"""The dates, and the time of day, that one cell could be."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

from nvgame.data.sheet import Cell, text_of

ORDERS = ("dmy", "mdy", "ymd")
"""The ways to read a day. A cell that names a whole period is a "week" or a "month" instead."""

_MONTHS = (
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz maerz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = re.compile(r"[T ,]+\d{1,2}:\d{2}.*")
_TIME_FORMAT = re.compile(r"[T ,]+%[HI]:%M[^dmbByY]*$")
_CLOCK = re.compile(r"(?<![\d+:])(\d{1,2}):(\d{2})[\d:.]*\s*(?:([ap])\.?m)?", re.IGNORECASE)
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so|[a-z]+tag|mittwoch)[.,]* +",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_NUMERIC = re.compile(r"\d+([-/.]) ?\d+(?:\1 ?\d+\.?)?")
_PARTS = re.compile(r"\d+|[^-/.,'\u2019_\s\d]+", re.ASCII)
_FILLERS = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b|[月日]$")
_WORDS = dict.fromkeys(("w", "wk", "week", "kw", "cw"), "W") | {"m": "P"}
# A date's parts (Y four digits, n one or two, M a month's name), and what they may stand for.
_SHAPES = {
    "Ynn": dict.fromkeys(ORDERS, "ymd"),
    "YMn": dict.fromkeys(ORDERS, "ymd"),
    **{f"nM{year}": dict.fromkeys(ORDERS, "dmy") for year in "Yn"},
    **{f"Mn{year}": dict.fromkeys(ORDERS, "mdy") for year in "Yn"},
    "nnY": {"dmy": "dmy", "mdy": "mdy"},
    "nnn": {order: order for order in ORDERS},
    **{shape: {"month": "my"} for shape in ("MY", "Mn", "nY")},
    **{shape: {"month": "ym"} for shape in ("YM", "Yn")},
    "YPn": {"month": "y-m"},
    "YWn": {"week": "y-w"},
    "WnY": {"week": "-wy"},
}


def dates_of(cell: Cell, given: str | None = None) -> Mapping[str, date]:
    """The date under each way of reading that fits, or under the `given` format alone."""
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
        return dict.fromkeys(ORDERS if given in (None, "excel") else ["given"], day)
    text = text_of(cell)
    if given is None or given == "excel":
        return (given and _serial(text)) or _spelt(bare(text))
    return _formatted(bare(text), _TIME_FORMAT.sub("", given)) or _formatted(text, given)


def bare(text: str) -> str:
    """A date without its weekday and its time."""
    return _WEEKDAY.sub("", _TIME.sub("", text))


def minute_of(cell: Cell) -> float | None:
    """The time of day in minutes, if the cell has one."""
    text = text_of(cell)
    if _SERIAL.fullmatch(text):
        return round(float(text.replace(",", ".")) % 1 * 1440, 2)
    if not (found := _CLOCK.search(text)):
        return None
    hour = int(found[1]) % 12 + 12 * (found[3] in "pP") if found[3] else int(found[1])
    return 60 * hour + int(found[2])


def _serial(text: str) -> Mapping[str, date]:
    if not _SERIAL.fullmatch(text):
        return {}
    return dict.fromkeys(ORDERS, date(1899, 12, 30) + timedelta(int(text[:5])))


@lru_cache(65536)
def _formatted(text: str, given: str) -> Mapping[str, date]:
    """A format that puts the day or the month first also settles the other spellings."""
    if re.search("%[UVW]", given) and not re.search("%[aAuwdj]", given):
        return _week(text, given)
    with suppress(ValueError, re.error):
        return {"given": datetime.strptime(text, given).date()}
    order = {"%d": "dmy", "%m": "mdy"}.get(given[:2]) if "%d" in given else None
    found = _serial(text) or _spelt(text.replace(".", "/"))
    return {"given": found[order]} if order in found and order else {}


def _week(text: str, given: str) -> Mapping[str, date]:
    """The first day of a numbered week. Without a weekday, `strptime` would ignore the number."""
    pattern = re.escape(given)
    for codes, group in (("[YG]", r"(?P<y>\\d{4})"), ("y", r"(?P<y>\\d\\d)")):
        pattern = re.sub(f"%{codes}", group, pattern)
    pattern = re.sub("%[UVW]", r"(?P<w>\\d\\d?)", pattern).replace("%m", r"\d\d?")
    with suppress(ValueError, OverflowError, re.error):
        found = re.fullmatch(rf"{pattern}(?:[.,]0+)?", text, re.IGNORECASE)
        if not found or "y" not in found.groupdict():
            return {}
        if "%V" in given:
            return {"given": _date(found.groupdict())}
        new_year = _date({"y": found["y"], "m": "1"})
        first = new_year + timedelta(((6 if "%U" in given else 0) - new_year.weekday()) % 7)
        start = first + timedelta(weeks=int(found["w"]) - 1)
        if new_year.year in (start.year, (start + timedelta(6)).year):
            return {"given": start}
    return {}


@lru_cache(65536)
def _spelt(text: str) -> Mapping[str, date]:
    if len(text) > 40:
        return {}
    text = _FILLERS.sub("", " ".join(text.lower().split())).replace("年", "-").replace("月", "-")
    if len(text) == 8 and text.isdecimal():
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = _PARTS.findall(text)
    shape = "".join(map(_kind, parts))
    ways = _SHAPES.get(shape, {})
    if set(shape) <= set("Yn"):
        numeric = _NUMERIC.fullmatch(text)
        if not numeric or (numeric[1] == "." and len(parts) == 2 and len(parts[0]) != 2):
            return {}
        allowed = {".": ["dmy"], "/": ["dmy", "mdy"], "-": ORDERS}[numeric[1]]
        ways = {way: ways[way] for way in ways if not shape.startswith("nn") or way in allowed}
    found = {}
    for way, roles in ways.items():
        with suppress(ValueError):
            found[way] = _date(dict(zip(roles, parts, strict=True)))
    return found


def _kind(part: str) -> str:
    if part.isdecimal():
        return {1: "n", 2: "n", 4: "Y"}.get(len(part), "?")
    return "M" if part in MONTHS else _WORDS.get(part, "?")


def _date(parts: Mapping[str, str]) -> date:
    year = int(parts["y"])
    if len(parts["y"]) == 1:
        raise ValueError
    if len(parts["y"]) == 2:
        year += 2000 if year < 69 else 1900
    if "w" in parts:
        return date.fromisocalendar(year, int(parts["w"]), 1)
    return date(year, MONTHS.get(parts["m"]) or int(parts["m"]), int(parts.get("d", 1)))
