"""What calamine does not tell or cannot bear, from the XML inside an .xlsx or .ods file."""

import io
import re
import sys
import zipfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import reduce
from html import unescape
from itertools import pairwise

from nvgame.core import InputError
from nvgame.data.formats.packed import DAMAGED
from nvgame.data.sheet import listed

_LARGEST = 1_000_000_000
"""Bytes of XML."""
_ROOMY = 5_000_000
_MOST_CELLS = 25_000_000
_BYTES_PER_CELL = 120
_SCANNED = 30_000_000
"""Up to so many bytes of XML, every cell's place is read, whatever range the sheet declares."""
_SHEETS = re.compile(r"xl/worksheets/[^/]+\.xml")
_RANGE = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>.*?</c>', re.DOTALL)
_HUGE = re.compile(
    rb'(<c [^>]*?) s="\d+"([^>]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>-?(?:\d{9}|[\d.]+[eE]\+?\d))'
)


def trimmed(data: bytes, name: str) -> tuple[bytes, list[str]]:
    """The workbook without stray cells far from its tables, as calamine allocates all between."""
    changed = {}
    strays = list[str]()
    with suppress(*DAMAGED), zipfile.ZipFile(io.BytesIO(data)) as book:
        if sum(part.file_size for part in book.infolist()) > _LARGEST:
            raise InputError(f"{name} unpacks to over 1 GB. Keep only the rows needed.", "file")
        for part in filter(_SHEETS.fullmatch, book.namelist()):
            if book.getinfo(part).file_size > _SCANNED and _is_compact(book, part, name):
                continue
            changed[part] = _without_strays(_read(book, part), name, strays)
        if "content.xml" in book.namelist():
            _check_area(_area_in_ods(_read(book, "content.xml")), name)
    if not strays:
        return data, []
    note = f"Left out of {name}, as far from the rest of its sheet: cell {listed(strays)}."
    return _rewritten(data, lambda part, xml: changed.get(part, xml)), [note]


def without_odd_dates(data: bytes) -> bytes:
    """The workbook with no format on numbers that are too large for a date or a duration."""
    with suppress(*DAMAGED):
        return _rewritten(data, lambda _, xml: _HUGE.sub(rb"\1\2", xml))
    return data


def hidden(data: bytes, title: str) -> tuple[set[int], set[int]]:
    """The numbers of a sheet's hidden or filtered rows, and of its hidden columns."""
    with suppress(*DAMAGED, KeyError, ValueError), zipfile.ZipFile(io.BytesIO(data)) as book:
        if "content.xml" in book.namelist():
            return _hidden_in_ods(_read(book, "content.xml"), title)
        ids = {tag["name"]: tag["id"] for tag in _tags(_read(book, "xl/workbook.xml"), "sheet")}
        links = _tags(_read(book, "xl/_rels/workbook.xml.rels"), "Relationship")
        target = {tag["Id"]: tag["Target"] for tag in links}[ids[title]]
        xml = _read(book, "xl/" + target.removeprefix("/xl/"))
        rows, columns = (_tags(xml, tag, having='hidden="[1t]') for tag in ("row", "col"))
        return {int(tag["r"]) for tag in rows}, {
            number
            for tag in columns
            for number in range(int(tag["min"]), min(int(tag["max"]), 16384) + 1)
        }
    return set(), set()


def _hidden_in_ods(xml: bytes, title: str) -> tuple[set[int], set[int]]:
    tables = re.split(rb"(?=<table:table )", xml)[1:]
    table = {_tags(each, "table")[0]["name"]: each for each in tables}[title]
    rows = set[int]()
    columns = set[int]()
    for found, kind in ((rows, "row"), (columns, "column")):
        number = 1
        for tag in _tags(table, f"table-{kind}"):
            count = min(int(tag.get(f"number-{kind}s-repeated", 1)), 2**20)
            if tag.get("visibility", "visible") != "visible" and number < 2**20:
                found.update(range(number, number + count))
            number += count
    return rows, columns


def _without_strays(xml: bytes, name: str, strays: list[str]) -> bytes:
    cells = _CELL.findall(xml)
    columns = {letters: _column(letters) for letters in {letters for letters, _ in cells}}
    width = _reach(columns.values(), 100)
    height = _reach((int(row) for _, row in cells), 10_000)
    area = max(columns.values(), default=0) * max((int(row) for _, row in cells), default=0)
    far = {cell for cell in cells if columns[cell[0]] > width or int(cell[1]) > height}
    if area > _ROOMY and 0 < len(far) <= 10:
        strays += sorted(b"".join(cell).decode() for cell in far)
        xml = _CELL.sub(lambda cell: b"" if cell.groups() in far else cell[0], xml)
        area = width * height
    _check_area(area, name)
    return xml


def _is_compact(book: zipfile.ZipFile, part: str, name: str) -> bool:
    """Whether a large sheet's cells fill much of its range. One with too many is refused unread."""
    with book.open(part) as file:
        used = _RANGE.search(chunk := file.read(1 << 22))
        count = 0
        area = _column(used[1]) * int(used[2]) if used else 0
        if book.getinfo(part).file_size > 10 * area:  # So much XML is no stray cell.
            _check_area(area, name)
        while chunk:
            _check_area(count := count + chunk.count(b"<c ") + chunk.count(b"<c>"), name)
            chunk = file.read(1 << 22)
    return area <= max(_ROOMY, 4 * count)


def _area_in_ods(xml: bytes) -> int:
    """The most that a sheet spans. Rows and cells may each stand for many repeats."""
    most = 0
    for table in re.split(rb"<table:table ", xml)[1:]:
        above = width = 0
        for row in table.split(b"<table:table-row")[1:]:
            above = above + _repeats(row, b"rows")
            left = 0
            filled = False
            for cell in re.split(rb"<table:(?:covered-)?table-cell", row)[1:]:
                left += _repeats(cell, b"columns")
                if b"value-type" in cell or b"<text:p" in cell:
                    width = max(width, left)
                    filled = True
            most = max(most, filled * above * width)
    return most


def _repeats(element: bytes, what: bytes) -> int:
    found = re.match(rb'[^>]*number-%s-repeated="(\d{1,12})"' % what, element)
    return int(found[1]) if found else 1


def _check_area(area: int, name: str) -> None:
    """Running out of memory inside calamine would abort the process."""
    most = _MOST_CELLS
    if sys.platform != "win32":
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            most = min(most, limit // 2 // _BYTES_PER_CELL)
    if area > most:
        problem = f"{name} has a sheet that spans {area:,} cells or more, and {most:,} can be read"
        raise InputError(f"{problem}. Keep only the rows and columns that are needed.", "file")


def _reach(numbers: Iterable[int], gap: int) -> int:
    """The last number before the first wide gap."""
    ordered = sorted(set(numbers)) or [0]
    return next((a for a, b in pairwise(ordered) if b - a > gap), ordered[-1])


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters, 0)


def _tags(xml: bytes, name: str, having: str = "") -> list[Mapping[str, str]]:
    """The attributes of each such element, without their namespaces."""
    return [
        {key: unescape(value) for key, value in re.findall(r'([\w-]+)="([^"]*)"', tag.decode())}
        for tag in re.findall(rf"<(?:\w+:)?{name}(?=[ >])[^>]*{having}[^>]*>".encode(), xml)
    ]


def _read(book: zipfile.ZipFile, part: str) -> bytes:
    with book.open(part) as file:
        return file.read(book.getinfo(part).file_size)


def _rewritten(data: bytes, change: Callable[[str, bytes], bytes]) -> bytes:
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as book, zipfile.ZipFile(saved, "w") as copy:
        for part in book.namelist():
            xml = _read(book, part)
            copy.writestr(part, change(part, xml) if _SHEETS.fullmatch(part) else xml)
    return saved.getvalue()
