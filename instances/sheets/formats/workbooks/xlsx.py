"""The sheets of an .xlsx file, in transitional or strict OOXML."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError

from ....errors import InstanceError
from ...grid import DATE_FAULT, Cell, Grid, Row, column_letters, column_number
from ...size_limits import MAX_SHEET_BYTES, check_size
from .number_formats import Style
from .sheet import Calculation, Request, Sheets, damage_fault, error_fault, finish, sampled, set_number
from .streams import Parser, attributes, blocks, descendants, is_true, local, regrouped, sheet_elements, whole_number
from .xlsx_package import Package, area, marked_total_rows, read_styles
from .xlsx_text import read_shared_text, rich_text, unescaped

_CONTENT = re.compile(rb"<(?:[\w.-]+:)?(?:v|is|f)[ >]")
_ROW_START = re.compile(rb"<(?:[\w.-]+:)?row[\s>]")
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{0,9})")
_NO_SUCH_TEXT = 2**31


def read_xlsx(archive: zipfile.ZipFile, request: Request) -> Sheets:
    package = Package(archive, request)
    book = package.linked("", "officeDocument")[0]
    contents, links = package.tree(book), package.links(book)
    from_1904 = any(is_true(found.get("date1904")) for found in descendants(contents, "workbookPr"))
    styles = read_styles(package, book)

    sheets: Sheets = {}
    shared_text: list[tuple[Cell, int]] = []
    for entry in map(attributes, descendants(contents, "sheet")):
        if not entry.get("id"):  # a module of macros
            continue
        title, link = unescaped(entry.get("name", "")), links.get(entry["id"])
        grid = request.new_grid(title)
        if link is None and grid is not None and not grid.extent.sample_only:
            raise InstanceError(f"{grid.where}: the workbook lists this sheet, but does not hold it; save it again")
        if link is None or link.kind != "worksheet":
            continue
        if grid is not None:
            grid.hidden = entry.get("state", "visible") != "visible"
            reader = _SheetReader(grid, styles, from_1904)
            reader.read(package, link.part)
            shared_text += reader.shared_text
        if grid is not None or _holds_anything(package, link.part):
            sheets[title] = grid

    texts = read_shared_text(package, book, (number for _, number in shared_text))
    for cell, number in shared_text:
        if text := texts.get(number):
            cell.value, cell.struck = text.value, cell.struck or text.struck
        else:
            cell.fault = damage_fault(f"text number {number}")
    for grid in filter(None, sheets.values()):
        finish(grid, _calculation(contents))
    return {title: grid for title, grid in sheets.items() if grid is None or grid.rows}


def _calculation(contents: Element) -> Calculation:
    for settings in descendants(contents, "calcPr"):
        if is_true(settings.get("fullCalcOnLoad")):
            return Calculation.PENDING
        if settings.get("calcMode") == "manual":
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
        self.grid, self.from_1904 = grid, from_1904
        self.styles = {str(number): style for number, style in enumerate(styles)}
        self.shared_text: list[tuple[Cell, int]] = []
        self.shared_formulas: dict[str, Translator] = {}

    def read(self, package: Package, part: str) -> None:
        check_size(self.grid.where, package.size(part), self.grid.extent.most_bytes, "MB unpacked")
        totals = marked_total_rows(package, part)
        parser, number = Parser(), 0
        with package.open(part) as stream:
            source = sampled(self._thinned(blocks(stream)), self.grid, package.size(part))
            for name, element in sheet_elements(parser, source, "row", self.grid.where):
                if name == "row":
                    number = _row_number(element, number + 1)
                    cells = self._cells(element, number)
                    self.grid.add(Row(number, cells, _is_hidden(element, "ht"), marked_total=number in totals))
                    element.clear()
                    if self.grid.is_cut_short:
                        return
                elif name == "col" and _is_hidden(element, "width"):
                    first, last = (whole_number(element.get(end), 0) for end in ("min", "max"))
                    self.grid.hidden_columns.append(range(first, last + 1))
                elif name == "mergeCell" and (merged := area(element.get("ref", ""))):
                    self.grid.merged.append(merged)
        parser.close()

    def _thinned(self, source: Iterable[bytes]) -> Iterator[bytes]:
        """With the skipped columns cut out of the bytes, which is far quicker than parsing them.

        That is safe only where each cell starts with its address. Elsewhere `_cells` passes them over.
        """
        if not self.grid.extent.skipped_columns:
            yield from source
            return
        letters = "|".join(map(column_letters, self.grid.extent.skipped_columns))
        skipped_cells = re.compile(rf'(?:<c r="(?:{letters})[0-9][^>]*+(?:(?<=/)>|>.*?</c>))++'.encode(), re.DOTALL)
        for block in regrouped(source, _ROW_START):
            all_have_addresses = block.count(b"<c ") == block.count(b'<c r="') and b"<c>" not in block
            yield skipped_cells.sub(b"", block) if self.grid.is_past_sample and all_have_addresses else block

    def _cells(self, row: Element, number: int) -> dict[int, Cell]:
        cells, column, skipped = {}, 0, self.grid.skipped_columns
        for element in row:
            address = _ADDRESS.fullmatch(element.get("r", ""))
            column = column_number(address[1]) if address else column + 1
            if column not in skipped and len(element) and (cell := self._cell(element, number, column)):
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
            cell.value, cell.struck = rich_text(parts["is"])
        elif kind in ("str", "inlineStr"):
            cell.value = saved and unescaped(saved)
        elif not saved:
            cell.value = None
        elif kind == "s":
            self.shared_text.append((cell, whole_number(saved, _NO_SUCH_TEXT)))
        elif kind == "b":
            cell.value = is_true(saved)
        elif kind == "e":
            cell.fault = error_fault(saved)
        elif kind == "d":
            cell.value, cell.fault = saved, DATE_FAULT
        else:
            set_number(cell, saved)

        # Formulas that give "" are often filled far down a sheet, and do not count as rows.
        shows_nothing = cell.value == "" and '""' in cell.formula
        if shows_nothing or not (saved or cell.value or cell.formula):
            return None
        if style := self.styles.get(element.get("s") or "0"):
            style.apply(cell, from_1904=self.from_1904)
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
        except (LookupError, ValueError, TranslatorError, TokenizerError):
            return element.text or "?"


def _row_number(row: Element, following: int) -> int:
    """Its own, or else that of its cells' addresses. It never repeats, since later steps tell rows apart by it."""
    number = whole_number(row.get("r"), 0)
    if not number and len(row) and (address := _ADDRESS.fullmatch(row[0].get("r", ""))):
        number = whole_number(address[2], 0)
    return max(number, following)


def _is_hidden(element: Element, size: str) -> bool:
    return is_true(element.get("hidden")) or bool(re.fullmatch(r"0+\.?0*", element.get(size, "")))
