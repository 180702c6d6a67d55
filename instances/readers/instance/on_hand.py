"""Each class's count, from a stock list."""

from __future__ import annotations

from ...errors import InstanceError
from ..counts.columns import COUNT, ON_HAND
from ..counts.rows import read_counts
from ..exports.cures import Wording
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

    counts = read_counts(source, ON_HAND, wording, reading.findings, list(entries))
    units = {name: 0 for name, entry in entries.items() if field_of(entry, "source") is None}
    for row in counts.rows:
        if row.class_name not in units:
            cure = f"list them under its source {field_of(entries[str(row.class_name)], 'source')!r}"
            raise row.record.row.first.error(f"{row.class_name!r} is a route, which has no returns of its own; {cure}")
        units[row.class_name] += row.units
    for row in counts.rows:
        if row.units < 0 and (total := units[str(row.class_name)]) < 0:
            fault = f"the stock of {row.class_name} adds up to {total:,}, which is negative; correct the list"
            raise row.record.cells[COUNT,].error(fault)
    if entries:
        reading.data["classes"] = with_counts(classes, units)
    reading.accounts.append(f"What is on hand comes from {counts.account}")
