"""What really ran in a search, so that its result names nothing else."""

from __future__ import annotations

from typing import Any, NamedTuple

import pyomo.environ as pyo

from ...instances.values.numbers import counted


class ModelSize(NamedTuple):
    variables: int
    integers: int
    rows: int

    @classmethod
    def of(cls, model: Any) -> ModelSize:
        variables = list(model.component_data_objects(pyo.Var))
        rows = sum(1 for _ in model.component_data_objects(pyo.Constraint, active=True))
        return cls(len(variables), sum(variable.is_integer() for variable in variables), rows)

    def __str__(self) -> str:
        return f"{counted(self.variables, 'variable')} ({self.integers:,} integer) and {counted(self.rows, 'row')}"


class Record:
    """A *model* here is a Pyomo model of the profit. A *step* is any other method."""

    def __init__(self) -> None:
        self.models = 0
        self.solver: str | None = None
        """The one that took the largest model; without a model, the one that a step used."""
        self._largest = ModelSize(0, 0, 0)
        self._steps: list[str] = []

    def add_step(self, words: str, solver: str | None = None) -> None:
        if words not in self._steps:
            self._steps.append(words)
        if solver and not self.models:
            self.solver = solver

    def add_model(self, model: Any, solver: str) -> None:
        self.models += 1
        size = ModelSize.of(model)
        if size >= self._largest:
            self._largest = size
            self.solver = solver

    def about_models(self) -> str:
        if self.models == 1:
            return f"1 Pyomo model was solved, with {self._largest}"
        return f"{self.models:,} Pyomo models were solved, the largest with {self._largest}"

    def about_steps(self) -> str:
        """Empty where there were none."""
        return f"other steps: {', '.join(self._steps)}" if self._steps else ""
