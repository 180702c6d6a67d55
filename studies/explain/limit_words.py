"""A limit in a planner's words, from its key's path: resources.labour.capacity is "the capacity of labour"."""

from __future__ import annotations

from typing import NamedTuple

from ...instances import Instance
from ...instances.values.numbers import percent


class _Words(NamedTuple):
    name: str
    loosened: str


_WORDS = {
    "capacity": _Words("the capacity of {owner}", "{owner}: {step} more{each}"),
    "minimum": _Words("the minimum of {owner}", "{owner}: a minimum that is {step} lower{each}"),
    "min_recovery_rate": _Words("the recovery target", "The recovery target: {percent} in place of {old_percent}"),
    "max_open_classes": _Words("the number of classes worked on", "Classes worked on: {step} more"),
    "max_quantity": _Words("the market for {owner}", "{owner}: room to sell {step} more"),
    "min_quantity": _Words("the commitment to {owner}", "{owner}: a commitment of {step} fewer"),
    "min_batch": _Words("the smallest batch of {owner}", "{owner}: no smallest batch"),
    "lot_size": _Words("the lot size of {owner}", "{owner}: single units in place of lots"),
}


def limit_name(path: str) -> str:
    owner, key = _parts(path)
    return _WORDS[key].name.format(owner=owner)


def loosening(instance: Instance, path: str, value: float, loosened_to: float) -> str:
    """Like "labour: 10 more"."""
    owner, key = _parts(path)
    per_period = next((r for r in instance.resources if r.name == owner and r.per_period), None)
    each = ""
    if per_period:
        each = " in each usual period" if key == "capacity" and per_period.capacity_in else " in each period"
    return _WORDS[key].loosened.format(
        owner=owner,
        step=f"{abs(loosened_to - value):,.8g}",
        each=each,
        percent=percent(loosened_to),
        old_percent=percent(value),
    )


def _parts(path: str) -> tuple[str, str]:
    """The name of the resource or class, which may hold dots, and the key."""
    start, _, key = path.rpartition(".")
    return start.partition(".")[2], key
