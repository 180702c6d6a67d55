"""A plan for the plant with a lot, tried on the plant without it, and the other way round.

Two unproved plans can differ by far more than the lot is worth. Once neither can gain from the other, they differ only
by what the lot adds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...formulation.domains import Domain
from ...formulation.rules.quantities import domains
from ...formulation.timing import station_shifts
from ...instances import Instance
from ...instances.instance import calendar_of, class_numbers, stations_of
from ...instances.items import is_step
from ...instances.routes import source_numbers
from ...solvers.backends.budget import Budget
from ...solvers.result import Batch, Result
from ...solvers.verifier.audit import Audit, audit
from ...solvers.verifier.own_rules import UNKNOWN, OwnValues
from ..stated_plans import stated_by


def borrowed_plan(instance: Instance, other: Result, budget: Budget) -> Audit | None:
    """The other's plan, less the units for which this instance has no returns. None if that breaks a rule.

    With items it keeps its trade. Only where that needs the units that were dropped is one found anew, on the budget.
    """
    if other.profit is None:
        return None
    if other.schedule is None:
        k, schedule = _quantities_within(instance, list(other.quantities.values())), None
    else:
        k, schedule = _schedule_within(instance, other.schedule)
    checked = audit(instance, k, schedule, own_values=OwnValues(trade=stated_by(instance, other).trade))
    if checked.stockroom and checked.stockroom.faults and not budget.spent:
        checked = audit(instance, k, schedule, own_values=OwnValues(seconds=min(budget.left, UNKNOWN.seconds)))
    return None if checked.broken else checked


def _quantities_within(instance: Instance, wanted: Sequence[int]) -> list[int]:
    left = list(instance.available)
    k = []
    for units, source, allowed in zip(wanted, source_numbers(instance), domains(instance), strict=True):
        k.append(_allowed_up_to(min(units, left[source]), allowed))
        left[source] -= k[-1]
    return k


def _allowed_up_to(units: int, allowed: Domain) -> int:
    return min(units, allowed.most) // allowed.lot * allowed.lot if units >= allowed.low else 0


def _schedule_within(instance: Instance, schedule: Sequence[Batch]) -> tuple[list[int], list[Batch]]:
    batches = sorted(schedule, key=lambda batch: batch.start)
    supplied = _units_supplied(instance, batches)
    owners = [class_numbers(instance)[batch.class_name] for batch in batches]
    totals = np.bincount(owners, supplied, minlength=len(instance.classes)).astype(int).tolist()
    k = list(map(_allowed_up_to, totals, domains(instance)))

    still_wanted = list(k)
    kept = []
    for batch, i, most in zip(batches, owners, supplied, strict=True):
        if units := min(most, still_wanted[i]):
            still_wanted[i] -= units
            kept.append(replace(batch, units=units, end=batch.start + (batch.end - batch.start) * units / batch.units))
    return k, kept


def _units_supplied(instance: Instance, batches: Sequence[Batch]) -> list[int]:
    """Of each batch, in order of time. A lot changes the mix, and so how long a station first waits for inspection."""
    calendar = calendar_of(instance)
    arrived = np.cumsum(calendar.arrivals, axis=1) if calendar else np.array(instance.available)[:, None]
    waits = {station.name: station_shifts(instance, s).lead for s, station in enumerate(stations_of(instance))}
    taken = [0] * len(instance.classes)
    supplied = []
    for batch in batches:
        i = class_numbers(instance)[batch.class_name]
        source = source_numbers(instance)[i]
        there = int(arrived[source, batch.period - 1 if calendar else 0]) - taken[source]
        if is_step(instance, i):  # the verifier sees to its item
            there = batch.units
        supplied.append(min(batch.units, there) if batch.start >= waits[batch.station] else 0)
        taken[source] += supplied[-1]
    return supplied
