"""The warnings for a column that could have been read in place of one that is, or that changes what that means."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...errors import first_few
from ...sheets.grid import Cell
from ...sheets.table import Table
from ...values.numbers import counted
from ...values.units import parse_unit
from .contents import Content
from .export import Export
from .header_words import says_selling_price
from .headers import CLASS, DATE, PRICE, class_headers
from .lines_to_paste import UnsaidError, candidates_text
from .unread_columns import currencies, currency_columns, other_dates, split_class, texts_under, unit_columns, unit_key

_FEW_NAMES = 10


def warn_of_other_dates(export: Export, table: Table, key: str = DATE) -> None:
    """A user who has named the date has seen the others."""
    if (key,) not in table.columns or export.source.names_column(key):
        return
    used = table.columns[key,].header
    rivals = list(other_dates(export.headers, table, used))
    if rivals:
        header, row_number = rivals[0]
        others = " and ".join(repr(rival.text) for rival, _ in rivals[:5])
        fault = f"the dates are read from {used.text!r}, but those under {others} differ, as in row {row_number}"
        export.warn_of_rival(header, f"{fault}; name the one that is meant, like {export.to_read(key, header)}")


def warn_of_other_prices(export: Export, table: Table) -> None:
    """Beside "Sold For", a plain "Price" may be what was asked. A user who has named the price has seen the others."""
    if (PRICE,) not in table.columns or export.source.names_column(PRICE):
        return
    for header in filter(says_selling_price, export.headers.holding(Content.NUMBERS, among=table.extra)):
        fault = f"the prices are read from {table.columns[PRICE,].header.text!r}, and not from {header.text!r}"
        export.warn_of_rival(header, f"{fault}; name the one that is meant, like {export.to_read(PRICE, header)}")


def warn_of_other_names(export: Export, table: Table, names: Sequence[str], candidates: Sequence[Cell]) -> None:
    """`names` has each record's class."""
    for header in candidates:
        texts = texts_under(header, table.records)
        filled = list(filter(None, texts))
        is_each_rows_own = len(set(filled)) > max(len(filled) / 2, _FEW_NAMES)  # as a title or a serial number is
        if not is_each_rows_own and (split := split_class(names, texts)):
            name, first, second = split
            fault = f"the rows of class {name!r} differ under {header.text!r} ({first[:40]!r}, {second[:40]!r})"
            paste = export.to_read(CLASS, *class_headers(table), header)
            export.warn_of_rival(header, f"{fault}, but are taken together; to tell them apart, add {paste}")


def warn_of_units(export: Export, table: Table) -> None:
    for header in unit_columns(export.headers, table.extra):
        units = [text for text, _ in Counter(filter(None, texts_under(header, table.records))).most_common()]
        if len(set(map(unit_key, units))) > 1:
            usual = [text for text in units if unit_key(text) == unit_key(units[0])]
            fault = f"the column {header.text!r} has different units ({first_few(units, 5)}), but all count as one each"
            cure = f"convert the figures, or keep one unit with {export.to_keep(header, usual)}"
            export.warn_of_rival(header, f"{fault}; {cure}")


def check_currencies(export: Export, table: Table, names: Sequence[str]) -> None:
    """Two within a class are an error, and two between classes get a warning. `names` has each record's class."""
    price = table.columns.get((PRICE,))
    is_converted = price is not None and any(parse_unit(label.text).currencies for label in price.labels)
    for position, header in enumerate(currency_columns(export.headers, table.extra)):
        texts = texts_under(header, table.records)
        rows = Counter(filter(None, texts))
        usual = rows.most_common(1)[0][0] if rows else ""
        foreign = {text for text in rows if currencies(text) and not currencies(text) & currencies(usual)}
        if not foreign:
            continue
        fault = f"the column {header.text!r} has different currencies ({', '.join([usual, *sorted(foreign)])})"
        is_mixed = split_class(names, [text if text in foreign or not text else usual for text in texts])
        is_the_prices_own = position == 0 and not is_converted  # a second such column is that of some other amount
        if is_mixed and is_the_prices_own:
            choices = candidates_text([f"{text!r}: {counted(number, 'row')}" for text, number in rows.most_common()])
            text = f"{header.where}: {fault}; convert the prices, or keep only the rows of one{choices}"
            raise UnsaidError(text, {("where", export.headers.spelling(header)): "VALUE"}, is_placeholder=True)
        paste = export.to_keep(header, [text for text in rows if text not in foreign])
        export.warn_of_rival(header, f"{fault}; convert the prices if they are in those, or add {paste}")
