"""Rows written as CSV or XLSX, with users' text kept as text."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..instances.fields import printable
from ..instances.files import atomic, write_text
from ..instances.readers.delimited import guard_formula

Rows = Sequence[Sequence[Any]]


def with_header(records: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    return [list(records[0]), *(list(record.values()) for record in records)] if records else []


def write_csv(path: Path, rows: Rows) -> None:
    """With a byte-order mark, without which Excel misreads accents."""
    text = io.StringIO()
    csv.writer(text).writerows([guard_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    write_text(path, text.getvalue(), "utf-8-sig")


def write_workbook(
    path: Path, sheets: Mapping[str, Rows], comments: Mapping[str, Mapping[str, str]] | None = None
) -> None:
    """The first row of each sheet is its header. `comments` holds, for each sheet, notes on its headers."""
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Font, PatternFill

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, printable(value) if isinstance(value, str) else value)
                if isinstance(value, str):
                    cell.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
                    cell.quotePrefix = guard_formula(value) != value
                if r == 1:
                    cell.font = Font(bold=True)
                    cell.fill = PatternFill("solid", fgColor="DDE6F0")
                    if note := (comments or {}).get(title, {}).get(value):
                        cell.comment = Comment(note, "remanopt", height=80, width=280)
                column = sheet.column_dimensions[cell.column_letter]
                column.width = min(max(column.width, len(str(value or "")) + 2), 90)
        sheet.freeze_panes = "A2"
    with atomic(path) as draft:
        book.save(draft)
