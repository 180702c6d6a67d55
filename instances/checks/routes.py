"""Checks of routes. The other checks rely on every source being an item, or a class with returns of its own."""

from __future__ import annotations

from ..errors import MOST_SUGGESTIONS, Faults, suggestion
from ..keys import Draft, QualityClass

_OF_THE_SOURCE = {
    "count": None,
    "share": None,
    "salvage_value": None,
    "salvage_deterioration_rate": None,
    "holding_cost": 0,
}
"""The keys that describe the returns themselves, each with its value when it is left out."""


def routes(instance: Draft) -> Faults:
    by_name = {c.name: c for c in instance.classes}
    items = instance._item_numbers
    with_returns = [c.name for c in instance.classes if c.source is None]
    unknown = 0
    for i, c in enumerate(instance.classes):
        if c.source is None:
            continue
        place = ("classes", i, "source")
        if c.source in items:
            for key in _keys_of_returns(c):
                cure = f"remove the key, or give it to the item {c.source!r}"
                yield ("classes", i, key), f"a step has no returns, so it has no {key}; {cure}"
            continue
        if c.source == c.name:
            yield place, "a class cannot be its own source; name the class whose returns it takes, or remove the key"
        elif c.source not in by_name:
            unknown += 1
            hint = f"; {suggestion(c.source, [*with_returns, *items])}" if unknown <= MOST_SUGGESTIONS else ""
            if items:
                yield place, f"unknown class or item {c.source!r}; name the one whose units it takes{hint}"
            else:
                yield place, f"unknown class {c.source!r}; name the class whose returns it takes{hint}"
        elif by_name[c.source].source in items:
            yield place, f"{c.source!r} is a step, which has no returns; name the item that it takes or makes"
        elif (further := by_name[c.source].source) is not None:
            yield place, f"{c.source!r} is itself a route, of {further!r}; name the class that has the returns"
        for key in _keys_of_returns(c):
            yield ("classes", i, key), f"a route has no {key} of its own; give it to the source {c.source!r} alone"


def _keys_of_returns(c: QualityClass) -> list[str]:
    return [key for key, left_out in _OF_THE_SOURCE.items() if getattr(c, key) != left_out]
