"""Warnings about an instance: what is valid, but that the planner should know."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator

from ..formulation.timing import fastest_rate, workable
from ..instances import Instance
from ..instances.errors import first_few
from ..instances.instance import leftover, timeline_of
from ..instances.numbers import counted, exceeds
from ..instances.period_fields import days
from ..instances.timeline_checks import days_named


def cautions(instance: Instance) -> list[str]:
    return [
        *_about_quantities(instance),
        *_about_rates(instance),
        *_about_resources(instance),
        *_about_periods(instance),
    ]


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
        elif instance.inspection_rate and exceeds(rate, arrivals):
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


def _about_periods(instance: Instance) -> Iterator[str]:
    timeline = timeline_of(instance)
    if timeline is None:
        return
    numbering = timeline.numbering
    if not timeline.is_open.any():
        yield "every period of the horizon is closed, so nothing can be made"
    if late := [d.count for d in instance.deliveries if numbering.number(d.period) > timeline.periods]:
        rows = f"{counted(len(late), 'row')} with {counted(sum(late), 'unit')}"
        yield f"deliveries past the horizon, {numbering.words(timeline.periods)}, are left out: {rows}"

    for r in instance.resources:
        periods = {key: numbering.numbers(days(key), timeline.periods) for key in r.capacity_in}
        if idle := [key for key, own in periods.items() if not any(timeline.is_open[t - 1] for t in own)]:
            yield f"resource {r.name}: capacity_in {first_few(idle, 3)} is closed or past the horizon, so has no effect"

    named = [day for _, day in days_named(instance)]
    dates = {day for day in named if isinstance(day, datetime.date) and numbering.number(day) <= timeline.periods}
    if within := sorted(str(day) for day in dates if numbering.date(numbering.number(day)) != day):
        stands_for = f"a period has {numbering.days} days, and a date stands for the whole of its period"
        yield f"{stands_for}: {first_few(within, 3)}"


def _classes(names: list[str]) -> str:
    return ("class " if len(names) == 1 else "classes ") + first_few(names, 8)
