"""Rows that lack their date, class or count, and a stock that is below zero. Each error offers the setting for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import filterfalse

from ...errors import InstanceError, first_few
from ...sheets.grid import Row
from ...sheets.table import Record, Table
from ...sheets.totals import IS_TOTAL
from ...values.numbers import counted
from ..exports.export import Export
from ..exports.fill_down import later_lines
from ..exports.headers import CLASS, DATE, class_cell
from ..exports.lines_to_paste import UnsaidError
from .quantities import COUNT, figures_under


def drop_uncounted(export: Export, table: Table) -> None:
    """With assume_zero, the rows without a count leave the table, whatever else they lack."""
    if not export.source.assume_zero or (COUNT,) not in table.columns:
        return
    if lacking := list(filterfalse(_has_a_count, table.records)):
        header = table.columns[COUNT,].header
        text = f"left out, since they have nothing under {header.text!r}: {counted(len(lacking), 'row')}"
        export.notes.add(lacking[0].row.first.where, text)
        export.account.left_out["without a count"] += len(lacking)
        table.records = list(filter(_has_a_count, table.records))


def _has_a_count(record: Record) -> bool:
    """An accountant's format shows a dash for none."""
    cell = record.cells.get((COUNT,))
    return cell is not None and cell.text not in ("-", "–", "—")


def check_complete(export: Export, table: Table, needs_class: bool) -> None:
    """Beside a date, a row that has no class and continues no other is left to its reader."""
    lead = DATE if (DATE,) in table.columns else CLASS
    for record in table.records:
        if (lead,) not in record.cells and (lead == DATE or class_cell(record) is None):
            raise lacking_error(export, table, record, lead)
        if (COUNT,) in table.columns and not _has_a_count(record):
            cure = f"enter one, or leave such rows out with {export.wording.setting('assume_zero')}"
            raise UnsaidError(f"{record.row.first.where}: the row has no count; {cure}", {("assume_zero",): True})
    unnamed = next((record for record in table.records if class_cell(record) is None), None) if needs_class else None
    if unnamed and isinstance(error := lacking_error(export, table, unnamed, CLASS), UnsaidError):
        raise error


def lacking_error(export: Export, table: Table, record: Record, key: str) -> InstanceError:
    header = table.columns[key,].header
    lacked = "date or period" if key == DATE else export.source.word_for(key)
    fault = f"{record.row.first.where}: the row has no {lacked}; give it one"
    totals = f"if it holds totals, remove it, or write yes in a column '{IS_TOTAL}'"
    kept = {own.row.number for own in table.records}
    lines = [(row, first) for row, first in later_lines(table, table.grid.rows, header) if row.number in kept]
    is_filled = any(header in export.headers.called(text) for text in export.headers.listed(export.source.fill_down))
    if is_filled or not any(row is record.row for row, _ in lines):
        return InstanceError(f"{fault}; {totals}")
    if key == CLASS and _first_lines_are_sums(export, table, lines):
        cure = f"the row that heads its group has the sum, so leave it out with {export.wording.setting('skip_others')}"
        return UnsaidError(f"{record.row.first.where}: the row has no class; {cure}", {("skip_others",): True})
    cure = f"if it continues the row above, say so with {export.wording.setting('fill_down')}"
    return UnsaidError(f"{fault}; {cure}; {totals}", export.filling_down(header))


def _first_lines_are_sums(export: Export, table: Table, lines: Sequence[tuple[Row, Row]]) -> bool:
    """Filling down would then count each unit twice."""
    if (COUNT,) not in table.columns:
        return False
    numbers = (record.row.number for record in table.records)
    figures = dict(zip(numbers, figures_under(export, table, table.columns[COUNT,].header), strict=True))
    left = {first.number: figures.get(first.number, 0.0) for _, first in lines}
    for row, first in lines:
        left[first.number] -= figures[row.number]
    return not any(left.values())


def at_least_zero(export: Export, table: Table, names: Sequence[str], units: Sequence[int]) -> list[int]:
    """The `units` of a stock list's records. With assume_zero, a class that adds up to less than 0 has none."""
    totals: Counter[str] = Counter()
    for name, number in zip(names, units, strict=True):
        totals[name] += number
    below = {name: total for name, total in totals.items() if total < 0}
    if not below:
        return list(units)
    first = next(n for n, name in enumerate(names) if name in below and units[n] < 0)
    where = table.records[first].cells[COUNT,].where
    if not export.source.assume_zero:
        fault = f"the stock of {names[first]} adds up to {below[names[first]]:,}, which is negative"
        cure = f"correct the list, or take it for 0 with {export.wording.setting('assume_zero')}"
        raise UnsaidError(f"{where}: {fault}; {cure}", {("assume_zero",): True})
    listed = first_few([f"{name} {total:,}" for name, total in below.items()], 8)
    export.notes.add_first(
        where, f"a negative stock under {table.columns[COUNT,].header.text!r} is taken for 0: {listed}"
    )
    return [0 if name in below else number for name, number in zip(names, units, strict=True)]
