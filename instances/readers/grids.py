"""CSV files and workbook sheets as grids of cells that know where they stand."""

from __future__ import annotations

import contextlib
import csv
import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InstanceError
from ..files import read_bytes, read_text

DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Cell:
    value: Any
    where: str
    fault: str = ""
    """Why the cell cannot be read. It matters only if the cell is used."""

    @property
    def text(self) -> str:
        value = int(self.value) if isinstance(self.value, float) and self.value.is_integer() else self.value
        return "" if value is None else re.sub(r"^[\s\ufeff\u200b]+|[\s\ufeff\u200b]+$", "", str(value))

    @property
    def empty(self) -> bool:
        return not self.text and not self.fault

    def error(self, text: str) -> InstanceError:
        return InstanceError(f"{self.where}: {text}")


@dataclass(frozen=True)
class Grid:
    where: str
    rows: list[list[Cell]]
    """Without the empty rows."""
    delimiter: str | None = None


def _address(row: int, column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"cell {letters}{row}"


def read_csv(path: Path, notes: list[str], is_header: Callable[[str], bool]) -> Grid:
    """The delimiter is the one that splits some line into the most known headers."""
    text = read_text(path, notes)
    lines = text.split("\n")

    def headers(delimiter: str) -> int:
        with contextlib.suppress(csv.Error):
            return max(sum(map(is_header, next(csv.reader([line], delimiter=delimiter), []))) for line in lines[:50])
        return 0

    delimiter = max(DELIMITERS, key=headers)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [
            [Cell(value, f"{path}, {_address(r, c)}") for c, value in enumerate(row, 1)]
            for r, row in enumerate(reader, 1)
        ]
    except csv.Error as error:
        raise InstanceError(f"{path}, line {reader.line_num}: {error}; save the sheet again as CSV") from None
    return Grid(str(path), _filled(rows), delimiter)


def read_workbook(path: Path) -> dict[str, Grid]:
    """Each sheet by its title, with the saved values of formulas."""
    import openpyxl

    raw = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            values, formulas = (openpyxl.load_workbook(io.BytesIO(raw), data_only=saved) for saved in (True, False))
    except Exception:  # a damaged archive fails in a dozen ways
        raise InstanceError(f"{path}: not a readable workbook; save it as .xlsx, without a password") from None
    grids = {}
    for sheet in values.worksheets:
        where, written = f"{path}, sheet {sheet.title!r}", formulas[sheet.title]
        # Only stored cells: formatting can stretch a sheet's extent to a million rows.
        cells = {
            at: _cell(sheet.cell(*at), cell, f"{where}, {_address(*at)}")
            for at, cell in written._cells.items()
            if cell.value is not None
        }
        for merged in sheet.merged_cells.ranges:  # a value merged down a column stands for each of its rows
            if merged.min_col == merged.max_col and (top := cells.get((merged.min_row, merged.min_col))):
                filled_rows = {r for r, _ in cells}
                cells |= {at: top for at in merged.cells if at[0] in filled_rows}
        width = max((c for _, c in cells), default=0)
        rows = [
            [cells.get((r, c)) or Cell(None, f"{where}, {_address(r, c)}") for c in range(1, width + 1)]
            for r in sorted({r for r, _ in cells})
        ]
        grids[sheet.title] = Grid(where, _filled(rows))
    return grids


def _cell(saved: Any, written: Any, where: str) -> Cell:
    # A formula that gave "" is saved with a text type; one that was never calculated has no type.
    if written.data_type == "f" and saved.value is None and saved.data_type == "n":
        cure = "open the workbook in a spreadsheet program and save it, or enter the number"
        return Cell(None, where, f"the formula has no saved value; {cure}")
    if saved.data_type == "e":
        return Cell(None, where, f"the cell holds the error {saved.value}; correct its formula")
    if saved.data_type == "d":
        return Cell(saved.value, where, "the cell holds a date or time; format it as a number or text and retype it")
    return Cell(saved.value, where)


def _filled(rows: list[list[Cell]]) -> list[list[Cell]]:
    return [row for row in rows if not all(cell.empty for cell in row)]
