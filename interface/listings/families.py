"""A class's routes beneath it, and where its returns went."""

from __future__ import annotations

from collections.abc import Sequence

from ...solvers.result import ClassPlan

MOST_ROUTES = 100
"""With more, a table leaves out those that the plan does not use."""


def routes_by_source(classes: Sequence[ClassPlan]) -> dict[str, list[ClassPlan]]:
    routes: dict[str, list[ClassPlan]] = {}
    for row in classes:
        if row.source is not None:
            routes.setdefault(row.source, []).append(row)
    return routes


def in_family_order(classes: Sequence[ClassPlan]) -> list[ClassPlan]:
    """Each class with returns, and after it its routes."""
    routes = routes_by_source(classes)
    return [own for row in classes if row.source is None for own in (row, *routes.get(row.name, ()))]


def is_crowded(classes: Sequence[ClassPlan]) -> bool:
    return sum(row.source is not None for row in classes) > MOST_ROUTES


def destinations(source: ClassPlan, routes: Sequence[ClassPlan]) -> list[tuple[str, int]]:
    """Of all the source's returns, each with its units, which may be 0."""
    by_route = [(route.name, route.remanufacture) for route in routes]
    return [("remanufactured", source.remanufacture), *by_route, ("salvaged", source.salvage)]
