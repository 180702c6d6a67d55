"""The parts of an .xlsx file around its sheets: how they are linked, the styles and the tables."""

from __future__ import annotations

import contextlib
import posixpath
import zipfile
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, fromstring

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import range_boundaries

from ...grid import Area
from ...size_limits import MAX_LINES, MAX_SHEET_BYTES, check_size
from .number_formats import LOCAL_CURRENCY_FORMATS, Style
from .sheet import Request
from .streams import children, descendants, whole_number

_LOCAL_DATE_FORMATS = {*range(27, 37), *range(50, 59), *range(71, 82)}
"""Built-in formats that are dates in Chinese, Japanese, Korean or Thai, and have no code in the file."""
_THAI_PERCENT_FORMATS = {67: "0%", 68: "0.00%"}


class Link(NamedTuple):
    kind: str
    part: str


class Package:
    def __init__(self, archive: zipfile.ZipFile, request: Request) -> None:
        self._archive, self._request = archive, request
        self._parts = {entry.filename.replace("\\", "/").lower(): entry for entry in archive.infolist()}

    def size(self, part: str) -> int:
        """Unpacked. zipfile never gives more than this, whatever the part really holds."""
        return self._parts[part.lower()].file_size

    def open(self, part: str) -> IO[bytes]:
        self._request.count_unpacked(self.size(part))
        return self._archive.open(self._parts[part.lower()])

    def tree(self, part: str) -> Element:
        check_size(f"{self._request.path}, part {part}", self.size(part), MAX_SHEET_BYTES, "MB unpacked")
        with self.open(part) as stream:
            return fromstring(stream.read())

    def links(self, part: str) -> dict[str, Link]:
        """The parts that `part` refers to, by identifier. The package itself is the part ""."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        if listing.lower() not in self._parts:
            return {}
        links = {}
        for link in self.tree(listing):
            target = posixpath.normpath(posixpath.join(folder, unquote(link.get("Target", "")))).lstrip("/")
            if target.lower() in self._parts:
                links[link.get("Id", "")] = Link(posixpath.basename(link.get("Type", "")), target)
        return links

    def linked(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.links(part).values() if link.kind == kind]


def area(reference: str) -> Area | None:
    """From "B2:C3". None if it names no cells."""
    try:
        left, top, right, bottom = range_boundaries(reference)
    except ValueError:
        return None
    found = Area.between(top or 1, left or 1, bottom or 1, right or 1)
    return found if found.rows and found.columns and found.rows.stop < 2**31 else None


def read_styles(package: Package, book: str) -> list[Style]:
    """By the number that a cell gives for its style."""
    styles = []
    for sheet in map(package.tree, package.linked(book, "styles")):
        codes = {number: code for number, code in BUILTIN_FORMATS.items() if number not in LOCAL_CURRENCY_FORMATS}
        codes |= _THAI_PERCENT_FORMATS | dict.fromkeys(_LOCAL_DATE_FORMATS, "yyyy-mm-dd")
        for entry in _entries(sheet, "numFmts"):
            codes[whole_number(entry.get("numFmtId"), -1)] = entry.get("formatCode", "")
        struck_fonts = {number for number, font in enumerate(_entries(sheet, "fonts")) if is_struck(font)}
        for entry in _entries(sheet, "cellXfs"):
            code = codes.get(whole_number(entry.get("numFmtId"), 0), "General")
            styles.append(Style(code, is_date_format(code), whole_number(entry.get("fontId"), 0) in struck_fonts))
    return styles


def _entries(parent: Element, listing: str) -> list[Element]:
    return [entry for found in children(parent, listing) for entry in found]


def is_struck(font: Element) -> bool:
    return any(mark.get("val") not in ("0", "false") for mark in children(font, "strike"))


def marked_total_rows(package: Package, sheet: str) -> set[int]:
    """The rows that the sheet's tables and pivot tables call their totals. Without a mark, totals have other signs."""
    rows: set[int] = set()
    for kind, marked_rows in (("table", _table_totals), ("pivotTable", _pivot_totals)):
        for part in package.linked(sheet, kind):
            with contextlib.suppress(ParseError):
                rows.update(marked_rows(package.tree(part)))
    return rows


def _table_totals(table: Element) -> list[int]:
    covered = area(table.get("ref", ""))
    count = min(whole_number(table.get("totalsRowCount"), 0), MAX_LINES)
    return list(covered.rows[-count:]) if covered and count else []


def _pivot_totals(pivot: Element) -> list[int]:
    for location in descendants(pivot, "location"):
        if covered := area(location.get("ref", "")):
            data_rows = covered.rows[whole_number(location.get("firstDataRow"), 1) :]
            items = _entries(pivot, "rowItems")
            return [row for row, item in zip(data_rows, items, strict=False) if item.get("t", "data") != "data"]
    return []
