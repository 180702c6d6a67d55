"""The plant's own records of what was made and what is in stock, in place of what the plan says."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...instances import Instance, InstanceError
from ...instances.errors import first_few
from ...instances.items import item_numbers, item_prices
from ...instances.readers.counts.columns import ON_HAND
from ...instances.readers.counts.made import read_made
from ...instances.readers.counts.rows import Counts, read_counts
from ...instances.readers.counts.stock import units_by_class
from ...instances.readers.exports.lines_to_paste import Wording
from ...instances.readers.exports.source import Source
from ...instances.sheets.labels import Findings
from ...instances.sheets.notes import Notes
from ...instances.values.numbers import counted
from .earnings import salvage_earned
from .past import Past, with_made, with_stock


def as_made(instance: Instance, past: Past, source: Source, wording: Wording, findings: Findings) -> Past:
    made = read_made(instance, past.elapsed, source, wording, findings)
    past, warnings = with_made(instance, past, made)
    for text in warnings:
        findings.notes.add(source.file if isinstance(source.file, str) else wording.setting(), text)
    return past


def as_counted(
    instance: Instance, past: Past, source: Source, layout: Source | None, wording: Wording, findings: Findings
) -> Past:
    """`layout` is that of the instance's own stock list. As there, a list of items alone says nothing of returns."""
    counts = _read_stock(instance, source, layout, wording, findings)
    where, notes = counts.account.origin, findings.notes
    sources = {c.name: c.source for c in instance.classes}
    units = units_by_class(counts.rows, sources | dict.fromkeys(item_numbers(instance)))
    listed = {str(row.class_name) for row in counts.rows}
    if not listed:
        notes.add(where, "it has no rows, so nothing counts as in stock" + ", but for the items" * bool(instance.items))

    if not listed or not listed <= item_numbers(instance).keys():
        past = _with_returns(instance, past, units, where, notes)
    of_items = {name: units[name] for name in item_numbers(instance) if name in listed}
    for text in _items_below_the_books(instance, past, of_items):
        notes.add(where, text, "items have less in stock than the books")
    if of_items and (unlisted := [name for name, own in past.items.stock.items() if own >= 1 and name not in listed]):
        kept = f"these items are not listed, and keep the stock that the books give them: {first_few(unlisted, 8)}"
        notes.add(where, f"{kept}; list with 0 any that has run out")
    return replace(past, items=past.items.with_counts(of_items))


def _read_stock(
    instance: Instance, source: Source, layout: Source | None, wording: Wording, findings: Findings
) -> Counts:
    """By the instance's layout, with the user's settings over it. A list from elsewhere is read by those alone."""

    def read(described: Source) -> Counts:
        classes, items = [c.name for c in instance.classes], list(item_numbers(instance))
        return read_counts(described, ON_HAND, wording, findings, classes, items=items)

    if layout is None:
        return read(source)
    said = {key: value for key, value in source.said().items() if value is not None}
    merged = Source(**layout.said() | said | {"columns": layout.columns | source.columns})
    try:
        return read(merged)
    except InstanceError as by_the_layout:
        try:
            counts = read(source)
        except InstanceError:
            raise by_the_layout from None
        misfit = str(by_the_layout).splitlines()[0]
    findings.notes.add(counts.account.origin, f"the layout of on_hand does not fit, so it is not used ({misfit})")
    return counts


def _with_returns(instance: Instance, books: Past, units: Mapping[str, int], where: str, notes: Notes) -> Past:
    past, surplus = with_stock(instance, books, [units.get(c.name, 0) for c in instance.classes])
    for text in surplus:
        notes.add(where, text, "classes have more in stock than the deliveries account for")
    for i in np.flatnonzero(past.salvaged > books.salvaged).tolist():
        missing = counted(int(books.stock[i] - past.stock[i]), "unit")
        at_stake = salvage_earned(instance, past, i) - salvage_earned(instance, books, i)
        fault = f"class {instance.classes[i].name}: the count of {past.stock[i]:,} is {missing} below the books"
        taken = f"that much is taken as salvaged, which puts {at_stake:,.2f} into what was earned"
        cure = "if it was made, add it to the record of what was made, and if it was lost, take that amount off"
        notes.add(where, f"{fault}; {taken}; {cure}", "classes have less in stock than the books")
    return past


def _items_below_the_books(instance: Instance, past: Past, counts: Mapping[str, int]) -> Iterator[str]:
    """Less than one unit is no shortfall, since the books hold average yields."""
    for name, count in counts.items():
        missing = float(past.items.stock[name] - count)
        if missing < 1 or not past.elapsed:
            continue
        fault = f"item {name}: the count of {count:,} is {counted(round(missing, 4), 'unit')} below the books"
        if worth := _worth(instance, item_numbers(instance)[name], past.elapsed):
            fault += f", worth {missing * worth:,.2f}"
        yield f"{fault}; nothing is earned for that, so if it was sold, add the revenue to what was earned"


def _worth(instance: Instance, p: int, elapsed: int) -> float:
    """Of one unit: its latest price; or else what it costs, or fetches when left over."""
    item = instance.items[p]
    price = float(np.nan_to_num(item_prices(instance)[p, elapsed - 1]))
    return price or item.cost or item.salvage_value
