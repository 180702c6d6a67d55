"""The column `source` of a sheet of classes.

Many sheets have a column of that name for where the returns or the figures came from. So it starts as an extra column,
and becomes a key only where it names the sources of routes or steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...sheets.cell_values import name_in, name_of
from ...sheets.entries import names_in
from ...sheets.grid import Cell
from ...sheets.layout import Names, header_word
from ...sheets.table import Column, Record, Table
from ...sheets.totals import mentions_total
from ..key_meanings import MEANINGS

SOURCE = "source"


def adopt_route_column(table: Table, items: Sequence[str], may_lack_counts: bool) -> set[str]:
    """Returns the names of the routes and steps, and of their sources, which are no totals."""
    sources = Names([*names_in(table), *items])
    candidates = [header for header in table.extra if header_word(header.text) == SOURCE]
    filled_first = sorted(candidates, key=lambda header: not table.cells_under(header))
    header = next((own for own in filled_first if _names_routes(table, own, sources, may_lack_counts)), None)
    if header is None:
        return set()

    table.extra = [other for other in table.extra if other is not header]
    table.columns[SOURCE,] = Column(header, MEANINGS[SOURCE], [])
    in_families = set()
    for record, cell in _filled(table, header):
        source = sources.find(name_in(cell))
        record.cells[SOURCE,] = cell if source in (None, name_in(cell)) else replace(cell, value=source, shown=None)
        if source:
            in_families.add(source)
        if not has_returns(record):
            in_families.add(name_of(table, record))
    return in_families


def _names_routes(table: Table, header: Cell, sources: Names, may_lack_counts: bool) -> bool:
    """Whether some row needs a source to make sense, or else the column holds nothing but names of sources."""
    all_name_sources = True
    for record, cell in _filled(table, header):
        name = name_of(table, record)
        names_a_source = sources.find(name_in(cell)) not in (None, name)
        may_be_totals = not name or mentions_total(name)
        may_stand_alone = may_lack_counts or ("revenue_table",) in record.cells or may_be_totals
        if not has_returns(record) and (names_a_source or not may_stand_alone):
            return True
        all_name_sources &= names_a_source
    return all_name_sources


def _filled(table: Table, header: Cell) -> list[tuple[Record, Cell]]:
    rows = ((record, record.row.cells.get(header.column)) for record in table.records)
    return [(record, cell) for record, cell in rows if cell]


def has_returns(record: Record) -> bool:
    return ("count",) in record.cells or ("share",) in record.cells
