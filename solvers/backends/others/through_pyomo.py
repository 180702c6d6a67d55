"""Any other solver that Pyomo knows, through Pyomo's own interface to it.

That interface decides how the solver treats the process's output and signals, so these solvers can be worse guests.
"""

from __future__ import annotations

import contextlib
import math
import signal
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from ....formulation.rows import pyomo_silenced
from ....instances.errors import from_signal_handler
from ..base import Backend, Request, SolverError, not_installed
from ..interrupts import interrupted
from ..outcome import INFEASIBLE, Outcome, finite_or_unknown

_CPLEX = ("cplex", "cplex_direct")
"""Of Pyomo's older interfaces, those whose options we know. Its direct ones all pass over `timelimit`."""


class OtherSolver(Backend):
    def __init__(self, name: str) -> None:
        self._name = name
        self._has_new_interface = name in SolverFactory
        if not self._is_available():
            raise not_installed(name, "give highs, scip, gurobi, cbc, glpk or another installed Pyomo solver")

    def _is_available(self) -> bool:
        with contextlib.suppress(SolverError), _through_pyomo():
            if self._has_new_interface:
                return bool(SolverFactory(self._name).available())
            if self._name in pyo.SolverFactory:
                return bool(pyo.SolverFactory(self._name).available(exception_flag=False))
        return False

    def run(self, model: Any, request: Request) -> Outcome:
        with _through_pyomo():
            return self._run_new(model, request) if self._has_new_interface else self._run_old(model, request)

    def _run_new(self, model: Any, request: Request) -> Outcome:
        results = SolverFactory(self._name).solve(
            model,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            time_limit=min(request.budget.left, 1e9),
            rel_gap=0.0,
            abs_gap=request.gap,
        )
        ending = results.termination_condition
        if ending == TerminationCondition.interrupted and not interrupted():
            signal.raise_signal(signal.SIGINT)  # the solver took Ctrl-C from whoever was to handle it
        if ending in (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded):
            return INFEASIBLE
        if ending in (TerminationCondition.error, TerminationCondition.unknown):  # its bound cannot be trusted then
            raise SolverError(f"it ended with the status {ending.name}")
        has_solution = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
        if has_solution:
            results.solution_loader.load_vars()
        nodes = results.extra_info.get("NodeCount")
        return Outcome(
            status="optimal" if ending == TerminationCondition.convergenceCriteriaSatisfied else "stopped",
            objective=results.incumbent_objective if has_solution else None,
            bound=finite_or_unknown(results.objective_bound),
            nodes=None if nodes is None else int(nodes.value()),
        )

    def _run_old(self, model: Any, request: Request) -> Outcome:
        seconds = math.ceil(min(request.budget.left, 1e6))
        solver = pyo.SolverFactory(self._name)
        if self._name in _CPLEX:
            solver.options.update(
                {"timelimit": seconds, "mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": request.gap}
            )
        outcome = self._outcome_of(model, solver.solve(model, load_solutions=False, timelimit=seconds))
        if self._name in _CPLEX:
            return outcome
        unsure = f"Pyomo's interface to {self._name} is not given the gap, and may ignore the time limit"
        return replace(outcome, message=f"{unsure}; highs, scip, gurobi, cplex, cbc and glpk keep to both")

    @staticmethod
    def _outcome_of(model: Any, results: Any) -> Outcome:
        ending = str(results.solver.termination_condition)
        if ending == "infeasible":
            return INFEASIBLE
        if not len(results.solution) or ending not in ("optimal", "feasible", "maxTimeLimit"):
            return Outcome("stopped")
        for variable in model.component_data_objects(pyo.Var):
            variable.set_value(0, skip_validation=True)  # solution files leave out zeros
        model.solutions.load_from(results)
        objective = pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))
        if ending != "optimal":
            return Outcome("stopped", objective)
        # The solver may have a gap of its own, so "optimal" alone proves nothing.
        return Outcome("optimal", objective, finite_or_unknown(results.problem.upper_bound))


@contextlib.contextmanager
def _through_pyomo() -> Iterator[None]:
    """Keep Pyomo's log off standard output, and turn whatever a solver raises into SolverError."""
    try:
        with pyomo_silenced():
            yield
    except Exception as error:
        if from_signal_handler(error):
            raise
        raise SolverError(str(error)) from error
