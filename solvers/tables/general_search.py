"""The search over tables where there are general rows, as a user's own rule has.

Prices on the shared limits say nothing of such rows, so no entry is pruned. At each rung:

1. The model with relaxed quantities gives the bound, and makes the choices: what opens, and the rules' whole variables.
2. Under those choices it is an LP, which cheaply finds where the secants are needed.
3. A small model of the entries near that solution gives the plan.

The model with whole quantities settles what these leave open.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from ...formulation.arrays import Floats
from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ...formulation.rows import own_values, set_own_values
from ..backends.budget import Budget
from ..backends.outcome import Outcome
from ..search.proof import FINE_GAP
from ..search.state import Search
from .secant_rounds import DISTANCES, RELAXED_SHARE, SecantRounds, Wholeness
from .secants import Secants
from .solver_runs import HIGHS_OPTIONS
from .start import find_any_plan
from .subproblem import Subproblem

NEAR = 5
"""Entries on either side of a relaxed quantity."""
_NEAR_GAP = 3e-6
"""Or less, at a finer rung. Plan and bound together then meet the default gap, without a further round."""
_NEAR_OPTIONS = {**HIGHS_OPTIONS, "mip_max_nodes": 500}


class GeneralSearch(SecantRounds):
    _loosest = Wholeness.CHOICES

    def __init__(self, search: Search, tables: Sequence[ProfitTable], encoding: Encoding) -> None:
        self._whole = Subproblem.whole(search, tables)
        super().__init__(search, search.solver, self._whole.offset, self._whole.stake)
        self._search = search
        self._encoding = encoding
        self._secants = Secants(self._whole.tables, encoding, DISTANCES)
        self._has_placed_secants = False
        """Since the last model that made choices."""

    def run(self) -> None:
        self._drop_prohibitive_costs()
        for _ in self._search.rungs():
            self._solve_rung()

    def _solve_rung(self) -> None:
        search = self._search
        for wholeness, tight in ((Wholeness.CHOICES, False), (Wholeness.ALL, False), (Wholeness.ALL, True)):
            if search.is_over or search.proves(search.bound):
                return
            self.solve(wholeness, search.budget, tight)
            if self._drop_prohibitive_costs():
                self._solve_rung()
                return

    def _drop_prohibitive_costs(self) -> bool:
        """Returns whether the best plan shows any."""
        smaller = self._whole.without_prohibitive_costs()
        if smaller is None:
            return False
        self._whole = smaller
        self._secants = Secants(self._whole.tables, self._encoding, DISTANCES)
        self._rescale(self._whole.offset, self._whole.stake)
        return True

    def _check_rules_alone(self, budget: Budget) -> None:
        find_any_plan(self._search)

    def _allowance(self, wholeness: Wholeness) -> float:
        """A relaxed run takes about as long to any gap, so only the first, which places the secants, is coarse."""
        allowance = super()._allowance(wholeness)
        if wholeness is Wholeness.ALL or self.last_wholeness is None or not self._solver.can_be_watched:
            return allowance
        return min(allowance, _NEAR_GAP * abs(self._estimate) / self._money)

    def _model(self, wholeness: Wholeness, pause: Callable[[], None]) -> Any:
        is_relaxed = wholeness is not Wholeness.ALL
        self._search.report(f"Solving over all entries, with {'relaxed' if is_relaxed else 'whole'} quantities")
        model = self._whole.model(self._secants.encodings(), coarse=is_relaxed)  # exact rows need whole numbers
        wholeness.relax(own for block in model.classes.values() for own in block.component_data_objects(pyo.Var))
        return model

    def _set_start(self, model: Any) -> bool:
        best = self._search.incumbent
        if best is None:
            return False
        set_own_values(model, self._search.general, best.own.values)
        return self._whole.set_start(model, best.k)

    def _take_interim(self, model: Any) -> None:
        """Rounded down, relaxed quantities mostly meet the rules."""
        self._search.offer(self._whole.plan_below(model), values=own_values(model, self._search.general))

    def _take_solution(self, model: Any, wholeness: Wholeness) -> None:
        if wholeness is Wholeness.ALL:
            self._search.offer(self._whole.plan(model), values=own_values(model, self._search.general))
        elif not self._search.is_over:
            self._solve_nearby(self._place_secants(model))

    def _refine(self, model: Any, allowance: float) -> bool:
        solution = self._whole.solution(model)
        overestimate = sum(self._secants.excesses(model, solution).values())
        if self._has_placed_secants and overestimate > allowance:
            self._has_placed_secants = False
            return True
        return self._secants.refine(model, solution, allowance)

    def _place_secants(self, chosen: Any) -> Floats:
        """Under the choices of a solved model. Returns the quantities that are best under those."""
        choices = [variable.value for variable in _integers(chosen)]
        allowance = RELAXED_SHARE * FINE_GAP * abs(self._estimate) / self._money
        model = chosen
        while self._secants.refine(model, self._whole.solution(model), allowance):
            self._has_placed_secants = True
            finer = self._model(Wholeness.CHOICES, self._search.budget.check)
            for variable, value in zip(_integers(finer), choices, strict=True):
                variable.domain = pyo.Reals
                variable.bounds = (round(value or 0),) * 2
            if self._search.solve(finer).objective is None:
                break
            model = finer
        return self._whole.solution(model)

    def _solve_nearby(self, relaxed: Floats) -> None:
        """Its bound holds only for those entries, and is not used."""
        search = self._search
        search.report("Solving over the entries near the relaxed quantities")
        tables = self._whole.given_tables
        positions = [int(table.k.searchsorted(k - 1e-6)) for table, k in zip(tables, relaxed, strict=True)]
        nearby = [table[max(j - NEAR, 0) : j + NEAR + 1] for table, j in zip(tables, positions, strict=True)]
        problem = Subproblem.whole(search, nearby, self._whole.room)
        model = problem.model([self._encoding] * len(nearby))

        def take(outcome: Outcome) -> bool:
            if outcome.objective is not None:
                search.offer(problem.plan(model), values=own_values(model, search.general))
            return search.is_over

        gap = min(_NEAR_GAP, search.gap / 3) * abs(self._estimate) / problem.money
        take(search.solve(model, gap=gap, options=_NEAR_OPTIONS, watch=take))


def _integers(model: Any) -> list[Any]:
    """More secants add none, so all models of one problem have the same."""
    return [variable for variable in model.component_data_objects(pyo.Var) if variable.is_integer()]
