"""Warnings about an instance: what is valid, but that the planner should know."""

from __future__ import annotations

import math

from ..formulation.timing import workable
from ..instances import Instance
from ..instances.errors import first_few
from ..instances.instance import leftover
from ..instances.numbers import counted, exceeds


def cautions(instance: Instance) -> list[str]:
    found = []
    total = math.fsum(c.share or 0.0 for c in instance.classes)
    if total and abs(total - 1) > 1e-6 + 1e-15:
        found.append(f"the shares add up to {total:.8g}; they were divided by that sum")
    if not total and leftover(instance):
        found.append(f"returns exceeds the counts by {counted(leftover(instance), 'unit')}; they are salvaged")

    stalled, starved = [], []
    arrivals = {
        c.name: (instance.inspection_rate or 0.0) * p for c, p in zip(instance.classes, instance.shares, strict=True)
    }
    for i, c in enumerate(instance.classes):
        fastest = max((station.rates.get(c.name, 0.0) for station in instance.stations), default=c.rate or 0.0)
        if instance.available[i] and not workable(instance, i):
            stalled.append(c.name)
        elif instance.available[i] and exceeds(fastest, arrivals[c.name]):
            starved.append(f"{c.name} (rate {fastest:.4g}, arrivals {arrivals[c.name]:.4g})")
    if stalled:
        found.append(f"{_classes(stalled)}: cannot finish one unit in a period, so salvaged whole")
    if starved:
        found.append(
            f"{_classes(starved)}: inspection supplies units more slowly than they are worked, so the station starves "
            "and the model overstates profit; `simulate` shows by how much"
        )

    used = {name for c in instance.classes for name in (*c.uses, *c.setup_uses)}
    for r in instance.resources:
        if r.name not in used:
            found.append(f"resource {r.name}: no class uses it")
        if r.overtime_cost and not r.overtime_limit:
            found.append(f"resource {r.name}: without an overtime_limit there is no overtime to buy")
    return found


def _classes(names: list[str]) -> str:
    return ("class " if len(names) == 1 else "classes ") + first_few(names, 8)
