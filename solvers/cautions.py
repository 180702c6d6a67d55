"""Warnings about an instance: what is valid, but that the planner should know."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..formulation.timing import fastest_rate, workable
from ..instances import Instance
from ..instances.errors import first_few
from ..instances.instance import leftover
from ..instances.numbers import counted, exceeds


def cautions(instance: Instance) -> list[str]:
    return [*_about_quantities(instance), *_about_rates(instance), *_about_resources(instance)]


def _about_quantities(instance: Instance) -> Iterator[str]:
    shares = math.fsum(c.share or 0.0 for c in instance.classes)
    if shares and abs(shares - 1) > 1e-6 + 1e-15:
        yield f"the shares add up to {shares:.8g}; they were divided by that sum"
    if not shares and leftover(instance):
        yield f"returns exceeds the counts by {counted(leftover(instance), 'unit')}; they are salvaged"


def _about_rates(instance: Instance) -> Iterator[str]:
    stalled = []
    starved = []
    for i, c in enumerate(instance.classes):
        if not instance.available[i]:
            continue
        rate = fastest_rate(instance, i)
        arrivals = (instance.inspection_rate or 0.0) * instance.shares[i]
        if not workable(instance, i):
            stalled.append(c.name)
        elif exceeds(rate, arrivals):
            starved.append(f"{c.name} (rate {rate:.4g}, arrivals {arrivals:.4g})")
    if stalled:
        yield f"{_classes(stalled)}: cannot finish one unit in a period, so salvaged whole"
    if starved:
        yield (
            f"{_classes(starved)}: inspection supplies units more slowly than they are worked, so the station starves "
            "and the model overstates profit; `simulate` shows by how much"
        )


def _about_resources(instance: Instance) -> Iterator[str]:
    used = {name for c in instance.classes for name in (*c.uses, *c.setup_uses)}
    for r in instance.resources:
        if r.name not in used:
            yield f"resource {r.name}: no class uses it"
        if r.overtime_cost and not r.overtime_limit:
            yield f"resource {r.name}: without an overtime_limit there is no overtime to buy"


def _classes(names: list[str]) -> str:
    return ("class " if len(names) == 1 else "classes ") + first_few(names, 8)
