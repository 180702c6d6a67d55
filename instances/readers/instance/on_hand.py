"""The count of each class and item, from a stock list."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ...errors import InstanceError
from ..counts.columns import ON_HAND
from ..counts.rows import read_counts
from ..counts.stock import units_by_class
from ..exports.lines_to_paste import Wording
from ..exports.source import Source
from .entries import entries_in, field_of, has_shares, names_in_data, run_out, with_counts
from .reading import Reading


def add_on_hand(reading: Reading, source: Source, wording: Wording) -> None:
    """What the list lacks has none. But an item keeps its own count, and so do the classes beside a list of items."""
    data = reading.data
    classes, items = _by_name(data.get("classes")), _by_name(data.get("items"))
    if not items:  # the list is then for the classes, whatever it holds
        _refuse_own_counts(reading, "classes", classes, classes)

    counts = read_counts(source, ON_HAND, wording, reading.findings, list(classes), items=list(items))
    listed = {str(row.class_name) for row in counts.rows}
    if not listed <= items.keys():
        _refuse_own_counts(reading, "classes", classes, classes)
    _refuse_own_counts(reading, "items", items, filter(listed.__contains__, items))

    sources = {name: field_of(entry, "source") for name, entry in classes.items()}
    units = units_by_class(counts.rows, sources | dict.fromkeys(items))
    if classes and not has_shares(data):
        lacking = [name for name, entry in classes.items() if name in units and field_of(entry, "count") is None]
        data["classes"] = with_counts(data["classes"], {name: units[name] for name in lacking})
    if items:
        data["items"] = with_counts(data["items"], {name: units[name] for name in listed})
        run_out(data, items)
    reading.accounts.append(f"What is on hand comes from {counts.account}")


def _by_name(section: Any) -> dict[str, Any]:
    return dict(zip(names_in_data(section), entries_in(section), strict=True))


def _refuse_own_counts(reading: Reading, section: str, entries: Mapping[str, Any], names: Iterable[str]) -> None:
    for name in names:
        for key in ("count", "share"):
            if field_of(entries[name], key) is not None:
                whom = "each class" if section == "classes" else "this item"
                fault = f"{section}.{name}.{key}: on_hand gives {whom} its count; remove one of the two"
                raise InstanceError(reading.located(fault))
