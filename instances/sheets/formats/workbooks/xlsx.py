"""The sheets of an .xlsx file, in transitional or strict OOXML."""

from __future__ import annotations

import re
import zipfile
from xml.etree.ElementTree import Element

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError

from ...grid import DATE_FAULT, Cell, Grid, Row, column_letters, column_number
from ...size_limits import MAX_SHEET_BYTES, check_size
from .number_formats import Style
from .sheet import Calculation, Request, Sheets, error_fault, finish
from .streams import Parser, attributes, blocks, descendants, is_true, local
from .xlsx_package import Package, area, marked_total_rows, read_shared_text, read_styles, rich_text

_CONTENT = re.compile(rb"<(?:\w+:)?(?:v|is|f)[ >]")


def read_xlsx(archive: zipfile.ZipFile, request: Request) -> Sheets:
    package = Package(archive, str(request.path))
    book = package.linked("", "officeDocument")[0]
    contents, links = package.tree(book), package.links(book)
    from_1904 = any(is_true(found.get("date1904")) for found in descendants(contents, "workbookPr"))
    styles = read_styles(package, book)

    sheets: Sheets = {}
    shared_text: list[tuple[Cell, int]] = []
    for entry in map(attributes, descendants(contents, "sheet")):
        link = links[entry["id"]]
        if link.kind != "worksheet":
            continue
        grid = request.new_grid(entry["name"])
        if grid is not None:
            grid.hidden = entry.get("state", "visible") != "visible"
            reader = _SheetReader(grid, styles, from_1904)
            reader.read(package, link.part)
            shared_text += reader.shared_text
        if grid is not None or _holds_anything(package, link.part):
            sheets[entry["name"]] = grid

    texts = read_shared_text(package, book, (number for _, number in shared_text))
    for cell, number in shared_text:
        cell.value = texts[number]
    for grid in filter(None, sheets.values()):
        finish(grid, _calculation(contents))
    return {title: grid for title, grid in sheets.items() if grid is None or grid.rows}


def _calculation(contents: Element) -> Calculation:
    for settings in descendants(contents, "calcPr"):
        if is_true(settings.get("fullCalcOnLoad")):
            return Calculation.PENDING
        if settings.get("calcMode") == "manual" and settings.get("calcOnSave") in ("0", "false"):
            return Calculation.MANUAL
    return Calculation.DONE


def _holds_anything(package: Package, part: str) -> bool:
    if package.size(part) > MAX_SHEET_BYTES:
        return True
    with package.open(part) as stream:
        return any(map(_CONTENT.search, blocks(stream)))


class _SheetReader:
    """Fills one grid. The cells in `shared_text` have yet to be given the shared text with that number."""

    def __init__(self, grid: Grid, styles: list[Style], from_1904: bool) -> None:
        self.grid, self.styles, self.from_1904 = grid, styles, from_1904
        self.shared_text: list[tuple[Cell, int]] = []
        self.shared_formulas: dict[str, Translator] = {}

    def read(self, package: Package, part: str) -> None:
        check_size(self.grid.where, package.size(part), MAX_SHEET_BYTES, "MB unpacked")
        totals = marked_total_rows(package, part)
        parser, number = Parser(), 0
        with package.open(part) as stream:
            for name, element in parser.feed_all(blocks(stream)):
                if name == "row":
                    number = int(float(element.get("r", number + 1)))
                    cells = self._cells(element, number)
                    self.grid.add(Row(number, cells, _is_hidden(element, "ht"), marked_total=number in totals))
                    element.clear()
                elif name == "col" and _is_hidden(element, "width"):
                    self.grid.hidden_columns.append(range(int(element.attrib["min"]), int(element.attrib["max"]) + 1))
                elif name == "mergeCell":
                    self.grid.merged.append(area(element.attrib["ref"]))
        parser.close()

    def _cells(self, row: Element, number: int) -> dict[int, Cell]:
        cells, column = {}, 0
        for element in row:
            address = element.get("r")
            column = column_number(address.rstrip("0123456789")) if address else column + 1
            if len(element) and (cell := self._cell(element, number, column)):
                cells[column] = cell
        return cells

    def _cell(self, element: Element, row: int, column: int) -> Cell | None:
        parts = {local(child.tag): child for child in element}
        kind = element.get("t", "n")
        saved = (parts["v"].text or "") if "v" in parts else None
        cell = Cell(self.grid.origin, row, column)
        if "f" in parts:
            cell.formula = self._formula(parts["f"], row, column)

        if "is" in parts:
            cell.value = rich_text(parts["is"])
        elif kind in ("str", "inlineStr"):
            cell.value = saved
        elif not saved:
            cell.value = None
        elif kind == "s":
            self.shared_text.append((cell, int(saved)))
        elif kind == "b":
            cell.value = is_true(saved)
        elif kind == "e":
            cell.fault = error_fault(saved)
        elif kind == "d":
            cell.value, cell.fault = saved, DATE_FAULT
        else:
            cell.value = int(saved) if saved.isdigit() else float(saved)

        # Formulas that give "" are often filled far down a sheet, and do not count as rows.
        shows_nothing = cell.value == "" and '""' in cell.formula
        if shows_nothing or not (saved or cell.value or cell.formula):
            return None
        if (style := int(element.get("s", 0))) < len(self.styles):
            self.styles[style].apply(cell, from_1904=self.from_1904)
        return cell

    def _formula(self, element: Element, row: int, column: int) -> str:
        """A formula that was filled across or down is stored once, in its first cell."""
        if element.get("t") != "shared":
            return element.text or "?"
        address, group = f"{column_letters(column)}{row}", element.get("si", "")
        try:
            if element.text:
                self.shared_formulas[group] = Translator(f"={element.text}", address)
            return str(self.shared_formulas[group].translate_formula(address)).removeprefix("=")
        except (KeyError, TranslatorError, TokenizerError):
            return element.text or "?"


def _is_hidden(element: Element, size: str) -> bool:
    return is_true(element.get("hidden")) or float(element.get(size, 1)) == 0
