"""A price history, by class. A class may have several prices on one date."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...errors import InstanceError, first_few
from ...sheets.appearance import report_unseen, spread_merged
from ...sheets.formats.workbooks.sheet import error_fault
from ...sheets.grid import Cell
from ...sheets.labels import Findings, refuse_scaling_remark
from ...sheets.period_cells import is_date_cell, is_early_date_cell
from ...sheets.size_limits import OversizeError, within_memory
from ...sheets.table import Column, Record, Table
from ...sheets.totals import mentions_total
from ...values import fields
from ...values.dates.spellings import YEARS, is_too_early, no_date
from ...values.numbers import counted
from ..exports.cells import asking_the_user, date_reader, read_numbers, says_no_date
from ..exports.export import Export
from ..exports.headers import CLASS, DATE, PRICE, class_cell, class_headers, class_words
from ..exports.lines_to_paste import UnsaidError, Wording
from ..exports.reading import read_export
from ..exports.source import Changes, match_key
from ..exports.unread_columns import split_class, texts_under
from ..exports.unread_warnings import check_currencies, warn_of_other_dates, warn_of_other_prices
from ..unit_agreement import check_agreement
from .columns import PRICES, Shape, choose_columns, confirm_class, default_class
from .pooling import Point, warn_of_pooled_classes
from .request import PriceSource

_MAX_PRICES = 1_000_000
"""Of a wide table."""
_NO_PRICE = re.compile(r"[$€£]?\s*[-–—−?.]+\s*[$€£]?|#?n[./]?a\.?|nan|null|none", re.IGNORECASE)
_NOT_AVAILABLE = error_fault("#N/A")
_NO_OFFER = -1
"""What price trackers write where there is no price."""


@dataclass
class Prices:
    """Of one class."""

    points: list[tuple[datetime.date, float]] = field(default_factory=list)
    """In order of date, and then of price, so that the order of the rows does not even change a fit's rounding."""
    missing: int = 0
    group: str | None = None
    """Classes of one group share a rate."""


@dataclass(frozen=True)
class History:
    classes: dict[str, Prices]
    last_date: datetime.date
    notes: list[str]


class _Sale(NamedTuple):
    """A row of a long table, or a cell of a wide one."""

    record: Record
    name: str
    date: datetime.date
    price: Cell | None


def read_prices(source: PriceSource, wording: Wording) -> History:
    findings = Findings()
    with within_memory(source.file if isinstance(source.file, str) else "prices"), findings.notes.added_to_errors():
        return read_export(source, PRICES, wording, findings, _history)


def _history(export: Export) -> History:
    source = export.source
    assert isinstance(source, PriceSource)
    shape, columns = choose_columns(export, source)
    grouping = export.named(source.rate_by, ("rate_by",)) if source.rate_by else None
    table = export.table(columns, also=[grouping] if grouping else [])
    spread_merged(table, export.notes)
    table.records = [record for record in table.records if not _is_totals(export, table, record)]
    if not table.records:
        raise InstanceError(f"{export.where}: it holds no prices; add a row for each class and date")
    _drop_incomplete(export, table)

    sales = _sales(export, source, table, shape)
    if (CLASS,) in table.columns:
        confirm_class(export, source, table.columns[CLASS,].header, [sale.name for sale in sales])
    if source.since:
        last_date = max(sale.date for sale in sales)
        if last_date.year not in YEARS:
            raise InstanceError(f"{export.where}: all its dates lie before {YEARS[0]}; correct their years")
        sales = [sale for sale in sales if sale.date >= source.since]
        if not sales:
            cure = f"give an earlier {export.wording.setting('since')}"
            raise InstanceError(f"{export.where}: its prices end on {last_date}, before {source.since}; {cure}")
    # From here on, the table has a record for each sale.
    table.records = [sale.record for sale in sales]
    names = [sale.name for sale in sales]
    used = sales if shape is Shape.LONG else {sale.record.row.number: sale for sale in sales}.values()
    report_unseen(table.grid, ((own.name, own.record.row, own.record.cells.values()) for own in used), export.notes)
    check_currencies(export, table, names)
    prices = _prices(export, table, [sale.price for sale in sales])
    priced = [(sale, price) for sale, price in zip(sales, prices, strict=True) if price]
    points = [Point(sale.name, sale.date.toordinal(), price) for sale, price in priced]
    warn_of_pooled_classes(export, source, replace(table, records=[sale.record for sale, _ in priced]), points)
    warn_of_other_prices(export, table)
    warn_of_other_dates(export, table)
    export.report_ignored(table)

    classes = {name: Prices() for name in dict.fromkeys(names)}
    for sale, price in zip(sales, prices, strict=True):
        if price:
            classes[sale.name].points.append((sale.date, price))
        else:
            classes[sale.name].missing += 1
    for own in classes.values():
        own.points.sort()
    if grouping:
        _assign_groups(export, table, grouping, names, classes)
    return History(classes, max(sale.date for sale in sales), export.notes.lines())


def _is_totals(export: Export, table: Table, record: Record) -> bool:
    """A row that has its date is a sale, whatever else it says."""
    if (DATE,) in table.columns:
        date = record.cells.get((DATE,))
        has_date = date is not None and (is_date_cell(date) or not mentions_total(date.text))
        says_so = not has_date and any(mentions_total(cell.text) for cell in record.row.cells.values())
    else:
        says_so = mentions_total(record.row.first.text) and len(record.row.first.text.split()) <= 2
    if says_so or record.row.marked_total:
        text = "this row is taken for totals, and ignored"
        export.notes.add(record.row.first.where, text, "rows are taken for totals")
        return True
    return False


def _drop_incomplete(export: Export, table: Table) -> None:
    """A row without its date or its class, like an unsold listing or an order's total, is on no class's curve."""
    for key, cell_of in ((DATE, _date_cell), (CLASS, class_cell)):
        if (key,) not in table.columns:
            continue
        header = table.columns[key,].header
        lacking = [record.row for record in table.records if cell_of(record) is None]
        if len(lacking) == len(table.records):
            cure = f"fill the column, or name another with {export.wording.setting('columns', key)}"
            raise lacking[0].first.error(f"the row has no {key}, nor has any other; {cure}")
        if lacking:
            rows = f"{counted(len(lacking), 'row')} ({first_few([str(row.number) for row in lacking], 5)})"
            text = f"left out, since there is no {key} under {header.text!r}: {rows}"
            if 2 * len(lacking) >= len(table.records):
                text += f"; if they have that of the row above, add {export.to_fill_down(header)}"
            export.notes.add_first(header.where, text)
            table.records = list(filter(cell_of, table.records))


def _date_cell(record: Record) -> Cell | None:
    cell = record.cells.get((DATE,))
    return None if cell is None or _says_missing(cell) or says_no_date(cell) else cell


def _sales(export: Export, source: PriceSource, table: Table, shape: Shape) -> list[_Sale]:
    records = table.records
    price_keys = [key for key in table.columns if key[0] == PRICE]
    if len(records) * len(price_keys) > _MAX_PRICES:
        raise OversizeError(export.where, _MAX_PRICES, "prices, missing ones included")
    price_headers = [table.columns[key].header for key in price_keys]
    if shape is Shape.COLUMN_FOR_EACH_DATE:
        heading = Column(price_headers[0], export.layout.keys[DATE], [])
        dates, names = _dates(export, source, table, heading, price_headers), _names(source, table)
        by_row, by_column = zip(records, names, strict=True), list(zip(price_keys, dates, strict=True))
        return [_Sale(own, name, date, own.cells.get(key)) for own, name in by_row for key, date in by_column]

    dates = _dates(export, source, table, table.columns[DATE,], [record.cells[DATE,] for record in records])
    if shape is Shape.LONG:
        return list(map(_Sale, records, _names(source, table), dates, (own.cells.get((PRICE,)) for own in records)))
    names = _in_one_spelling([_without_unit(table.columns[key]) for key in price_keys])
    rows = list(zip(records, dates, strict=True))
    columns = zip(price_keys, names, strict=True)
    return [_Sale(own, name, date, own.cells.get(key)) for key, name in columns for own, date in rows]


def _names(source: PriceSource, table: Table) -> list[str]:
    if (CLASS,) not in table.columns:
        return [default_class(source)] * len(table.records)
    for record in table.records:
        if (cell := class_cell(record)) and cell.fault:
            raise cell.error(cell.fault)
    return _in_one_spelling(class_words(table))


def _without_unit(column: Column) -> str:
    """ "Otter" for the header "Otter (EUR)"."""
    header = column.header.text
    return next((header.replace(own.text, "") for own in column.labels if own.cell is column.header), "") or header


def _in_one_spelling(names: Sequence[str]) -> list[str]:
    """Names that differ only in case or spacing take the first one's."""
    first: dict[str, str] = {}
    tidy = {name: fields.name_key(name) for name in dict.fromkeys(names)}
    spelling = {name: first.setdefault(own.casefold(), own) for name, own in tidy.items()}
    return [spelling[name] for name in names]


def _dates(
    export: Export, source: PriceSource, table: Table, column: Column, cells: Sequence[Cell]
) -> list[datetime.date]:
    reader = date_reader(export, table, column, cells, None)

    def date_of(cell: Cell) -> datetime.date:
        if not is_early_date_cell(cell):
            date = reader.read(cell)
            if date := date if isinstance(date, datetime.date) else reader.first_day(cell):
                return date
            if not is_too_early(cell.text):
                setting = export.wording.setting("date_format")
                cure = f"format the cell as a date, or state {setting}, like 'DD.MM.YYYY hh:mm' if a time follows"
                raise cell.error(f"{no_date(cell.text)}, {cure}")
        if source.since:
            return datetime.date.min  # which leaves it out
        cure = f"correct it, or leave such rows out with {export.wording.setting('since')}"
        raise UnsaidError(f"{cell.where}: the date lies before {YEARS[0]}; {cure}", {("since",): f"{YEARS[0]}-01"})

    with asking_the_user(export):
        return list(map(date_of, cells))


def _prices(export: Export, table: Table, cells: Sequence[Cell | None]) -> list[float | None]:
    """One for each cell. None, or 0, where it is missing."""
    columns = [column for key, column in table.columns.items() if key[0] == PRICE]
    for column in columns:
        refuse_scaling_remark(column.header, column.header.text)  # a header of the user's choice has no label to judge
    cells = [cell if cell and not _says_missing(cell) else None for cell in cells]
    if not any(cells):
        cure = f"fill the column, or name another with {export.wording.setting('columns', PRICE)}"
        raise columns[0].header.error(f"no row has a price; {cure}")
    together = Column(columns[0].header, columns[0].meaning, [label for own in columns for label in own.labels])
    prices = read_numbers(export, table, together, cells)
    check_agreement(export.findings.claims, None, export.notes)
    return _without_negatives(export, cells, prices)


def _without_negatives(export: Export, cells: Sequence[Cell | None], prices: list[float | None]) -> list[float | None]:
    """A refund is no price. But where most are negative, as in a ledger, those may be the sales."""
    negative = [(cell, price) for cell, price in zip(cells, prices, strict=True) if cell and price and price < 0]
    if not negative:
        return prices
    amounts = [cell for cell, price in negative if price != _NO_OFFER]
    if amounts and len(amounts) >= sum(price > 0 for price in prices if price):
        fault = f"the price {amounts[0].text} is negative, as are half of them or more"
        raise amounts[0].error(f"{fault}; correct them, or choose other rows with {export.wording.setting('where')}")
    first = negative[0][0]
    header = export.headers.row.cells[first.column]
    skipped = f"{counted(len(negative), 'negative price')}, like {first.text} under {header.text!r}"
    export.notes.add(first.where, f"skipped, as a refund or a mark for no offer: {skipped}")
    return [price if price and price > 0 else None for price in prices]


def _says_missing(cell: Cell) -> bool:
    return cell.fault == _NOT_AVAILABLE or (isinstance(cell.value, str) and bool(_NO_PRICE.fullmatch(cell.text)))


def _assign_groups(
    export: Export, table: Table, header: Cell, names: Sequence[str], classes: dict[str, Prices]
) -> None:
    """A class without a value there keeps a rate of its own."""
    texts = texts_under(header, table.records)
    if split := split_class(names, texts):
        name, first, second = split
        used = class_headers(table)
        fault = (
            f"class {name!r} has both {first!r} and {second!r} under {header.text!r}, so it has no one rate to share"
        )
        guess: Changes = {("columns", CLASS): [export.headers.spelling(own) for own in (header, *used)]}
        raise UnsaidError(f"{header.where}: {fault}; make that column part of the class", guess)
    for name, text in dict.fromkeys(zip(names, texts, strict=True)):
        classes[name].group = classes[name].group or match_key(text) or None
