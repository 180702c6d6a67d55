"""From a Pyomo model to the arrays that HiGHS takes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ..base import SolverError
from ..budget import Budget
from .worker import Matrix


@dataclass(frozen=True)
class Translation:
    matrix: Matrix
    variables: Sequence[Any]
    """Pyomo's, one for each column."""


def translate(model: Any, budget: Budget) -> Translation:
    """Of a model that maximises. It is read row by row, so that a time limit holds meanwhile."""
    if any(model.component_data_objects(pyo.SOSConstraint, active=True)):
        raise SolverError("it takes no SOS constraints; use the solver scip or gurobi")
    columns = _Columns()
    row_starts = [0]
    positions: list[int] = []
    coefficients: list[float] = []
    row_bounds = []
    for row in budget.paced(model.component_data_objects(pyo.Constraint, active=True)):
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        terms = _linear(body)
        positions += columns.numbers(terms.linear_vars)
        coefficients += terms.linear_coefs
        row_starts.append(len(positions))
        row_bounds.append([side - terms.constant for side in _interval(lower, upper)])

    objective = _linear(next(model.component_data_objects(pyo.Objective, active=True)).expr)
    in_objective = columns.numbers(objective.linear_vars)
    gains = np.zeros(len(columns.variables))
    gains[in_objective] = objective.linear_coefs
    column_bounds = [_interval(*variable.bounds) for variable in budget.paced(columns.variables)]

    matrix = Matrix(
        gains=gains,
        constant=float(objective.constant),
        column_bounds=np.array(column_bounds, dtype=float).reshape(-1, 2),
        is_integer=np.array([variable.is_integer() for variable in columns.variables], dtype=bool),
        row_bounds=np.array(row_bounds, dtype=float).reshape(-1, 2),
        row_starts=np.array(row_starts),
        positions=np.array(positions, dtype=np.int64),
        coefficients=np.array(coefficients, dtype=float),
    )
    return Translation(matrix, columns.variables)


class _Columns:
    """Variables get their numbers in the order in which they are met."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self._number_of: dict[int, int] = {}

    def numbers(self, variables: Sequence[Any]) -> list[int]:
        for variable in variables:
            if id(variable) not in self._number_of:
                self._number_of[id(variable)] = len(self.variables)
                self.variables.append(variable)
        return [self._number_of[id(variable)] for variable in variables]


def _linear(expression: Any) -> Any:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise SolverError("the model is not linear")
    return terms


def _interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
