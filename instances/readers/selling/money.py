"""An export's columns of money for one unit."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import first_few
from ...sheets.grid import Cell
from ...sheets.layout import header_word
from ...sheets.table import Table
from ..counts.quantities import figures_under
from ..exports.cells import read_numbers
from ..exports.contents import Content
from ..exports.export import Export
from ..exports.header_words import DISCOUNT_WORDS, PRICE_UNIT_WORDS
from ..exports.headers import PRICE
from ..exports.unread_warnings import check_currencies, warn_of_other_prices

SALVAGE_VALUE = "salvage_value"


def read_amounts(export: Export, table: Table, key: str, cells: Sequence[Cell | None]) -> list[float | None]:
    """One for each cell. Only a salvage value may be negative, which is a fee."""
    amounts = read_numbers(export, table, table.columns[key,], cells)
    for cell, amount in zip(cells, amounts, strict=True):
        if cell and amount < 0 and key != SALVAGE_VALUE:
            cure = f"correct it, or leave the row out with {export.wording.setting('where')}"
            raise cell.error(f"the {key} {cell.text} is negative; {cure}")
    return amounts


def price_modifiers(export: Export) -> list[Cell]:
    """The columns that may say how many units a price is for, or what comes off it."""
    numeric = export.headers.holding(Content.NUMBERS, among=export.headers.unnamed())
    discounts = export.headers.mentioning(DISCOUNT_WORDS, numeric)
    return [header for header in numeric if header in discounts or _is_price_unit(header)]


def _is_price_unit(header: Cell) -> bool:
    return header_word(header.text) in PRICE_UNIT_WORDS


def check_prices(export: Export, table: Table, names: Sequence[str]) -> None:
    """For the columns that change what a price means. `names` has each record's class or item."""
    if (PRICE,) not in table.columns:
        return
    check_currencies(export, table, names)
    warn_of_other_prices(export, table)
    for header in price_modifiers(export):
        harmless = (0, 1) if _is_price_unit(header) else (0,)
        figures = zip(names, figures_under(export, table, header), strict=False)
        if changed := list(dict.fromkeys(f"{name} {figure:g}" for name, figure in figures if figure not in harmless)):
            fault = f"each price is read as what one unit earns, though {header.text!r} says {first_few(changed, 5)}"
            cure = f"export net prices for one unit, or if they are such, add {export.to_ignore(header)}"
            export.warn_of_rival(header, f"{fault}; {cure}")
