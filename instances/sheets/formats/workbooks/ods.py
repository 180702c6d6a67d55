"""The sheets of an OpenDocument spreadsheet. All of them lie in one XML document, one after another."""

from __future__ import annotations

import html
import itertools
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import IO
from xml.etree.ElementTree import Element

from ...grid import DATE_FAULT, Area, Cell, Grid, Row
from ...size_limits import MAX_COLUMNS, MAX_PART_BYTES, MAX_SHEET_BYTES, OversizeError, check_size
from .sheet import Calculation, Request, Sheets, error_fault, finish
from .streams import Parser, attributes, blocks, children, local

_SHEET_START = re.compile(rb":table\s")
_CONTENT = re.compile(rb":(?:value-type|formula)=|:p>")
_LONGEST_GAP = 1000
"""Of spaces within a cell's text, which the file gives as a count."""


def read_ods(archive: zipfile.ZipFile, request: Request) -> Sheets:
    check_size(str(request.path), archive.getinfo("content.xml").file_size, MAX_PART_BYTES, "MB unpacked")
    sheets: Sheets = {}
    with archive.open("content.xml") as stream:
        stretches = _stretches(stream)
        # The stretch before the first sheet declares the namespaces and styles that every sheet needs.
        preamble = b"".join(_within_limit(next(stretches), str(request.path)))
        styles = _Styles.of(preamble)
        for stretch in stretches:
            opening = next(stretch)
            title = _opening_attribute(opening, b"name")
            if title is None:  # the copy of a link to another file
                continue
            grid, content = request.new_grid(title), itertools.chain([opening], stretch)
            if grid is not None:
                grid.hidden = _opening_attribute(opening, b"style-name") in styles.hidden
                _SheetReader(grid, styles).read(itertools.chain([preamble], _within_limit(content, grid.where)))
                finish(grid, Calculation.DONE)
            if grid.rows if grid is not None else any(map(_CONTENT.search, content)):
                sheets[title] = grid
    return sheets


def _stretches(stream: IO[bytes]) -> Iterator[Iterator[bytes]]:
    """The document cut before each sheet. A stretch that is not read is unpacked, but never parsed."""

    def numbered_blocks() -> Iterator[tuple[int, bytes]]:
        sheet = 0
        for block in blocks(stream):
            start = 0
            for match in _SHEET_START.finditer(block):
                tag = block.rfind(b"<", 0, match.start())
                if block[tag + 1 : match.start()].isalnum():  # and not words in a cell
                    yield sheet, block[start:tag]
                    sheet, start = sheet + 1, tag
            yield sheet, block[start:]

    for _, group in itertools.groupby(numbered_blocks(), key=lambda pair: pair[0]):
        yield (block for _, block in group)


def _within_limit(stretch: Iterable[bytes], where: str) -> Iterator[bytes]:
    size = 0
    for block in stretch:
        size += len(block)
        check_size(where, size, MAX_SHEET_BYTES, "MB unpacked")
        yield block


def _opening_attribute(block: bytes, name: bytes) -> str | None:
    """An attribute of the tag that the block starts with."""
    found = re.match(rb"<[^<]*?:" + name + rb"""=(["'])(.*?)\1""", block)
    return html.unescape(found[2].decode()) if found else None


@dataclass
class _Styles:
    """The names of the styles that hide a sheet, and that strike out a cell."""

    hidden: set[str] = field(default_factory=set)
    struck: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, preamble: bytes) -> _Styles:
        styles = cls()
        for name, element in Parser().feed(preamble):
            for properties in map(attributes, element if name == "style" else ()):
                if properties.get("display") == "false":
                    styles.hidden.add(attributes(element)["name"])
                if properties.get("text-line-through-style", "none") != "none":
                    styles.struck.add(attributes(element)["name"])
        return styles


class _SheetReader:
    def __init__(self, grid: Grid, styles: _Styles) -> None:
        self.grid, self.styles = grid, styles
        self.struck_columns: list[range] = []
        self.next_row = self.next_column = 1

    def read(self, content: Iterable[bytes]) -> None:
        for name, element in Parser().feed_all(content):
            if name == "table-column":
                self._add_columns(attributes(element))
            elif name == "table-row":
                self._add_rows(element)
                element.clear()
            elif name == "table":
                return
        raise EOFError("the sheet is cut short")

    def _add_columns(self, facts: dict[str, str]) -> None:
        columns = range(self.next_column, self.next_column + int(facts.get("number-columns-repeated", 1)))
        self.next_column = columns.stop
        if facts.get("visibility", "visible") != "visible":
            self.grid.hidden_columns.append(columns)
        if facts.get("default-cell-style-name") in self.styles.struck:
            self.struck_columns.append(columns)

    def _add_rows(self, element: Element) -> None:
        """Equal rows, and equal cells, are stored once with a count."""
        facts = attributes(element)
        numbers = range(self.next_row, self.next_row + int(facts.get("number-rows-repeated", 1)))
        self.next_row = numbers.stop
        hidden = facts.get("visibility", "visible") != "visible"
        cells = self._cells(element, numbers.start)
        self.grid.add(Row(numbers.start, cells, hidden))
        for number in numbers[1:] if cells else ():
            self.grid.add(Row(number, {column: replace(cell, row=number) for column, cell in cells.items()}, hidden))

    def _cells(self, row: Element, number: int) -> dict[int, Cell]:
        cells, next_column = {}, 1
        for element in row:
            facts = attributes(element)
            columns = range(next_column, next_column + int(facts.get("number-columns-repeated", 1)))
            next_column = columns.stop
            height, width = int(facts.get("number-rows-spanned", 1)), int(facts.get("number-columns-spanned", 1))
            if height * width > 1:
                bottom, right = number + height - 1, columns.start + width - 1
                self.grid.merged.append(Area.between(number, columns.start, bottom, right))
            cell = self._cell(element, facts, number, columns.start)
            if cell is None:
                continue
            if columns[-1] > MAX_COLUMNS:
                raise OversizeError(self.grid.where, MAX_COLUMNS, "columns")
            cells[columns.start] = cell
            cells.update((column, replace(cell, column=column)) for column in columns[1:])
        return cells

    def _cell(self, element: Element, facts: dict[str, str], row: int, column: int) -> Cell | None:
        paragraphs = children(element, "p")
        shown = "\n".join(map(_text, paragraphs))
        # Of two attributes with this name, LibreOffice's own comes last, and it alone can say "error".
        kind = facts.get("value-type")
        cell = Cell(self.grid.origin, row, column, formula=_in_a1_notation(facts.get("formula", "")))
        if kind in ("float", "percentage", "currency") and "value" in facts:
            cell.value = float(facts["value"])
            cell.percent = kind == "percentage"
            cell.shown = shown if paragraphs else None
        elif kind in ("date", "time"):
            cell.value, cell.fault = facts.get(f"{kind}-value", shown), DATE_FAULT
        elif kind == "boolean":
            cell.value = facts.get("boolean-value") == "true"
        elif kind == "error":
            cell.fault = error_fault(shown)
        elif paragraphs or "string-value" in facts:
            cell.value = facts.get("string-value") or shown
            if not cell.value:
                return None
        elif not cell.formula:
            return None
        if "style-name" in facts:
            cell.struck = facts["style-name"] in self.styles.struck
        else:
            cell.struck = any(column in columns for columns in self.struck_columns)
        return cell


def _text(element: Element) -> str:
    name = local(element.tag)
    if name == "s":
        return " " * min(int(attributes(element).get("c", 1)), _LONGEST_GAP)
    if name in ("tab", "line-break"):
        return "\t" if name == "tab" else "\n"
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _in_a1_notation(formula: str) -> str:
    """'of:=SUM([.B2:.B4];1)' as 'SUM(B2:B4,1)'."""
    if not formula:
        return ""
    formula = re.sub(r"^(\w+:)?=", "", formula).replace(";", ",")
    return re.sub(r"\[(\.[^\]]*)\]", lambda reference: reference[1].replace(".", ""), formula)
