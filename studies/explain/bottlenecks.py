"""The periods, weeks or months in which a resource holds the plan back, and what more of it is worth there."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from ...formulation.rules.catalogue import linking_rules
from ...formulation.rules.shape import Rule
from ...instances import Instance
from ...instances.values.numbers import exceeds
from ...solvers.backends.budget import Budget, OutOfTimeError
from ...solvers.result import Load, PeriodRow, Result
from ...solvers.solve.choice import model_of
from .estimates import Margins
from .free_periods import units_by_period


@dataclass(frozen=True, kw_only=True)
class Bottleneck(PeriodRow):
    resource: str
    period: int
    date: datetime.date | None
    used: float
    capacity: float
    overtime: float
    worth: float | None
    """Of one more unit of capacity in this period, if units could be split. None if the time ran out."""
    last_period: int | None = None
    """As in a Load."""


def bottlenecks(
    instance: Instance, result: Result, budget: Budget, margins: Margins | None = None
) -> tuple[Bottleneck, ...] | None:
    """None without a calendar. Where there are `margins`, the prices are theirs."""
    if result.loads is None:
        return None
    uses = {
        r.name: [c.uses[r.name] for c in instance.classes if c.uses.get(r.name, 0.0) > 0] for r in instance.resources
    }
    full = full_loads(instance, result.loads)
    if not full:
        return ()
    prices = margins.capacity_prices if margins else _prices(instance, result, budget)

    found = []
    for load in full:
        worth = None if prices is None else prices.get((load.resource, load.period), 0.0)
        # Room for a light unit but not for a heavy one binds only if the heavy one is wanted.
        if worth or lacks_room(load, min(uses[load.resource])):
            found.append(Bottleneck(**vars(load), worth=worth))
    return tuple(found)


def full_loads(instance: Instance, loads: Sequence[Load]) -> list[Load]:
    """Those without room for one more unit of the class that takes most."""
    largest_use = {r.name: max(c.uses.get(r.name, 0.0) for c in instance.classes) for r in instance.resources}
    return [load for load in loads if lacks_room(load, largest_use[load.resource])]


def tightest_first(instance: Instance, result: Result, priced: Sequence[Bottleneck]) -> list[Rule]:
    """The linking rules: by what their capacity is worth at its prices, and then by the room that the plan leaves."""
    made = units_by_period(instance, result)
    k = made.sum(axis=1)

    def worth(rule: Rule) -> float:
        name = None if rule.resource is None else instance.resources[rule.resource].name
        return sum((row.worth or 0.0) * row.capacity for row in priced if row.resource == name)

    def room_in_units(rule: Rule) -> float:
        uses = [(limit, limit.used(k)) for limit in rule.limits]
        uses += [(span.limit, span.used(made)) for span in rule.spans]
        return min((own.sign * (own.amount - used) / (own.largest_use or 1.0) for own, used in uses), default=0.0)

    return sorted(linking_rules(instance), key=lambda rule: (-worth(rule), room_in_units(rule)))


def lacks_room(load: Load, use: float) -> bool:
    """Whether one more unit that takes so much would exceed the capacity."""
    return use > 0 and load.capacity is not None and exceeds(load.used + use, load.capacity)


def _prices(instance: Instance, result: Result, budget: Budget) -> dict[tuple[str, int], float] | None:
    try:
        return model_of(instance).capacity_prices(list(result.quantities.values()), result.schedule or (), budget)
    except OutOfTimeError:
        return None
