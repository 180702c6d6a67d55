"""The rows of an export of units: each one's period, class and count. A count may be negative."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

from ...errors import ContentError, first_few, suggestion
from ...sheets.appearance import report_unseen, spread_merged
from ...sheets.grid import Cell
from ...sheets.labels import EVERY_RESOURCE, Findings, judge_label
from ...sheets.layout import header_word
from ...sheets.period_cells import is_date_pattern
from ...sheets.table import Record, Table
from ...sheets.totals import IS_TOTAL
from ...values import fields, period_fields
from ...values.dates.columns import Span
from ...values.dates.spellings import no_date
from ...values.period_fields import When
from ..exports.cells import asking_the_user, date_reader, read_numbers
from ..exports.export import Account, Export
from ..exports.headers import CLASS, DATE, Wanted, class_words
from ..exports.lines_to_paste import Wording
from ..exports.reading import read_export
from ..exports.source import Source
from ..exports.unread_columns import name_columns, texts_under, unit_columns, unit_key
from ..exports.unread_warnings import warn_of_other_dates, warn_of_other_names
from .class_names import ClassNames, classes_of_rows, report_skipped
from .columns import COUNT, LOT, ON_HAND, PERIOD, choose_columns
from .gaps import at_least_zero, check_complete, drop_uncounted
from .guesses import missing_count
from .rivals import columns_to_watch, warn_of_rival_counts
from .totals import drop_totals


class Counted(NamedTuple):
    record: Record
    period: When | None
    class_name: str | None
    units: int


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
    keys = [key for key in wanted.layout.keys if key != IS_TOTAL]
    for key in source.columns:
        if key not in keys and not (key == PERIOD and DATE in keys):
            raise ContentError(f"{wording.setting('columns', key)}: unknown key; {suggestion(key, keys)}")

    def read(export: Export) -> Counts:
        names = ClassNames([*(classes or ()), *items], export.source, wording, export.notes)
        columns = choose_columns(export, names, classes is not None, set(items))
        others = [header for header in export.headers.cells if header not in columns.values()]
        table = export.table(columns, watch=columns_to_watch(export, others))
        drop_totals(export, table, names)
        spread_merged(table, export.notes)
        drop_uncounted(export, table)
        if classes is not None:
            class_names = classes_of_rows(export, table, names)
        else:
            class_names = _items_among_returns(export, table, names) if items else class_words(table)
        if (COUNT,) not in columns and not export.source.one_per_row:
            raise missing_count(export, table, class_names)
        check_complete(export, table, classes is not None)
        _warn(export, table, class_names)
        periods = _periods(export, table, span) if DATE in keys else [None] * len(table.records)
        units = _counts(export, table)
        warn_of_rival_counts(export, table, class_names, units)
        export.report_ignored(table)
        if wanted is ON_HAND:
            units = at_least_zero(export, table, class_names, units)
        rows = map(Counted, table.records, periods, (name or None for name in class_names), units)
        return Counts(list(rows), export.account)

    return read_export(source, wanted, wording, findings, read)


def _items_among_returns(export: Export, table: Table, names: ClassNames) -> list[str]:
    """As `classes_of_rows`, but a row that names nothing holds returns. Validation reports one that names no item."""
    words = class_words(table)
    if export.source.skip_others:
        is_kept = [not own or bool(names.find(own)) for own in words]
        report_skipped(export, table, [own for own, kept in zip(words, is_kept, strict=True) if not kept])
        table.records, words = list(compress(table.records, is_kept)), list(compress(words, is_kept))
    return [names.find(own) or own for own in words]


def _warn(export: Export, table: Table, class_names: Sequence[str]) -> None:
    leads = (table.name_cell(record) or record.row.first for record in table.records)
    used = ((lead.text, record.row, record.cells.values()) for lead, record in zip(leads, table.records, strict=True))
    report_unseen(table.grid, used, export.notes)
    if (CLASS,) in table.columns and CLASS not in export.source.columns:
        warn_of_other_names(export, table, class_names, name_columns(table.extra))
    if (DATE,) in table.columns and PERIOD not in export.source.columns:
        warn_of_other_dates(export, table)
    for header in unit_columns(export.headers, table.extra):
        _warn_of_units(export, table, header)
    if (LOT,) in table.columns and LOT not in export.source.columns:
        _warn_of_lots(export, table)


def _warn_of_lots(export: Export, table: Table) -> None:
    """A table of just our own headers means outcomes. On a seller's list, the lots may be pallets of one sale."""
    header = table.columns[LOT,].header
    lots = len(set(texts_under(header, table.records)))
    if lots > 1 and (header.text.casefold() != LOT or export.source.columns or table.extra):
        fault = f"the {lots:,} lots under {header.text!r} are taken for outcomes, so the worth is that of just one"
        together = export.wording.in_a_line(export.ignoring([header]))
        apart = export.wording.in_a_line({("columns", LOT): export.headers.spelling(header)})
        export.warn_of_rival(
            header, f"{fault}; if that is meant, add {apart}; if they are sold together, add {together}"
        )


def _warn_of_units(export: Export, table: Table, header: Cell) -> None:
    units = [text for text, _ in Counter(filter(None, texts_under(header, table.records))).most_common()]
    if len(set(map(unit_key, units))) > 1:
        usual = [text for text in units if unit_key(text) == unit_key(units[0])]
        paste = export.wording.in_a_line({("where", export.headers.spelling(header)): usual})
        fault = f"the column {header.text!r} has different units ({first_few(units, 5)}), but all count as one each"
        export.warn_of_rival(header, f"{fault}; convert the counts, or keep one unit with {paste}")


def _periods(export: Export, table: Table, span: Span | None) -> list[When | None]:
    column = table.columns[DATE,]
    cells = [record.cells[DATE,] for record in table.records]
    for label in column.labels if cells else ():
        if not is_date_pattern(label):
            judge_label(column.meaning, label, cells[0], export.findings, EVERY_RESOURCE)
    said = export.source.columns
    needs_dates = PERIOD not in said and header_word(column.header.text) not in (PERIOD, "day")
    reader = date_reader(export, table, column, cells, span)
    with asking_the_user(export):
        return [_period(reader.read(cell), cell, needs_dates) for cell in cells]


def _period(value: object, cell: Cell, needs_date: bool) -> When:
    if isinstance(value, datetime.date):
        return value
    if needs_date:
        cure = "format the cell as a date, or state its date_format; periods' numbers go under 'period'"
        raise cell.error(f"{no_date(cell.text)}, {cure}")
    try:
        return period_fields.when(value)
    except ValueError as error:
        raise cell.error(str(error)) from None


def _counts(export: Export, table: Table) -> list[int]:
    if export.source.one_per_row:
        return [1] * len(table.records)
    cells = [record.cells[COUNT,] for record in table.records]
    counts = []
    for cell, value in zip(cells, read_numbers(export, table, table.columns[COUNT,], cells), strict=True):
        try:
            number = fields.number(value)
            counts.append(fields.whole(number) if number >= 0 else -fields.whole(-number))
        except ValueError as error:
            raise cell.error(str(error)) from None
    return counts
