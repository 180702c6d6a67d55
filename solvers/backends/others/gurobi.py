"""Gurobi, through gurobipy."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ....instances import InstanceError
from ..base import TIGHT, Request, SolverError, import_library
from ..stoppable import run_in_thread
from .lp_file import FileAnswer, FileBackend


class Gurobi(FileBackend):
    def __init__(self) -> None:
        self._library = import_library("gurobi", "gurobipy")
        try:
            self._environment().dispose()
        except self._library.GurobiError as error:
            raise InstanceError(
                f"solver: Gurobi is installed, but its licence does not work ({error}); renew the licence, "
                "get a newer trial with pip install --upgrade gurobipy, or use the solver highs"
            ) from None

    def _environment(self) -> Any:
        """It holds the licence until it is disposed of. Silenced before it starts, it prints no banner."""
        return self._library.Env(params={"OutputFlag": 0})

    def solve_file(self, path: Path, request: Request) -> FileAnswer:
        try:
            with self._environment() as environment, self._library.read(str(path), environment) as model:
                model.setParam("TimeLimit", min(request.budget.left, 1e9))
                model.setParam("MIPGap", 0.0)
                model.setParam("MIPGapAbs", request.gap)
                if request.tight:
                    model.setParam("IntFeasTol", TIGHT)
                    model.setParam("FeasibilityTol", TIGHT)
                run_in_thread(lambda: self._optimize(model), model.terminate, should_stop=lambda: request.budget.spent)
                return self._answer(model)
        except self._library.GurobiError as error:
            raise SolverError(str(error)) from error

    def _optimize(self, model: Any) -> None:
        try:
            model.optimize()
        except self._library.GurobiError as error:
            # Outside the main thread, this error comes with its number alone.
            if error.errno == self._library.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise SolverError("the model is too large for a size-limited licence; use the solver highs") from error
            raise SolverError(str(error) or f"it ended with its error {error.errno}") from error

    def _answer(self, model: Any) -> FileAnswer:
        codes = self._library.GRB
        if model.Status in (codes.INFEASIBLE, codes.INF_OR_UNBD):
            return FileAnswer("infeasible")
        optimal = model.Status == codes.OPTIMAL
        if not optimal and model.Status not in (codes.TIME_LIMIT, codes.INTERRUPTED):
            # After numerical trouble, for one, its bound cannot be trusted.
            cause = "numerical trouble" if model.Status == codes.NUMERIC else f"its status {model.Status}"
            raise SolverError(f"it ended with {cause}")
        cost = model.ObjVal if model.SolCount else None
        least_cost = cost if optimal and not model.IsMIP else getattr(model, "ObjBound", None)
        return FileAnswer(
            status="optimal" if optimal else "stopped",
            cost=cost,
            values={variable.VarName: variable.X for variable in model.getVars()} if model.SolCount else {},
            least_cost=least_cost,
            nodes=int(model.NodeCount),
        )
