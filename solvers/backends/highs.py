"""HiGHS. Pyomo translates the model; the run is driven here, so that Ctrl-C ends it with its solution and bound."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from pyomo.contrib.solver.solvers import highs as pyomo_highs

from .base import TIGHT, Backend, Request
from .outcome import INFEASIBLE, SOLVER_INFINITY, Outcome, finite_or_unknown
from .stoppable import run_in_thread

_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kObjectiveTarget)


class Highs(Backend):
    def run(self, model: Any, request: Request) -> Outcome:
        translated = _Translated(model)
        highs = translated.highs
        _set_options(highs, request)
        if not translated.is_faithful():
            return Outcome("failed", message="HiGHS cannot take a coefficient of the model: too large, or not a number")
        if not highs.getNumCol():
            _, constant = highs.getObjectiveOffset()
            return Outcome("optimal", objective=constant, bound=constant, nodes=0)
        if request.start:
            translated.pass_start()
        _solve(highs)
        return _outcome(translated, request.duals)


class _Translated(pyomo_highs.Highs):  # type: ignore[misc]
    """A Pyomo model within HiGHS. All use of Pyomo's private parts is in this class."""

    def __init__(self, model: Any) -> None:
        super().__init__()
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        # Pyomo's set_instance does the same, but captures the whole process's output meanwhile.
        self._model = model
        self._solver_model = self.highs
        self.add_block(model)

    def is_faithful(self) -> bool:
        """One huge coefficient makes HiGHS drop every row, and a NaN cost is "optimal"."""
        has_every_row = self.highs.getNumRow() == len(self._active_constraints)
        costs = np.abs(self.highs.getLp().col_cost_)
        return has_every_row and bool(np.all(costs < SOLVER_INFINITY))

    def pass_start(self) -> None:
        self._mipstart()

    def load_solution(self) -> None:
        self._sol = self.highs.getSolution()
        self._load_vars()

    def duals(self, rows: Sequence[Any]) -> list[float]:
        """Of the loaded solution."""
        of_row = self._get_duals(rows) if rows else {}
        return [of_row[row] for row in rows]


def _set_options(highs: Any, request: Request) -> None:
    options = {"threads": 1, "time_limit": request.budget.left, "mip_rel_gap": 0.0, "mip_abs_gap": request.gap}
    if request.tight:
        options["mip_feasibility_tolerance"] = TIGHT
    for key, value in {**options, **request.options}.items():
        if highs.setOptionValue(key, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS has no option {key} = {value!r}")


def _solve(highs: Any) -> None:
    stop_wanted = threading.Event()
    for event in (highs.cbMipInterrupt, highs.cbSimplexInterrupt):
        event.subscribe(lambda call: call.interrupt(stop_wanted.is_set()))

    def work() -> None:
        # The first solve would fix the thread count for good, and leave threads that hang a forked child.
        highspy.Highs.resetGlobalScheduler(True)
        try:
            highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)
            highs.clearCallbacks()

    run_in_thread(work, stop=stop_wanted.set)


def _outcome(translated: _Translated, dual_rows: Sequence[Any]) -> Outcome:
    highs = translated.highs
    status = highs.getModelStatus()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return INFEASIBLE
    optimal = status == _Status.kOptimal
    if not optimal and status not in _STOPPED:
        return Outcome("failed", message=f"HiGHS ended with: {highs.modelStatusToString(status)}")

    info = highs.getInfo()
    objective = None
    if optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible:
        translated.load_solution()
        objective = info.objective_function_value

    was_milp = info.mip_node_count >= 0
    if was_milp:
        bound = finite_or_unknown(info.mip_dual_bound)
        return Outcome("optimal" if optimal else "stopped", objective, bound, info.mip_node_count)
    if not optimal:
        return Outcome("stopped")
    return Outcome("optimal", objective, info.objective_function_value, nodes=0, duals=translated.duals(dual_rows))
