"""The sheets of a workbook of Excel 2003 or earlier, through xlrd."""

from __future__ import annotations

import io
import math
import struct
from collections.abc import Iterator

import xlrd
from openpyxl.styles.numbers import is_date_format
from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

from ....errors import from_signal_handler
from ...grid import Area, Cell, Grid, Row
from .number_formats import LOCAL_CURRENCY_FORMATS, Style
from .sheet import Calculation, Request, Sheets, damage_fault, error_fault, finish

# The types of the records that a sheet is made of.
_BEGIN, _END, _FORMULA, _CALCULATION_MODE = 0x0809, 0x000A, 0x0006, 0x000D
_FILLED_CELLS = {_FORMULA, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}


def read_xls(raw: bytes, request: Request) -> Sheets:
    sheets: Sheets = {}
    with xlrd.open_workbook(
        file_contents=raw,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        encoding_override=request.charset,  # only files from before 1997 have a code page
        logfile=io.StringIO(),  # or xlrd prints its remarks
    ) as book:
        styles = [_style(book, entry) for entry in book.xf_list]
        for position, title in enumerate(book.sheet_names()):
            if book.on_demand and not any(kind in _FILLED_CELLS for kind, _ in _records(book, position)):
                continue
            grid = request.new_grid(title)
            if grid is not None:
                _fill(grid, book, position, styles)
            if grid is None or grid.rows:
                sheets[title] = grid
    return sheets


def _is_struck(book: xlrd.Book, font: int) -> bool:
    return font < len(book.font_list) and bool(book.font_list[font].struck_out)


def _style(book: xlrd.Book, entry: xlrd.formatting.XF) -> Style:
    struck = _is_struck(book, entry.font_index)
    found = book.format_map.get(entry.format_key)
    if found is None or entry.format_key in LOCAL_CURRENCY_FORMATS:
        return Style(struck=struck)
    if not found.format_str:  # a built-in format of some locale, of which xlrd knows only the kind
        return Style("yyyy-mm-dd", True, struck) if found.type == xlrd.formatting.FDT else Style(struck=struck)
    return Style(found.format_str, is_date_format(found.format_str), struck)


def _fill(grid: Grid, book: xlrd.Book, position: int, styles: list[Style]) -> None:
    """xlrd counts rows and columns from 0, and a grid from 1."""
    sheet, formulas = book.sheet_by_index(position), _formulas(book, position)
    grid.hidden = bool(sheet.visibility)
    grid.hidden_columns = [range(c + 1, c + 2) for c, facts in sheet.colinfo_map.items() if facts.hidden]
    merged = (Area.between(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells)
    grid.merged = [area for area in merged if area.rows and area.columns]
    for r in range(sheet.nrows):
        cells = {}
        for c, stored in enumerate(sheet.row(r)):
            formula = formulas.get((r, c), "")
            if c + 1 in grid.skipped_columns or (stored.value == "" and (not formula or '""' in formula)):
                continue
            cell = cells[c + 1] = Cell(grid.origin, r + 1, c + 1, stored.value, formula=formula)
            if stored.ctype == xlrd.XL_CELL_BOOLEAN:
                cell.value = bool(stored.value)
            elif stored.ctype == xlrd.XL_CELL_ERROR:
                cell.value, cell.fault = None, error_fault(xlrd.error_text_from_code.get(int(stored.value), "#?"))
            elif isinstance(stored.value, float) and not math.isfinite(stored.value):
                cell.value, cell.fault = None, damage_fault(str(stored.value))
            cell.struck = any(_is_struck(book, font) for _, font in sheet.rich_text_runlist_map.get((r, c), ()))
            if (style := sheet.cell_xf_index(r, c)) < len(styles):
                styles[style].apply(cell, from_1904=bool(book.datemode))
        grid.add(Row(r + 1, cells, hidden=r in sheet.rowinfo_map and bool(sheet.rowinfo_map[r].hidden)))
        if grid.is_cut_short:
            break
    finish(grid, _calculation(book, position, formulas))


def _calculation(book: xlrd.Book, position: int, formulas: dict[tuple[int, int], str]) -> Calculation:
    sheet = book.sheet_by_index(position)
    # The format has no flag for it, but a script saves every formula with an empty value. One with "" may mean that.
    telling = [place for place, formula in formulas.items() if formula != "?" and '""' not in formula]
    if {sheet.cell_value(*place) for place in telling} == {""}:
        return Calculation.PENDING
    is_manual = (_CALCULATION_MODE, b"\0\0") in _records(book, position)
    return Calculation.MANUAL if is_manual else Calculation.DONE


def _records(book: xlrd.Book, position: int) -> Iterator[tuple[int, bytes]]:
    """The type and content of a sheet's records. xlrd keeps where they start, but gives only the cells' values."""
    if not book.on_demand:  # before Excel 5, the records are of other types, and xlrd reads and drops them at once
        return
    stream, offset, depth = book.mem, book._sh_abs_posn[position], 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, offset)
        offset += 4 + length
        depth += (kind == _BEGIN) - (kind == _END)  # a chart on the sheet has records of its own
        if depth == 0:
            return
        if depth == 1:
            yield kind, stream[offset - length : offset]


def _formulas(book: xlrd.Book, position: int) -> dict[tuple[int, int], str]:
    """By row and column. A formula that xlrd cannot spell out is "?"."""
    formulas = {}
    for kind, record in _records(book, position):
        if kind != _FORMULA:
            continue
        row, column, length = struct.unpack_from("<HH16xH", record)
        try:
            text = decompile_formula(book, record[22:], length, FMLA_TYPE_CELL, row, column)
        except Exception as error:  # it knows only the common parts of a formula, and fails on others in many ways
            if from_signal_handler(error):
                raise
            text = None
        formulas[row, column] = text if text and not text.startswith("SHARED FMLA") else "?"
    return formulas
