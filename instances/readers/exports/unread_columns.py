"""Columns that are not read, but may change what the rows mean, such as another date, a unit or a status."""

from __future__ import annotations

import datetime
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from ...sheets.grid import Cell
from ...sheets.layout import header_word
from ...sheets.period_cells import is_date_cell, stored_date
from ...sheets.table import Record, Table
from ...values.dates.spellings import date_readings
from ...values.units import parse_unit
from .contents import Content
from .header_words import NAME_WORDS, UNIT_WORDS, says_kind
from .headers import Headers
from .source import match_key

MOST_VALUES = 40
"""Of a column that parts the rows."""
_MOST_PARTING = 4
_MOST_OF_A_KIND = 2
"""Both limit the columns that are read to their end only to be watched."""
_MOST_UNITS = 20
_LONGEST_UNIT = 12


def worth_watching(headers: Headers, others: Sequence[Cell]) -> list[Cell]:
    """A box among the pieces may stand in any row, and a sorted export shows only one status in its first rows."""
    values = {own.column: len({cell.text for cell in headers.under(own)}) for own in others}
    few_valued = [own for own in others if says_kind(own) or 0 < values[own.column] <= MOST_VALUES]
    few_valued.sort(key=lambda own: (not says_kind(own), values[own.column]))
    return [*units_currencies_and_names(headers, others), *few_valued[:_MOST_PARTING]]


def units_currencies_and_names(headers: Headers, others: Sequence[Cell]) -> list[Cell]:
    return [*unit_columns(headers, others), *currency_columns(headers, others), *name_columns(others)]


def unit_columns(headers: Headers, others: Sequence[Cell]) -> list[Cell]:
    worded = headers.holding(Content.WORDS, among=others)
    return _first_few(own for own in worded if header_word(own.text) in UNIT_WORDS or _mostly(headers, own, _measure))


def currency_columns(headers: Headers, others: Sequence[Cell]) -> list[Cell]:
    worded = headers.holding(Content.WORDS, Content.OTHER, among=others)
    return _first_few(header for header in worded if _mostly(headers, header, currencies))


def name_columns(others: Sequence[Cell]) -> list[Cell]:
    """Only a whole header counts, since a "Vendor name" or an "Item number" splits any class."""
    return _first_few(header for header in others if header_word(header.text).removesuffix("_name") in NAME_WORDS)


def unit_key(text: str) -> str:
    """Equal for PC and EA."""
    return _measure(text) or match_key(text)


def currencies(text: str) -> frozenset[str]:
    """The codes that the text may stand for, if it is a currency and nothing else."""
    unit = parse_unit(text[:_LONGEST_UNIT])
    is_one = unit.is_known and len(unit.currencies) == 1 and not unit.of and not unit.per
    return unit.currencies[0] if is_one else frozenset()


def texts_under(header: Cell, records: Sequence[Record]) -> list[str]:
    """One for each record. It is empty where the cell is, or was not read."""
    return [cell.text if (cell := record.row.cells.get(header.column)) else "" for record in records]


def records_with(headers: Headers, table: Table, header: Cell) -> list[Record]:
    """Those for which the column was read. Of a large export, these may be only the first."""
    if header.column not in table.grid.extent.skipped_columns:
        return table.records
    last = headers.body[-1].number
    return list(itertools.takewhile(lambda record: record.row.number <= last, table.records))


def parting_columns(headers: Headers, table: Table, among: Sequence[Cell]) -> Iterator[tuple[Cell, list[str]]]:
    """Each column whose few values part the kept rows; and its text in each of `records_with`."""
    for header in among:
        texts = texts_under(header, records_with(headers, table, header))
        if 1 < len(set(texts)) <= MOST_VALUES:
            yield header, texts


def other_dates(headers: Headers, table: Table, used: Cell) -> Iterator[tuple[Cell, int]]:
    """Each other column of dates that differs from the used one; and the number of a row where it does."""
    rows = [record.row for record in table.records[: len(headers.body)]]
    for header in headers.holding(Content.DAYS, among=table.extra):
        both = [row for row in rows if header.column in row.cells] or headers.body
        pairs = ((row.cells.get(used.column), row.cells.get(header.column)) for row in both)
        for own, other in pairs:
            if own and other and _days(other) and not _days(own) & _days(other):
                yield header, own.row
                break


def split_class(names: Sequence[str], texts: Sequence[str]) -> tuple[str, str, str] | None:
    """The first class whose rows have several of the texts, and two of those. Both lists have one for each row."""
    first_text: dict[str, str] = {}
    for name, text in dict.fromkeys(zip(names, texts, strict=True)):
        if text and match_key(first_text.setdefault(name, text)) != match_key(text):
            return name, first_text[name], text
    return None


def _first_few(headers: Iterable[Cell]) -> list[Cell]:
    return list(itertools.islice(headers, _MOST_OF_A_KIND))


def _mostly(headers: Headers, header: Cell, is_so: Callable[[str], object]) -> bool:
    texts = Counter(cell.text for cell in headers.under(header))
    if not 0 < len(texts) <= _MOST_UNITS:
        return False
    passing = sum(count for text, count in texts.items() if len(text) <= _LONGEST_UNIT and is_so(text))
    return 2 * passing >= texts.total()


def _measure(text: str) -> str | None:
    """A single letter is more likely a grade or a size, and "no" an answer."""
    if not 1 < len(text) <= _LONGEST_UNIT or text.casefold() == "no":
        return None
    unit = parse_unit(text)
    return unit.of[0].name if unit.is_known and len(unit.of) == 1 and unit.of[0].kind in ("item", "mass") else None


def _days(cell: Cell) -> set[datetime.date | None]:
    return {stored_date(cell)} if is_date_cell(cell) else set(date_readings(cell.text).values())
