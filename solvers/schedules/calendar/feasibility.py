"""Whether any schedule meets the rules. With a calendar, quantities that meet them may still find no place."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from ....formulation.domains import Domain
from ....formulation.limits import Limit, PeriodLimits
from ....formulation.rows import use
from ....formulation.schedules.calendar import PeriodRules, period_use
from ....formulation.schedules.lines import working_lines
from ....formulation.schedules.periods import open_windows
from ....formulation.schedules.units import UnitsModel
from ....formulation.schedules.windows import Window
from ....instances import Instance
from ....instances.instance import required_calendar
from ...backends.budget import Budget
from ...backends.solver import Solver
from ...model import Candidate
from ..batches import plan_of
from ..overruns import solved_within_windows


@dataclass(frozen=True)
class Scheduling:
    plan: Candidate | None
    proved: bool
    """Without a plan: that there is none. With one: that it is the best for the goal."""
    bound: float = math.inf
    """On the goal."""
    message: str = ""


def find_schedule(
    instance: Instance,
    allowed: Sequence[Domain],
    limits: Sequence[Limit],
    period_limits: PeriodLimits,
    solver: Solver,
    budget: Budget,
    goal: Limit | None = None,
    goal_periods: Sequence[int] | None = None,
) -> Scheduling:
    """Any schedule; or, with a goal, the one that uses most of it: in all, or in the least of `goal_periods`."""
    calendar = required_calendar(instance)
    lines = working_lines(instance, [quantities.most for quantities in allowed])
    windows = list(budget.paced(open_windows(instance, lines, period_limits, every_period=goal_periods is not None)))
    can_force_units = any(not limit.at_most or limit.has_yields for limit in limits)
    needs_totals = can_force_units or not all(own.may_close for own in allowed)
    has_no_batches = all(own.low == 1 for own in allowed)
    if has_no_batches and not needs_totals and (goal is None or goal_periods is not None):
        # Only the periods that have a minimum gain from making anything.
        demanding = {t for t, own in period_limits.items() if not all(limit.at_most for limit in own)}
        demanding.update(goal_periods or ())
        windows = [window for window in windows if window.period in demanding]

    units = UnitsModel(
        instance, allowed, windows, limits, PeriodRules(calendar.arrivals, period_limits), pause=budget.check
    )
    model = units.model
    model.length = pyo.Constraint(range(len(windows)), rule=lambda _, v: _fits(model, v, windows[v]))
    model.reached = pyo.Var(bounds=(None, None) if goal else (0, 0))
    model.goal_rows = pyo.ConstraintList()
    if goal and goal_periods is None:
        model.goal_rows.add(model.reached <= use(model, goal))
    elif goal:
        for t in goal_periods or ():
            model.goal_rows.add(model.reached <= period_use(units.made, goal, t))
    model.goal = pyo.Objective(expr=model.reached + model.nothing, sense=pyo.maximize)

    outcome = solved_within_windows(units, lambda: solver.run(model, budget))
    if outcome.objective is None:
        return Scheduling(None, outcome.status == "infeasible", outcome.bound, outcome.message)
    plan = plan_of(instance, ((window, units.filling(v)) for v, window in enumerate(windows)))
    return Scheduling(plan, outcome.status == "optimal", outcome.bound)


def _fits(model: Any, v: int, window: Window) -> Any:
    """Time is counted in the window's slowest unit, whatever the user's unit of time."""
    pace = float(window.rates.min())
    work = pyo.quicksum(pace / rate * model.x[v, a] for a, rate in enumerate(window.rates.tolist()))
    return work <= pace * window.length
