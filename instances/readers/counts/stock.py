"""A stock list: the units of each class that are on hand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...sheets.labels import Findings
from ..exports.export import Account
from ..exports.lines_to_paste import Wording
from ..exports.source import Source
from .columns import COUNT, ON_HAND
from .rows import Counted, read_counts


def read_stock(
    source: Source, wording: Wording, findings: Findings, classes: Mapping[str, str | None]
) -> tuple[dict[str, int], Account]:
    """`classes` has each one's source, if it is a route. Those get no count, and a class that the list lacks gets 0."""
    counts = read_counts(source, ON_HAND, wording, findings, list(classes))
    return units_by_class(counts.rows, classes, "the stock"), counts.account


def units_by_class(rows: Sequence[Counted], classes: Mapping[str, str | None], whose: str) -> dict[str, int]:
    """`whose` units they are, for a message."""
    units = {name: 0 for name, own_source in classes.items() if own_source is None}
    for row in rows:
        if row.class_name not in units:
            raise row.record.row.first.error(route_fault(str(row.class_name), classes))
        units[row.class_name] += row.units
    for row in rows:
        if row.units < 0 and (total := units[str(row.class_name)]) < 0:
            fault = f"{whose} of {row.class_name} adds up to {total:,}, which is negative; correct the list"
            raise row.record.cells[COUNT,].error(fault)
    return units


def route_fault(name: str, classes: Mapping[str, str | None]) -> str:
    return f"{name!r} is a route, which has no returns of its own; list them under its source {classes[name]!r}"
