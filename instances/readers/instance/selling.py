"""Prices from a price list, and orders from an export of the open ones."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

from ...calendar import Numbering
from ...errors import ContentError, InstanceError, Place
from ...keys import stated_numbering, stated_span
from ...values.period_fields import any_when
from ..exports.headers import CLASS, PRICE
from ..exports.lines_to_paste import Wording
from ..exports.source import Source
from ..selling.order_book import read_order_book
from ..selling.order_source import ITEM, OrderSource
from ..selling.price_list import PriceList, read_price_list
from .entries import entries_in, field_of, names_in_data, with_keys
from .reading import Reading

PRICED_SECTIONS = ("classes", "items")


def add_prices(reading: Reading, source: Source, wording: Wording) -> None:
    """What the list lacks keeps its own price. Whether it needs one is for validation to say."""
    data = reading.data
    known = [name for section in PRICED_SECTIONS for name in names_in_data(data.get(section))]
    price_list, account = read_price_list(source, wording, reading.findings, known)
    for section in PRICED_SECTIONS:
        for n, name in enumerate(names_in_data(data.get(section))):
            if name not in price_list[PRICE]:
                reading.not_exported[section, n, PRICE] = f"; {account.origin} has no price for it"
        if entries := entries_in(data.get(section)):
            data[section] = [_as_listed(reading, (section, n), entry, price_list) for n, entry in enumerate(entries)]
    reading.accounts.append(f"Prices come from {account}")


def _as_listed(reading: Reading, place: Place, entry: Any, price_list: PriceList) -> Any:
    name = str(field_of(entry, "name"))
    changes: dict[str, Any] = {}
    for key in (key for key, amounts in price_list.items() if name in amounts):
        changes[key], cell = price_list[key][name]
        if field_of(entry, key) is not None:
            fault = f"{place[0]}.{name}.{key}: the price list gives it too ({cell.where}); remove one of the two"
            raise InstanceError(reading.located(fault))
        reading.cells[*place, key] = cell
    if PRICE in changes and field_of(entry, "makes"):
        text = f"{name} makes items, and earns this price on top of theirs; if it is not sold itself, leave its row out"
        reading.findings.notes.add_first(reading.cells[*place, PRICE].where, text)
    if PRICE in changes and isinstance(price_from := field_of(entry, "price_from"), Mapping):
        # The list is fresher than any price that was set before the start.
        numbering = stated_numbering(reading.data)
        changes["price_from"] = {day: price for day, price in price_from.items() if not _is_past(day, numbering)}
    return with_keys(entry, changes)


def _is_past(day: Any, numbering: Numbering) -> bool:
    """A wrong day is left for validation to report."""
    with contextlib.suppress(ValueError):
        when = any_when(day)
        return (isinstance(when, int) or numbering.start is not None) and numbering.is_past(when)
    return False


def add_orders(reading: Reading, source: OrderSource, wording: Wording) -> None:
    if not (items := names_in_data(reading.data.get("items"))):
        raise ContentError("orders: an order is for an item, and there is none; add some under items")
    classes = names_in_data(reading.data.get("classes"))
    lines, account = read_order_book(source, wording, reading.findings, items, classes, stated_span(reading.data))
    reading.data["orders"] = [line.keys for line in lines]
    for n, line in enumerate(lines):
        reading.cells["orders", n] = line.record.row.first
        for (key, *_), cell in line.record.cells.items():
            reading.cells["orders", n, ITEM if key == CLASS else key] = cell
    reading.accounts.append(f"Orders come from {account}")
