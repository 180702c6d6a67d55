"""Back ends that give their solver the model as an LP file.

Pyomo's own interfaces to these solvers capture the whole process's output, and cannot be stopped from outside.
The file always minimises the *cost*, which is minus the objective: programs differ in the signs that they report
for a maximum.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

from ....formulation.rows import minimising
from ....instances.errors import from_signal_handler
from ..base import Backend, Request, SolverError
from ..outcome import INFEASIBLE, Outcome, finite_or_unknown
from .programs import scratch_folder


@dataclass(frozen=True)
class FileAnswer:
    status: Literal["optimal", "infeasible", "stopped"]
    cost: float | None = None
    """Of the best solution, if there is one."""
    values: Mapping[str, float] = field(default_factory=dict)
    """That solution, by the names in the file. Zeros may be left out."""
    least_cost: float | None = None
    nodes: int | None = None


class FileBackend(Backend):
    @abstractmethod
    def solve_file(self, path: Path, request: Request) -> FileAnswer:
        """The file's folder is free for other files, and is removed afterwards."""

    def run(self, model: Any, request: Request) -> Outcome:
        return self.run_with(self.solve_file, model, request)

    @staticmethod
    def run_with(
        solve_file: Callable[[Path, Request], FileAnswer], model: Any, request: Request, constant: float = 0.0
    ) -> Outcome:
        """The file's cost has the `constant` added, and the outcome has it taken off again."""
        try:
            with scratch_folder() as folder:
                path = folder / "model.lp"
                variables = _write(model, path, constant)
                answer = solve_file(path, request)
        except OSError as error:  # no room for the file, or a program that will not start
            if from_signal_handler(error):
                raise
            raise SolverError(str(error)) from error
        if answer.status == "infeasible":
            return INFEASIBLE
        bound = finite_or_unknown(None if answer.least_cost is None else constant - answer.least_cost)
        if answer.cost is None:
            return Outcome("stopped", None, bound, answer.nodes)
        for name, variable in variables.items():
            variable.set_value(answer.values.get(name, 0.0), skip_validation=True)
        return Outcome(answer.status, constant - answer.cost, bound, answer.nodes)


def _write(model: Any, path: Path, constant: float) -> dict[str, Any]:
    """Returns the variables, by their names in the file."""
    with minimising(model, constant), path.open("w", encoding="ascii") as file:
        names = LPWriter().write(model, file).symbol_map.bySymbol
    return {name: item for name, item in names.items() if item.ctype is pyo.Var}
