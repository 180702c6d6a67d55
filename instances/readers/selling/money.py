"""An export's columns of money for one unit."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import first_few
from ...sheets.grid import Cell
from ...sheets.layout import header_word
from ...sheets.table import Table
from ...values import fields
from ..exports.cells import read_numbers
from ..exports.contents import Content
from ..exports.export import Export
from ..exports.unread_columns import texts_under
from ..prices.columns import PRICE
from ..prices.pooling import check_currencies, warn_of_other_prices

SALVAGE_VALUE = "salvage_value"
_FOR_SO_MANY = ("per", "price_unit", "price_per", "pricing_unit", "price_qty", "preiseinheit", "pe")
"""They head a column that says how many units the price is for."""


def amounts_under(export: Export, table: Table, key: str) -> list[float | None]:
    """One for each record; None where it has none. Only a salvage value may be negative, which is a fee."""
    cells = [record.cells.get((key,)) for record in table.records]
    filled = [cell for cell in cells if cell]
    values = iter(read_numbers(export, table, table.columns[key,], filled) if filled else ())
    return [_amount(export, cell, next(values), key) if cell else None for cell in cells]


def _amount(export: Export, cell: Cell, value: object, key: str) -> float:
    try:
        amount = fields.number(value)
    except ValueError as error:
        raise cell.error(str(error)) from None
    if amount < 0 and key != SALVAGE_VALUE:
        cure = f"correct it, or leave the row out with {export.wording.setting('where')}"
        raise cell.error(f"the {key} {cell.text} is negative; {cure}")
    return amount


def price_units(export: Export) -> list[Cell]:
    """The columns that may say how many units a price is for."""
    numeric = export.headers.holding(Content.NUMBERS, among=export.headers.unnamed)
    return [header for header in numeric if header_word(header.text) in _FOR_SO_MANY]


def check_prices(export: Export, table: Table, names: Sequence[str]) -> None:
    """For the columns that change what a price means. `names` has each record's class or item."""
    if (PRICE,) not in table.columns:
        return
    check_currencies(export, table, names)
    warn_of_other_prices(export, table)
    for header in price_units(export):
        units = dict(zip(names, texts_under(header, table.records), strict=True))
        if several := [f"{name} {text}" for name, text in units.items() if text not in ("", "1")]:
            fault = f"each price is read as that of one unit, though {header.text!r} says {first_few(several, 5)}"
            cure = f"export prices for one, or if they are, add {export.wording.in_a_line(export.ignoring([header]))}"
            export.warn_of_rival(header, f"{fault}; {cure}")
