"""Whether any schedule meets the rules. With a calendar, quantities that meet them may still find no place."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pyomo.environ as pyo

from ....formulation.domains import Domain
from ....formulation.limits import Limit, SpanLimit, by_period
from ....formulation.rows import use
from ....formulation.rules.shape import GeneralRows
from ....formulation.schedules.lines import working_lines
from ....formulation.schedules.periods import open_windows
from ....formulation.schedules.stock_and_loads import PeriodRules, span_use
from ....formulation.schedules.units import UnitsModel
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


class Goal(NamedTuple):
    """To use as much as possible of a limit: in all, or in whichever of some groups of periods uses least."""

    limit: Limit
    groups: Sequence[tuple[int, ...]] | None = None


def find_schedule(
    instance: Instance,
    allowed: Sequence[Domain],
    limits: Sequence[Limit],
    spans: Sequence[SpanLimit],
    general: GeneralRows,
    solver: Solver,
    budget: Budget,
    goal: Goal | None = None,
) -> Scheduling:
    """Any schedule; or, with a goal, the best for that."""
    goal_spans = [SpanLimit(periods, goal.limit) for periods in goal.groups or ()] if goal else []
    lines = working_lines(instance, [quantities.most for quantities in allowed])
    windows = list(budget.paced(open_windows(instance, lines, spans, every_period=bool(goal_spans))))
    can_force_units = bool(general.rows) or any(limit.is_helped_by.any() for limit in limits)
    needs_totals = can_force_units or not all(own.may_close for own in allowed)
    has_no_batches = all(own.low == 1 for own in allowed)
    if has_no_batches and not needs_totals and (goal is None or goal_spans):
        # Only the periods in which a unit helps some limit gain from making anything.
        demanding = by_period(span for span in (*spans, *goal_spans) if span.limit.is_helped_by.any())
        windows = [window for window in windows if window.period in demanding]

    period_rules = PeriodRules(required_calendar(instance).arrivals, spans)
    rows = GeneralRows(general.rows)
    units = UnitsModel(instance, allowed, windows, limits, period_rules, pause=budget.check, general=rows)
    model = units.model
    model.length = pyo.Constraint(range(len(windows)), rule=lambda _, v: units.fits(v))
    model.reached = pyo.Var(bounds=(None, None) if goal else (0, 0))
    model.goal_rows = pyo.ConstraintList()
    if goal and not goal_spans:
        model.goal_rows.add(model.reached <= use(model, goal.limit))
    for span in goal_spans:
        model.goal_rows.add(model.reached <= span_use(units.made, span))
    model.goal = pyo.Objective(expr=model.reached + model.nothing, sense=pyo.maximize)

    outcome = solved_within_windows(units, lambda: solver.run(model, budget))
    if outcome.objective is None:
        return Scheduling(None, outcome.status == "infeasible", outcome.bound, outcome.message)
    plan = plan_of(instance, ((window, units.filling(v)) for v, window in enumerate(windows)))
    return Scheduling(plan, outcome.status == "optimal", outcome.bound)
