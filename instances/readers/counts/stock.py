"""The units of each class in a stock list or a lot."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .rows import Counted


def units_by_class(rows: Sequence[Counted], classes: Mapping[str, str | None]) -> dict[str, int]:
    """`classes` has each one's source, if it is a route. Those get no count, and a class that the rows lack gets 0."""
    units = {name: 0 for name, own_source in classes.items() if own_source is None}
    for row in rows:
        if row.class_name not in units:
            raise row.record.row.first.error(route_fault(str(row.class_name), classes))
        units[row.class_name] += row.units
    return units


def route_fault(name: str, classes: Mapping[str, str | None]) -> str:
    return f"{name!r} is a route, which has no returns of its own; list them under its source {classes[name]!r}"
