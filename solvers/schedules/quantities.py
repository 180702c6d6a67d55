"""From the LP's mix to whole quantities that meet every rule."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...formulation.arrays import Flags, Floats, Ints
from ...formulation.schedules.units import quantity_model
from ..backends.outcome import Outcome
from ..backends.solver import Solver
from .master import Master, Mix
from .problem import Problem

_STRAYING = 0.02
"""The prices hold only near the LP's k, so each unit away from it is charged this part of its price."""
_MOST_NODES = 1_000


def best_at_prices(problem: Problem, prices: Floats) -> tuple[float, Ints | None]:
    """If each unit were paid its class's price: a bound on the profit, and quantities that come near it."""
    model, gain = _paid(problem, prices)
    outcome, k = _solve(problem, model, gain, problem.search.solver)
    return math.inf if k is None else problem.bound(outcome), k


def whole_quantities(master: Master, mix: Mix) -> Ints | None:
    problem = master.problem
    matters = opening_matters(problem)
    mix = _with_openings_decided(master, mix, matters)
    # A price is what the last unit earns, which need not repay a setup. So the LP's openings stand if they can.
    k = _nearest(problem, mix, keeps_opening=matters)
    return _nearest(problem, mix, keeps_opening=np.zeros_like(matters)) if k is None else k


def _nearest(problem: Problem, mix: Mix, keeps_opening: Flags) -> Ints | None:
    model, gain = _paid(problem, mix.class_prices)
    for i in np.flatnonzero(keeps_opening).tolist():
        model.open[i].bounds = (round(mix.open[i]),) * 2
    model.distance = pyo.Var(range(len(mix.k)), bounds=(0, None))
    model.distances = pyo.ConstraintList()
    for i, k in enumerate(mix.k.tolist()):
        model.distances.add(model.distance[i] >= model.k[i] - k)
        model.distances.add(model.distance[i] >= k - model.k[i])
        # Opening a class that the LP keeps closed would be paid a price that nothing has tested.
        straying = _STRAYING if k > 0.5 else 1.0
        gain -= straying * float(mix.class_prices[i]) * model.distance[i]
    return _solve(problem, model, gain, Solver())[1]


def _paid(problem: Problem, prices: Floats) -> tuple[Any, Any]:
    model, costs = quantity_model(problem.search.instance, problem.allowed, problem.search.limits)
    return model, pyo.quicksum(price * model.k[i] for i, price in enumerate(prices.tolist())) - costs


def _solve(problem: Problem, model: Any, gain: Any, solver: Solver) -> tuple[Outcome, Ints | None]:
    model.gain = pyo.Objective(expr=gain / problem.money + model.nothing, sense=pyo.maximize)
    outcome = solver.run(model, problem.search.budget, options={"mip_max_nodes": _MOST_NODES})
    if outcome.objective is None:
        return outcome, None
    return outcome, np.array([round(k.value) for k in model.k.values()])


def opening_matters(problem: Problem) -> Flags:
    """For each class, whether its first unit costs or takes more than any other."""
    matters = np.array([c.setup_cost > 0 for c in problem.search.instance.classes])
    matters |= np.array([own.low > own.lot for own in problem.allowed])
    for limit in problem.search.limits:
        matters |= limit.per_open > 0
    return matters


def _with_openings_decided(master: Master, mix: Mix, matters: Flags) -> Mix:
    """Open or close, one at a time, each class that the LP opens only in part."""
    may_close = np.ones(len(matters), dtype=bool)
    may_open = may_close.copy()
    while True:
        doubts = np.where(matters & may_close & may_open, np.minimum(mix.open, 1 - mix.open), 0)
        if doubts.max() < 1e-6:
            return mix
        i = int(doubts.argmax())
        trials = []
        for ruled_out in (may_close, may_open):
            ruled_out[i] = False
            master.restrict(may_close, may_open)
            if tried := _repriced(master):
                trials.append((tried, ruled_out))
            ruled_out[i] = True
        if not trials:
            return mix
        mix, ruled_out = max(trials, key=lambda trial: trial[0].value)
        ruled_out[i] = False


def _repriced(master: Master, rounds: int = 4) -> Mix | None:
    every_window = np.arange(len(master.horizon.windows))
    mix = master.solve()
    for _ in range(rounds):
        if mix is None or not master.add_best(mix, every_window)[0]:
            break
        mix = master.solve()
    return mix
