"""Cells that name a period: a number, a date cell, or a date typed in some local spelling."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from typing import Any

from ..values import period_fields
from ..values.dates import Order, date_readings, parse_date
from .grid import Cell
from .labels import Label

_PATTERN = re.compile(r"(?P<day>dd?|tt|jj)\W+mm?\W+[yja]{2,4}|(?P<month>mm?)\W+dd?\W+y{2,4}|y{4}\W*mm\W*dd", re.I)
"""As in the header "date (DD.MM.YYYY)"."""


def is_date_cell(cell: Cell) -> bool:
    """Of the cells that hold no plain value, only dates and times keep one."""
    return bool(cell.fault) and cell.value is not None


def is_date_pattern(label: Label) -> bool:
    return bool(_PATTERN.search(label.text))


class PeriodReader:
    """Reads the cells of one key. A label, or a date like 15/03/2027 among them, settles the order for all."""

    def __init__(self, labels: Sequence[Label], cells: Sequence[Cell]) -> None:
        self._order = _stated_order(labels) or _proved_order(cells)
        if any(map(_needs_order, cells)):
            _refuse_half_converted(cells)

    def read(self, cell: Cell) -> Any:
        """A date; or what is no date, for validation to judge."""
        if cell.fault and not is_date_cell(cell):
            raise cell.error(cell.fault)
        try:
            if is_date_cell(cell):
                return period_fields.date(cell.value)
            if date_readings(cell.text):
                return parse_date(cell.text, self._order)
        except ValueError as error:
            raise cell.error(str(error)) from None
        return cell.value if cell.is_number else cell.text


def _stated_order(labels: Sequence[Label]) -> Order | None:
    for label in labels:
        found = _PATTERN.search(label.text)
        if found and (found["day"] or found["month"]):
            return Order.DAY_FIRST if found["day"] else Order.MONTH_FIRST
    return None


def _needs_order(cell: Cell) -> bool:
    return not cell.fault and any(date_readings(cell.text))


def _proved_order(cells: Sequence[Cell]) -> Order | None:
    proofs: dict[Order | None, Cell] = {}
    for cell in filter(_needs_order, cells):
        if len(readings := date_readings(cell.text)) == 1:
            proofs.setdefault(next(iter(readings)), cell)
    if len(proofs) > 1:
        first, second = proofs.values()
        differ = f"{second.text!r} and {first.text!r} ({first.address}) have day and month in opposite orders"
        raise second.error(f"{differ}; write the dates as year-month-day")
    return next(iter(proofs), None)


def _refuse_half_converted(cells: Sequence[Cell]) -> None:
    """Opened in another locale, 03/04 becomes a date cell with day and month swapped, while 15/04 stays text."""
    converted = [(cell, day) for cell in cells if is_date_cell(cell) and (day := _stored_date(cell))]
    swappable = [(cell, day) for cell, day in converted if day.day != day.month]
    if swappable and all(day.day <= 12 for _, day in converted):
        cell, day = swappable[0]
        mixed = f"the cell holds the date {day}, while others in its column are text"
        raise cell.error(f"{mixed}, so its day and month may have been swapped; import the column again, as text")


def _stored_date(cell: Cell) -> datetime.date | None:
    try:
        return period_fields.date(cell.value)
    except ValueError:
        return None
