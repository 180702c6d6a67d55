"""The sheets of an OpenDocument spreadsheet. All of them lie in one XML document, one after another."""

from __future__ import annotations

import contextlib
import itertools
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

from ...grid import DATE_FAULT, Area, Cell, Grid, Row
from ...size_limits import MAX_COLUMNS, MAX_SHEET_BYTES, OversizeError, check_size
from .ods_document import INNER_TABLE, Styles, opening_attribute, stretches
from .sheet import Calculation, Request, Sheets, error_fault, finish, sampled, set_number
from .streams import Parser, attributes, blocks, children, descendants, local, sheet_elements, whole_number

_CONTENT = re.compile(rb":(?:value-type|formula)=|:p>")
_LINKED_COPY = re.compile(r"'.*'#.*")
"""The title of what the file remembers of another file's sheet."""
_ERROR = re.compile(r"#[^\W\d_][\w/]*[!?]|#N/[AD]|#NV|Err:\d+")
_LONGEST_GAP = 1000
"""Of spaces within a cell's text, which the file gives as a count."""


def read_ods(archive: zipfile.ZipFile, request: Request) -> Sheets:
    size = archive.getinfo("content.xml").file_size
    request.count_unpacked(size)
    styles = Styles()
    # Named styles decide only a warning, so the sheets can do without them.
    with contextlib.suppress(KeyError, ParseError), archive.open("styles.xml") as stream:
        styles.add(_within_limit(blocks(stream), str(request.path), MAX_SHEET_BYTES))

    sheets: Sheets = {}
    with archive.open("content.xml") as stream:
        cut = stretches(stream)
        # The stretch before the first sheet declares the namespaces and styles that every sheet needs.
        preamble = b"".join(_within_limit(next(cut), str(request.path), MAX_SHEET_BYTES))
        styles.add([preamble])
        for stretch in cut:
            opening = next(stretch)
            title = opening_attribute(opening, b"name")
            if title is None or _LINKED_COPY.fullmatch(title):
                continue
            grid, content = request.new_grid(title), itertools.chain([opening], stretch)
            if grid is not None:
                request.count_unpacked(len(preamble))
                grid.hidden = opening_attribute(opening, b"style-name") in styles.hidden
                limited = _within_limit(sampled(content, grid, size), grid.where, grid.extent.most_bytes)
                _SheetReader(grid, styles).read(itertools.chain([preamble], limited))
                finish(grid, Calculation.DONE)
            if grid.rows if grid is not None else any(map(_CONTENT.search, content)):
                sheets[title] = grid
    return sheets


def _within_limit(stretch: Iterable[bytes], where: str, limit: int) -> Iterator[bytes]:
    size = 0
    for block in stretch:
        size += len(block)
        check_size(where, size, limit, "MB unpacked")
        yield block


def _repeats(facts: dict[str, str], name: str) -> int:
    return max(whole_number(facts[name], 1), 1) if name in facts else 1


class _SheetReader:
    def __init__(self, grid: Grid, styles: Styles) -> None:
        self.grid, self.styles = grid, styles
        self.struck_columns: list[range] = []
        self.next_row = self.next_column = 1

    def read(self, content: Iterable[bytes]) -> None:
        for name, element in sheet_elements(Parser(), content, "table-row", self.grid.where):
            if name == "table-column":
                self._add_columns(attributes(element))
            elif name == "table-row":
                self._add_rows(element)
                element.clear()
            if name == "table" or self.grid.is_cut_short:
                return
        raise EOFError("the sheet is cut short")

    def _add_columns(self, facts: dict[str, str]) -> None:
        columns = range(self.next_column, self.next_column + _repeats(facts, "number-columns-repeated"))
        self.next_column = columns.stop
        if facts.get("visibility", "visible") != "visible":
            self.grid.hidden_columns.append(columns)
        if self.styles.is_struck(facts.get("default-cell-style-name")):
            self.struck_columns.append(columns)

    def _add_rows(self, element: Element) -> None:
        """Equal rows, and equal cells, are stored once with a count."""
        facts = attributes(element)
        numbers = range(self.next_row, self.next_row + _repeats(facts, "number-rows-repeated"))
        self.next_row = numbers.stop
        hidden = facts.get("visibility", "visible") != "visible"
        cells = self._cells(element, numbers.start, facts.get("default-cell-style-name"))
        if not cells:
            return
        if not self.grid.extent.sample_only:
            self.grid.check_room(len(numbers), len(numbers) * len(cells))
        self.grid.add(Row(numbers.start, cells, hidden))
        for number in itertools.takewhile(lambda _: not self.grid.is_cut_short, numbers[1:]):
            self.grid.add(Row(number, {column: replace(cell, row=number) for column, cell in cells.items()}, hidden))

    def _cells(self, row: Element, number: int, row_style: str | None) -> dict[int, Cell]:
        cells, next_column, skipped = {}, 1, self.grid.skipped_columns
        for element in row:
            facts = attributes(element)
            columns = range(next_column, next_column + _repeats(facts, "number-columns-repeated"))
            next_column = columns.stop
            height, width = _repeats(facts, "number-rows-spanned"), _repeats(facts, "number-columns-spanned")
            if height * width > 1:
                bottom, right = number + height - 1, columns.start + width - 1
                self.grid.merged.append(Area.between(number, columns.start, bottom, right))
            if len(columns) == 1 and columns.start in skipped:
                continue
            cell = self._cell(element, facts, number, columns.start)
            if cell is None:
                continue
            if columns[-1] > MAX_COLUMNS:
                raise OversizeError(self.grid.where, MAX_COLUMNS, "columns")
            cell.struck = self._is_struck(element, facts.get("style-name", row_style), columns.start)
            cells[columns.start] = cell
            cells.update((column, replace(cell, column=column)) for column in columns[1:])
        return cells

    def _cell(self, element: Element, facts: dict[str, str], row: int, column: int) -> Cell | None:
        paragraphs = children(element, "p")
        shown = "\n".join(map(_text, paragraphs))
        # Of two attributes with this name, LibreOffice's own comes last. It alone can say "error": to other programs,
        # an error has the value 0, and shows only in its text.
        kind = facts.get("value-type")
        cell = Cell(self.grid.origin, row, column, formula=_in_a1_notation(facts.get("formula", "")))
        if kind == "error" or (_ERROR.fullmatch(shown) and (cell.formula or "value" in facts)):
            cell.fault = error_fault(shown)
        elif kind in ("float", "percentage", "currency") and "value" in facts:
            set_number(cell, facts["value"])
            cell.percent = kind == "percentage"
            cell.shown = shown if paragraphs else None
        elif kind in ("date", "time"):
            cell.value, cell.fault = facts.get(f"{kind}-value", shown), DATE_FAULT
        elif kind == "boolean":
            cell.value = facts.get("boolean-value") == "true"
        elif paragraphs or "string-value" in facts:
            cell.value = facts.get("string-value") or shown
            if not cell.value:
                return None
        elif children(element, INNER_TABLE):
            cell.fault = "the cell holds a table of its own; enter one value"
        elif not cell.formula:
            return None
        return cell

    def _is_struck(self, element: Element, style: str | None, column: int) -> bool:
        if any(self.styles.is_struck(attributes(span).get("style-name")) for span in descendants(element, "span")):
            return True
        return self.styles.is_struck(style) if style else any(column in columns for columns in self.struck_columns)


def _text(element: Element) -> str:
    name = local(element.tag)
    if name == "s":
        return " " * min(_repeats(attributes(element), "c"), _LONGEST_GAP)
    if name in ("tab", "line-break"):
        return "\t" if name == "tab" else "\n"
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _in_a1_notation(formula: str) -> str:
    """'of:=SUM([.B2:.B4];1)' as 'SUM(B2:B4,1)'."""
    if not formula:
        return ""
    formula = re.sub(r"^(\w+:)?=", "", formula).replace(";", ",")
    return re.sub(r"\[(\.[^\]]*)\]", lambda reference: reference[1].replace(".", ""), formula)
