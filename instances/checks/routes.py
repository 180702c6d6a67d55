"""Checks of routes. The other checks rely on every source being a class with returns of its own."""

from __future__ import annotations

from ..errors import Faults, suggestion
from ..keys import Draft

_OF_THE_SOURCE = {
    "count": None,
    "share": None,
    "salvage_value": None,
    "salvage_deterioration_rate": None,
    "holding_cost": 0,
}
"""The keys that describe the returns themselves, each with its value when it is left out."""

_MOST_SUGGESTIONS = 10
"""Each searches all the names, and no more faults than this are shown."""


def routes(instance: Draft) -> Faults:
    by_name = {c.name: c for c in instance.classes}
    with_returns = [c.name for c in instance.classes if c.source is None]
    unknown = 0
    for i, c in enumerate(instance.classes):
        if c.source is None:
            continue
        place = ("classes", i, "source")
        if c.source == c.name:
            yield place, "a class cannot be its own source; name the class whose returns it takes, or remove the key"
        elif c.source not in by_name:
            unknown += 1
            hint = f"; {suggestion(c.source, with_returns)}" if unknown <= _MOST_SUGGESTIONS else ""
            yield place, f"unknown class {c.source!r}; name the class whose returns it takes{hint}"
        elif (further := by_name[c.source].source) is not None:
            yield place, f"{c.source!r} is itself a route, of {further!r}; name the class that has the returns"
        for key, left_out in _OF_THE_SOURCE.items():
            if getattr(c, key) != left_out:
                yield ("classes", i, key), f"a route has no {key} of its own; give it to the source {c.source!r} alone"
