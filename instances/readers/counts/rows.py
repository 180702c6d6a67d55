"""The rows of an export of units: each one's period, class and count. A count may be negative."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...sheets.appearance import report_unseen, spread_merged
from ...sheets.grid import Cell
from ...sheets.labels import Findings
from ...sheets.layout import Key, header_word
from ...sheets.table import Record, Table
from ...values import fields, period_fields
from ...values.dates.columns import Span
from ...values.dates.spellings import no_date
from ...values.period_fields import When
from ..exports.cells import parsed, read_days, read_numbers, warn_if_all_past
from ..exports.export import Account, Export
from ..exports.headers import CLASS, COUNT, DATE, PERIOD, Wanted
from ..exports.lines_to_paste import Wording
from ..exports.reading import read_export
from ..exports.source import Source
from ..exports.unread_columns import name_columns, texts_under
from ..exports.unread_warnings import warn_of_other_dates, warn_of_other_names, warn_of_units
from .class_names import ClassNames, classes_of_rows
from .columns import LOT, ON_HAND, choose_columns
from .gaps import at_least_zero, check_complete, drop_without_figure
from .guesses import missing_count
from .rivals import second_quantities, warn_of_rival_counts
from .totals import drop_totals


class Counted(NamedTuple):
    record: Record
    period: When | None
    class_name: str | None
    units: int
    """That of an item may be a fraction."""


@dataclass(frozen=True)
class Counts:
    rows: list[Counted]
    account: Account


def read_counts(
    source: Source,
    wanted: Wanted,
    wording: Wording,
    findings: Findings,
    classes: Collection[str] | None,
    span: Span | None = None,
    items: Sequence[str] = (),
) -> Counts:
    """`classes` is None where returns need no class. A row may name one of the `items` in place of a class.

    `span` is where the dates should lie.
    """

    def read(export: Export) -> Counts:
        names = ClassNames([*(classes or ()), *items], export.source, wording, export.notes)
        columns = choose_columns(export, names, classes is not None, set(items))
        table = open_rows(export, names, columns, second_quantities(export, columns))
        if export.source.assume_zero:
            drop_without_figure(export, table, [COUNT])
        rows = counted_rows(export, table, names, span, needs_class=classes is not None, in_fractions=set(items))
        export.report_ignored(table)
        return Counts(rows, export.account)

    return read_export(source, wanted, wording, findings, read)


def open_rows(export: Export, names: ClassNames, columns: Mapping[Key, Cell], watch: Sequence[Cell]) -> Table:
    """The rows that `where` keeps, without those of totals. The columns to `watch` are read too."""
    table = export.table(columns, watch=watch)
    drop_totals(export, table, names)
    spread_merged(table, export.notes)
    return table


def counted_rows(
    export: Export,
    table: Table,
    names: ClassNames,
    span: Span | None,
    needs_class: bool,
    in_fractions: Collection[str] = (),
) -> list[Counted]:
    """One for each record that stays in the table. Only the names `in_fractions` need no whole count."""
    class_names = classes_of_rows(export, table, names, needs_class)
    if (COUNT,) not in table.columns and not export.source.one_per_row:
        raise missing_count(export, table, class_names)
    check_complete(export, table, needs_class)
    _warn(export, table, class_names)
    periods = _periods(export, table, span) if (DATE,) in table.columns else [None] * len(table.records)
    units = _units(export, table, [name in in_fractions for name in class_names])
    warn_of_rival_counts(export, table, class_names, units)
    if export.title == ON_HAND.title:
        units = at_least_zero(export, table, class_names, units)
    return list(map(Counted, table.records, periods, (name or None for name in class_names), units))


def warn_of_unseen(export: Export, table: Table) -> None:
    leads = (table.name_cell(record) or record.row.first for record in table.records)
    used = ((lead.text, record.row, record.cells.values()) for lead, record in zip(leads, table.records, strict=True))
    report_unseen(table.grid, used, export.notes)


def _warn(export: Export, table: Table, class_names: Sequence[str]) -> None:
    warn_of_unseen(export, table)
    if (CLASS,) in table.columns and not export.source.names_column(CLASS):
        warn_of_other_names(export, table, class_names, name_columns(table.extra))
    if PERIOD not in export.source.columns:
        warn_of_other_dates(export, table)
    warn_of_units(export, table)
    if (LOT,) in table.columns and LOT not in export.source.columns:
        _warn_of_lots(export, table)


def _warn_of_lots(export: Export, table: Table) -> None:
    """A table of just our own headers means outcomes. On a seller's list, the lots may be pallets of one sale."""
    header = table.columns[LOT,].header
    lots = len(set(texts_under(header, table.records)))
    if lots > 1 and (header.text.casefold() != LOT or export.source.columns or table.extra):
        fault = f"the {lots:,} lots under {header.text!r} are taken for outcomes, so the worth is that of just one"
        cure = f"if that is meant, add {export.to_read(LOT, header)}; if they are sold together, add"
        export.warn_of_rival(header, f"{fault}; {cure} {export.to_ignore(header)}")


def _periods(export: Export, table: Table, span: Span | None) -> list[When | None]:
    column = table.columns[DATE,]
    cells = [record.cells[DATE,] for record in table.records]
    said = export.source.columns
    needs_dates = PERIOD not in said and header_word(column.header.text) not in (PERIOD, "day")
    days = read_days(export, table, column, cells, span)
    warn_if_all_past(export, days, span)
    return [_period(day, cell, needs_dates) for day, cell in zip(days, cells, strict=True)]


def _period(value: object, cell: Cell, needs_date: bool) -> When:
    if isinstance(value, datetime.date):
        return value
    if needs_date:
        cure = "format the cell as a date, or state its date_format, like 'DD.MM.YYYY hh:mm' if a time follows"
        raise cell.error(f"{no_date(cell.text)}, {cure}; periods' numbers go under 'period'")
    return parsed(cell, period_fields.when, value)


def _units(export: Export, table: Table, may_be_fractions: Sequence[bool]) -> list[Any]:
    """One for each record, as `may_be_fractions` has."""
    if export.source.one_per_row:
        return [1] * len(table.records)
    cells = [record.cells[COUNT,] for record in table.records]
    numbers = read_numbers(export, table, table.columns[COUNT,], cells)
    return list(map(_count, cells, numbers, may_be_fractions))


def _count(cell: Cell, number: float, may_be_a_fraction: bool) -> float:
    if may_be_a_fraction and not number.is_integer():
        return number
    size = parsed(cell, fields.whole, abs(number))
    return size if number >= 0 else -size
