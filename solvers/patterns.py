"""Setups and price breaks at scale: first choose each class's concave run, then the quantities within those runs.

The choice (the pattern) comes from a relaxation with k continuous and few secants, which is quick and bounds every
pattern. Each chosen pattern is a concave problem, on which pruning is sharp; once solved, it is cut off. The search
ends when the relaxation has no other pattern that could beat the best plan.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import pyomo.environ as pyo

from ..formulation.encodings import Encoding
from ..formulation.encodings.runs import Runs
from ..formulation.tables import ProfitTable
from .direct import OPTIONS, solve_direct
from .search import Search
from .secants import Secants
from .subproblem import Subproblem

LONG_RUN = 12
MANY_ENTRIES = 300
MAX_PATTERNS = 12
"""After this many, whole units must be what parts the patterns, and one MILP over everything does better."""


def has_patterns(tables: Sequence[ProfitTable]) -> bool:
    """Whether there are runs to choose between, long enough for a continuous k to be a fair guide."""
    free = [table for table in tables if len(table) > 1]
    entries, runs = sum(map(len, free)), sum(len(table.runs) for table in free)
    return runs > len(free) and entries > max(MANY_ENTRIES, LONG_RUN * runs)


def solve_by_pattern(
    search: Search,
    tables: Sequence[ProfitTable],
    centres: Sequence[int],
    encoding: Encoding,
    solve_concave: Callable[[Sequence[ProfitTable], Sequence[float]], float],
) -> float:
    """Like `solve_direct`. `centres` are the quantities near which secants should be dense."""
    problem = Subproblem(tables, search.limits, search.constant)
    secants = Secants(problem.tables, Runs())
    for n in secants.chosen:
        secants.add_around(n, centres[problem.free[n]] - problem.base[problem.free[n]])
    choosing = [n for n, table in enumerate(problem.tables) if len(table.runs) > 1]
    solved: list[list[int]] = []
    bound, solved_bound = math.inf, -math.inf
    while not search.budget.spent:
        if len(solved) == MAX_PATTERNS:
            return min(bound, solve_direct(search, tables, encoding))
        search.report(f"Choosing setups and price ranges, round {len(solved) + 1}")
        model = problem.model(secants.encodings(), integer=False)
        model.untried = pyo.ConstraintList()
        for runs in solved:
            model.untried.add(sum(model.classes[n].z[runs[n]] for n in choosing) <= len(choosing) - 1)
        outcome = search.solver.run(model, search.budget, gap=0.5 * search.tolerance / problem.money, options=OPTIONS)
        search.note(outcome)
        untried = problem.bound(outcome)
        bound = min(bound, max(solved_bound, untried))
        if outcome.objective is None or search.settles(untried):
            break
        solution = problem.solution(model)
        runs = [max(block.z, key=lambda r: block.z[r].value) for block in model.classes.values()]
        concave, point = list(tables), problem.base.astype(float)
        for i, run in zip(problem.free, runs, strict=True):
            concave[i] = tables[i][slice(*tables[i].runs[run])]
            vars(concave[i])["runs"] = [(0, len(concave[i]))]
        point[problem.free] += solution
        solved_bound = max(solved_bound, solve_concave(concave, point.tolist()))
        if search.settles(bound):
            break
        solved.append(runs)
        secants.refine(model, solution, 0.25 * search.tolerance / problem.money)
    return bound
