"""Where what a person sees of a sheet differs from what it stores: merged, hidden and struck-out cells."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterable
from dataclasses import replace

from ..errors import first_few
from .grid import Area, Cell, Grid, Row, column_letters
from .meanings import Meaning, Quantity
from .notes import Notes
from .size_limits import MAX_CELLS, OversizeError
from .table import Record, Table, drop_titles

_MOST_IN_MERGED_ROWS = 5 * MAX_CELLS
"""Counted once for each merged area that crosses their row, as the work is. Only areas that overlap come near it."""


def clear_covered(grid: Grid) -> None:
    """A merged cell shows only its first value, though the cells beneath it may keep theirs."""
    numbers = [row.number for row in grid.rows]
    spans = [_within(numbers, area) for area in grid.merged]
    cells_above = [0, *itertools.accumulate(len(row.cells) for row in grid.rows)]
    if sum(cells_above[span.stop] - cells_above[span.start] for span in spans) > _MOST_IN_MERGED_ROWS:
        raise OversizeError(grid.where, _MOST_IN_MERGED_ROWS, "cells beside merged ones")
    for area, span in zip(grid.merged, spans, strict=True):
        for row in grid.rows[span]:
            for column in [column for column in row.cells if column in area.columns]:
                if (row.number, column) != (area.rows.start, area.columns.start):
                    del row.cells[column]
    grid.rows = [row for row in grid.rows if row.cells]


def _within(row_numbers: list[int], area: Area) -> slice:
    return slice(bisect.bisect_left(row_numbers, area.rows.start), bisect.bisect_left(row_numbers, area.rows.stop))


def merged_values(grid: Grid, column: int) -> dict[int, Cell]:
    """By row, the cell that a person sees in this column, where it is merged with others."""
    areas = [area for area in grid.merged if column in area.columns]
    if not areas:
        return {}
    numbers = [row.number for row in grid.rows]
    shown: dict[int, Cell] = {}
    for area in areas:
        rows = grid.rows[_within(numbers, area)]
        if rows and (first := rows[0].cells.get(area.columns.start)):
            shown |= {row.number: first for row in rows}
    return shown


def drop_banners(table: Table, notes: Notes) -> None:
    """Words merged across several keys, alone in their row, head a group of rows."""
    columns = [column.header.column for column in table.columns.values()]
    across = {
        (area.rows.start, area.columns.start)
        for area in table.grid.merged
        if sum(column in area.columns for column in columns) > 1
    }
    if not across:
        return

    def is_banner(record: Record) -> bool:
        first = record.row.first
        return len(record.row.cells) == 1 and isinstance(first.value, str) and (first.row, first.column) in across

    drop_titles(table, is_banner, notes)


def spread_merged(table: Table, notes: Notes) -> None:
    """Give a merged value to each cell that it covers, where that can be what was meant."""
    if not table.grid.merged:
        return
    rows = {row.number: row for row in table.grid.rows}
    numbers = [record.row.number for record in table.records]
    header_row = next(iter(table.columns.values())).header.row
    for area in table.grid.merged:
        first = rows[area.rows.start].cells.get(area.columns.start) if area.rows.start in rows else None
        keys = [key for key, column in table.columns.items() if column.header.column in area.columns]
        records = table.records[_within(numbers, area)]
        if first is None or first.row <= header_row or not keys or not records:
            continue
        if len(keys) * len(records) == 1 and records[0].cells.get(keys[0]) is first:
            continue
        _check_sharing(first, area, [table.meaning(key) for key in keys], len(records), notes)
        for record in records:
            for key in keys:
                record.cells[key] = replace(first)


def _check_sharing(first: Cell, area: Area, meanings: list[Meaning], row_count: int, notes: Notes) -> None:
    heads = list(dict.fromkeys(meaning.key for meaning in meanings))
    merged = f"the cells {_span(area)} are merged"
    cure = "unmerge them, and give each its own value"
    if len(heads) > 1:
        raise first.error(f"{merged} across {' and '.join(heads)}; {cure}")
    if row_count > 1 and meanings[0].belongs_to_one_row:
        raise first.error(f"{merged}, but a {heads[0]} cannot be shared between rows; {cure}")
    if meanings[0].quantity is not Quantity.TEXT:
        notes.add(first.where, f"{merged}, so each of them is read as {first.text}", "merged cells are read so")


def _span(area: Area) -> str:
    return f"{column_letters(area.columns[0])}{area.rows[0]}:{column_letters(area.columns[-1])}{area.rows[-1]}"


def report_unseen(grid: Grid, used: Iterable[tuple[str, Row, Iterable[Cell]]], notes: Notes) -> None:
    """Say what is read although it is hidden or struck out. `used` has each row's name, the row and its used cells."""
    if grid.delimiter or grid.is_frame:  # nothing can be hidden there
        return
    hidden_rows, struck_rows = [], []
    columns: set[int] = set()
    for name, row, used_cells in used:
        cells = list(used_cells)
        columns.update(cell.column for cell in cells)
        if row.hidden:
            hidden_rows.append(f"{row.number} ({name})")
        if any(cell.struck for cell in cells):
            struck_rows.append(f"{row.number} ({name})")
    hidden_columns = [column_letters(c) for c in sorted(columns) if any(c in span for span in grid.hidden_columns)]

    if grid.hidden:
        notes.add(grid.where, "the sheet is hidden, but is read; rename or delete it to leave it out")
    for what, found in (
        ("hidden or filtered rows", hidden_rows),
        ("hidden columns", hidden_columns),
        ("rows with struck-out cells", struck_rows),
    ):
        if found:
            text = f"{what} are read like any other: {first_few(found, 20)}"
            notes.add(grid.where, f"{text}; delete what should not count")
