"""The dates and numbers of an export's column. What its cells leave open, the source settles, or the user is asked."""

from __future__ import annotations

import contextlib
import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from ...errors import InstanceError
from ...sheets.cell_values import KeyReader, notation_of
from ...sheets.grid import Cell
from ...sheets.labels import EVERY_RESOURCE, judge_label
from ...sheets.meanings import Quantity
from ...sheets.period_cells import PeriodReader, is_date_pattern
from ...sheets.table import Column, Table
from ...values import fields
from ...values.dates.columns import AmbiguousDateError, Span
from ...values.dates.formats import DateFormat
from ...values.numerals import AmbiguousNumberError, Notation, readings
from .contents import Content
from .export import Export
from .lines_to_paste import UnsaidError, candidates_text

T = TypeVar("T")
_NO_DATE = re.compile(r"(0000-00-00|00.00.0000|9999-12-31|31.12.9999|12.31.9999)\b.*")


@contextlib.contextmanager
def asking_the_user(export: Export) -> Iterator[None]:
    """An ambiguous cell need not be retyped, since the source can say how to read it."""
    try:
        yield
    except InstanceError as error:
        match error.__cause__:
            case AmbiguousDateError(outcomes=outcomes, evident=evident):
                key, placeholder = "date_format", "FORMAT"
            case AmbiguousNumberError(outcomes=outcomes):
                key, placeholder, evident = "decimal", "MARK", None
            case _:
                raise
        text = f"{error}; or state {export.wording.setting(key)}"
        if evident:
            raise UnsaidError(text, {(key,): evident}) from None
        text += candidates_text([f"{choice!r}: {outcome}" for choice, outcome in outcomes.items()])
        raise UnsaidError(text, {(key,): placeholder}, is_placeholder=True) from None


def parsed(cell: Cell, parse: Callable[[Any], T], value: object) -> T:
    """A fault in the `value` is reported at the cell that it came from."""
    try:
        return parse(value)
    except ValueError as error:
        raise cell.error(str(error)) from None


def says_no_date(cell: Cell) -> bool:
    """As databases do, with a day that never comes."""
    return bool(_NO_DATE.fullmatch(cell.text))


def date_reader(export: Export, table: Table, column: Column, cells: Sequence[Cell], span: Span | None) -> PeriodReader:
    """`span` is where the dates should lie. The rows that were left out may show the order of day and month too."""
    number = column.header.column
    unread = (row.cells[number].text for row in table.grid.rows if number in row.cells)
    stated = DateFormat.of(export.source.date_format) if export.source.date_format else None
    return PeriodReader(column.labels, cells, stated=stated, expected=span, unread=unread)


def read_days(export: Export, table: Table, column: Column, cells: Sequence[Cell], span: Span | None) -> list[Any]:
    """For each cell a date; or what is no date, for the reader to judge."""
    for label in column.labels if cells else ():
        if not is_date_pattern(label):
            judge_label(column.meaning, label, cells[0], export.findings, EVERY_RESOURCE)
    reader = date_reader(export, table, column, cells, span)
    with asking_the_user(export):
        return list(map(reader.read, cells))


def warn_if_all_past(export: Export, days: Sequence[object], span: Span | None) -> None:
    """A standing file names the same export each week, so nothing else shows that it was not renewed."""
    dated = [day for day in days if day is not None]
    if span and dated and all(isinstance(day, datetime.date) and day < span[0] for day in dated):
        text = f"all of its dates lie before the start, {span[0]}; it may be last week's export"
        export.notes.add_first(export.where, text)


def read_numbers(export: Export, table: Table, column: Column, cells: Sequence[Cell | None]) -> list[Any]:
    """A float for each cell, and None for each None."""
    filled = [cell for cell in cells if cell]
    if not filled:
        return [None] * len(cells)
    # Most texts come again and again, so each is read once.
    typed = {cell.value: cell for cell in reversed(filled) if _is_plain_text(cell)}
    notation = column_notation(export, table, column, list(typed.values()))
    reader = KeyReader(column.meaning, column.labels, filled, notation, export.findings)

    def number(cell: Cell) -> float:
        return parsed(cell, fields.number, reader.read(cell))

    with asking_the_user(export):
        known = {cell.value: number(cell) for cell in sorted(typed.values(), key=lambda cell: cell.row)}
    return [cell and (known[cell.value] if _is_plain_text(cell) else number(cell)) for cell in cells]


def _is_plain_text(cell: Cell) -> bool:
    return isinstance(cell.value, str) and not cell.fault


def column_notation(export: Export, table: Table, column: Column, typed: list[Cell]) -> Notation:
    """Where the cells leave the decimal mark open, the other columns may show it."""
    if export.source.decimal:
        return Notation(export.source.decimal, is_stated=True)
    own = notation_of(table.grid, ((column.meaning, cell) for cell in typed))
    if own.decimal:
        return own
    two_ways = [cell for cell in typed if len(set(readings(cell.text).values())) > 1]
    witness = _witness(export) if two_ways else None
    if witness is None:
        return own
    mark, proof = witness
    counts_units = column.meaning.quantity is Quantity.COUNT
    try:
        values = [own.parse(cell.text, counts_units=counts_units) for cell in two_ways]
    except ValueError:
        return Notation(mark)
    for cell, value in zip(two_ways, values, strict=True):
        if value != readings(cell.text)[mark]:
            doubt = f"{cell.text!r} is read as {value:g}, though {proof.text!r} ({proof.address}) has the decimal mark"
            cure = f"if this has it too, add {export.wording.in_a_line({('decimal',): mark})}"
            export.notes.add_first(cell.where, f"{doubt} {mark!r}; {cure}")
            break
    return own


def _witness(export: Export) -> tuple[str, Cell] | None:
    """The decimal mark that the export's columns of numbers show, if they agree; and a cell that shows it."""
    proofs: dict[str, Cell] = {}
    for header in export.headers.holding(Content.NUMBERS):
        for cell in filter(_is_plain_text, export.headers.under(header)):
            if len(found := readings(cell.text)) == 1:
                proofs.setdefault(next(iter(found)), cell)
    return next(iter(proofs.items())) if len(proofs) == 1 else None
