"""A price history: class, date and price, in any order. A class may have several prices on one date."""

from __future__ import annotations

import datetime
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InstanceError
from ..sheets.appearance import report_unseen, spread_merged
from ..sheets.cell_values import KeyReader, name_in, notation_of
from ..sheets.formats.delimited import CSV_ENDINGS, read_csv
from ..sheets.formats.frames import is_frame, read_frame, with_index_as_columns
from ..sheets.formats.sheet_choice import choose_sheets, one_more_sheet
from ..sheets.formats.text import check_charset
from ..sheets.formats.workbooks import WORKBOOK_ENDINGS
from ..sheets.formats.workbooks.sheet import error_fault
from ..sheets.grid import Cell, Grid
from ..sheets.labels import Findings, refuse_scaling_remark
from ..sheets.notes import Notes
from ..sheets.period_cells import PeriodReader, is_date_cell
from ..sheets.size_limits import within_memory
from ..sheets.table import Record, Table, report_extra
from ..sheets.totals import mentions_total
from ..values import fields
from ..values.dates import first_day
from .price_columns import CLASS, DATE, PRICE, PriceLayout, price_table
from .unit_agreement import check_agreement

MAX_PRICES = 250_000
_NO_PRICE = re.compile(r"[$€£]?\s*[-–—−?.]+\s*[$€£]?|#?n[./]?a\.?|nan|null|none", re.IGNORECASE)


@dataclass
class Prices:
    """Of one class."""

    points: list[tuple[datetime.date, float]] = field(default_factory=list)
    """In order of date, and then of price, so that the order of the rows does not even change a fit's rounding."""
    missing: int = 0


@dataclass(frozen=True)
class History:
    classes: dict[str, Prices]
    last_date: datetime.date
    notes: list[str]


def read_prices(source: Any, headers: Mapping[str, str | None], charset: str | None) -> History:
    """`source` is a path or a data frame. `headers` are the user's own, by key."""
    check_charset(charset)
    layout = PriceLayout.of({key: str(header) for key, header in headers.items() if header is not None})
    notes = Notes()
    if is_frame(source):
        grid = read_frame(with_index_as_columns(source), "prices", layout, MAX_PRICES)
        return _history(grid, layout, "prices", notes)
    if not isinstance(source, str | os.PathLike):
        raise InstanceError("prices: give the path of a CSV file or a workbook, or a data frame")
    path = Path(source)
    with within_memory(str(path)), notes.added_to_errors():
        return _history(_grid(path, layout, notes, charset), layout, path.stem, notes)


def _grid(path: Path, layout: PriceLayout, notes: Notes, charset: str | None) -> Grid:
    ending = path.suffix.lower()
    if ending in CSV_ENDINGS:
        return read_csv(path, notes, charset, layout.is_header, MAX_PRICES + 1)
    if ending not in WORKBOOK_ENDINGS:
        raise InstanceError(f"{path}: unknown kind of price history; save it as .csv, .xlsx, .ods or .xls")
    grids, others = choose_sheets(path, {"prices": MAX_PRICES + 1}, "prices", notes, charset)
    if "prices" in grids:
        return grids["prices"]
    likely = [title for title in others if _holds_prices(path, title, layout, charset)]
    grid = one_more_sheet(path, likely[0], MAX_PRICES + 1, notes, charset) if len(likely) == 1 else None
    if grid is None:
        raise InstanceError(f"{path}: there is no sheet 'prices'; give that name to the sheet of the price history")
    notes.add(grid.where, "no other sheet has dates and prices, so this one is read")
    return grid


def _holds_prices(path: Path, title: str, layout: PriceLayout, charset: str | None) -> bool:
    """Whether the sheet has the columns."""
    try:
        grid = one_more_sheet(path, title, MAX_PRICES + 1, Notes(), charset)
        return grid is not None and bool(price_table(grid, layout, Notes()).records)
    except InstanceError:
        return False


def _history(grid: Grid, layout: PriceLayout, default_name: str, notes: Notes) -> History:
    """`default_name` is the class's, where no column names one."""
    table = price_table(grid, layout, notes)
    for header in table.extra:
        report_extra(header, notes)
    spread_merged(table, notes)
    table.records = [record for record in table.records if not _is_totals(record, notes)]
    if not table.records:
        raise InstanceError(f"{grid.where}: it holds no prices; add a row for each class and date")

    dates = _dates(table)
    if (CLASS,) not in table.columns:
        notes.add(grid.where, f"there is no column 'class', so all prices are taken for one class, {default_name!r}")
    names = [_name(record) if (CLASS,) in table.columns else default_name for record in table.records]
    used = ((name, record.row, record.cells.values()) for name, record in zip(names, table.records, strict=True))
    report_unseen(grid, used, notes)
    classes = {name: Prices() for name in dict.fromkeys(names)}
    for name, date, price in zip(names, dates, _prices(table, notes), strict=True):
        if price:
            classes[name].points.append((date, price))
        else:
            classes[name].missing += 1
    for own in classes.values():
        own.points.sort()
    return History(classes, max(dates), notes.lines())


def _is_totals(record: Record, notes: Notes) -> bool:
    date = record.cells.get((DATE,))
    has_date = date is not None and (is_date_cell(date) or not mentions_total(date.text))
    says_so = not has_date and any(mentions_total(cell.text) for cell in record.row.cells.values())
    if says_so or record.row.marked_total:
        notes.add(record.row.first.where, "this row is taken for totals, and ignored", "rows are taken for totals")
        return True
    return False


def _cell(record: Record, key: str, noun: str) -> Cell:
    if (key,) not in record.cells:
        raise record.row.first.error(f"the row has no {noun}; give it one, or remove the row")
    return record.cells[key,]


def _name(record: Record) -> str:
    cell = _cell(record, CLASS, "class")
    if cell.fault:
        raise cell.error(cell.fault)
    return fields.name_key(name_in(cell))


def _dates(table: Table) -> list[datetime.date]:
    cells = [_cell(record, DATE, "date") for record in table.records]
    reader = PeriodReader(table.columns[DATE,].labels, cells)
    dates = []
    for cell in cells:
        date = reader.read(cell)
        if isinstance(date, str):  # as a number, 2022.10 would be January
            date = first_day(date)
        if not isinstance(date, datetime.date):
            cure = "write it like 2027-03-15 or March 2027, or format the cell as a date"
            raise cell.error(f"{cell.text[:60]!r} is not a date; {cure}")
        dates.append(date)
    return dates


def _prices(table: Table, notes: Notes) -> list[float | None]:
    """One for each row. None, or 0, where it is missing."""
    column = table.columns[PRICE,]
    cells = [record.cells.get((PRICE,)) for record in table.records]
    cells = [cell if cell and not _says_missing(cell) else None for cell in cells]
    filled = list(filter(None, cells))
    if not filled:
        raise column.header.error("no row has a price; fill the column, or name another with --price-column")
    findings = Findings(notes)
    notation = notation_of(table.grid, ((column.meaning, cell) for cell in filled))
    reader = KeyReader(column.meaning, column.labels, filled, notation, findings)
    refuse_scaling_remark(column.header, column.header.text)  # a header of the user's choice has no label to judge
    prices = [_checked(reader.read(cell), cell) if cell else None for cell in cells]
    check_agreement(findings.claims, None, notes)
    return prices


def _says_missing(cell: Cell) -> bool:
    return bool(_NO_PRICE.fullmatch(cell.text)) or cell.fault == error_fault("#N/A")


def _checked(price: Any, cell: Cell) -> float:
    try:
        if fields.number(price) < 0:
            raise ValueError(f"the price {cell.text} is negative; correct it, or remove the row")
    except ValueError as error:
        raise cell.error(str(error)) from None
    return float(price)
