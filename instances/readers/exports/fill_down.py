"""Values that stand only on a document's first line. The source's `fill_down` gives them to its other lines."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ...sheets.formulas import column_aggregate
from ...sheets.grid import Cell, Row
from ...sheets.meanings import Quantity
from ...sheets.table import Table
from ...sheets.totals import marks_totals
from ...values.numerals import is_numeral
from .headers import DATE

_Line = tuple[Row, Row]
"""A later line of a document, and its first."""


def later_lines(table: Table, rows: Sequence[Row], header: Cell) -> list[_Line]:
    """Those of the rows that are empty under the header, and so continue the last one that is not."""
    figures = _columns_of_figures(table)
    named = {column.header.column for column in table.columns.values()} - figures
    lines, first = [], None
    for row in rows:
        if header.column in row.cells:
            first = row if row.number > header.row else None
        elif first and not _may_be_totals(row, named, figures):
            lines.append((row, first))
    return lines


def fill_down(table: Table, lines: Sequence[_Line]) -> None:
    """Fill the document's own columns, which are those that no later line uses.

    So a status follows its date, and `where` keeps a document whole. A count or a price is never repeated.
    """
    of_lines = _columns_of_figures(table).union(*(row.cells for row, _ in lines))
    for row, first in lines:
        row.cells |= {column: cell for column, cell in first.cells.items() if column not in of_lines}


def _columns_of_figures(table: Table) -> set[int]:
    words_and_days = (Quantity.TEXT, Quantity.PERIODS)
    columns = (column for key, column in table.columns.items() if key != (DATE,))
    return {column.header.column for column in columns if column.meaning.quantity not in words_and_days}


def _may_be_totals(row: Row, named: Collection[int], figures: Collection[int]) -> bool:
    """With a date or a class from above, such a row would be counted. `named` are the columns that hold those."""
    if row.marked_total or any(column_aggregate(row.cells[column]) for column in figures if column in row.cells):
        return True
    words = [
        cell.text
        for column, cell in row.cells.items()
        if column in named or not (cell.is_number or is_numeral(cell.text))
    ]
    return not words or any(map(marks_totals, words))
