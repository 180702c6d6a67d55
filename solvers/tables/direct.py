"""Solve the MILP over a given set of tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import partial
from typing import Any

from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ..backends.outcome import Outcome
from ..search import Search
from .secants import Secants
from .subproblem import Subproblem

HIGHS_OPTIONS = {"mip_heuristic_run_feasibility_jump": False}
"""The search has a plan already, and on small models this heuristic takes longer than the solve."""


class _Ending(Enum):
    FINISHED = auto()
    """Proved, out of time, or beyond the solver."""
    DOUBTFUL = auto()
    """The solver failed, or its tolerances let through a profit that is not real."""
    REJECTED = auto()
    """Its tolerances let through a plan that the verifier rejects."""


def solve_direct(
    search: Search,
    tables: Sequence[ProfitTable],
    encoding: Encoding,
    take_bound: Callable[[float], None],
    warm_start: bool = True,
) -> None:
    """Offer the best plan within the tables to the search. Bounds on all plans within them go to `take_bound`."""
    problem = Subproblem.reduced(search, tables)
    secants = Secants(problem.tables, encoding)
    was_over = search.is_over  # a round that is begun in spite of that is to be finished
    _place_secants(search, problem, secants, take_bound)
    if search.is_over and not was_over:
        return

    rounds = _IntegerRounds(search, problem, secants, take_bound, warm_start)
    ending = rounds.run(tight=False)
    if ending is not _Ending.FINISHED:
        ending = rounds.run(tight=True)
    if ending is _Ending.REJECTED:
        _offer_plan_with_margin(search, problem, secants)


def _place_secants(search: Search, problem: Subproblem, secants: Secants, take_bound: Callable[[float], None]) -> None:
    """By solves with k continuous, which are cheap, until the secants overestimate by a small part of the gap."""
    allowance = search.tolerance / problem.money / 4
    while secants.long_tables and not search.is_over:
        model = problem.model(secants.encodings(), integer=False)
        watch = partial(_take_rounded_down, search, problem, model, take_bound)
        outcome = search.solver.run(model, search.budget, gap=allowance, options=HIGHS_OPTIONS, watch=watch)
        if outcome.objective is None:
            return
        watch(outcome)
        if not secants.refine(model, problem.solution(model), allowance):
            return


def _take_rounded_down(
    search: Search, problem: Subproblem, model: Any, take_bound: Callable[[float], None], outcome: Outcome
) -> bool:
    """Rounded down, a solution with k continuous is mostly a plan. Returns whether the search is over."""
    if outcome.objective is not None and search.is_linked:
        search.offer(problem.plan_below(model))
    take_bound(problem.bound(outcome))
    return search.is_over


class _IntegerRounds:
    """Solves with k whole. Each adds the secants that its solution shows to be missing."""

    def __init__(
        self,
        search: Search,
        problem: Subproblem,
        secants: Secants,
        take_bound: Callable[[float], None],
        warm_start: bool,
    ) -> None:
        self.search = search
        self.problem = problem
        self.secants = secants
        self.take_bound = take_bound
        self.warm_start = warm_start
        self.bound = math.inf
        # The gap is relative to the profit, and a poor first plan says little about its size. So the first round
        # may go by the most that the tables could earn.
        self.tolerance = max(search.tolerance, 0.5 * search.gap * abs(problem.offset))

    def run(self, tight: bool) -> _Ending:
        """`tight` narrows the solver's own tolerances, which makes it slower."""
        search = self.search
        while not search.budget.spent:
            model = self.problem.model(self.secants.encodings(), totals=True)
            outcome = self._solve(model, tight)
            if outcome.status == "failed" and not tight:
                return _Ending.DOUBTFUL
            search.note(outcome.message)
            accepted = self._take(model, outcome)
            if outcome.objective is None or outcome.status != "optimal" or search.settles(self.bound):
                return _Ending.FINISHED

            was_too_loose = self.tolerance > 1.01 * search.tolerance
            self.tolerance = search.tolerance
            if self.secants.refine(model, self.problem.solution(model)):
                continue
            if search.proves(self.bound):
                return _Ending.FINISHED
            if not was_too_loose:
                return _Ending.DOUBTFUL if accepted else _Ending.REJECTED
        return _Ending.FINISHED

    def _solve(self, model: Any, tight: bool) -> Outcome:
        best = self.search.best
        has_start = self.warm_start and best is not None and self.problem.set_start(model, best.k)
        gap = 0.9 * self.tolerance / self.problem.money  # the rest is left for the secants and for rounding

        def watch(so_far: Outcome) -> bool:
            was_over = self.search.is_over
            self._take(model, so_far)
            return self.search.is_over and not was_over

        return self.search.solver.run(
            model, self.search.budget, gap=gap, tight=tight, start=has_start, options=HIGHS_OPTIONS, watch=watch
        )

    def _take(self, model: Any, outcome: Outcome) -> bool:
        """Pass on the outcome's plan and bound. Returns whether it has a plan that the verifier accepts."""
        accepted = outcome.objective is not None and self.search.offer(self.problem.plan(model))
        self.bound = min(self.bound, self.problem.bound(outcome))
        self.take_bound(self.bound)
        return accepted


def _offer_plan_with_margin(search: Search, problem: Subproblem, secants: Secants) -> None:
    """The solver's best plan misses a limit by less than its tolerance: take the best that clearly meets it."""
    model = problem.model_with_margin(secants.encodings())
    outcome = search.solver.run(model, search.budget, tight=True)
    if outcome.objective is not None:
        search.offer(problem.plan(model))
    search.note("a plan lies too near a limit for the solver to judge; round the amounts to fewer digits")
