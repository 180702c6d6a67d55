"""The type and the columns with which a work sheet fits one printed page. The lengths follow `.sheet` in style.css."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

from ..listings.work import WorkSheet

# In pixels: an A4 page within its margins, less the sheet's heading.
_PAGE_WIDTH = 685
_PAGE_HEIGHT = 920
_TYPE_SIZES = (14, 12, 11, 10, 9, 8, 7)
_MOST_COLUMNS = 5

# In ems.
_DAY_WIDTH = 10.5
_BESIDE_THE_WORDS = 6.5
"""The box to tick, the time and the gaps."""
_LETTER_WIDTH = 0.58
"""On the wide side, since a line is broken between words."""
_LINE_HEIGHT = 1.75


class Layout(NamedTuple):
    type_size: int
    columns: int


def sheet_layout(sheet: WorkSheet) -> Layout:
    """The largest type that fits, in the fewest columns. If none does, the smallest runs on to a second page."""
    layouts = list(itertools.starmap(Layout, itertools.product(_TYPE_SIZES, range(1, _MOST_COLUMNS + 1))))
    return min(layouts, key=lambda layout: max(_height(sheet, layout), _PAGE_HEIGHT))


def _height(sheet: WorkSheet, layout: Layout) -> float:
    column_width = (_PAGE_WIDTH / layout.type_size - _DAY_WIDTH) / layout.columns
    letters = max((column_width - _BESIDE_THE_WORDS) / _LETTER_WIDTH, 1)
    lines = 0.0
    for jobs in sheet.days.values():
        in_one_column = sum(math.ceil(len(job.words) / letters) for job in jobs)
        lines += math.ceil(in_one_column / min(layout.columns, len(jobs))) + 0.5  # the rule between two days
    return lines * _LINE_HEIGHT * layout.type_size
