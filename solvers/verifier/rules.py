"""Our rules, stated a second time: from the instance's keys, and without any row of the formulation.

A new rule gets one more function in `SHARED`. Those that only a calendar has are in ledger.py, and those of
items in stockroom.py.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...formulation.domains import reach
from ...instances import Instance
from ...instances.instance import required_units
from ...instances.items import is_step
from ...instances.keys import counted_per
from ...instances.routes import family_members, is_priced, supply
from ...instances.values.numbers import counted, plain
from .balance import Balance
from .ledger import Ledger


@dataclass(frozen=True)
class PlanFacts:
    k: Sequence[int]
    balances: Mapping[str, Balance]
    """Over the whole plan, by resource."""
    ledger: Ledger | None = None
    """With a calendar and a schedule. It has the units made in each period."""
    idle: Collection[int] = ()
    """The classes that a first stage has set up, and that make nothing."""


def class_faults(instance: Instance, i: int, units: int) -> Iterator[str]:
    c = instance.classes[i]
    returns = supply(instance, i)
    has = f"class {c.name}: the plan remanufactures {units:,}"
    if is_step(instance, i):
        if not 0 <= units <= reach(instance, i):
            yield f"{has}, but its hours and the items that it takes allow {reach(instance, i):,} at most"
    elif not 0 <= units <= returns:  # (13)
        yield f"{has}, but {c.source or 'it'} has {counted(returns, 'return')}"
    elif units and not is_priced(instance, i):
        yield f"{has}, but it has no price of its own, only routes"
    elif c.revenue_table is None and units > reach(instance, i):
        yield f"{has}, but it cannot finish one unit in a period"
    elif c.source and c.revenue_table and units >= len(c.revenue_table):
        yield f"{has}, but its revenue_table ends at {counted(len(c.revenue_table) - 1, 'unit')}"
    if units % c.lot_size:
        yield f"{has}, which is no multiple of lot_size {c.lot_size}"
    if units < c.min_quantity:
        yield f"{has}, below min_quantity {c.min_quantity}"
    if c.max_quantity is not None and units > c.max_quantity:
        yield f"{has}, above max_quantity {c.max_quantity}"
    if 0 < units < c.min_batch:
        yield f"{has}, below min_batch {c.min_batch}"


def _shared_returns(instance: Instance, plan: PlanFacts) -> Iterator[str]:
    for source, members in family_members(instance).items():
        returns = instance.available[source]
        taken = [plan.k[i] for i in members]
        if sum(taken) > returns >= max(taken):  # (13); one class that takes too many is reported by itself
            together = f"class {instance.classes[source].name} and its routes: the plan takes {sum(taken):,}"
            yield f"{together}, but it has {counted(returns, 'return')}"


def _total_resources(instance: Instance, plan: PlanFacts) -> Iterator[str]:
    for r in instance.resources:
        if not counted_per(r):
            for breach in plan.balances[r.name].breaches(r, r.capacity, r.minimum):
                yield f"resource {r.name}: {breach}"


def _recovery_target(instance: Instance, plan: PlanFacts) -> Iterator[str]:
    needed = required_units(instance)
    recovered = sum(units for i, units in enumerate(plan.k) if not is_step(instance, i))
    if recovered < needed:
        rate = plain(instance.min_recovery_rate)
        yield f"min_recovery_rate {rate} needs {counted(needed, 'unit')}; the plan has {recovered:,}"


def _open_classes(instance: Instance, plan: PlanFacts) -> Iterator[str]:
    opened = sum(units > 0 for units in plan.k) + len(plan.idle)
    if instance.max_open_classes is not None and opened > instance.max_open_classes:
        yield f"max_open_classes is {instance.max_open_classes}; the plan opens {opened}"


SHARED = (_shared_returns, _total_resources, _recovery_target, _open_classes)


def shared_faults(instance: Instance, plan: PlanFacts) -> Iterator[str]:
    return (fault for check in SHARED for fault in check(instance, plan))
