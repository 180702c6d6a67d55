"""A price list: one price for each class or item that it names, and a salvage value if that is wanted."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...errors import InstanceError, first_few
from ...sheets.grid import Cell
from ...sheets.labels import Findings
from ...sheets.layout import Key, Layout
from ...sheets.table import Record, Table
from ...sheets.totals import IS_TOTAL
from ..counts.class_names import ClassNames, classes_of_rows
from ..counts.columns import CLASS_WORDS, class_columns
from ..counts.gaps import check_complete, drop_without_figure, has_figure
from ..counts.rows import open_rows, warn_of_unseen
from ..exports.contents import Content
from ..exports.export import Account, Export
from ..exports.headers import CLASS, PRICE, Wanted
from ..exports.lines_to_paste import UnsaidError, Wording
from ..exports.reading import read_export
from ..exports.source import Source
from ..exports.unread_warnings import warn_of_units
from ..key_meanings import meanings_of
from .money import SALVAGE_VALUE, check_prices, price_modifiers, read_amounts

LISTED_KEYS = (PRICE, SALVAGE_VALUE)
"""Those of a class or an item that a price list can give."""
PRICE_LIST = Wanted(
    "prices",
    Layout(
        meanings_of(CLASS, PRICE, SALVAGE_VALUE, IS_TOTAL), name_key=CLASS, synonyms={CLASS: (*CLASS_WORDS, "item")}
    ),
    essential=(CLASS, PRICE),
)


class Listed(NamedTuple):
    amount: float
    cell: Cell


PriceList = dict[str, dict[str, Listed]]
"""By the key, which is the price or the salvage value, and then by the class's or item's name."""


def read_price_list(
    source: Source, wording: Wording, findings: Findings, known: Collection[str]
) -> tuple[PriceList, Account]:
    """`known` are the names of the classes and items."""

    def read(export: Export) -> tuple[PriceList, Account]:
        names = ClassNames(known, export.source, wording, export.notes)
        table = open_rows(export, names, _columns(export, names), watch=price_modifiers(export))
        keys = [key for key in LISTED_KEYS if (key,) in table.columns]
        drop_without_figure(export, table, keys)
        owners = classes_of_rows(export, table, names)
        check_complete(export, table, needs_class=True)
        warn_of_unseen(export, table)
        warn_of_units(export, table)
        check_prices(export, table, owners)
        listed = {key: _one_for_each(export, table, owners, key) for key in keys}
        _warn_of_zeros(export, listed[PRICE])
        export.report_ignored(table)
        return listed, export.account

    return read_export(source, PRICE_LIST, wording, findings, read)


def _columns(export: Export, names: ClassNames) -> dict[Key, Cell]:
    columns = class_columns(export, names, items=(), taken=export.headers.usual(PRICE))
    if not (prices := export.columns(PRICE)):
        others = export.headers.unnamed(beside=list(columns.values()))
        raise export.missing_price(export.headers.holding(Content.NUMBERS, among=others))
    columns[PRICE,] = prices[0]
    if salvage_values := export.optional_columns(SALVAGE_VALUE):
        columns[SALVAGE_VALUE,] = salvage_values[0]
    return columns


def _one_for_each(export: Export, table: Table, owners: Sequence[str], key: str) -> dict[str, Listed]:
    """`owners` has each record's class or item. Rows may repeat an amount."""
    cells = [cell if has_figure(cell := record.cells.get((key,))) else None for record in table.records]
    first: dict[str, tuple[float, Record]] = {}
    for name, amount, record in zip(owners, read_amounts(export, table, key, cells), table.records, strict=True):
        if amount is None:
            continue
        earlier_amount, earlier = first.setdefault(name, (amount, record))
        if earlier_amount != amount:
            raise _two_amounts(export, table, name, key, earlier, record)
    return {name: Listed(amount, record.cells[key,]) for name, (amount, record) in first.items()}


def _two_amounts(export: Export, table: Table, name: str, key: str, first: Record, second: Record) -> InstanceError:
    """Which row is right is for the user to say, so the error shows where the two differ."""
    earlier, later = first.cells[key,], second.cells[key,]
    fault = f"{later.where}: {name} has the {key} {later.text} here, and {earlier.text} in row {earlier.row}"
    cure = f"remove one of the rows, or keep only some with {export.wording.setting('where')}"
    differences = {}
    for header in table.extra:
        texts = [cell.text[:40] if (cell := own.row.cells.get(header.column)) else "" for own in (first, second)]
        if texts[0] != texts[1] and header.column not in table.grid.extent.skipped_columns:
            differences[export.headers.spelling(header)] = texts
    if not differences:
        return InstanceError(f"{fault}; {cure}")
    listed = first_few([f"{header!r} ({one!r}, {other!r})" for header, (one, other) in differences.items()], 5)
    column = next(iter(differences)) if len(differences) == 1 else "HEADER"
    text = f"{fault}; {cure}; they differ under {listed}"
    return UnsaidError(text, {("where", column): "VALUE"}, is_placeholder=True)


def _warn_of_zeros(export: Export, prices: dict[str, Listed]) -> None:
    """Many systems export 0 where no price has been entered."""
    if free := [name for name, listed in prices.items() if not listed.amount]:
        text = f"a price of 0 is read as it stands, for {first_few(free, 8)}; if it means none, empty the cell"
        export.notes.add_first(prices[free[0]].cell.where, text)
