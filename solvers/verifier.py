"""Checks a plan against the instance alone: no Pyomo, no profit table, and no row of the model.

Revenue comes from the closed form, or from replaying the schedule, so it is a second route to the tables' sums.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..formulation import closed_form
from ..formulation.domains import reach
from ..formulation.timing import rhythm
from ..instances import Instance, Resource
from ..instances.instance import deterioration_rate, leftover_salvage, required_units, salvage_value
from ..instances.numbers import counted, exceeds, plain
from .replay import replay
from .result import Batch, ClassPlan, ResourceUse


@dataclass(frozen=True)
class Audit:
    k: tuple[int, ...]
    schedule: tuple[Batch, ...] | None
    broken: tuple[str, ...]
    profit: float | None
    """None where a plan has units that cannot be made, or stations but no schedule."""
    turnover: float
    """The money that the profit was summed from, which sets the size of its rounding error."""
    classes: tuple[ClassPlan, ...]
    resources: tuple[ResourceUse, ...]


def audit(instance: Instance, k: Sequence[int], schedule: Sequence[Batch] | None = None) -> Audit:
    k = tuple(int(units) for units in k)
    resources = tuple(_use(instance, r, k) for r in instance.resources)
    broken = [text for i, units in enumerate(k) for text in _class_rules(instance, i, units)]
    broken += _shared_rules(instance, k, resources)
    earned: Sequence[tuple[float | None, int | None]] = [(None, None)] * len(k)
    if not instance.stations:
        earned = [_revenue(instance, i, units) for i, units in enumerate(k)]
    elif schedule is not None:
        earned = replay(instance, k, schedule, broken)

    terms = [leftover_salvage(instance), *(-r.overtime_paid for r in resources)]
    classes = []
    for i, (c, n, (revenue, periods)) in enumerate(zip(instance.classes, instance.available, earned, strict=True)):
        own = [revenue or 0.0, salvage_value(instance, i) * (n - k[i]), -c.unit_cost * k[i], -c.setup_cost * (k[i] > 0)]
        terms += own
        profit = None if revenue is None or k[i] > n else math.fsum(own)
        classes.append(
            ClassPlan(
                name=c.name, available=n, remanufacture=k[i], salvage=max(n - k[i], 0), periods=periods, profit=profit
            )
        )
    total = None if any(c.profit is None for c in classes) else math.fsum(terms)  # (12)
    batches = None if schedule is None else tuple(schedule)
    return Audit(k, batches, tuple(broken), total, math.fsum(map(abs, terms)), tuple(classes), resources)


def _revenue(instance: Instance, i: int, units: int) -> tuple[float | None, int | None]:
    c = instance.classes[i]
    if not 0 <= units <= reach(instance, i):
        return None, None
    if c.revenue_table is not None:
        return c.revenue_table[units], None
    pace = rhythm(instance, i)
    return closed_form.revenue(pace, c.price or 0.0, deterioration_rate(instance, i), units), pace.periods(units)


def _class_rules(instance: Instance, i: int, units: int) -> Iterator[str]:
    c, n = instance.classes[i], instance.available[i]
    has = f"class {c.name}: the plan remanufactures {units:,}"
    if not 0 <= units <= n:  # (13)
        yield f"{has}, but it has {counted(n, 'return')}"
    elif c.revenue_table is None and units > reach(instance, i):
        yield f"{has}, but it cannot finish one unit in a period"
    if units % c.lot_size:
        yield f"{has}, which is no multiple of lot_size {c.lot_size}"
    if units < c.min_quantity:
        yield f"{has}, below min_quantity {c.min_quantity}"
    if c.max_quantity is not None and units > c.max_quantity:
        yield f"{has}, above max_quantity {c.max_quantity}"
    if 0 < units < c.min_batch:
        yield f"{has}, below min_batch {c.min_batch}"


def _use(instance: Instance, r: Resource, k: Sequence[int]) -> ResourceUse:
    used = math.fsum(
        c.uses.get(r.name, 0.0) * units + c.setup_uses.get(r.name, 0.0)
        for c, units in zip(instance.classes, k, strict=True)
        if units
    )
    overtime = min(used - r.capacity, r.overtime_limit) if r.capacity is not None and exceeds(used, r.capacity) else 0.0
    return ResourceUse(
        name=r.name, used=used, capacity=r.capacity, minimum=r.minimum,
        overtime=overtime, overtime_paid=overtime * r.overtime_cost,
    )  # fmt: skip


def _shared_rules(instance: Instance, k: Sequence[int], uses: Sequence[ResourceUse]) -> Iterator[str]:
    for r, use in zip(instance.resources, uses, strict=True):
        takes = f"resource {r.name}: the plan uses {plain(use.used)}"
        if r.capacity is not None and exceeds(use.used, r.capacity + r.overtime_limit):
            extra = f" plus overtime_limit {plain(r.overtime_limit)}" if r.overtime_limit else ""
            yield f"{takes}, above capacity {plain(r.capacity)}{extra}"
        if r.minimum is not None and exceeds(r.minimum, use.used):
            yield f"{takes}, below minimum {plain(r.minimum)}"
    if sum(k) < (needed := required_units(instance)):
        rate = plain(instance.min_recovery_rate)
        yield f"min_recovery_rate {rate} needs {counted(needed, 'unit')}; the plan has {sum(k):,}"
    opened = sum(units > 0 for units in k)
    if instance.max_open_classes is not None and opened > instance.max_open_classes:
        yield f"max_open_classes is {instance.max_open_classes}; the plan opens {opened}"
