"""Which columns of a price history hold the class, the date and the price.

A long table has one column for each of the three. A wide one has a column of prices for each date, or for each class.
"""

from __future__ import annotations

import enum
from collections import Counter
from pathlib import Path

from ...sheets.cell_values import estimate
from ...sheets.grid import Cell
from ...sheets.layout import Key, Layout
from ...sheets.totals import mentions_total
from ...values.numerals import Notation, currency_signs
from ..exports.contents import DATES, Content, content_of
from ..exports.export import Export, Otherwise
from ..exports.headers import CLASS, DATE, NAME_WORDS, Wanted, class_keys
from ..exports.unread_columns import currency_columns
from ..key_meanings import MEANINGS, meanings_of
from .request import PriceSource

PRICE = "price"
PRICES = Wanted(
    "prices",
    Layout(
        {DATE: MEANINGS["period"], **meanings_of(CLASS, PRICE)},
        name_key=DATE,
        synonyms={CLASS: NAME_WORDS, DATE: ("date", "sale_date", "datum", "day", "week", "month"), PRICE: ("price",)},
    ),
    essential=(DATE, PRICE),
)
_WIDEST_SPREAD = 10
"""Between the prices of the classes of a wide table that has remarks."""
_FEWEST_ROWS = 3
"""That a class needs for a fit."""


class Shape(enum.Enum):
    LONG = enum.auto()
    COLUMN_FOR_EACH_DATE = enum.auto()
    COLUMN_FOR_EACH_CLASS = enum.auto()


def choose_columns(export: Export, source: PriceSource) -> tuple[Shape, dict[Key, Cell]]:
    """In a wide table, the key of a column of prices ends in its number."""
    headers = export.headers
    dated_headers = [header for header in headers.cells if content_of(header) in DATES]
    if len(dated_headers) > 1 and not source.columns.keys() & {DATE, PRICE} and not export.columns(DATE):
        columns = _each_a_price(dated_headers)
        return Shape.COLUMN_FOR_EACH_DATE, columns | _classes(export, source, columns)

    date = export.date_column()
    others = _unused(export, source, [date])
    if classes := _class_columns(export, source, date, others):
        return Shape.COLUMN_FOR_EACH_CLASS, {(DATE,): date} | _each_a_price(classes)
    columns = {(DATE,): date, (PRICE,): _price(export, others)}
    return Shape.LONG, columns | _classes(export, source, columns)


def default_class(source: PriceSource) -> str:
    """Where no column names one."""
    return source.class_name or (Path(source.file).stem if isinstance(source.file, str) else "prices")


def _each_a_price(headers: list[Cell]) -> dict[Key, Cell]:
    return {(PRICE, str(header.column)): header for header in headers}


def _unused(export: Export, source: PriceSource, used: list[Cell]) -> list[Cell]:
    named = [header for text in source.named_headers for header in export.headers.called(text)]
    taken = {header.column for header in (*used, *named)}
    return [header for header in export.headers.cells if header.column not in taken]


def _class_columns(export: Export, source: PriceSource, date: Cell, others: list[Cell]) -> list[Cell]:
    """Those beside the date, if each is a class's: no date repeats, and no header names the price or the class."""
    headers = export.headers
    if source.class_name or source.columns.keys() & {CLASS, PRICE} or headers.usual(CLASS) or headers.usual(PRICE):
        return []
    dates = [cell.text for cell in headers.under(date)]
    dates_repeat = len(set(dates)) < len(dates) and not source.where
    if dates_repeat or len(headers.mentioning([PRICE], others)) == 1:
        return []
    numeric = headers.holding(Content.NUMBERS, among=others)
    remarks = headers.holding(Content.WORDS, *DATES, among=others)
    # A list of sales has words too: a title or more, beside a price and a small postage.
    if not numeric or len(remarks) > 1 or (remarks and not _are_like_prices(export, numeric)):
        return []
    if remarks:
        cure = f"if the prices stand in one column, name it with {export.wording.setting('columns', PRICE)}"
        export.notes.add_first(export.where, f"each column of numbers is taken for the prices of one class; {cure}")
    classes = headers.holding(Content.NUMBERS, Content.OTHER, among=others)
    return [header for header in classes if not mentions_total(header.text)]


def _are_like_prices(export: Export, numeric: list[Cell]) -> bool:
    """Whether there are several columns, with figures of about one size."""
    largest = [max(estimate(cell, Notation()) or 0 for cell in export.headers.under(header)) for header in numeric]
    return len(largest) > 1 and max(largest) < _WIDEST_SPREAD * min(largest)


def _price(export: Export, others: list[Cell]) -> Cell:
    if found := export.columns(PRICE):
        return found[0]
    headers = export.headers
    called_so = headers.mentioning([PRICE], others)
    if len(called_so) == 1:
        return _taken_for(export, PRICE, called_so[0])

    def merit(header: Cell) -> tuple[bool, bool, bool, int]:
        texts = [cell.text for cell in headers.under(header)]
        has_currency = any(map(currency_signs, [header.text, *texts[:10]]))
        has_cents = any("." in text or "," in text for text in texts)
        return bool(headers.mentioning([PRICE], [header])), has_currency, has_cents, len(set(texts))

    numeric = headers.holding(Content.NUMBERS, among=others)
    raise export.missing(PRICE, sorted(numeric, key=merit, reverse=True), evident=called_so)


def _classes(export: Export, source: PriceSource, columns: dict[Key, Cell]) -> dict[Key, Cell]:
    """There is none if the user has named the one class, or if no column is left."""
    if source.class_name:
        return {}
    if found := export.columns(CLASS):
        return class_keys(found)
    headers = export.headers
    others = _unused(export, source, [*columns.values(), *currency_columns(headers, headers.cells)])
    if not others:
        text = f"there is no column 'class', so all prices are taken for one class, {default_class(source)!r}"
        export.notes.add(export.where, f"{text}; name it with {export.wording.setting('class_name')}")
        return {}
    worded = headers.holding(Content.WORDS, among=others)
    worded = [own for own in worded if 2 * len(headers.under(own)) > len(headers.body)]
    if len(worded) == 1:
        return class_keys([_taken_for(export, CLASS, worded[0])])

    def repeats(header: Cell) -> bool:
        rows_of_each = Counter(cell.text for cell in headers.under(header))
        return sum(rows >= _FEWEST_ROWS for rows in rows_of_each.values()) > 1

    is_wide = (DATE,) not in columns
    likely = worded if is_wide else list(filter(repeats, [*headers.mentioning(NAME_WORDS, others), *worded]))
    one_class = Otherwise("class_name", default_class(source), "all prices are of one class")
    raise export.missing(CLASS, likely, evident=headers.mentioning(NAME_WORDS, likely), otherwise=one_class)


def _taken_for(export: Export, key: str, header: Cell) -> Cell:
    cure = f"if it is not, name the right one with {export.wording.setting('columns', key)}"
    export.notes.add(header.where, f"the column {header.text!r} is taken for the {key}; {cure}")
    return header
