"""Rows that lack their date, class or count, and a stock that is below zero. Each error offers the setting for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...errors import InstanceError, first_few
from ...sheets.grid import Cell, Row
from ...sheets.table import Record, Table
from ...sheets.totals import IS_TOTAL
from ...values.numbers import counted
from ..exports.export import Export
from ..exports.fill_down import later_lines
from ..exports.headers import CLASS, COUNT, DATE, class_cell
from ..exports.lines_to_paste import UnsaidError
from .quantities import figures_under


def drop_without_figure(export: Export, table: Table, keys: Sequence[str]) -> None:
    """The rows that have none under any of the keys leave the table, whatever else they lack."""
    if (keys[0],) not in table.columns:
        return
    is_kept = [any(has_figure(record.cells.get((key,))) for key in keys) for record in table.records]
    if lacking := export.keep_only(table, is_kept, f"without a {keys[0]}"):
        leads = first_few([repr((class_cell(own) or own.row.first).text[:40]) for own in lacking], 5)
        text = f"left out, since they have no figure under {table.columns[keys[0],].header.text!r}"
        export.notes.add(lacking[0].row.first.where, f"{text}: {counted(len(lacking), 'row')} ({leads})")


def has_figure(cell: Cell | None) -> bool:
    """A dash has none, nor have "not stocked" and "on request". A faulty cell is left for its reader to refuse."""
    return cell is not None and (bool(cell.fault) or any(map(str.isdigit, cell.text)))


def check_complete(export: Export, table: Table, needs_class: bool) -> None:
    """Beside a date, a row that has no class and continues no other is left to its reader."""
    lead = DATE if (DATE,) in table.columns else CLASS
    for record in table.records:
        if (lead,) not in record.cells and (lead == DATE or class_cell(record) is None):
            raise lacking_error(export, table, record, lead)
        if (COUNT,) in table.columns and not has_figure(cell := record.cells.get((COUNT,))):
            fault = f"{cell.text[:40]!r} is not a number" if cell else "the row has no count"
            cure = f"enter one, or leave such rows out with {export.wording.setting('assume_zero')}"
            raise UnsaidError(f"{(cell or record.row.first).where}: {fault}; {cure}", {("assume_zero",): True})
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
    above = next((first for row, first in lines if row is record.row), None)
    if is_filled or above is None:
        return InstanceError(f"{fault}; {totals}")
    if key == CLASS and _first_lines_are_sums(export, table, lines):
        cure = f"the row that heads its group has the sum, so leave it out with {export.wording.setting('skip_others')}"
        return UnsaidError(f"{record.row.first.where}: the row has no class; {cure}", {("skip_others",): True})
    if not _may_continue(export, record.row, above):
        cure = f"or leave such rows out with {export.wording.setting('where')}"
        return InstanceError(f"{fault}, {cure}; if it continues the row above, add {export.to_fill_down(header)}")
    cure = f"if it continues the row above, say so with {export.wording.setting('fill_down')}"
    return UnsaidError(f"{fault}; {cure}; {totals}", export.filling_down(header))


def _may_continue(export: Export, row: Row, above: Row) -> bool:
    """A row that starts with a number of its own, like an order that is not finished, is no line of the one above."""
    own, other = (one.cells.get(export.headers.row.first.column) for one in (row, above))
    return own is None or (other is not None and own.text == other.text)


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
    header = table.columns[COUNT,].header
    export.notes.add_first(where, f"a negative stock under {header.text!r} is taken for 0: {listed}")
    return [0 if name in below else number for name, number in zip(names, units, strict=True)]
