"""Deliveries as an ERP system exports them: date, class and count, in any order, with repeated rows.

Equal rows and counts that happen to add up are usual here, so figures never make a dated row a total.
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Collection
from typing import Any

from ...errors import InstanceError
from ...sheets.appearance import report_unseen, spread_merged
from ...sheets.cell_values import KeyReader, estimate, name_in, notation_of
from ...sheets.entries import open_table
from ...sheets.formulas import column_aggregate
from ...sheets.grid import Cell, Grid
from ...sheets.labels import EVERY_RESOURCE, judge_label
from ...sheets.layout import Layout, Names, header_word
from ...sheets.notes import Notes
from ...sheets.period_cells import PeriodReader, is_date_cell, is_date_pattern
from ...sheets.table import Record, Table, report_extra
from ...sheets.totals import IS_TOTAL, mentions_total, report_ignored, total_answer
from ...values.period_fields import names_days
from ..key_meanings import meanings_of
from .reading import Reading

_DATE_HEADERS = ("date", "delivery_date", "arrival_date", "receipt_date", "posting_date", "datum")
DELIVERIES = Layout(
    meanings_of("period", "class", "count", IS_TOTAL),
    name_key="period",
    synonyms={
        "period": (*_DATE_HEADERS, "period", "day"),  # beside a date, an ERP system's "period" is its fiscal month
        "class": ("class", "class_name", "grade", "name"),
        "count": ("count", "quantity", "qty", "units"),
    },
)
_PERIOD, _CLASS, _COUNT = ("period",), ("class",), ("count",)


def holds_deliveries(grid: Grid) -> bool:
    """Whether it has their columns."""
    try:
        return _COUNT in open_table(grid, DELIVERIES, Notes()).columns
    except InstanceError:
        return False


def add_deliveries(reading: Reading, grid: Grid, class_names: Collection[str]) -> None:
    notes = reading.findings.notes
    table = open_table(grid, DELIVERIES, notes)
    if _COUNT not in table.columns:
        raise InstanceError(f"{grid.where}: there is no column 'count'; give that name to the column of units")
    for header in table.extra:
        report_extra(header, notes)
    classes = Names(class_names)
    _drop_totals(table, classes, notes)
    spread_merged(table, notes)
    records = table.records
    for record in records:
        _check_complete(record)
    report_unseen(grid, ((record.cells[_PERIOD].text, record.row, record.cells.values()) for record in records), notes)

    reading.data["deliveries"] = []
    if not records:
        return
    periods = _periods(table, reading)
    counts = _counts(table, reading)
    for n, record in enumerate(records):
        delivery = {"period": periods[n], "count": counts[n]}
        if cell := record.cells.get(_CLASS):
            if cell.fault:
                raise cell.error(cell.fault)
            delivery["class"] = classes.find(name_in(cell)) or name_in(cell)
        reading.data["deliveries"].append(delivery)
        reading.cells["deliveries", n] = record.cells[_PERIOD]
        reading.cells |= {("deliveries", n, *key): cell for key, cell in record.cells.items()}


def _check_complete(record: Record) -> None:
    if _PERIOD not in record.cells:
        cure = f"give it one; if it holds totals, remove it, or write yes in a column '{IS_TOTAL}'"
        raise record.row.first.error(f"the row has no date or period; {cure}")
    if _COUNT not in record.cells:
        raise record.row.first.error("the row has no count; enter one, or remove the row")


def _periods(table: Table, reading: Reading) -> list[Any]:
    column = table.columns[_PERIOD]
    cells = [record.cells[_PERIOD] for record in table.records]
    for label in column.labels:
        if not is_date_pattern(label):
            judge_label(column.meaning, label, cells[0], reading.findings, EVERY_RESOURCE)
    reader = PeriodReader(column.labels, cells)
    periods = [reader.read(cell) for cell in cells]
    if header_word(column.header.text) in _DATE_HEADERS:
        for cell, period in zip(cells, periods, strict=True):
            if not isinstance(period, datetime.date):
                cure = "write it like 2027-03-15, or format the cell as a date; periods' numbers go under 'period'"
                raise cell.error(f"{cell.text[:60]!r} is not a date; {cure}")
    return periods


def _counts(table: Table, reading: Reading) -> list[Any]:
    cells = [record.cells[_COUNT] for record in table.records]
    column = table.columns[_COUNT]
    notation = notation_of(table.grid, ((column.meaning, cell) for cell in cells))
    reader = KeyReader(column.meaning, column.labels, cells, notation, reading.findings)
    return [reader.read(cell) for cell in cells]


def _drop_totals(table: Table, classes: Names, notes: Notes) -> None:
    notation = notation_of(table.grid, [])
    kept = []
    sum_of_all = 0.0
    sum_of_group = 0.0
    for record in table.records:
        answer = total_answer(record)
        count = estimate(record.cells[_COUNT], notation) if _COUNT in record.cells else None
        is_a_sum = count is not None and any(math.isclose(count, own) for own in (sum_of_all, sum_of_group))
        reason = _why_totals(record, classes, is_a_sum) if answer is None else None
        if reason:
            report_ignored(record.row.first.where, "this row", reason, notes)
        if reason or answer:
            sum_of_group = 0.0
        elif record.cells:
            kept.append(record)
            sum_of_all += count or 0.0
            sum_of_group += count or 0.0
    table.records = kept


def _why_totals(record: Record, classes: Names, is_a_sum: bool) -> str | None:
    period, grade, count = (record.cells.get(key) for key in (_PERIOD, _CLASS, _COUNT))
    has_period = period is not None and _names_a_period(period)
    has_class = grade is not None and classes.find(name_in(grade)) is not None
    if record.row.marked_total:
        return "the workbook marks it so"
    if has_period and has_class:
        return None
    if count and column_aggregate(count):
        return "its formula sums up other rows"
    words = record.row.cells.values() if not has_period else filter(None, [grade])
    if any(mentions_total(cell.text) for cell in words if not classes.find(cell.text)):
        return "it says so"
    if is_a_sum and period is None and grade is None:
        return "it has no date, and its count is the sum of the rows above"
    return None


def _names_a_period(cell: Cell) -> bool:
    return is_date_cell(cell) or cell.is_number or names_days(cell.text)
