"""The one way to run a model on a solver. docs/search/solvers.md lists the traps that all back ends share."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from typing import Any

from .base import Backend, Request, SolverError, Watch
from .budget import Budget, OutOfTimeError
from .highs.backend import Highs
from .others.cbc import Cbc
from .others.glpk import Glpk
from .others.gurobi import Gurobi
from .others.scip import Scip
from .outcome import NOT_RUN, Outcome

_ALIASES = {"scip": "scip_direct", "gurobi": "gurobi_persistent", "xpress": "xpress_direct", "appsi_highs": "highs"}
_BACKENDS: dict[str, Callable[[], Backend]] = {
    "highs": Highs,
    "scip_direct": Scip,
    "scip_persistent": Scip,
    "gurobi_direct": Gurobi,
    "gurobi_persistent": Gurobi,
    "cbc": Cbc,
    "glpk": Glpk,
}
_WITH_SOS = ("scip_direct", "scip_persistent", "gurobi_persistent")

_LOCK = threading.RLock()  # Pyomo's writers and solver interfaces keep state for the whole process


def _other_solver(name: str) -> Backend:
    from .others.through_pyomo import OtherSolver  # it needs parts of Pyomo that may move without notice

    return OtherSolver(name)


class Solver:
    """A solver by its Pyomo name."""

    def __init__(self, name: str = "highs") -> None:
        self.name = _ALIASES.get(name, name)
        self.can_be_watched = self.name == "highs"
        self.native_sos = self.name in _WITH_SOS
        with _LOCK:
            self._backend = _BACKENDS[self.name]() if self.name in _BACKENDS else _other_solver(self.name)

    def run(
        self,
        model: Any,
        budget: Budget,
        *,
        gap: float = 0.0,
        tight: bool = False,
        start: bool = False,
        options: Mapping[str, Any] | None = None,
        watch: Watch | None = None,
    ) -> Outcome:
        """Maximise, to an absolute `gap`. `tight` narrows the solver's tolerances; see `Search.is_sharpening`.

        The rest is for HiGHS alone. `start` passes the integers' values as a first plan, and `watch` follows
        the run.
        """
        request = Request(budget, gap, tight, start, options or {}, watch)
        with _LOCK:
            try:
                budget.check()
                outcome = self._backend.run(model, request)
            except OutOfTimeError:
                return NOT_RUN
            except SolverError as error:
                return Outcome("failed", message=f"the solver {self.name} failed: {error}")
        if outcome.status == "infeasible" and budget.spent:  # CBC says so when its time ends in preprocessing
            return Outcome("stopped")
        return outcome
