"""Whole quantities and a bound on them, by Benders' decomposition.

The LP may make 53.5 units of one route so that a yield just suffices, or pay half a setup. At any prices π, the windows
earn at most their best values W(π) plus π·k. That is a *cut* on the revenue of the quantities k. A small MILP chooses
whole quantities under all cuts so far, which bounds the profit. The LP then prices just those, for the next cut.
"""

from __future__ import annotations

import math

import numpy as np
import pyomo.environ as pyo

from ....formulation.arrays import Ints
from ....formulation.schedules.units import quantity_model
from ...backends.outcome import RESOLUTION
from ...backends.solver import Solver
from ..columns.restricted_master import Priced
from .master import StationMaster, StationSolution

_MOST_CUTS = 10
_NEAR_ENOUGH = 1e-5
"""The cuts end once their bound is this near the best quantities' value, as a part of its gain."""
_MOST_NODES = 1_000
_ACCURACY = 1e-5
"""Of the prices for a cut."""


def best_quantities(master: StationMaster, priced: Priced[StationSolution]) -> Ints | None:
    """Tighten the search's bound. Returns the quantities that the LP values most, if that is above the best plan."""
    problem = master.problem
    search = problem.search
    model, costs = quantity_model(search.instance, problem.allowed, search.limits, search.general)
    model.revenue = pyo.Var()
    model.cuts = pyo.ConstraintList()
    model.gain = pyo.Objective(expr=model.revenue - costs / problem.money, sense=pyo.maximize)

    best, best_value = None, search.profit
    for _ in range(_MOST_CUTS):
        paid = pyo.quicksum(price * model.k[i] for i, price in enumerate(priced.bounding.class_prices.tolist()))
        model.cuts.add(model.revenue <= (math.fsum(priced.window_bounds) + paid) / problem.money + RESOLUTION)
        outcome = Solver().run(model, search.budget, options={"mip_max_nodes": _MOST_NODES})
        if outcome.objective is None:
            break
        search.record.add_step("cuts on the quantities")
        search.tighten(problem.bound(outcome))
        if search.is_over:
            return None
        if problem.bound(outcome) - best_value <= _NEAR_ENOUGH * abs(best_value - problem.profit(0)):
            break
        k = np.array([round(units.value) for units in model.k.values()])
        master.demand(k)
        master.allow_all()
        again = master.generate_columns(_ACCURACY)
        if again is None:
            break
        priced = again
        cost = (model.revenue.value - outcome.objective) * problem.money
        value = priced.solution.value - cost
        if value > best_value:
            best, best_value = k, value
    return best
