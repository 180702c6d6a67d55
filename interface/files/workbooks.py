"""Rows written as an XLSX workbook: text stays text, and a number keeps every digit."""

from __future__ import annotations

import datetime
import gc
import itertools
import math
import re
import sys
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...instances.sheets.formats.delimited import guard_formula
from ...instances.sheets.grid import column_letters
from ...instances.values.fields import is_real, printable
from ...instances.writing import atomic
from .spreadsheets import Rows

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

_WHOLE, _CENTS, _AS_TYPED = "#,##0", "#,##0.00", "General"
_NARROWEST, _WIDEST = 10, 70
"""Of a column, in characters. Longer text is wrapped."""


@dataclass(frozen=True)
class Sheet:
    rows: Rows
    """The first is the header."""
    is_input: bool = False
    """Its numbers get no format then, since one would round what the user types next."""
    comments: Mapping[str, str] = field(default_factory=dict)
    """By header."""
    choices: Mapping[str, Sequence[str] | str] = field(default_factory=dict)
    """For a range like "B2:B99", its drop-down: the words, or the range that holds them."""


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    with atomic(path) as draft:
        save_workbook(draft, sheets)


def save_workbook(draft: Path, sheets: Mapping[str, Sheet]) -> None:
    """Not atomic by itself."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        for number, values in enumerate(itertools.zip_longest(*sheet.rows), 1):
            _write_column(page, number, values, sheet)
        page.freeze_panes = "B2"
        _add_choices(page, sheet)
    _save(book, draft)


def _save(book: Workbook, draft: Path) -> None:
    """After a failure, openpyxl leaves files open. Each would fail again as it is collected, and print a traceback."""
    usual_hook = sys.unraisablehook
    try:
        book.save(draft)
    except OSError as error:
        sys.unraisablehook = lambda _: None
        error.__context__ = None
        traceback.clear_frames(error.__traceback__)
        gc.collect()
        raise
    finally:
        sys.unraisablehook = usual_hook


def _write_column(page: Worksheet, number: int, values: Sequence[Any], sheet: Sheet) -> None:
    from openpyxl.styles import Alignment

    has_fractions = any(isinstance(value, float) and not value.is_integer() for value in values)
    has_words = any(isinstance(value, str) for value in values[1:])
    widest = 0
    for row, value in enumerate(values, 1):
        if value is None:
            continue
        cell: Any = page.cell(row, number)
        if is_real(value):
            shown = _write_number(cell, value, _AS_TYPED if sheet.is_input else _number_format(value, has_fractions))
        elif isinstance(value, str):
            shown = _write_text(cell, value)
        else:
            cell.value = value
            shown = value.isoformat() if isinstance(value, datetime.date) else str(value)
        widest = max(widest, len(shown))
        if len(shown) > _WIDEST:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        elif has_words and not isinstance(value, str):  # or a figure would stand far from its key
            cell.alignment = Alignment(horizontal="left")
    header: Any = page.cell(1, number)
    _dress_header(header, sheet.comments.get(values[0]), over_figures=len(values) > 1 and not has_words)
    page.column_dimensions[column_letters(number)].width = min(max(widest + 3, _NARROWEST), _WIDEST)


def _number_format(value: float, has_fractions: bool) -> str:
    """Two decimals would hide much of a small number."""
    if value and not 1 <= abs(value) < 1e15:
        return _AS_TYPED
    return _CENTS if has_fractions and isinstance(value, float) else _WHOLE


def _write_number(cell: Cell, value: float, number_format: str) -> str:
    """Returns about what the cell shows."""
    if math.isfinite(value):
        cell.value = str(value)  # openpyxl would write a number with 16 digits, and some need 17
        cell.data_type = "n"
    cell.number_format = number_format
    return format(value, {_WHOLE: ",.0f", _CENTS: ",.2f", _AS_TYPED: ".10g"}[number_format])


def _write_text(cell: Cell, text: str) -> str:
    shown = printable(text)
    cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", shown)  # or _x0041_ would be read as an A
    cell.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
    cell.quotePrefix = guard_formula(text) != text
    return shown


def _dress_header(cell: Cell, comment: str | None, over_figures: bool) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill

    cell.font = Font(bold=True)
    cell.fill = PatternFill("solid", fgColor="DDE6F0")
    cell.alignment = Alignment(horizontal="right" if over_figures else "left")
    if comment:
        cell.comment = Comment(comment, "remanopt", height=80, width=280)


def _add_choices(page: Worksheet, sheet: Sheet) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    for cells, choices in sheet.choices.items():
        formula = choices if isinstance(choices, str) else f'"{",".join(choices)}"'
        drop_down = DataValidation(type="list", formula1=formula, allow_blank=True, showErrorMessage=True)
        if isinstance(choices, str):  # a list of classes must not keep the user from typing an item's name
            drop_down.errorStyle = "warning"
        drop_down.add(cells)
        page.add_data_validation(drop_down)
