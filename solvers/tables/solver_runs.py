"""Run the solver on the MILP over a given set of tables, until its secants and rows are fine enough."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import partial
from typing import Any

from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ..backends.outcome import Outcome
from ..search.state import Search
from .room import ANY_COST, Room
from .secants import Secants
from .subproblem import Subproblem

HIGHS_OPTIONS = {"mip_heuristic_run_feasibility_jump": False}
"""The search has a plan already, and on small models this heuristic takes longer than the solve."""
WITHOUT_SUB_MILPS = {
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""These solve MILPs of their own, whose nodes do not count."""
_BRIEFLY = {"mip_max_nodes": 20, **WITHOUT_SUB_MILPS}


class _Care(Enum):
    """Each is slower than the one before, and is taken only where that one ends in doubt."""

    COARSE = auto()
    """Limits of many digits are rounded outward."""
    USUAL = auto()
    TIGHT = auto()
    """The solver's own tolerances are narrowed."""


def solve_tables(
    search: Search,
    tables: Sequence[ProfitTable],
    encoding: Encoding,
    take_bound: Callable[[float], None],
    warm_start: bool = True,
    briefly: bool = False,
    room: Room = ANY_COST,
) -> None:
    """Offer the best plan within the tables to the search. Bounds on all plans within them go to `take_bound`.

    `briefly` allows HiGHS only a few nodes.
    """
    problem = Subproblem.reduced(search, tables, room)
    secants = Secants(problem.tables, encoding)
    was_over = search.is_over  # a round that is begun in spite of that is to be finished
    _place_secants(search, problem, secants, take_bound)
    if search.is_over and not was_over:
        return

    rounds = _IntegerRounds(search, problem, secants, take_bound, warm_start, briefly)
    for care in _Care:
        if (care is not _Care.COARSE or problem.has_many_digits) and rounds.run(care):
            return


def _place_secants(search: Search, problem: Subproblem, secants: Secants, take_bound: Callable[[float], None]) -> None:
    """By solves with k continuous, which are cheap, until the secants overestimate by a small part of the gap."""
    allowance = search.tolerance / problem.money / 4
    while secants.long_tables and not search.is_over:
        model = problem.model(secants.encodings(), integer=False)
        watch = partial(_take_rounded_down, search, problem, model, take_bound)
        outcome = search.solve(model, gap=allowance, options=HIGHS_OPTIONS, watch=watch)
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
        briefly: bool,
    ) -> None:
        self.search = search
        self.problem = problem
        self.secants = secants
        self.take_bound = take_bound
        self.warm_start = warm_start
        self.options = {**HIGHS_OPTIONS, **_BRIEFLY} if briefly else HIGHS_OPTIONS
        self.bound = math.inf
        self.care = _Care.USUAL
        self.earlier_bound = math.inf
        """From the runs with less care."""
        self.was_rejected = False
        # The gap is relative to the profit, and a poor first plan says little about its size. So the first round
        # may go by the most that the tables could earn.
        self.tolerance = max(search.tolerance, 0.5 * search.gap * abs(problem.offset))

    def run(self, care: _Care) -> bool:
        """False if the solver failed, or let through a plan or a profit that is not real."""
        search = self.search
        self.care = care
        self.earlier_bound = self.bound
        self.was_rejected = False
        while not search.budget.spent:
            model = self.problem.model(self.secants.encodings(), totals=True, coarse=care is _Care.COARSE)
            outcome = self._solve(model)
            if outcome.status == "failed" and care is not _Care.TIGHT:
                return False
            search.note(outcome.message)
            self._take(model, outcome)
            if search.settles(self.bound):
                return True
            if self._is_too_coarse:
                return False
            if outcome.objective is None or outcome.status != "optimal":
                return True

            was_too_loose = self.tolerance > 1.01 * search.tolerance
            self.tolerance = search.tolerance
            if self.secants.refine(model, self.problem.solution(model)):
                continue
            if search.proves(self.bound) or not was_too_loose:
                return search.proves(self.bound)
        return True

    @property
    def _is_too_coarse(self) -> bool:
        return self.care is _Care.COARSE and self.was_rejected

    def _solve(self, model: Any) -> Outcome:
        search = self.search
        best = search.incumbent
        has_start = self.warm_start and best is not None and self.problem.set_start(model, best.k)
        gap = 0.9 * self.tolerance / self.problem.money  # the rest is left for the secants and for rounding
        tight = self.care is _Care.TIGHT

        def watch(so_far: Outcome) -> bool:
            was_over = search.is_over
            self._take(model, so_far)
            return self._is_too_coarse or (search.is_over and not was_over)

        return search.solve(model, gap=gap, tight=tight, start=has_start, options=self.options, watch=watch)

    def _take(self, model: Any, outcome: Outcome) -> None:
        """Pass on the outcome's plan and bound."""
        if outcome.objective is not None and not self.search.offer(self.problem.plan(model)):
            self.was_rejected = True
        bound = self.problem.bound(outcome)
        if self.care is not _Care.TIGHT or self.search.is_sharpening(bound, self.earlier_bound):
            self.bound = min(self.bound, bound)
        self.take_bound(self.bound)
