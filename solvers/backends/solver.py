"""The one place that talks to a solver. docs/contributing.md lists the traps that it handles."""

from __future__ import annotations

import contextlib
import logging
import math
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from ...instances import InstanceError
from .budget import Budget
from .interrupts import interrupted, note_interrupt
from .outcome import RESOLUTION, Outcome

TIGHT = 1e-9

_LOCK = threading.RLock()  # two solves at once deadlock in Pyomo's output capture
_ALIASES = {"scip": "scip_direct", "gurobi": "gurobi_persistent", "xpress": "xpress_direct", "appsi_highs": "highs"}
_WITH_SOS = ("scip_direct", "scip_persistent", "gurobi_persistent")
_TIGHT_OPTIONS = {"scip": {"numerics/feastol": TIGHT}, "gurobi": {"IntFeasTol": TIGHT, "FeasibilityTol": TIGHT}}
_NO_GAP_OPTIONS: dict[str, dict[str, float]] = {
    "glpk": {"mipgap": 0},
    "cbc": {"ratioGap": 0, "allowableGap": 0, "increment": RESOLUTION / 10},
}
_TIME_OPTIONS = {"glpk": "tmlim", "cbc": "sec"}


class Solver:
    """A solver by its Pyomo name. Each run uses a fresh object, because options persist on one."""

    def __init__(self, name: str = "highs") -> None:
        self.name = _ALIASES.get(name, name)
        self.native_sos = self.name in _WITH_SOS
        if self.name != "highs" and not self._available():
            hint = {"scip": "pip install pyscipopt", "gurobi": "pip install gurobipy"}.get(self.name.split("_")[0])
            cure = hint or "give highs, scip, gurobi or another installed Pyomo solver"
            raise InstanceError(f"solver: {name!r} is unknown or not installed; {cure}")

    def _available(self) -> bool:
        with _LOCK, _quiet(), contextlib.suppress(Exception):
            if self.name in SolverFactory:
                return bool(SolverFactory(self.name).available())
            return self.name in pyo.SolverFactory and bool(pyo.SolverFactory(self.name).available(exception_flag=False))
        return False

    def run(
        self,
        model: Any,
        budget: Budget,
        *,
        gap: float = 0.0,
        tight: bool = False,
        start: bool = False,
        options: dict[str, Any] | None = None,
        duals: Sequence[Any] = (),
    ) -> Outcome:
        """`gap` is absolute. `start` passes the integers' values as a start. `options` and `duals` are for HiGHS."""
        with _LOCK, _quiet():
            if budget.spent:
                return Outcome("stopped")
            if self.name == "highs":
                tolerances = {"mip_feasibility_tolerance": TIGHT} if tight else {}
                chosen = {"mip_rel_gap": 0.0, "mip_abs_gap": gap, **tolerances, **(options or {})}
                return _Highs().run(model, budget, chosen, start, duals)
            try:
                return (
                    self._run_other(model, budget, gap, tight)
                    if self.name in SolverFactory
                    else self._run_legacy(model, budget)
                )
            except Exception as error:  # a licence or size limit, or a solver that takes no integers
                return Outcome("failed", message=f"the solver {self.name} failed: {error}")

    def _run_other(self, model: Any, budget: Budget, gap: float, tight: bool) -> Outcome:
        results = SolverFactory(self.name).solve(
            model,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            time_limit=min(budget.left, 1e9),
            rel_gap=0.0,
            abs_gap=gap,
            solver_options=_TIGHT_OPTIONS.get(self.name.split("_")[0], {}) if tight else {},
        )
        ending = results.termination_condition
        if ending == TerminationCondition.interrupted:
            note_interrupt()
        if ending in (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded):
            return Outcome("infeasible", bound=-math.inf)  # every model here is bounded
        found = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
        if found:
            results.solution_loader.load_vars()
        nodes = results.extra_info.get("NNodes") or results.extra_info.get("NodeCount")
        return Outcome(
            "optimal" if ending == TerminationCondition.convergenceCriteriaSatisfied else "stopped",
            results.incumbent_objective if found else None,
            _finite_or_unknown(results.objective_bound),
            None if nodes is None else int(nodes.value()),
        )

    def _run_legacy(self, model: Any, budget: Budget) -> Outcome:
        """Solvers behind Pyomo's older interface, such as GLPK and CBC."""
        options: dict[str, float] = {**_NO_GAP_OPTIONS.get(self.name, {})}
        seconds = math.ceil(min(budget.left, 1e6))
        limit = {} if self.name in _TIME_OPTIONS else {"timelimit": seconds}
        if not limit:
            options[_TIME_OPTIONS[self.name]] = seconds
        results = pyo.SolverFactory(self.name).solve(model, load_solutions=False, options=options, **limit)
        ending = str(results.solver.termination_condition)
        if ending == "infeasible":
            return Outcome("infeasible", bound=-math.inf)
        if not len(results.solution) or ending not in ("optimal", "feasible", "maxTimeLimit"):
            return Outcome("stopped")
        for variable in model.component_data_objects(pyo.Var):
            variable.set_value(0, skip_validation=True)  # solution files leave out zeros
        model.solutions.load_from(results)
        objective = pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))
        if ending != "optimal":
            return Outcome("stopped", objective)
        # "Optimal" proves the value only where the solver's gap is known to be off.
        bound = objective if self.name in _NO_GAP_OPTIONS else _finite_or_unknown(results.problem.upper_bound)
        return Outcome("optimal", objective, bound)


class _Highs(Highs):  # type: ignore[misc]
    """Pyomo translates the model; the run is driven here, so that Ctrl-C ends it with its solution and bound."""

    def run(self, model: Any, budget: Budget, options: dict[str, Any], start: bool, duals: Sequence[Any]) -> Outcome:
        self.set_instance(model)
        highs = self._solver_model
        for key, value in {"output_flag": False, "threads": 1, "time_limit": budget.left, **options}.items():
            if highs.setOptionValue(key, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS has no option {key} = {value!r}")
        # One huge coefficient makes HiGHS drop every row, and a NaN cost is "optimal".
        if highs.getNumRow() != len(self._active_constraints) or not np.all(np.abs(highs.getLp().col_cost_) < 1e20):
            return Outcome("failed", message="HiGHS cannot take a coefficient of the model: too large, or not a number")
        if not highs.getNumCol():
            value = highs.getObjectiveOffset()[1]
            return Outcome("optimal", value, value, 0)
        if start:
            self._mipstart()
        for event in (highs.cbMipInterrupt, highs.cbSimplexInterrupt):
            event.subscribe(lambda call: call.interrupt(interrupted()))
        # The first solve would fix the thread count for the process, and leave threads that hang a forked child.
        highspy.Highs.resetGlobalScheduler(True)
        try:
            highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)
            highs.clearCallbacks()
        return self._outcome(duals)

    def _outcome(self, duals: Sequence[Any]) -> Outcome:
        highs, Status = self._solver_model, highspy.HighsModelStatus
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return Outcome("infeasible", bound=-math.inf)
        if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, Status.kObjectiveTarget):
            return Outcome("failed", message=f"HiGHS ended with: {highs.modelStatusToString(status)}")
        done, objective = status == Status.kOptimal, None
        self._sol = highs.getSolution()
        if done or info.primal_solution_status == highspy.kSolutionStatusFeasible:
            self._load_vars()
            objective = info.objective_function_value
        if info.mip_node_count >= 0:
            bound = _finite_or_unknown(info.mip_dual_bound)
            return Outcome("optimal" if done else "stopped", objective, bound, info.mip_node_count)
        if not done:
            return Outcome("stopped")
        prices = self._get_duals(duals) if duals else {}
        return Outcome("optimal", objective, info.objective_function_value, 0, [prices[row] for row in duals])


def _finite_or_unknown(bound: float | None) -> float:
    return bound if bound is not None and abs(bound) < 1e20 else math.inf


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to standard output, which belongs to the caller."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
