"""Whether any plan meets the rules. Profit plays no part, so this model is tiny at any number of returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyomo.environ as pyo

from ..formulation.domains import Domain
from ..formulation.limits import Limit
from ..formulation.rows import add_allowed_quantities, add_limits, use
from ..formulation.timing import Ints
from ..instances.numbers import exceeds
from .adapter import Solver
from .budget import Budget


@dataclass(frozen=True)
class Feasibility:
    k: Ints | None = None
    proved: bool = False
    """Without k: that there is no plan. With k: that it is the best for the goal."""
    message: str = ""


def meets(limits: Sequence[Limit], k: Ints) -> bool:
    return not any(exceeds(x.sign * x.used(k), x.sign * x.amount + x.overtime_limit) for x in limits)


def with_margin(limits: Sequence[Limit]) -> list[Limit]:
    """Limits moved inward by more than a solver's tolerance. Good for finding a plan; no good for a bound."""
    return [replace(x, amount=x.amount - x.sign * 1e-8 * (abs(x.amount) + x.per_unit.max() + 1)) for x in limits]


def find_plan(
    allowed: Sequence[Domain], limits: Sequence[Limit], solver: Solver, budget: Budget, goal: Limit | None = None
) -> Feasibility:
    """Any plan; or, with a goal, the one that uses most of it."""
    if not all(d.size for d in allowed):
        return Feasibility(proved=True)
    least = np.array([0 if d.may_close else d.low for d in allowed])
    most = np.array([d.most for d in allowed])
    if goal is None and meets(limits, least):
        return Feasibility(least, True)
    if meets(limits, most):
        return Feasibility(most, True)
    if not meets([x for x in limits if x.at_most], least) or not meets([x for x in limits if not x.at_most], most):
        return Feasibility(proved=True)
    for tight, rows in ((False, limits), (True, limits), (True, with_margin(limits))):
        model = pyo.ConcreteModel()
        add_allowed_quantities(model, allowed)
        add_limits(model, rows)
        model.goal = pyo.Objective(expr=model.nothing + (use(model, goal) if goal else 0), sense=pyo.maximize)
        outcome = solver.run(model, budget, tight=tight)
        if outcome.objective is None:
            return Feasibility(None, outcome.status == "infeasible" and rows is limits, outcome.message)
        k = np.array([round(block.k.value or 0) for block in model.classes.values()])
        if meets(limits, k) and all(d.allows(units) for d, units in zip(allowed, k.tolist(), strict=True)):
            return Feasibility(k, outcome.status == "optimal" and rows is limits)
    return Feasibility()
