"""The parts of an .xlsx file around its sheets: how they are linked, the styles, the shared text and the tables."""

from __future__ import annotations

import bisect
import posixpath
import re
import zipfile
from collections.abc import Iterable
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import range_boundaries

from ...grid import Area
from ...size_limits import MAX_PART_BYTES, MAX_SHEET_BYTES, check_size
from .number_formats import LOCAL_CURRENCY_FORMATS, Style
from .streams import Parser, blocks, children, descendants, local

_LOCAL_DATE_FORMATS = {*range(27, 37), *range(50, 59)}


class Link(NamedTuple):
    kind: str
    part: str


class Package:
    def __init__(self, archive: zipfile.ZipFile, where: str) -> None:
        self._archive, self._where = archive, where
        self._parts = {entry.filename.replace("\\", "/").lower(): entry for entry in archive.infolist()}

    def size(self, part: str) -> int:
        """Unpacked. zipfile never gives more than this, whatever the part really holds."""
        return self._parts[part.lower()].file_size

    def open(self, part: str, limit: int = MAX_PART_BYTES) -> IO[bytes]:
        check_size(f"{self._where}, part {part}", self.size(part), limit, "MB unpacked")
        return self._archive.open(self._parts[part.lower()])

    def tree(self, part: str) -> Element:
        with self.open(part, MAX_SHEET_BYTES) as stream:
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


def area(reference: str) -> Area:
    """From "B2:C3"."""
    left, top, right, bottom = range_boundaries(reference)
    return Area.between(top or 1, left or 1, bottom or 1, right or 1)


def read_styles(package: Package, book: str) -> list[Style]:
    """By the number that a cell gives for its style."""
    styles = []
    for sheet in map(package.tree, package.linked(book, "styles")):
        codes = {number: code for number, code in BUILTIN_FORMATS.items() if number not in LOCAL_CURRENCY_FORMATS}
        codes |= {int(entry.get("numFmtId", 0)): entry.get("formatCode", "") for entry in _entries(sheet, "numFmts")}
        struck_fonts = {number for number, font in enumerate(_entries(sheet, "fonts")) if _is_struck(font)}
        for entry in _entries(sheet, "cellXfs"):
            number = int(entry.get("numFmtId", 0))
            code = codes.get(number, "yyyy-mm-dd" if number in _LOCAL_DATE_FORMATS else "General")
            styles.append(Style(code, is_date_format(code), int(entry.get("fontId", 0)) in struck_fonts))
    return styles


def _entries(parent: Element, listing: str) -> list[Element]:
    return [entry for found in children(parent, listing) for entry in found]


def _is_struck(font: Element) -> bool:
    return any(mark.get("val") not in ("0", "false") for mark in children(font, "strike"))


def rich_text(element: Element) -> str:
    """The text of all its runs, without the phonetic guide of Japanese."""
    pieces = []
    for child in element:
        if local(child.tag) == "t":
            pieces.append(child.text or "")
        elif local(child.tag) == "r":
            pieces.append(rich_text(child))
    text = "".join(pieces)
    # Excel spells control characters, and an underscore that could be mistaken for one, like _x000D_.
    return re.sub(r"_x(000[9AD]|005F)_", lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def read_shared_text(package: Package, book: str, numbers: Iterable[int]) -> dict[int, str]:
    """Only the entries with these numbers. All sheets keep their text here, so most may be an ignored sheet's."""
    wanted = sorted(set(numbers))
    found: dict[int, str] = {}
    if not wanted:
        return found
    parser, passed = Parser(), 0
    with package.open(package.linked(book, "sharedStrings")[0]) as stream:
        for position, block in enumerate(blocks(stream, b"<si>")):
            in_block = sum(map(block.count, (b"<si>", b"<si/", b"<si ")))
            next_wanted = wanted[bisect.bisect_left(wanted, passed)]
            if position and in_block and next_wanted >= passed + in_block:
                passed += in_block
                continue
            for name, element in parser.feed(block):
                if name != "si":
                    continue
                if passed == wanted[len(found)]:
                    found[passed] = rich_text(element)
                if len(found) == len(wanted):
                    return found
                element.clear()
                passed += 1
    return found


def marked_total_rows(package: Package, sheet: str) -> set[int]:
    """The rows that the sheet's tables and pivot tables call their totals."""
    rows: set[int] = set()
    for table in map(package.tree, package.linked(sheet, "table")):
        if count := int(table.get("totalsRowCount", 0)):
            rows.update(area(table.attrib["ref"]).rows[-count:])
    for pivot in map(package.tree, package.linked(sheet, "pivotTable")):
        location = descendants(pivot, "location")[0]
        data_rows = area(location.attrib["ref"]).rows[int(location.get("firstDataRow", 1)) :]
        items = _entries(pivot, "rowItems")
        rows.update(row for row, item in zip(data_rows, items, strict=False) if item.get("t", "data") != "data")
    return rows
