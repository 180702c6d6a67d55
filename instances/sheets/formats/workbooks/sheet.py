"""What the three workbook formats share: which sheets to read, and what to make of a formula's saved value."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...formulas import calculate
from ...grid import Cell, Extent, Grid, Origin
from ...size_limits import MAX_SHEET_BYTES, MAX_UNPACKED_BYTES, MEGABYTE, Usage, check_size

Sheets = dict[str, Grid | None]

_SAMPLE_BYTES = 3 * MEGABYTE
_RECALCULATE = "open the workbook in a spreadsheet program, recalculate every formula and save it, or enter the number"


@dataclass(frozen=True)
class Request:
    path: Path
    extent: Callable[[str], Extent | None]
    charset: str | None
    usage: Usage = field(default_factory=Usage)

    def new_grid(self, title: str) -> Grid | None:
        """None for a sheet that is not wanted."""
        extent = self.extent(title)
        return Grid(Origin(f"{self.path}, sheet {title!r}"), extent, self.usage) if extent else None

    def count_unpacked(self, size: int) -> None:
        self.usage.unpacked_bytes += size
        check_size(str(self.path), self.usage.unpacked_bytes, MAX_UNPACKED_BYTES, "MB unpacked")


def sampled(source: Iterable[bytes], grid: Grid, size: int) -> Iterator[bytes]:
    """Ends the sample of a vast sheet after its first bytes. Empty formatted cells would never fill it."""
    seen = 0
    for block in source:
        seen += len(block)
        if grid.extent.sample_only and size > MAX_SHEET_BYTES and seen > _SAMPLE_BYTES:
            grid.is_past_sample = True
        yield block


class Calculation(enum.Enum):
    """What a workbook says of the saved values of its formulas."""

    DONE = "they are up to date"
    MANUAL = "they change only on request"
    PENDING = "they are to be worked out when it is next opened"


def error_fault(code: str) -> str:
    return f"the cell holds the error {code}; correct its formula"


def damage_fault(saved: str) -> str:
    return f"the cell is damaged, and holds {saved[:40]!r} in place of its value; type it again"


def set_number(cell: Cell, saved: str) -> None:
    """What is no number spoils only its own cell."""
    try:
        number = float(saved)
    except ValueError:
        number = math.nan
    if math.isfinite(number):
        cell.value = int(saved) if saved.isdecimal() and len(saved) < 300 else number
    else:
        cell.fault = damage_fault(saved)


def finish(grid: Grid, calculation: Calculation) -> None:
    """Mark the formulas whose saved value cannot be trusted, then drop the cells that show nothing."""
    _judge_formulas(grid, calculation)
    for row in grid.rows:
        if any(cell.empty for cell in row.cells.values()):
            row.cells = {column: cell for column, cell in row.cells.items() if not cell.empty}
    grid.rows = [row for row in grid.rows if row.cells]


def _judge_formulas(grid: Grid, calculation: Calculation) -> None:
    """A script that writes a formula cannot work it out. It saves no value, an empty one, or 0."""
    rows = {row.number: row.cells for row in grid.rows}

    def typed_number(row: int, column: int) -> float:
        cell = rows.get(row, {}).get(column)
        if cell is None and column not in grid.extent.skipped_columns:
            return 0.0
        if cell is None or cell.formula or not cell.is_number:
            raise ValueError(row, column)
        return float(cell.value)

    formulas = [cell for row in grid.rows for cell in row.cells.values() if cell.formula and not cell.fault]
    some_have_values = any(cell.value for cell in formulas)
    for cell in formulas:
        if _lacks_value(cell, calculation):
            cell.value, cell.fault = None, f"the formula has no saved value, as it was never calculated; {_RECALCULATE}"
        elif cell.is_number and cell.value == 0:
            _judge_zero(cell, calculate(cell.formula, typed_number), calculation, some_have_values)
        elif calculation is Calculation.MANUAL:
            cell.doubt = f"the workbook calculates only on request, so this formula may be out of date; {_RECALCULATE}"


def _lacks_value(cell: Cell, calculation: Calculation) -> bool:
    if cell.value == "":
        return calculation is Calculation.PENDING and '""' not in cell.formula
    return cell.value is None


def _judge_zero(cell: Cell, true_value: float | None, calculation: Calculation, others_have_values: bool) -> None:
    if true_value is not None and abs(true_value) < 1e-12:
        return
    if true_value is not None or calculation is Calculation.PENDING:
        cell.value = None
        cell.fault = f"the formula has no saved value but 0, as it was never calculated; {_RECALCULATE}"
    elif calculation is Calculation.MANUAL or not others_have_values:
        cell.doubt = f"the formula is saved as 0, which is used; if it was never calculated, {_RECALCULATE}"
