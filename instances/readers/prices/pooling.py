"""Prices that one curve would take together, though they do not belong together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from ...sheets.table import Table
from ...values.units import parse_unit
from ..exports.contents import DATES, Content
from ..exports.export import Export
from ..exports.headers import DATE
from ..exports.lines_to_paste import UnsaidError
from ..exports.source import Changes
from ..exports.unread_columns import currencies, currency_columns, name_columns, texts_under
from ..exports.unread_warnings import warn_of_other_names
from .columns import PRICE, listed, selling_prices, unused
from .parting import Point, warn_of_parting
from .request import PriceSource

_TIME_WORDS = ("year", "quarter", "month", "week")
_MOST_NAME_COLUMNS = 3


def check_currencies(export: Export, table: Table, names: Sequence[str]) -> None:
    """`names` has each record's class."""
    price = table.columns.get((PRICE,))
    is_labelled = price is not None and any(parse_unit(label.text).currencies for label in price.labels)
    for position, header in enumerate(currency_columns(export.headers, table.extra)):
        texts = texts_under(header, table.records)
        rows = Counter(text for text in texts if text)
        usual = rows.most_common(1)[0][0] if rows else ""
        foreign = {text for text in rows if currencies(text) and not currencies(text) & currencies(usual)}
        if not foreign:
            continue
        currencies_of_class = defaultdict(set)
        for name, text in set(zip(names, texts, strict=True)):
            if text:
                currencies_of_class[name].add(text if text in foreign else usual)
        fault = f"the column {header.text!r} has different currencies ({', '.join([usual, *sorted(foreign)])})"
        choice: Changes = {("where", export.headers.spelling(header)): [text for text in rows if text not in foreign]}
        # A price with its own label has been converted, and a second such column is that of some other amount.
        if any(len(own) > 1 for own in currencies_of_class.values()) and not is_labelled and not position:
            raise UnsaidError(f"{header.where}: {fault}; convert the prices, or keep the rows of one", choice)
        cure = f"convert the prices if they are in those, or add {export.wording.in_a_line(choice)}"
        export.warn_of_rival(header, f"{fault}; {cure}")


def warn_of_other_prices(export: Export, table: Table) -> None:
    """Beside "Sold For", a plain "Price" may be what was asked. A user who has named the price has seen the others."""
    if export.source.names_column(PRICE) or (PRICE,) not in table.columns:
        return
    for header in selling_prices(export.headers.holding(Content.NUMBERS, among=table.extra)):
        fault = f"the prices are read from {table.columns[PRICE,].header.text!r}, and not from {header.text!r}"
        paste = export.wording.in_a_line({("columns", PRICE): export.headers.spelling(header)})
        export.warn_of_rival(header, f"{fault}; name the one that is meant, like {paste}")


def warn_of_pooled_classes(
    export: Export, source: PriceSource, table: Table, names: Sequence[str], points: Sequence[Point]
) -> None:
    """A column may split a class if it is headed like a name, or if its values change the fit."""
    headers = export.headers
    read = [column.header for column in table.columns.values()]
    others = unused(export, [*read, *currency_columns(headers, table.extra)])
    named = []
    if not source.class_name:
        # With a column for each date, a class has several rows only if some other column tells them apart.
        named = name_columns(others) if (DATE,) in table.columns else others
        warn_of_other_names(export, table, names, named[:_MOST_NAME_COLUMNS])

    # A quarter parts any history, and a second price follows the first.
    unfit = [*named, *headers.mentioning([*_TIME_WORDS, PRICE], others), *headers.holding(*DATES, among=others)]
    parting = warn_of_parting(export, source, table, points, [own for own in others if own not in unfit])

    if source.class_name:
        worded = [own for own in headers.holding(Content.WORDS, among=others) if own not in parting]
        if varied := [own for own in worded if len(set(texts_under(own, table.records)) - {""}) > 1]:
            fault = f"all rows are taken for one class, though they differ under {listed(varied)}"
            cure = f"if they are of several products, keep one with {export.wording.setting('where')}"
            export.notes.add(export.where, f"{fault}; {cure}")
