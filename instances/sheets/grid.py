"""A sheet, a CSV file or a data frame as a grid: only the filled cells, each knowing where it stands."""

from __future__ import annotations

import functools
import string
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

from ..errors import InstanceError
from .size_limits import MAX_CELLS, MAX_ROWS, MAX_SHEET_BYTES, OversizeError, Usage

# Every kind of space, and two marks without width that pasted text brings along.
BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\ufeff\u200b"
DATE_FAULT = "the cell holds a date or time; format it as a number or text and retype it"
_SAMPLE_WIDTH = 100
"""The sample of a sheet with more filled columns than this has fewer rows."""


def column_letters(column: int) -> str:
    """1 is A, and 27 is AA."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = string.ascii_uppercase[letter] + letters
    return letters


@functools.lru_cache(maxsize=1024)
def column_number(letters: str) -> int:
    column = 0
    for letter in letters.upper():
        column = 26 * column + string.ascii_uppercase.index(letter) + 1
    return column


@dataclass(frozen=True)
class Origin:
    """What a grid was read from, in the words of a message."""

    name: str
    frame_columns: tuple[str, ...] | None = None
    """A data frame has no letters for its columns, and its header is row 0."""


@dataclass(slots=True)
class Cell:
    origin: Origin
    row: int
    column: int
    value: Any = None
    fault: str = ""
    """Why the cell cannot be read. It matters only if the cell is used, and so does `doubt`."""
    doubt: str = ""
    """Why the cell deserves a warning."""
    shown: str | None = None
    """What a person sees of a number, where a format decides that."""
    percent: bool = False
    """Whether the format shows a hundred times the number."""
    struck: bool = False
    formula: str = ""
    """In A1 notation, without the equals sign."""

    @property
    def address(self) -> str:
        if self.origin.frame_columns is None:
            letters = column_letters(self.column)
            return f"cell {letters}{self.row}" if self.row else f"column {letters}"
        column = f"column {self.origin.frame_columns[self.column - 1]!r}"
        return f"row {self.row}, {column}" if self.row else column

    @property
    def where(self) -> str:
        return f"{self.origin.name}, {self.address}"

    @property
    def text(self) -> str:
        if type(self.value) is str:  # the most by far
            return self.value.strip(BLANKS)
        if self.value is None:
            return ""
        if isinstance(self.value, float) and self.value.is_integer():
            return str(int(self.value))
        return str(self.value).strip(BLANKS)

    @property
    def is_number(self) -> bool:
        """Whether it is stored as a number, and not as text."""
        return isinstance(self.value, int | float | Decimal | Real) and not isinstance(self.value, bool)

    @property
    def empty(self) -> bool:
        blank = self.value is None or (isinstance(self.value, str) and not self.text)
        return blank and not self.fault

    def error(self, text: str) -> InstanceError:
        return InstanceError(f"{self.where}: {text}")


@dataclass(slots=True)
class Row:
    number: int
    cells: dict[int, Cell]
    """By column, from 1."""
    hidden: bool = False
    marked_total: bool = False
    """Whether the workbook itself calls it the totals of a table or of a pivot table."""
    line: int = 0
    """In a CSV, the line that the row starts on."""
    fields: int = 0
    """In a CSV, its cells with the empty ones."""

    @property
    def first(self) -> Cell:
        return next(iter(self.cells.values()))


@dataclass(frozen=True)
class Area:
    """A rectangle of cells."""

    rows: range
    columns: range

    @classmethod
    def between(cls, top: int, left: int, bottom: int, right: int) -> Area:
        return cls(range(top, bottom + 1), range(left, right + 1))


@dataclass(frozen=True)
class Extent:
    """How much of a sheet is read. An export has millions of cells, and few of its columns are needed."""

    most_rows: int = MAX_ROWS
    most_bytes: int = MAX_SHEET_BYTES
    sample_only: bool = False
    """Whether to stop after the sample: the first rows, which are always read whole."""
    sample_rows: int = 1000
    skipped_columns: frozenset[int] = frozenset()
    """They are passed over after the sample."""


WHOLE_SHEET = Extent()


@dataclass
class Grid:
    origin: Origin
    extent: Extent
    usage: Usage = field(default_factory=Usage)
    rows: list[Row] = field(default_factory=list)
    delimiter: str | None = None
    hidden: bool = False
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    cell_count: int = 0
    is_past_sample: bool = False

    @property
    def where(self) -> str:
        return self.origin.name

    @property
    def is_frame(self) -> bool:
        return self.origin.frame_columns is not None

    @property
    def is_cut_short(self) -> bool:
        """Whether it takes no more rows, though the sheet may have some."""
        return self.is_past_sample and self.extent.sample_only

    @property
    def skipped_columns(self) -> frozenset[int]:
        """Those that the next row is to lack."""
        return self.extent.skipped_columns if self.is_past_sample else frozenset()

    def add(self, row: Row) -> None:
        """Keep the row unless it is empty, and stop at the limits."""
        if not row.cells:
            return
        self.check_room(1, len(row.cells))
        self.rows.append(row)
        self.cell_count += len(row.cells)
        self.usage.cells += len(row.cells)
        if not self.is_past_sample:
            self.is_past_sample = max(len(self.rows), self.cell_count / _SAMPLE_WIDTH) >= self.extent.sample_rows

    def check_room(self, rows: int, cells: int) -> None:
        if len(self.rows) + rows > self.extent.most_rows:
            raise OversizeError(self.where, self.extent.most_rows, "rows")
        if self.usage.cells + cells > MAX_CELLS:
            raise OversizeError(self.where, MAX_CELLS, "filled cells in one file")
