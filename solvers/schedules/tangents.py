"""Solving the tangent model: add tangents at each solution, until bound and profit meet."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.schedules.milp import TangentMilp
from ..backends.outcome import RESOLUTION
from .pool import Filling, WindowPrices
from .problem import Problem

MOST_FIRST_TANGENTS = 12


def solve_until_proved(problem: Problem, prices: WindowPrices | None) -> None:
    milp = _first_model(problem, prices)
    finished = _solve_and_add_tangents(problem, milp, tight=False)
    if not finished:
        _solve_and_add_tangents(problem, milp, tight=True)


def complete_schedule(problem: Problem, settled: Mapping[int, Filling]) -> None:
    """Offer the best plan that keeps the settled fillings. Few windows are left, so it is quick; it bounds nothing."""
    search = problem.search
    search.report("Completing the LP's schedule")
    milp = _first_model(problem, prices=None)
    for v, filling in settled.items():
        for a, units in enumerate(filling):
            milp.model.x[v, a].bounds = (units, units)
    good_enough = problem.objective(search.bound - 0.5 * search.tolerance)
    gap = 0.3 * search.tolerance / problem.money
    budget = search.budget.part(1 / 4, most_seconds=5)
    outcome = search.solver.run(milp.model, budget, gap=gap, options={"objective_target": good_enough})
    if outcome.objective is not None:
        _offer_solution(problem, milp)


def _first_model(problem: Problem, prices: WindowPrices | None) -> TangentMilp:
    search = problem.search
    milp = TangentMilp(search.instance, problem.allowed, problem.windows, search.limits, problem.money)
    for v, window in enumerate(problem.windows):
        # n tangents overestimate a window's revenue by at most βU / 8(n − 1)² of it.
        intervals = math.sqrt(window.beta * window.length / (8 * max(search.gap, 1e-9)))
        milp.add_even_tangents(v, min(2 + int(intervals), MOST_FIRST_TANGENTS))
        if prices:
            _add_price_cut(problem, milp, v, prices)
    return milp


def _add_price_cut(problem: Problem, milp: TangentMilp, v: int, prices: WindowPrices) -> None:
    """Window v is worth no more than its best filling at these prices. Unlike the LP, this knows units are whole."""
    model = milp.model
    class_prices = prices.of_class[problem.windows[v].classes].tolist()
    paid = sum(price * model.x[v, a] for a, price in enumerate(class_prices))
    best_value = prices.window_bounds[v] / problem.money + RESOLUTION
    model.tangent.add(model.revenue[v] - paid / problem.money <= best_value)


def _solve_and_add_tangents(problem: Problem, milp: TangentMilp, tight: bool) -> bool:
    """False if the solver's own tolerances are in the way, so that a `tight` try may get further."""
    search = problem.search
    while not search.budget.spent:
        search.report(f"Solving with {len(milp.model.tangent):,} tangents")
        _set_start(problem, milp)
        gap = 0.8 * search.tolerance / problem.money  # the rest is left for the tangents' overestimate
        outcome = search.solver.run(milp.model, search.budget, gap=gap, tight=tight, start=True)
        search.note(outcome.message)
        if outcome.objective is None:
            if outcome.status != "stopped" and not tight:  # there is a plan, so the solver has erred
                return False
            search.tighten(problem.bound(outcome))
            return True

        fillings = _offer_solution(problem, milp)
        search.tighten(problem.bound(outcome))
        if search.proves(search.bound) or outcome.status != "optimal":
            return True
        if not _add_tangents_at(problem, milp, fillings):
            return False
    return True


def _set_start(problem: Problem, milp: TangentMilp) -> None:
    """Start from the search's best plan."""
    search = problem.search
    assert search.best is not None
    for v, filling in enumerate(problem.best_fillings()):
        for a, units in enumerate(filling.tolist()):
            milp.model.x[v, a].value = units
    for block, units, c in zip(milp.model.classes.values(), search.best.k, search.instance.classes, strict=True):
        block.k.value = units
        block.open.value = int(units > 0)
        if hasattr(block, "lots"):
            block.lots.value = units // c.lot_size


def _offer_solution(problem: Problem, milp: TangentMilp) -> list[Ints]:
    """Returns its fillings."""
    fillings = [milp.filling(v) for v in range(len(problem.windows))]
    problem.offer(zip(problem.windows, fillings, strict=True))
    return fillings


def _add_tangents_at(problem: Problem, milp: TangentMilp, fillings: Sequence[Ints]) -> bool:
    """Where the model overestimates a term, and has no tangent yet. Returns whether any was added."""
    negligible = max(0.1 * problem.search.tolerance / problem.slots, problem.money * RESOLUTION)
    added = False
    for v, window in enumerate(problem.windows):
        work = window.work(fillings[v])
        for a in np.flatnonzero(milp.overestimates(v, work) > negligible).tolist():
            added |= milp.add_tangent(v, a, float(work[a]))
    return added
