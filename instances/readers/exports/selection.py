"""The rows that a source's `where` keeps."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ...errors import first_few
from ...sheets.appearance import merged_values
from ...sheets.cell_values import name_in
from ...sheets.grid import Cell, Grid, Row
from ...sheets.notes import Notes
from ...sheets.period_cells import is_date_cell, stored_date
from .source import match_key


class Condition:
    """That one column holds one of some values. The value "" stands for an empty cell."""

    def __init__(self, grid: Grid, header: Cell, values: Sequence[str]) -> None:
        self._header, self._values = header, values
        merged = merged_values(grid, header.column)
        cells = {row.number: merged.get(row.number) or row.cells.get(header.column) for row in grid.rows}
        self._spellings = {number: _spellings(cell) for number, cell in cells.items() if number > header.row}
        keys = {spellings: set(map(match_key, spellings)) for spellings in set(self._spellings.values())}
        allowed = _allowed(values, present=set().union(*keys.values()))
        self._passing = {spellings for spellings, own in keys.items() if own & allowed}

    def holds(self, row: Row) -> bool:
        return self._spellings[row.number] in self._passing

    def report_if_never_met(self, notes: Notes) -> None:
        if self._spellings and not self._passing:
            present = Counter(spellings[0] for spellings in self._spellings.values())
            listed = first_few([repr(text[:40]) for text, _ in present.most_common()], 8)
            asked = " or ".join(map(repr, self._values))
            notes.add_first(self._header.where, f"no row has {asked} under {self._header.text!r}, which has {listed}")


def _spellings(cell: Cell | None) -> tuple[str, ...]:
    """A user may copy what the cell shows, like 0001, or what it holds."""
    if cell is None:
        return ("",)
    if cell.fault:
        return (str(stored_date(cell) or cell.text) if is_date_cell(cell) else cell.fault,)
    return (name_in(cell), cell.text) if cell.shown else (cell.text,)


def _allowed(values: Sequence[str], present: set[str]) -> set[str]:
    """In a cell or a flag, "101, 102" is a list, unless the column has just that text."""
    allowed = set(map(match_key, values))
    if len(values) > 1 or allowed & present:
        return allowed
    return {match_key(part) for part in re.split("[,;]", values[0]) if part.strip()}
