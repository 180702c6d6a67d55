"""Checks a plan against the instance alone: no Pyomo, no profit table, and no row of the model.

Revenue comes from the closed form, or from replaying the schedule, so it is a second route to the tables' sums.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from ...formulation.domains import reach
from ...formulation.tables import closed_form
from ...formulation.timing import rhythm
from ...instances import Instance, Resource
from ...instances.instance import ModelKind, deterioration_rate, model_kind
from ...instances.items import is_step
from ...instances.keys import counted_per
from ...instances.routes import source_numbers
from ...instances.salvage import leftover_salvage, salvage_value
from ..result import Batch, ClassPlan, ResourceUse
from .balance import Balance
from .ledger import Ledger
from .own_rules import UNKNOWN, OwnAudit, OwnValues, Values, audit_own_rules, terms_of
from .replay import Earned, replay
from .rules import PlanFacts, class_faults, shared_faults
from .stockroom import Stockroom
from .trade import settled_trade, values_of

_RevenueRoute = Callable[[Instance, Sequence[int], Sequence[Batch] | None], tuple[list[Earned], list[str]]]
"""From a plan to what each class earns, and the faults of its schedule."""


@dataclass(frozen=True)
class Audit:
    k: tuple[int, ...]
    schedule: tuple[Batch, ...] | None
    broken: tuple[str, ...]
    profit: float | None
    """None where a plan has units that cannot be made, or stations but no schedule."""
    revenues: tuple[float, ...]
    """By class, after decay and before any cost."""
    salvage: tuple[float, ...]
    """By class."""
    turnover: float
    """The money that the profit was summed from, which sets the size of its rounding error."""
    classes: tuple[ClassPlan, ...]
    resources: tuple[ResourceUse, ...]
    ledger: Ledger | None
    """With a calendar and a schedule."""
    own: OwnAudit
    stockroom: Stockroom | None = None
    """With items and a schedule."""
    values: Values = field(default_factory=dict)
    """Of the rules' variables: the items' and the user's own."""

    @property
    def quantities(self) -> dict[str, int]:
        """By class name."""
        return {row.name: row.remanufacture for row in self.classes}


def audit(
    instance: Instance,
    k: Sequence[int],
    schedule: Sequence[Batch] | None = None,
    idle: Collection[int] = (),
    own_values: OwnValues = UNKNOWN,
) -> Audit:
    """`idle` holds the classes that a first stage has set up, and that make nothing."""
    k = tuple(int(units) for units in k)
    ledger = Ledger.of(instance, schedule)
    balances = balances_of(instance, k, idle)
    resources = tuple(_use(r, balances[r.name], ledger) for r in instance.resources)
    left = _returns_left(instance, k)
    earned, schedule_faults = _REVENUE_ROUTES[model_kind(instance)](instance, k, schedule)
    broken = [fault for i, units in enumerate(k) for fault in class_faults(instance, i, units)]
    broken += shared_faults(instance, PlanFacts(k, balances, ledger, idle))
    broken += schedule_faults
    broken += ledger.faults() if ledger else []
    stockroom, own, values = _items_and_own_rules(instance, k, schedule, ledger, own_values)
    broken += stockroom.faults if stockroom else []
    broken += own.faults

    terms = [leftover_salvage(instance), *(-use.overtime_paid for use in resources), *own.amounts]
    terms += vars(stockroom.money()).values() if stockroom else []
    salvage = [
        ledger.salvage_earned(i) if ledger else salvage_value(instance, i) * units for i, units in enumerate(left)
    ]
    classes = []
    for i, units in enumerate(k):
        class_terms = _class_terms(instance, i, units, salvage[i], earned[i].revenue or 0.0)
        if i in idle:
            class_terms.append(-instance.classes[i].setup_cost)
        if ledger:
            class_terms.append(-ledger.holding_paid(i))
        terms += class_terms
        can_be_made = earned[i].revenue is not None and left[source_numbers(instance)[i]] >= 0
        row = ClassPlan(
            name=instance.classes[i].name,
            available=instance.available[i],
            remanufacture=units,
            salvage=max(left[i], 0),
            periods=earned[i].last_period,
            profit=math.fsum(class_terms) if can_be_made else None,
            source=instance.classes[i].source,
        )
        classes.append(row)

    return Audit(
        k=k,
        schedule=None if schedule is None else tuple(schedule),
        broken=tuple(broken),
        profit=None if any(row.profit is None for row in classes) else math.fsum(terms),  # (12)
        revenues=tuple(own.revenue or 0.0 for own in earned),
        salvage=tuple(salvage),
        turnover=math.fsum(map(abs, terms)),
        classes=tuple(classes),
        resources=resources,
        ledger=ledger,
        own=own,
        stockroom=stockroom,
        values=values,
    )


def _items_and_own_rules(
    instance: Instance, k: Sequence[int], schedule: Sequence[Batch] | None, ledger: Ledger | None, known: OwnValues
) -> tuple[Stockroom | None, OwnAudit, Values]:
    """The trade is settled first, since the user's rules may read it."""
    if ledger is None or not instance.items:
        own = audit_own_rules(instance, k, schedule, known)
        return None, own, own.values
    stockroom, known, is_best = settled_trade(instance, ledger.made, terms_of(instance, k, schedule or ()), known)
    of_items = values_of(instance, stockroom)
    own = audit_own_rules(instance, k, schedule, known, of_items)
    return stockroom, replace(own, is_best=is_best), {**of_items, **own.values}


def breaks_shared_rules(instance: Instance, k: Sequence[int]) -> bool:
    """Much quicker than a whole audit."""
    return any(shared_faults(instance, PlanFacts(k, balances_of(instance, k))))


def _returns_left(instance: Instance, k: Sequence[int]) -> list[int]:
    """For each class, those that neither it nor its routes take."""
    left = list(instance.available)
    for i, (source, units) in enumerate(zip(source_numbers(instance), k, strict=True)):
        if not is_step(instance, i):
            left[source] -= units
    return left


def _class_terms(instance: Instance, i: int, units: int, salvage: float, revenue: float) -> list[float]:
    """The amounts that add up to class i's profit."""
    c = instance.classes[i]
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


def balances_of(instance: Instance, k: Sequence[int], idle: Collection[int] = ()) -> dict[str, Balance]:
    """Over the whole plan, by resource."""
    terms: dict[str, list[float]] = {r.name: [] for r in instance.resources}
    for i, (c, units) in enumerate(zip(instance.classes, k, strict=True)):
        if units or i in idle:
            for name in c.uses.keys() & terms.keys():  # the others are items
                terms[name].append(c.uses[name] * units)
            for name, for_setup in c.setup_uses.items():
                terms[name].append(for_setup)
    return {name: Balance.of(own) for name, own in terms.items()}


def _use(r: Resource, balance: Balance, ledger: Ledger | None) -> ResourceUse:
    used = balance.used
    if counted_per(r) and ledger:
        return ledger.total_use(r, used)
    if counted_per(r):  # without a schedule, its limits say nothing of the total
        return ResourceUse(name=r.name, used=used, capacity=None, minimum=None, overtime=0.0, overtime_paid=0.0)
    overtime = balance.overtime(r, r.capacity)
    return ResourceUse(
        name=r.name,
        used=used,
        capacity=r.capacity,
        minimum=r.minimum,
        overtime=overtime,
        overtime_paid=overtime * r.overtime_cost,
    )
