"""Setups and price breaks at scale: first choose each class's concave run, then the quantities within those runs.

The choice (the pattern) comes from a relaxation with k continuous and few secants, which is quick and bounds every
pattern. Each chosen pattern is a concave problem, on which pruning is sharp; once solved, it is cut off. The search
ends when the relaxation has no other pattern that could beat the best plan.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from ...formulation.encodings import Encoding
from ...formulation.encodings.runs import Runs
from ...formulation.profit_table import ProfitTable, one_run
from ..search import Search
from .direct import HIGHS_OPTIONS, solve_direct
from .secants import Secants
from .subproblem import Subproblem

LONG_RUN = 12
MANY_ENTRIES = 300
MAX_PATTERNS = 12
"""After this many, whole units must be what parts the patterns, and one MILP over everything does better."""

Pattern = list[int]
"""The number of a run, for each class in the model."""

SolveConcave = Callable[[Sequence[ProfitTable], Sequence[float]], float]
"""Takes one pattern's tables and a point within them that meets the limits. Offers plans, and returns a bound."""


def has_patterns(tables: Sequence[ProfitTable]) -> bool:
    """Whether there are runs to choose between, long enough for a continuous k to be a fair guide."""
    free = [table for table in tables if len(table) > 1]
    entries = sum(map(len, free))
    runs = sum(len(table.runs) for table in free)
    return runs > len(free) and entries > max(MANY_ENTRIES, LONG_RUN * runs)


def solve_by_pattern(
    search: Search,
    tables: Sequence[ProfitTable],
    centres: Sequence[int],
    encoding: Encoding,
    solve_concave: SolveConcave,
) -> float:
    """Like `solve_direct`. `centres` are the quantities near which secants should be dense."""
    problem = Subproblem.reduced(search, tables)
    secants = _secants_around(problem, centres)
    tried: list[Pattern] = []
    tried_bound = -math.inf
    bound = math.inf
    while not search.budget.spent:
        if len(tried) == MAX_PATTERNS:
            return min(bound, solve_direct(search, tables, encoding))

        search.report(f"Choosing setups and price ranges, round {len(tried) + 1}")
        model = _relaxation_without(tried, problem, secants)
        gap = 0.5 * search.tolerance / problem.money
        outcome = search.solver.run(model, search.budget, gap=gap, options=HIGHS_OPTIONS)
        search.note(outcome.message)
        untried_bound = problem.bound(outcome)
        bound = min(bound, max(tried_bound, untried_bound))
        if outcome.objective is None or search.settles(untried_bound):
            break

        pattern = _chosen_pattern(model)
        solution = problem.solution(model)
        pattern_bound = solve_concave(_tables_of(pattern, tables, problem), problem.quantities(solution).tolist())
        tried.append(pattern)
        tried_bound = max(tried_bound, pattern_bound)
        if search.settles(bound):
            break
        secants.refine(model, solution, allowance=0.25 * search.tolerance / problem.money)
    return bound


def _secants_around(problem: Subproblem, centres: Sequence[int]) -> Secants:
    secants = Secants(problem.tables, Runs())
    for n in secants.long_tables:
        i = problem.free[n]
        secants.add_around(n, centres[i] - problem.base[i])
    return secants


def _relaxation_without(tried: Sequence[Pattern], problem: Subproblem, secants: Secants) -> Any:
    model = problem.model(secants.encodings(), integer=False)
    with_choice = [n for n, table in enumerate(problem.tables) if len(table.runs) > 1]
    model.untried = pyo.ConstraintList()
    for pattern in tried:
        agreeing = sum(model.classes[n].z[pattern[n]] for n in with_choice)
        model.untried.add(agreeing <= len(with_choice) - 1)
    return model


def _chosen_pattern(model: Any) -> Pattern:
    pattern = []
    for block in model.classes.values():
        binaries = [z.value for z in block.z.values()]
        pattern.append(binaries.index(max(binaries)))
    return pattern


def _tables_of(pattern: Pattern, tables: Sequence[ProfitTable], problem: Subproblem) -> list[ProfitTable]:
    concave = list(tables)
    for i, run in zip(problem.free, pattern, strict=True):
        concave[i] = one_run(tables[i], run)
    return concave
