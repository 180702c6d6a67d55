"""A class's routes beneath it, and where its returns went. A step's source is an item, so it stands by itself."""

from __future__ import annotations

from collections.abc import Sequence

from ...solvers.result import ClassPlan

MOST_ROUTES = 100
"""With more, a table leaves out those that the plan does not use."""


def steps_among(classes: Sequence[ClassPlan]) -> list[ClassPlan]:
    """No item has the name of a class, so the rows alone tell a step from a route."""
    names = {row.name for row in classes}
    return [row for row in classes if row.source is not None and row.source not in names]


def without_steps(classes: Sequence[ClassPlan]) -> list[ClassPlan]:
    """The classes that have returns, and their routes."""
    steps = set(steps_among(classes))
    return [row for row in classes if row not in steps]


def routes_by_source(classes: Sequence[ClassPlan]) -> dict[str, list[ClassPlan]]:
    routes: dict[str, list[ClassPlan]] = {}
    for row in without_steps(classes):
        if row.source is not None:
            routes.setdefault(row.source, []).append(row)
    return routes


def in_family_order(classes: Sequence[ClassPlan]) -> list[ClassPlan]:
    """Each class with returns, and after it its routes. The steps come last."""
    routes = routes_by_source(classes)
    families = [own for row in classes if row.source is None for own in (row, *routes.get(row.name, ()))]
    return families + steps_among(classes)


def is_crowded(classes: Sequence[ClassPlan]) -> bool:
    return sum(row.source is not None for row in without_steps(classes)) > MOST_ROUTES


def destinations(source: ClassPlan, routes: Sequence[ClassPlan]) -> list[tuple[str, int]]:
    """Of all the source's returns, each with its units, which may be 0."""
    by_route = [(route.name, route.remanufacture) for route in routes]
    return [("remanufactured", source.remanufacture), *by_route, ("salvaged", source.salvage)]
