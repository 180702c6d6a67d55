"""SCIP, through PySCIPOpt."""

from __future__ import annotations

from pathlib import Path

from ..base import TIGHT, Request, import_library
from ..stoppable import run_in_thread
from .lp_file import FileAnswer, FileBackend


class Scip(FileBackend):
    def __init__(self) -> None:
        self._library = import_library("scip", "pyscipopt")

    def solve_file(self, path: Path, request: Request) -> FileAnswer:
        scip = self._library.Model()
        scip.hideOutput()
        scip.setParam("misc/catchctrlc", False)  # or it would put its own handler in place of the host's
        scip.setParam("limits/gap", 0.0)
        scip.setParam("limits/absgap", request.gap)
        if request.tight:
            scip.setParam("numerics/feastol", TIGHT)
            # Some would ask the LP solver for a still smaller tolerance, which it refuses aloud.
            scip.setHeuristics(self._library.SCIP_PARAMSETTING.OFF)

        def work() -> None:
            scip.readProblem(str(path))
            scip.setParam("limits/time", min(request.budget.left, 1e9))
            scip.optimizeNogil()

        def stop() -> None:
            # Between these two stages, SCIP takes an interrupt for an error.
            stages = self._library.SCIP_STAGE
            if scip.getStage() in (stages.PRESOLVING, stages.SOLVING):
                scip.interruptSolve()

        run_in_thread(work, stop, should_stop=lambda: request.budget.spent)

        status = scip.getStatus()
        if status in ("infeasible", "inforunbd"):
            return FileAnswer("infeasible")
        if status == "unknown":  # stopped before it began, when it has no bound to give
            return FileAnswer("stopped")
        has_solution = scip.getNSols() > 0
        return FileAnswer(
            status="optimal" if status in ("optimal", "gaplimit") else "stopped",
            cost=scip.getObjVal() if has_solution else None,
            values={variable.name: scip.getVal(variable) for variable in scip.getVars()} if has_solution else {},
            least_cost=scip.getDualbound(),
            nodes=scip.getNNodes(),
        )
