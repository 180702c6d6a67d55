"""Prices that one curve would take together, though they do not belong together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ...sheets.grid import Cell
from ...sheets.table import Table
from ...values.units import parse_unit
from ..exports.contents import Content
from ..exports.export import Export
from ..exports.headers import DATE
from ..exports.lines_to_paste import UnsaidError
from ..exports.source import Changes
from ..exports.unread_columns import currencies, currency_columns, name_columns, texts_under
from ..exports.unread_warnings import warn_of_other_names
from .columns import PRICE

_PRICES_JUDGED = 1000
_LEAST_EXPLAINED = 0.5
"""Of how the prices of a class vary."""
_FEWEST_ROWS_EACH = 3
"""On average, for each word in a column. With fewer, any words would explain the prices."""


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


def warn_of_pooled_classes(export: Export, table: Table, names: Sequence[str], prices: Sequence[float | None]) -> None:
    """A column may split a class if it is headed like a name, or if its words explain the prices."""
    headers = export.headers
    # With a column for each date, a class has several rows only if some other column tells them apart.
    candidates = name_columns(table.extra) if (DATE,) in table.columns else list(table.extra)
    unfit = {header.column for header in (*candidates, *currency_columns(headers, table.extra))}
    worded = {header.column for header in headers.holding(Content.WORDS)} - unfit
    candidates += [own for own in table.extra if own.column in worded and _explains(own, table, names, prices)]
    warn_of_other_names(export, table, names, candidates[:3])


def _explains(header: Cell, table: Table, names: Sequence[str], prices: Sequence[float | None]) -> bool:
    texts = texts_under(header, table.records[:_PRICES_JUDGED])
    by_class: dict[str, list[float]] = defaultdict(list)
    by_word: dict[tuple[str, str], list[float]] = defaultdict(list)
    for name, text, price in zip(names, texts, prices, strict=False):
        if text and price:
            by_class[name].append(np.log(price))
            by_word[name, text].append(np.log(price))
    if sum(map(len, by_word.values())) < _FEWEST_ROWS_EACH * len(by_word):
        return False
    in_classes, in_words = (sum(np.var(own) * len(own) for own in groups.values()) for groups in (by_class, by_word))
    return bool(in_words < (1 - _LEAST_EXPLAINED) * in_classes)
