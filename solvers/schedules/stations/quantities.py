"""From the LP's solution to whole quantities that meet every rule."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....formulation.arrays import Flags, Floats, Ints
from ....formulation.schedules.units import quantity_model
from ...backends.outcome import Outcome
from ...backends.solver import Solver
from ..problem import Problem
from .master import StationSolution

_STRAYING = 0.02
"""The prices hold only near the LP's k, so each unit away from it is charged this part of its price."""
_MOST_NODES = 1_000


def best_at_prices(problem: Problem, prices: Floats) -> tuple[float, Ints | None]:
    """If each unit were paid its class's price: a bound on the profit, and quantities that come near it."""
    model, gain = _paid(problem, prices)
    outcome, k = _solve(problem, model, gain, problem.search.solver)
    return math.inf if k is None else problem.bound(outcome), k


def whole_quantities(problem: Problem, solution: StationSolution) -> Ints | None:
    matters = problem.opening_matters
    # A price is what the last unit earns, which need not repay a setup. So the LP's openings stand if they can.
    k = _nearest(problem, solution, keeps_opening=matters)
    return _nearest(problem, solution, keeps_opening=np.zeros_like(matters)) if k is None else k


def _nearest(problem: Problem, solution: StationSolution, keeps_opening: Flags) -> Ints | None:
    model, gain = _paid(problem, solution.class_prices)
    for i in np.flatnonzero(keeps_opening).tolist():
        model.open[i].bounds = (round(solution.open[i]),) * 2
    model.distance = pyo.Var(range(len(solution.k)), bounds=(0, None))
    model.distances = pyo.ConstraintList()
    for i, k in enumerate(solution.k.tolist()):
        model.distances.add(model.distance[i] >= model.k[i] - k)
        model.distances.add(model.distance[i] >= k - model.k[i])
        # Opening a class that the LP keeps closed would be paid a price that nothing has tested.
        straying = _STRAYING if k > 0.5 else 1.0
        gain -= straying * float(solution.class_prices[i]) * model.distance[i]
    return _solve(problem, model, gain, Solver())[1]


def _paid(problem: Problem, prices: Floats) -> tuple[Any, Any]:
    search = problem.search
    model, costs = quantity_model(search.instance, problem.allowed, search.limits, search.general)
    return model, pyo.quicksum(price * model.k[i] for i, price in enumerate(prices.tolist())) - costs


def _solve(problem: Problem, model: Any, gain: Any, solver: Solver) -> tuple[Outcome, Ints | None]:
    model.gain = pyo.Objective(expr=gain / problem.money + model.nothing, sense=pyo.maximize)
    outcome = solver.run(model, problem.search.budget, options={"mip_max_nodes": _MOST_NODES})
    if outcome.objective is None:
        return outcome, None
    return outcome, np.array([round(k.value) for k in model.k.values()])
