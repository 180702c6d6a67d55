"""The other routes that hold the returns which one class could use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...formulation.arrays import Ints
from ...instances.routes import family_of
from ...instances.salvage import unit_charge
from ...solvers.model import Model
from ...solvers.result import Batch


class Rival(NamedTuple):
    last_gain: float
    """What its last unit earns above salvage."""
    name: str
    number: int
    spare: int
    """Its units beyond its min_quantity."""


def rivals_of(model: Model, i: int, k: Ints, schedule: Sequence[Batch]) -> list[Rival]:
    """Those that could spare a unit come first, and among them the one that would lose least."""
    instance = model.instance
    rivals = []
    for j in family_of(instance, i):
        if j != i and k[j]:
            c = instance.classes[j]
            last_gain = float(model.unit_revenues(j, schedule)[k[j] - 1]) - unit_charge(instance, j)
            rivals.append(Rival(last_gain, c.name, j, int(k[j]) - c.min_quantity))
    return sorted(rivals, key=lambda rival: (not rival.spare, rival))


def made_way(k: Ints, rivals: Sequence[Rival], units: int) -> Ints:
    """The plan once the rivals, in turn, have given up so many units, as far as they can spare them."""
    after = k.copy()
    for rival in rivals:
        given = min(units, rival.spare)
        after[rival.number] -= given
        units -= given
    return after
