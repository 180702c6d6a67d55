"""Cells that name a period: a number, a date cell, or a date typed in some local spelling."""

from __future__ import annotations

import datetime
import functools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..values import period_fields
from ..values.dates.columns import DateColumn, Span
from ..values.dates.formats import DateFormat
from ..values.dates.spellings import YEARS, without_time
from .grid import Cell
from .labels import Label

_PATTERNS = {
    "DD.MM.YYYY": re.compile(r"(?:dd?|tt|jj)\W+mm?\W+[yja]{2,4}", re.IGNORECASE),
    "MM/DD/YYYY": re.compile(r"mm?\W+dd?\W+y{2,4}", re.IGNORECASE),
    "YYYY-MM-DD": re.compile(r"y{2,4}\W*mm\W*dd", re.IGNORECASE),
}
"""As in the header "date (DD.MM.YYYY)"."""


def is_date_cell(cell: Cell) -> bool:
    """Of the cells that hold no plain value, only dates and times keep one."""
    return bool(cell.fault) and cell.value is not None


def is_early_date_cell(cell: Cell) -> bool:
    """Whether it holds a date before those that are read. A spreadsheet shows its day 0 as a time of day."""
    if not is_date_cell(cell):
        return False
    return cell.value == datetime.time() or (isinstance(cell.value, datetime.date) and cell.value.year < YEARS.start)


def holds_days(cell: Cell) -> bool:
    """Periods, dates, ranges or weekdays, one or several."""
    listed = period_fields.listed_days(cell.value if isinstance(cell.value, list | tuple) else cell.text)
    return is_date_cell(cell) or all(period_fields.names_days(str(day)) for day in listed)


def is_date_pattern(label: Label) -> bool:
    return _labelled_format([label]) is not None


class PeriodReader:
    """Reads the cells of one key. A label, or a date like 15/03/2027 among them, settles the order for all.

    The keywords are those of `DateColumn`. A fault is an InstanceError whose cause is that column's own error.
    """

    def __init__(
        self,
        labels: Sequence[Label],
        cells: Sequence[Cell],
        *,
        stated: DateFormat | None = None,
        expected: Span | None = None,
        is_list: bool = False,
        unread: Iterable[str] = (),
    ) -> None:
        # Each of 100,000 sales has its own time of day, but without that they have few dates to work out.
        self._date_texts = {text: without_time(text) for text in (cell.text for cell in cells if not cell.fault)}
        stated = stated or _labelled_format(labels)
        self._dates = DateColumn(self._date_texts.values(), stated, expected, is_list=is_list, unread=unread)
        self._day = functools.cache(self._dates.day)
        if self._dates.needs_order:
            _refuse_half_converted(cells)

    def read(self, cell: Cell) -> Any:
        """A date; or what is no date, for validation to judge."""
        if cell.fault and not is_date_cell(cell):
            raise cell.error(cell.fault)
        try:
            date = period_fields.date(cell.value) if cell.fault else self._day(self._date_texts[cell.text])
        except ValueError as error:
            raise cell.error(str(error)) from error
        return date or (cell.value if cell.is_number else cell.text)

    def first_day(self, cell: Cell) -> datetime.date | None:
        """Of a cell that names a whole month or week."""
        if isinstance(cell.value, float) and not cell.value.is_integer():  # as a number, 2022.10 would be January
            return None
        try:
            return self._dates.first_day(self._date_texts[cell.text])
        except ValueError as error:
            raise cell.error(str(error)) from error


def _labelled_format(labels: Sequence[Label]) -> DateFormat | None:
    matching = (known for label in labels for known, pattern in _PATTERNS.items() if pattern.search(label.text))
    return next(map(DateFormat.of, matching), None)


def _refuse_half_converted(cells: Sequence[Cell]) -> None:
    """Opened in another locale, 03/04 becomes a date cell with day and month swapped, while 15/04 stays text."""
    converted = [(cell, day) for cell in cells if is_date_cell(cell) and (day := stored_date(cell))]
    swappable = [(cell, day) for cell, day in converted if day.day != day.month]
    if swappable and all(day.day <= 12 for _, day in converted):
        cell, day = swappable[0]
        mixed = f"the cell holds the date {day}, while others in its column are text"
        raise cell.error(f"{mixed}, so its day and month may have been swapped; import the column again, as text")


def stored_date(cell: Cell) -> datetime.date | None:
    """Of a date cell. None for a time of day."""
    try:
        return period_fields.date(cell.value)
    except ValueError:
        return None
