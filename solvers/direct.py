"""Solve the MILP over a given set of tables."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..formulation.encodings import Encoding
from ..formulation.tables import ProfitTable
from .feasibility import with_margin
from .search import Search
from .secants import Secants
from .subproblem import Subproblem

OPTIONS = {"mip_heuristic_run_feasibility_jump": False}


def solve_direct(search: Search, tables: Sequence[ProfitTable], encoding: Encoding, start: bool = True) -> float:
    """Offer the best plan within the tables to the search, and return a bound on all plans within them."""
    problem = Subproblem(tables, search.limits, search.constant)
    secants = Secants(problem.tables, encoding)
    while secants.chosen and not search.budget.spent:  # place secants by cheap solves, with k continuous
        model = problem.model(secants.encodings(), integer=False)
        allowance = search.tolerance / problem.money / 4
        outcome = search.solver.run(model, search.budget, gap=allowance, options=OPTIONS)
        if outcome.objective is None or not secants.refine(model, problem.solution(model), allowance):
            break

    # A poor first plan says little about the size of the profit, which the gap is relative to.
    gap = max(search.tolerance, 0.5 * search.gap * abs(problem.offset))
    bound, tight = math.inf, False
    while not search.budget.spent:
        model = problem.model(secants.encodings())
        warm = start and search.best is not None and problem.set_start(model, search.best.k)
        outcome = search.solver.run(
            model, search.budget, gap=0.9 * gap / problem.money, tight=tight, start=warm, options=OPTIONS
        )
        if outcome.status == "failed" and not tight:
            tight = True
            continue
        search.note(outcome)
        bound = min(bound, problem.bound(outcome))
        if outcome.objective is None:
            break
        solution = problem.solution(model)
        accepted = search.offer(problem.plan(solution).tolist())
        if search.settles(bound) or outcome.status != "optimal":
            break
        looser, gap = gap > search.tolerance * 1.01, search.tolerance
        if secants.refine(model, solution) or (looser and not search.proves(bound)):
            continue
        if search.proves(bound):
            break
        if tight:
            if not accepted:
                _step_inside(search, problem, secants)
            break
        tight = True  # the solver's tolerances let through a plan, or a profit, that is not real
    return bound


def _step_inside(search: Search, problem: Subproblem, secants: Secants) -> None:
    """The solver's best plan misses a limit by less than its tolerance: take the best that clearly meets it."""
    problem.limits = with_margin(problem.limits)
    model = problem.model(secants.encodings())
    if search.solver.run(model, search.budget, tight=True).objective is not None:
        search.offer(problem.plan(problem.solution(model)).tolist())
    search.notes.append("a plan lies too near a limit for the solver to judge; round the amounts to fewer digits")
