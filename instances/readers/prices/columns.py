"""Which columns of a price history hold the class, the date and the price.

A long table has one column for each of the three. A wide one has a column of prices for each date, or for each class.
"""

from __future__ import annotations

import enum
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ...errors import InstanceError
from ...sheets.cell_values import estimate
from ...sheets.grid import Cell
from ...sheets.layout import Key, Layout
from ...sheets.totals import mentions_total
from ...values.numerals import Notation
from ..exports.contents import DATES, Content, content_of
from ..exports.export import Export, Otherwise
from ..exports.header_words import NAME_WORDS, says_selling_price, says_total
from ..exports.headers import CLASS, DATE, PRICE, Wanted, class_keys, quoted
from ..exports.unread_columns import currency_columns
from ..key_meanings import MEANINGS, meanings_of
from .request import PriceSource

PRICES = Wanted(
    "prices",
    Layout(
        {DATE: MEANINGS["period"], **meanings_of(CLASS, PRICE)},
        name_key=DATE,
        synonyms={CLASS: NAME_WORDS, DATE: ("date", "sale_date", "datum", "day", "week", "month"), PRICE: ("price",)},
    ),
    essential=(DATE, PRICE),
)
_NO_PRICE_WORDS = ("rank", "count", "quantity", "qty", "volume", "units")
_WIDEST_SPREAD = 10
"""Between the prices of a wide table's classes, unless it is in doubt."""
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
    others = headers.unnamed(beside=[date])
    if classes := _class_columns(export, source, date, others):
        return Shape.COLUMN_FOR_EACH_CLASS, {(DATE,): date} | _each_a_price(classes)
    columns = {(DATE,): date, (PRICE,): _price(export, others)}
    return Shape.LONG, columns | _classes(export, source, columns)


def default_class(source: PriceSource) -> str:
    """Where no column names one."""
    return source.class_name or (Path(source.file).stem if isinstance(source.file, str) else "prices")


def _each_a_price(headers: list[Cell]) -> dict[Key, Cell]:
    return {(PRICE, str(header.column)): header for header in headers}


def _class_columns(export: Export, source: PriceSource, date: Cell, others: list[Cell]) -> list[Cell]:
    """Those beside the date, if each is a class's: no date repeats, and no header names the price or the class."""
    headers = export.headers
    if source.class_name or source.columns.keys() & {CLASS, PRICE} or headers.usual(CLASS) or headers.usual(PRICE):
        return []
    dates = [cell.text for cell in headers.under(date)]
    dates_repeat = len(set(dates)) < len(dates) and not source.where
    has_one_selling_price = len(others) > 1 and sum(map(says_selling_price, others)) == 1
    names_the_price = has_one_selling_price or len(headers.mentioning([PRICE], others)) == 1
    if dates_repeat or names_the_price:
        return []
    no_prices = headers.mentioning(_NO_PRICE_WORDS, others)
    others = [header for header in others if header not in no_prices]
    numeric = headers.holding(Content.NUMBERS, among=others)
    remarks = headers.holding(Content.WORDS, *DATES, among=others)
    are_alike = _are_of_one_size(export, numeric)
    # A list of sales has words too: a title or more, beside a price and a small postage.
    if not numeric or len(remarks) > 1 or (remarks and (len(numeric) == 1 or not are_alike)):
        return []
    if remarks or no_prices or not are_alike:
        taken = f"each column of numbers is taken for the prices of one class ({quoted(numeric)})"
        left_out = f", except {quoted(no_prices)}" if no_prices else ""
        cure = f"if the prices stand in one column, name it with {export.wording.setting('columns', PRICE)}"
        export.notes.add_first(export.where, f"{taken}{left_out}; {cure}")
    classes = headers.holding(Content.NUMBERS, Content.OTHER, among=others)
    return [header for header in classes if not mentions_total(header.text)]


def _are_of_one_size(export: Export, numeric: list[Cell]) -> bool:
    largest = [max(estimate(cell, Notation()) or 0 for cell in export.headers.under(header)) for header in numeric]
    return max(largest, default=0) < _WIDEST_SPREAD * min(largest, default=0)


def _price(export: Export, others: list[Cell]) -> Cell:
    """Only a header shows it. By their figures, a mileage or an order's total look like prices too."""
    if found := export.columns(PRICE):
        return found[0]
    numeric = export.headers.holding(Content.NUMBERS, among=others)
    called_so = export.headers.mentioning([PRICE], others)
    if len(called_so) == 1:
        header = called_so[0]
        rivals = numeric if says_total(header) else filter(says_selling_price, numeric)
        if all(own is header for own in rivals):
            export.notes.add(header.where, _taken_for(export, PRICE, header))
            return header
    raise export.missing_price([*called_so, *numeric])


def _classes(export: Export, source: PriceSource, columns: dict[Key, Cell]) -> dict[Key, Cell]:
    """There is none if the user has named the one class, or if no column is left."""
    if source.class_name:
        return {}
    if found := export.columns(CLASS):
        return class_keys(found)
    headers = export.headers
    others = headers.unnamed(beside=[*columns.values(), *currency_columns(headers, headers.cells)])
    if not others:
        text = f"there is no column 'class', so all prices are taken for one class, {default_class(source)!r}"
        export.notes.add(export.where, f"{text}; name it with {export.wording.setting('class_name')}")
        return {}
    worded = headers.holding(Content.WORDS, among=others)
    worded = [own for own in worded if 2 * len(headers.under(own)) > len(headers.body)]
    if len(worded) == 1:
        return class_keys(worded)  # `confirm_class` judges it, once all rows are read
    candidates = [*headers.mentioning(NAME_WORDS, others), *worded]
    if (DATE,) in columns:  # in a wide table, a class has just one row
        candidates = [own for own in candidates if _repeat_enough([cell.text for cell in headers.under(own)])]
    raise _no_class(export, source, candidates)


def confirm_class(export: Export, source: PriceSource, header: Cell, names: Sequence[str]) -> None:
    """Unless the user has named it, the column may hold free text. `names` has each price's class."""
    is_free_text = len(set(names)) >= _FEWEST_ROWS and not _repeat_enough(names)
    if not export.columns(CLASS):
        if is_free_text:
            raise _no_class(export, source, [])
        export.notes.add(header.where, _taken_for(export, CLASS, header))
    elif is_free_text and CLASS not in source.columns:
        cure = f"name another column with {export.wording.setting('columns', CLASS)}"
        cure += f", or if they are all one product, give {export.wording.setting('class_name')}"
        export.notes.add(header.where, f"most names under {header.text!r} have too few rows for a fit; {cure}")


def _repeat_enough(names: Sequence[str]) -> bool:
    """Whether half of the rows would be in classes that are large enough for a fit. Titles would not."""
    return 2 * sum(rows for rows in Counter(names).values() if rows >= _FEWEST_ROWS) >= len(names)


def _no_class(export: Export, source: PriceSource, candidates: Sequence[Cell]) -> InstanceError:
    one_class = Otherwise("class_name", default_class(source), "all prices are of one class")
    return export.missing(CLASS, candidates, otherwise=one_class)


def _taken_for(export: Export, key: str, header: Cell) -> str:
    cure = f"if it is not, name the right one with {export.wording.setting('columns', key)}"
    return f"the column {header.text!r} is taken for the {key}; {cure}"
