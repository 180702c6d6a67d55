"""Checks a plan against the instance alone: no Pyomo, no profit table, and no row of the model.

Revenue comes from the closed form, or from replaying the schedule, so it is a second route to the tables' sums.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..formulation.domains import reach
from ..formulation.tables import closed_form
from ..formulation.timing import rhythm
from ..instances import Instance, Resource
from ..instances.instance import deterioration_rate, leftover_salvage, required_units, salvage_value
from ..instances.kinds import ModelKind, model_kind
from ..instances.numbers import counted, plain
from .ledger import Ledger, breaches, overtime_for
from .replay import Earned, replay
from .result import Batch, ClassPlan, ResourceUse

_RevenueRoute = Callable[[Instance, Sequence[int], Sequence[Batch] | None], tuple[list[Earned], list[str]]]
"""From a plan to what each class earns, and the faults of its schedule."""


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
    ledger: Ledger | None
    """With a horizon and a schedule."""


def audit(instance: Instance, k: Sequence[int], schedule: Sequence[Batch] | None = None) -> Audit:
    k = tuple(int(units) for units in k)
    ledger = Ledger.of(instance, schedule)
    resources = _uses(instance, k, ledger)
    earned, schedule_faults = _REVENUE_ROUTES[model_kind(instance)](instance, k, schedule)
    broken = [fault for i, units in enumerate(k) for fault in _class_rules(instance, i, units)]
    broken += _shared_rules(instance, k, resources)
    broken += schedule_faults
    broken += ledger.faults() if ledger else []

    terms = [leftover_salvage(instance), *(-use.overtime_paid for use in resources)]
    classes = []
    for i, units in enumerate(k):
        class_terms = _class_terms(instance, i, units, earned[i].revenue or 0.0)
        if ledger:
            class_terms.append(-ledger.holding_paid(i))
        terms += class_terms
        returns = instance.available[i]
        can_be_made = earned[i].revenue is not None and units <= returns
        row = ClassPlan(
            name=instance.classes[i].name,
            available=returns,
            remanufacture=units,
            salvage=max(returns - units, 0),
            periods=earned[i].last_period,
            profit=math.fsum(class_terms) if can_be_made else None,
        )
        classes.append(row)

    return Audit(
        k=k,
        schedule=None if schedule is None else tuple(schedule),
        broken=tuple(broken),
        profit=None if any(row.profit is None for row in classes) else math.fsum(terms),  # (12)
        turnover=math.fsum(map(abs, terms)),
        classes=tuple(classes),
        resources=resources,
        ledger=ledger,
    )


def breaks_shared_rules(instance: Instance, k: Sequence[int]) -> bool:
    """Much quicker than a whole audit."""
    return any(_shared_rules(instance, k, _uses(instance, k)))


def _class_terms(instance: Instance, i: int, units: int, revenue: float) -> list[float]:
    """The amounts that add up to class i's profit."""
    c = instance.classes[i]
    salvage = salvage_value(instance, i) * (instance.available[i] - units)
    return [revenue, salvage, -c.unit_cost * units, -c.setup_cost * (units > 0)]


def _by_closed_form(instance: Instance, k: Sequence[int], _: Sequence[Batch] | None) -> tuple[list[Earned], list[str]]:
    return [_earned_alone(instance, i, units) for i, units in enumerate(k)], []


def _earned_alone(instance: Instance, i: int, units: int) -> Earned:
    c = instance.classes[i]
    if not units and c.revenue_table is None:
        return Earned(0.0, 0)
    if not 0 <= units <= reach(instance, i):
        return Earned()
    if c.revenue_table is not None:
        return Earned(c.revenue_table[units])
    pace = rhythm(instance, i)
    revenue = closed_form.revenue(pace, c.price or 0.0, deterioration_rate(instance, i), units)
    return Earned(revenue, pace.periods(units))


_REVENUE_ROUTES: dict[ModelKind, _RevenueRoute] = {ModelKind.TABLES: _by_closed_form, ModelKind.SCHEDULES: replay}


def _class_rules(instance: Instance, i: int, units: int) -> Iterator[str]:
    c = instance.classes[i]
    returns = instance.available[i]
    has = f"class {c.name}: the plan remanufactures {units:,}"
    if not 0 <= units <= returns:  # (13)
        yield f"{has}, but it has {counted(returns, 'return')}"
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


def _uses(instance: Instance, k: Sequence[int], ledger: Ledger | None = None) -> tuple[ResourceUse, ...]:
    terms: dict[str, list[float]] = {r.name: [] for r in instance.resources}
    for c, units in zip(instance.classes, k, strict=True):
        if units:
            for name, per_unit in c.uses.items():
                terms[name].append(per_unit * units)
            for name, for_setup in c.setup_uses.items():
                terms[name].append(for_setup)
    return tuple(_use(r, math.fsum(terms[r.name]), ledger) for r in instance.resources)


def _use(r: Resource, used: float, ledger: Ledger | None) -> ResourceUse:
    if r.per_period and ledger:
        return ledger.total_use(r)
    if r.per_period:  # without a schedule, its limits say nothing of the total
        return ResourceUse(name=r.name, used=used, capacity=None, minimum=None, overtime=0.0, overtime_paid=0.0)
    overtime = overtime_for(r, used, r.capacity)
    return ResourceUse(
        name=r.name,
        used=used,
        capacity=r.capacity,
        minimum=r.minimum,
        overtime=overtime,
        overtime_paid=overtime * r.overtime_cost,
    )


def _shared_rules(instance: Instance, k: Sequence[int], uses: Sequence[ResourceUse]) -> Iterator[str]:
    for r, use in zip(instance.resources, uses, strict=True):
        if not r.per_period:  # the ledger checks those
            yield from (f"resource {r.name}: {breach}" for breach in breaches(r, use.used, r.capacity))
    needed = required_units(instance)
    if sum(k) < needed:
        rate = plain(instance.min_recovery_rate)
        yield f"min_recovery_rate {rate} needs {counted(needed, 'unit')}; the plan has {sum(k):,}"
    opened = sum(units > 0 for units in k)
    if instance.max_open_classes is not None and opened > instance.max_open_classes:
        yield f"max_open_classes is {instance.max_open_classes}; the plan opens {opened}"
