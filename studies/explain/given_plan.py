"""Any plan that `verify` takes, as the Result that the rest of `explain` reads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ...instances import Instance, InstanceError
from ...instances.instance import required_calendar
from ...solvers.result import Result, turnover_of
from ...solvers.solve.options import GREEDIES
from ...solvers.solve.solve import solve, with_plan
from ...solvers.verifier.audit import audit
from ..stated_plans import stated_by
from ..verify import Plan, audit_plan

_ROUNDING = 1e-12
"""As a part of the money that a profit was summed from."""


@dataclass(frozen=True)
class GivenPlan:
    result: Result
    best: Result
    """The plan from which gains are measured. From a worse one, its own shortfall would count as every limit's cost."""
    notes: tuple[str, ...] = ()

    @property
    def falls_short(self) -> bool:
        return self.result is not self.best


def given_plan(
    instance: Instance, plan: Plan | None, time_limit: float | None, solver: str, charset: str | None
) -> GivenPlan:
    """Without a `plan`, it is the best one."""
    if plan is None:
        best = solve(instance, time_limit=time_limit, solver=solver)
        return GivenPlan(best, best)
    if isinstance(plan, Result):
        is_heuristic = plan.method in GREEDIES and plan.status != "optimal"
        if plan.profit is None or (not is_heuristic and belongs_to(instance, plan)):
            return GivenPlan(plan, plan)

    checked, notes = audit_plan(instance, plan, None, time_limit, charset)
    if checked.broken:
        what = "result: it belongs to another instance" if isinstance(plan, Result) else "plan: it cannot be explained"
        raise InstanceError(f"{what}, because {checked.broken[0]}; `verify` lists every broken rule")
    assert checked.profit is not None
    best = solve(instance, time_limit=time_limit, solver=solver)
    shortfall = -math.inf if best.profit is None else best.profit - checked.profit
    if shortfall <= _ROUNDING * turnover_of(best):
        as_good = with_plan(best, instance, checked)
        return GivenPlan(as_good, as_good, tuple(notes))
    notes.append(
        f"the plan earns {max(shortfall, 0.01):,.2f} less than the best one found, which the regrets include; "
        "the gains from limits and speed are those of the best plan"
    )
    unproved = replace(best, status="feasible", bound=None)
    return GivenPlan(with_plan(unproved, instance, checked), best, tuple(notes))


def belongs_to(instance: Instance, result: Result) -> bool:
    """For a result with a plan: whether the instance allows it, with the same profit and the same limits."""
    if list(result.quantities) != [c.name for c in instance.classes]:
        return False
    if (result.sales is None) == bool(instance.items):
        return False
    if result.item_stock and len(result.item_stock) != len(instance.items) * required_calendar(instance).periods:
        return False
    if [row.name for row in result.orders or ()] != [order.name for order in instance.orders]:
        return False
    checked = audit(instance, list(result.quantities.values()), result.schedule, own_values=stated_by(instance, result))
    if checked.broken or checked.profit is None or result.profit is None:
        return False
    limits_now, limits_then = ([(r.capacity, r.minimum) for r in own.resources] for own in (checked, result))
    return limits_now == limits_then and abs(checked.profit - result.profit) <= _ROUNDING * checked.turnover
