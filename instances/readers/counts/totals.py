"""Rows of totals among deliveries or stock.

Equal rows and counts that happen to add up are usual here, so figures never make a total of a complete row.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...sheets.cell_values import estimate
from ...sheets.formulas import column_aggregate
from ...sheets.grid import Cell
from ...sheets.period_cells import is_date_cell
from ...sheets.table import Record, Table
from ...sheets.totals import marks_totals, report_ignored, total_answer
from ...values.numerals import Notation
from ...values.period_fields import names_days
from ..exports.cells import column_notation
from ..exports.export import Export
from ..exports.headers import CLASS, COUNT, DATE, class_words
from ..exports.unread_columns import texts_under, unit_columns, unit_key
from .class_names import ClassNames


class _Line(NamedTuple):
    record: Record
    words: str
    unit: str
    figure: float | None


class _Sums:
    """Of some rows: of all, and of those with each unit of measure and each class."""

    def __init__(self) -> None:
        self._counts: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0])

    def add(self, line: _Line) -> None:
        for key in {("", ""), (line.words, ""), ("", line.unit), (line.words, line.unit)}:
            self._counts[key][0] += line.figure or 0.0
            self._counts[key][1] += 1

    def is_their_sum(self, line: _Line) -> bool:
        """With a class, a row that repeats a single other one is more likely one whose date was forgotten."""
        total, rows = self._counts.get((line.words, line.unit), (0.0, 0))
        return line.figure is not None and rows > bool(line.words) and math.isclose(line.figure, total)


def drop_totals(export: Export, table: Table, names: ClassNames) -> None:
    answers = {record.row.number: total_answer(record) for record in table.records}
    reasons = {number: "" for number, answer in answers.items() if answer}
    lacking = []
    for record, words in zip(table.records, class_words(table), strict=True):
        if answers[record.row.number] is not None or not record.cells:
            continue
        if reason := _declared_totals(table, record, words, names):
            reasons[record.row.number] = reason
        elif _lacks_its_lead(table, record, words):
            lacking.append(record.row.number)
    if lacking:
        reason = f"it has no {table.layout.name_key}, and its count is the sum of other rows"
        if (lead := table.columns.get((table.layout.name_key,))) and not export.source.fill_down:
            reason += f"; if it continues the row above, add {export.to_fill_down(lead.header)}"
        reasons |= dict.fromkeys(_sums_among(export, table, set(lacking), set(reasons)), reason)

    for record in table.records:
        if reason := reasons.get(record.row.number):
            report_ignored(record.row.first.where, "this row", reason, export.notes)
    is_kept = [bool(record.cells) and record.row.number not in reasons for record in table.records]
    export.keep_only(table, is_kept, "of totals")


def _lacks_its_lead(table: Table, record: Record, words: str) -> bool:
    """That is its date, or in a stock list its class. A word like "Result" may stand in place of the date."""
    lead = table.name_cell(record)
    return lead is None or ((DATE,) in table.columns and not words and not _names_a_period(lead))


def _declared_totals(table: Table, record: Record, words: str, names: ClassNames) -> str | None:
    if record.row.marked_total:
        return "the workbook marks it so"
    date, count = record.cells.get((DATE,)), record.cells.get((COUNT,))
    has_date = date is not None and _names_a_period(date)
    if names.find(words) and (has_date or (DATE,) not in table.columns):
        return None
    if count and column_aggregate(count):
        return "its formula sums up other rows"
    # Elsewhere in a row that has its date or its name, "total" may be part of any remark.
    is_named = has_date if (DATE,) in table.columns else bool(words)
    cells = [cell for key, cell in record.cells.items() if key[0] == CLASS] if is_named else record.row.cells.values()
    if any(marks_totals(cell.text) and not names.find(cell.text) for cell in cells):
        return "it says so"
    return None


def _sums_among(export: Export, table: Table, suspects: set[int], declared: set[int]) -> Iterator[int]:
    """The suspects that sum up all real rows, those above them, or those since the last row of totals."""
    lines = _lines(export, table)
    of_all, above, of_group = _Sums(), _Sums(), _Sums()
    for line in lines:
        if line.record.row.number not in suspects and line.record.row.number not in declared:
            of_all.add(line)
    group_is_closed = False
    for line in lines:
        number = line.record.row.number
        if number in suspects and any(sums.is_their_sum(line) for sums in (of_all, above, of_group)):
            yield number
        if number in suspects or number in declared:
            group_is_closed = True  # but there may be a row of totals for each unit
            continue
        if group_is_closed:
            of_group, group_is_closed = _Sums(), False
        above.add(line)
        of_group.add(line)


def _lines(export: Export, table: Table) -> list[_Line]:
    records = table.records
    unit_headers = unit_columns(export.headers, table.extra)
    units: Sequence[str] = texts_under(unit_headers[0], records) if unit_headers else [""] * len(records)
    unit_keys = {text: unit_key(text) for text in set(units)}
    typed = [record.cells[COUNT,] for record in records if (COUNT,) in record.cells]
    notation = column_notation(export, table, table.columns[COUNT,], typed) if typed else Notation()
    counts = (estimate(record.cells[COUNT,], notation) if (COUNT,) in record.cells else None for record in records)
    return list(map(_Line, records, class_words(table), map(unit_keys.__getitem__, units), counts))


def _names_a_period(cell: Cell) -> bool:
    return is_date_cell(cell) or cell.is_number or names_days(cell.text)
