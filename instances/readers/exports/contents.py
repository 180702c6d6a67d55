"""What a column's cells look like. A guess from this is offered to the user, or leads to a warning; it is not read."""

from __future__ import annotations

import enum
from collections import Counter
from collections.abc import Sequence

from ...sheets.grid import Cell
from ...sheets.period_cells import is_date_cell, stored_date
from ...values.dates.spellings import date_readings, first_day
from ...values.numerals import is_numeral

_CELLS_JUDGED = 100


class Content(enum.Enum):
    DAYS = enum.auto()
    MONTHS = enum.auto()
    """Or weeks."""
    NUMBERS = enum.auto()
    WORDS = enum.auto()
    OTHER = enum.auto()


DATES = (Content.DAYS, Content.MONTHS)


def content_of(cell: Cell) -> Content:
    if cell.fault:
        return Content.DAYS if is_date_cell(cell) and stored_date(cell) else Content.OTHER
    if date_readings(cell.text):
        return Content.DAYS
    if cell.is_number or is_numeral(cell.text):
        return Content.NUMBERS
    if first_day(cell.text):
        return Content.MONTHS
    return Content.WORDS if any(map(str.isalpha, cell.text)) else Content.OTHER


def usual_content(cells: Sequence[Cell]) -> Content:
    """Dashes and the like do not count."""
    found = Counter(map(content_of, cells[:_CELLS_JUDGED]))
    del found[Content.OTHER]
    return found.most_common(1)[0][0] if found else Content.OTHER
