"""One encoding on the whole, unpruned model: its size, its solve and its LP bound."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ...formulation.rows import add_availability
from ...formulation.rules.catalogue import limits_in
from ...formulation.scaling import unrounded_rules
from ...formulation.tables.milp import assemble
from ...solvers.backends.budget import Budget, OutOfTimeError
from ...solvers.backends.interrupts import interrupted
from ...solvers.backends.outcome import Outcome
from ...solvers.search.state import Search
from ...solvers.tables.start import set_stake
from ...solvers.tables.subproblem import Subproblem


@dataclass(frozen=True)
class Size:
    variables: int
    binaries: int
    integers: int
    rows: int
    nonzeros: int


@dataclass(frozen=True)
class Solved:
    status: str
    profit: float | None
    nodes: int | None
    seconds: float
    note: str


class Trial:
    """Builds the model."""

    def __init__(self, search: Search, tables: Sequence[ProfitTable], encoding: Encoding) -> None:
        self._search = search
        began = time.perf_counter()
        self._problem = Subproblem.whole(search, tables)
        self._encodings = [encoding] * len(tables)
        self._model = self._problem.model(self._encodings)
        add_availability(self._model, search.instance)
        self.build_seconds = time.perf_counter() - began
        set_stake(search, tables)

    def solve(self) -> Solved:
        search = self._search
        # There is no plan yet, so the gap goes by the most that the tables could earn.
        gap = 0.5 * search.gap * abs(self._problem.offset) / self._problem.money
        began = time.perf_counter()
        first = search.solver.run(self._model, search.budget, gap=gap)
        seconds = time.perf_counter() - began

        last = first
        has_plan = self._take(first)
        for tight in (False, True):
            if has_plan and last.status == "optimal" and not search.is_proved():
                last = search.solver.run(self._model, search.budget, tight=tight)
                has_plan = self._take(last, tight)

        note = first.message
        if last.status == "stopped":
            note = why_stopped()
        if search.incumbent is None:
            status = "infeasible" if first.status == "infeasible" else "no_solution"
        else:
            status = "optimal" if search.is_proved() else "feasible"
        return Solved(status, search.profit if search.incumbent else None, first.nodes, seconds, note)

    def _take(self, outcome: Outcome, tight: bool = False) -> bool:
        """Give the search the outcome's plan and bound. False if it has no plan that the verifier accepts."""
        if outcome.objective is None or not self._search.offer(self._problem.plan(self._model)):
            return False
        bound = self._problem.bound(outcome)
        if not tight or self._search.is_sharpening(bound, self._search.bound):
            self._search.tighten(bound)
        return True

    def size(self) -> Size:
        constraints = self._model.component_data_objects(pyo.Constraint, active=True)
        rows = [_variables_in(constraint.body) for constraint in constraints]
        used = {id(variable): variable for row in [*rows, _variables_in(self._model.profit.expr)] for variable in row}
        binaries = sum(variable.domain is pyo.Binary for variable in used.values())
        integers = sum(variable.is_integer() for variable in used.values()) - binaries
        return Size(
            variables=len(used), binaries=binaries, integers=integers, rows=len(rows), nonzeros=sum(map(len, rows))
        )

    def lp_bound(self, budget: Budget) -> float | None:
        """Of the rows as typed. It takes a model of its own, since those of the solve are rounded for whole units."""
        problem = self._problem
        typed = limits_in(unrounded_rules(self._search.instance))
        limits = [replace(limit, overtime_cost=limit.overtime_cost / problem.money) for limit in typed]
        try:
            model = assemble(problem.tables, self._encodings, limits, problem.families, pause=budget.check)
        except OutOfTimeError:
            return None
        for sos in model.component_objects(pyo.SOSConstraint):
            sos.deactivate()
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
        relaxed = self._search.solver.run(model, budget)
        if relaxed.status != "optimal" or relaxed.objective is None:
            return None
        return problem.profit(relaxed.objective)


def why_stopped() -> str:
    return "interrupted" if interrupted() else "stopped at the time limit"


def _variables_in(expression: Any) -> Sequence[Any]:
    variables: Sequence[Any] = generate_standard_repn(expression).linear_vars
    return variables
