"""Each class's count, from a stock list."""

from __future__ import annotations

from ...errors import InstanceError
from ..counts.stock import read_stock
from ..exports.lines_to_paste import Wording
from ..exports.source import Source
from .entries import entries_in, field_of, names_in_data, with_counts
from .reading import Reading


def add_on_hand(reading: Reading, source: Source, wording: Wording) -> None:
    """A class that the list lacks has none."""
    classes = reading.data.get("classes")
    entries = dict(zip(names_in_data(classes), entries_in(classes), strict=True))
    for name, entry in entries.items():
        for key in ("count", "share"):
            if field_of(entry, key) is not None:
                fault = f"classes.{name}.{key}: on_hand gives each class its count; remove one of the two"
                raise InstanceError(reading.located(fault))

    sources = {name: field_of(entry, "source") for name, entry in entries.items()}
    units, account = read_stock(source, wording, reading.findings, sources)
    if entries:
        reading.data["classes"] = with_counts(classes, units)
    reading.accounts.append(f"What is on hand comes from {account}")
