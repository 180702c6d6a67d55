"""Columns that may hold numbers of units, and what they add up to."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Sequence

from ...errors import first_few
from ...sheets.cell_values import estimate, notation_of
from ...sheets.grid import Cell
from ...sheets.table import Table
from ...values.numerals import Notation
from ..exports.contents import Content
from ..exports.export import Export
from ..exports.header_words import says_quantity
from ..exports.headers import COUNT
from ..exports.unread_columns import records_with
from ..key_meanings import MEANINGS


def quantity_columns(export: Export, among: Sequence[Cell]) -> list[Cell]:
    return list(filter(says_quantity, export.headers.holding(Content.NUMBERS, among=among)))


def figures_under(export: Export, table: Table, header: Cell) -> list[float]:
    """One for each of `records_with`, and 0 where it has none. They are for a message, and are never planned with."""
    cells = [record.row.cells.get(header.column) for record in records_with(export.headers, table, header)]
    distinct = {cell.text: cell for cell in cells if cell}
    if mark := export.source.decimal:
        notation = Notation(mark, is_stated=True)
    else:
        notation = notation_of(table.grid, ((MEANINGS[COUNT], cell) for cell in distinct.values()))
    figure = functools.cache(lambda text: estimate(distinct[text], notation) or 0.0)
    return [figure(cell.text) if cell else 0.0 for cell in cells]


def added_up(labels: Sequence[str], figures: Sequence[float], most: int = 5, *, is_sample: bool = False) -> str:
    """Like "Otter 45, Heron 70". There is a label for each row, and a figure for each or for the first ones."""
    sums: dict[str, float] = defaultdict(float)
    for label, figure in zip(labels, figures, strict=False):
        sums[label] += figure
    listed = first_few([f"{label} {round(total, 6):,.15g}".strip() for label, total in sums.items()], most) or "nothing"
    return f"{listed}, in the first rows" if is_sample or len(figures) < len(labels) else listed
