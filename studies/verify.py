"""How good is anyone's plan: the rules it breaks, its profit, and its distance from the optimum."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from ..formulation.domains import reach
from ..formulation.families import families_of
from ..formulation.rules.own import on_schedules_alone
from ..instances import Instance
from ..instances.keys import counted_per
from ..instances.readers.plans import StoredPlan, read_plan
from ..solvers.backends.budget import Progress
from ..solvers.backends.interrupts import deferred_interrupts
from ..solvers.result import NO_VARIABLES, Batch, ClassPlan, ResourceUse, Result, as_plain, class_records, relative_gap
from ..solvers.solve.choice import model_of
from ..solvers.solve.options import TIME_LIMIT, check_options
from ..solvers.solve.solve import solve
from ..solvers.verifier.audit import Audit, audit
from ..solvers.verifier.own_rules import by_name, stated_values


class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


Plan = Result | Mapping[str, Any] | DataFrame | str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Verification:
    valid: bool
    broken: tuple[str, ...]
    profit: float | None
    optimum: float | None
    """The best profit known; `optimum_status` says whether it is proved."""
    optimum_status: str
    bound: float | None
    distance: float | None
    """The optimum less the plan's profit. Only a plan that breaks a rule can make it negative."""
    relative_distance: float | None
    classes: tuple[ClassPlan, ...]
    resources: tuple[ResourceUse, ...]
    warnings: tuple[str, ...]
    interrupted: bool
    variables: Mapping[str, Any] = NO_VARIABLES
    """As in a Result."""

    def to_dict(self) -> dict[str, Any]:
        present = {key: value for key, value in as_plain(self).items() if key != "variables" or value}
        return present | {"classes": class_records(self.classes)}


def verify(
    instance: Instance,
    plan: Plan,
    *,
    gap: float | None = None,
    time_limit: float | None = TIME_LIMIT,
    progress: Progress | None = None,
    charset: str | None = None,
) -> Verification:
    """`plan` is a Result, a mapping of class name to quantity, a data frame, or the path of a saved plan.

    `charset` is the code page of a saved plan that is not UTF-8.
    """
    check_options(instance, gap, time_limit)
    with deferred_interrupts():
        checked, notes = audit_plan(instance, plan, gap, time_limit, charset)
        best = solve(instance, gap=gap, time_limit=time_limit, progress=progress)
    optimum, profit = best.profit, checked.profit
    if not checked.broken and profit is not None:
        optimum = profit if optimum is None else max(optimum, profit)
    distance = None
    relative_distance = None
    if optimum is not None and profit is not None:
        distance = optimum - profit
        relative_distance = relative_gap(optimum, profit)
    return Verification(
        valid=not checked.broken,
        broken=checked.broken,
        profit=profit,
        optimum=optimum,
        optimum_status=best.status,
        bound=best.bound,
        distance=distance,
        relative_distance=relative_distance,
        classes=checked.classes,
        resources=checked.resources,
        warnings=(*notes, *best.warnings),
        interrupted=best.interrupted,
        variables=by_name(checked.own.values),
    )


def audit_plan(
    instance: Instance,
    plan: Plan,
    gap: float | None,
    time_limit: float | None,
    charset: str | None,
    method: str = "milp",
) -> tuple[Audit, list[str]]:
    """Quantities for stations that come without a schedule are given their best one, found by `method`."""
    stored = read_plan(instance, plan, charset)
    schedule = batches_in(stored)
    variables = stored.variables
    if schedule is None and model_of(instance).has_schedule and _can_be_made(instance, stored.k):
        best = solve(_fixed(instance, stored.k), method, gap=gap, time_limit=time_limit)
        schedule = best.schedule
        if best.profit is None:
            unscheduled = audit(instance, stored.k)
            return replace(unscheduled, broken=(*unscheduled.broken, _why_no_schedule(best))), stored.notes
        stored.notes.append("the plan has no schedule, so it is valued with the best one found for its quantities")
        variables = best.variables
    known = stated_values(instance, variables)
    checked = audit(instance, stored.k, schedule, own_values=known)
    if not known.are_stated and not checked.own.is_best:
        stored.notes.append("the best values of the own rules' variables were not found in time; give the plan its own")
    return checked, stored.notes


def batches_in(stored: StoredPlan) -> tuple[Batch, ...] | None:
    if stored.schedule is None:
        return None
    return tuple(
        Batch(r["station"], r["period"], r["class"], r["units"], r["start"], r["end"]) for r in stored.schedule
    )


def _can_be_made(instance: Instance, k: list[int]) -> bool:
    each_can = all(units <= reach(instance, i) for i, units in enumerate(k))
    return each_can and families_of(instance).are_met_by(np.array(k))


def _why_no_schedule(fixed: Result) -> str:
    if fixed.conflict is None:
        return "no schedule for its quantities was found in time; give the plan its schedule, or raise the time limit"
    return "no schedule makes its quantities; held to them, these rules conflict: " + "; ".join(fixed.conflict)


def _fixed(instance: Instance, k: list[int]) -> Instance:
    """The instance with these quantities as its only rules, beside those on when units are made."""
    resources = [r for r in instance.resources if counted_per(r)]
    free = {"setup_uses": {}, "lot_size": 1, "min_batch": 0}
    classes = []
    for c, units in zip(instance.classes, k, strict=True):
        uses = {r.name: c.uses[r.name] for r in resources if r.name in c.uses}
        classes.append(c.model_copy(update={**free, "uses": uses, "min_quantity": units, "max_quantity": units}))
    changes = {"classes": classes, "resources": resources, "min_recovery_rate": 0, "max_open_classes": None}
    return on_schedules_alone(instance, instance.model_copy(update=changes))
