"""Whether any plan meets the rules. Profit plays no part, so this model is tiny at any number of returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...formulation.arrays import Ints
from ...formulation.domains import Domain
from ...formulation.families import Families
from ...formulation.limits import Limit
from ...formulation.rows import add_allowed_quantities, add_general_rows, add_limits, add_shared_availability, use
from ...formulation.rules.shape import NO_ROWS, GeneralRows
from ..backends.budget import Budget, OutOfTimeError
from ..backends.outcome import NOT_RUN, Outcome
from ..backends.solver import Solver
from .relaxed_rules import relax_rules

_TOO_NEAR = "a plan lies too near a limit for the solver to judge; round the amounts to fewer digits"


@dataclass(frozen=True)
class Feasibility:
    k: Ints | None = None
    proved: bool = False
    """Without k: that there is no plan. With k: that it is the best for the goal."""
    message: str = ""
    culprits: Sequence[Limit] = ()
    """Where an LP proved that there is no plan: the only limits that its proof needs."""
    solver: str | None = None
    """The one that was given a MILP, if that was needed."""


def find_plan(
    allowed: Sequence[Domain],
    limits: Sequence[Limit],
    families: Families,
    solver: Solver,
    budget: Budget,
    goal: Limit | None = None,
    general: GeneralRows = NO_ROWS,
) -> Feasibility:
    """Any plan; or, with a goal, the one that uses most of it. Rows that need a schedule are passed over."""
    rules = _Rules(allowed, limits, families, general.on_totals())
    quick = _from_the_extremes(rules, goal) or (None if goal else _from_the_relaxation(rules, budget))
    # Neither looks at the general rows. So its proof that there is no plan stands, but not its plan.
    if quick and (quick.k is None or not rules.general):
        return quick
    if budget.spent:  # a model of thousands of classes takes seconds to build
        return Feasibility()

    model = _model(rules, goal)
    outcome = solver.run(model, budget)
    return Feasibility() if outcome is NOT_RUN else replace(_solved(rules, model, outcome), solver=solver.name)


def _solved(rules: _Rules, model: Any, outcome: Outcome) -> Feasibility:
    if outcome.objective is None:
        return Feasibility(None, outcome.status == "infeasible", outcome.message)
    k = np.array([round(block.k.value or 0) for block in model.classes.values()])
    if not rules.are_met_by(k):
        return Feasibility(message=_TOO_NEAR)
    return Feasibility(k, outcome.status == "optimal")


@dataclass(frozen=True)
class _Rules:
    allowed: Sequence[Domain]
    limits: Sequence[Limit]
    families: Families
    general: GeneralRows

    def are_met_by(self, k: Ints) -> bool:
        """Apart from the general rows, which only the verifier and a solver can judge."""
        within_own_rules = all(own.allows(units) for own, units in zip(self.allowed, k.tolist(), strict=True))
        return within_own_rules and self.families.are_met_by(k) and all(limit.is_met_by(k) for limit in self.limits)


def _from_the_extremes(rules: _Rules, goal: Limit | None) -> Feasibility | None:
    """The answer, where making the least or the most of every class gives it."""
    if not all(quantities.size for quantities in rules.allowed):
        return Feasibility(proved=True)
    least = np.array([0 if quantities.may_close else quantities.low for quantities in rules.allowed])
    most = np.array([quantities.most for quantities in rules.allowed])
    if goal is None and rules.are_met_by(least):
        return Feasibility(least, proved=True)
    if not (goal and goal.has_yields) and rules.are_met_by(most):
        return Feasibility(most, proved=True)

    # Without yields, a capacity is best served by the least of every class, and a minimum by the most.
    one_sided = [limit for limit in rules.limits if not limit.has_yields]
    can_meet_each = all(limit.is_met_by(least if limit.at_most else most) for limit in one_sided)
    return None if can_meet_each and rules.families.are_met_by(least) else Feasibility(proved=True)


def _from_the_relaxation(rules: _Rules, budget: Budget) -> Feasibility | None:
    try:
        relaxed = relax_rules(rules.allowed, rules.limits, rules.families, budget)
    except OutOfTimeError:
        return Feasibility()
    if relaxed.impossible:
        return Feasibility(proved=True, culprits=relaxed.impossible)
    return next((Feasibility(k, proved=True) for k in relaxed.near_plans if rules.are_met_by(k)), None)


def _model(rules: _Rules, goal: Limit | None) -> Any:
    model = pyo.ConcreteModel()
    add_allowed_quantities(model, rules.allowed)
    add_limits(model, rules.limits)
    add_shared_availability(model, rules.families)
    add_general_rows(model, rules.general)
    goal_used = use(model, goal) if goal else 0
    model.goal = pyo.Objective(expr=model.nothing + goal_used, sense=pyo.maximize)
    return model
