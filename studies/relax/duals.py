"""A Pyomo model as an LP in HiGHS: its optimum, its duals, and how far those can vary.

The optimum is concave in the right-hand sides. Where they move along a direction d, the optimal duals y give y·d every
value from the slope on the right to the slope on the left. Each slope is the optimum of one more LP, over the moves Δx
that the solution x can begin:

    maximise gains·Δx,      (A Δx)_r ≤ d_r for each row r that x meets,      Δx_j ≥ 0 where x_j is at its lower bound

and likewise for the other sides. It has the same matrix, so it starts from the optimal basis, and needs few steps.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...formulation.arrays import Flags, Floats
from ...solvers.backends.base import SolverError
from ...solvers.backends.budget import Budget
from ...solvers.backends.highs.linear_program import LinearProgram, LpSolution, Nonzeros
from ...solvers.backends.highs.translation import translate

Direction = Mapping[int, float]
"""By a row's number, how far its right-hand side moves."""

_FINEST = 1e-10
"""The least tolerance that HiGHS takes. With its usual one, a use of 1,000,000,000 would fit in 999,999,999."""
_DUAL_TOLERANCE = 1e-8
_LARGEST_GAIN = (1e5, 1e7)
"""Money is scaled into this range. HiGHS can fail above it, and below it a prohibitive cost would hide the cents."""
_NOISE = 1e-12
"""A slack that is this part of a row's terms is none."""


class RelaxedModel:
    """No variable need be whole. Use it within `own_scheduler`; and once `solve` is True, ask for the rest."""

    def __init__(self, model: Any, budget: Budget) -> None:
        translation = translate(model, budget)
        self._budget = budget
        self._variables = translation.variables
        self._matrix = matrix = translation.matrix
        self._nonzeros = Nonzeros.of_matrix(matrix)
        constraints = model.component_data_objects(pyo.Constraint, active=True)
        self._row_numbers = {id(constraint): r for r, constraint in enumerate(constraints)}

        largest = float(np.abs(matrix["gains"]).max()) or 1.0
        self._money = 2.0 ** round(math.log2(largest / np.clip(largest, *_LARGEST_GAIN)))
        lower, upper = matrix["row_bounds"].T.copy()
        self._lp = LinearProgram(lower, upper, starts_inside=True)
        self._lp.set_tolerances(_FINEST, _DUAL_TOLERANCE)
        self._lp.add_sparse_columns(matrix["gains"] / self._money, matrix["column_bounds"][:, 1].copy(), self._nonzeros)
        self._set_column_bounds(matrix["column_bounds"])

    def row_number(self, constraint: Any) -> int:
        return self._row_numbers[id(constraint)]

    def solve(self) -> bool:
        """False if it is infeasible. Otherwise the solution is loaded into the model."""
        solution = self._solved()
        if solution is None:
            return False
        for variable, value in zip(self._variables, solution.values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        self.optimum: float = self._money * solution.objective + self._matrix["constant"]
        self._duals = solution.duals
        self._confine_to_moves_from(solution.values)
        return True

    def price(self, direction: Direction) -> float:
        """y·d, for the one set of duals that the solver found."""
        return self._priced(direction, self._duals)

    def slopes(self, direction: Direction) -> tuple[float, float]:
        """On the right and on the left, so the lesser comes first. One is infinite where that side is infeasible."""
        if not self._is_met[list(direction)].any():
            return 0.0, 0.0
        return self._slope(direction, side=1), self._slope(direction, side=-1)

    def _slope(self, direction: Direction, side: int) -> float:
        rows = np.array(list(direction))
        steps = np.array(list(direction.values()))
        steps *= side / steps.max()  # a move of any length has the same slope
        bounds = _of_a_move(self._is_met[rows])
        self._lp.set_row_bounds(rows, *(bounds + steps[:, None]).T.copy())
        solution = self._solved()
        self._lp.set_row_bounds(rows, *bounds.T.copy())
        return -side * math.inf if solution is None else self._priced(direction, solution.duals)

    def _priced(self, direction: Direction, duals: Floats) -> float:
        seen = (r for r in direction if abs(duals[r]) > _FINEST)
        return self._money * math.fsum(duals[r] * direction[r] for r in seen)

    def _solved(self) -> LpSolution | None:
        solution = self._lp.solve(self._budget)
        if solution is None and not self._lp.is_infeasible:
            raise SolverError("HiGHS could not solve the LP; restate its largest and smallest numbers in other units")
        return solution

    def _confine_to_moves_from(self, x: Floats) -> None:
        """From now on the LP's columns are Δx. Only the bounds and rows that x meets restrict them."""
        columns, rows, coefficients = self._nonzeros
        row_bounds = self._matrix["row_bounds"]
        terms = coefficients * x[columns]
        activity = np.bincount(rows, terms, minlength=len(row_bounds)).astype(float)
        row_noise = _NOISE * np.maximum(np.bincount(rows, np.abs(terms), minlength=len(row_bounds)), 1)
        # A weight of 1e-12 on an entry of 100,000 units is not nothing, so a column is judged by its effect on rows.
        column_noise = _NOISE * np.maximum(np.abs(x), 1)
        np.minimum.at(column_noise, columns, row_noise[rows] / np.abs(coefficients))

        self._is_met = _sides_met(activity, row_bounds, row_noise)
        self._lp.set_row_bounds(np.arange(len(row_bounds)), *_of_a_move(self._is_met).T.copy())
        self._set_column_bounds(_of_a_move(_sides_met(x, self._matrix["column_bounds"], column_noise)))

    def _set_column_bounds(self, bounds: Floats) -> None:
        self._lp.set_column_bounds(np.arange(len(bounds)), *bounds.T.copy())


def _sides_met(values: Floats, bounds: Floats, noise: Floats) -> Flags:
    """A pair for each value: whether it is at its lower bound, and at its upper."""
    lower, upper = bounds.T
    is_fixed = lower == upper
    return np.column_stack([is_fixed | (values <= lower + noise), is_fixed | (values >= upper - noise)])


def _of_a_move(is_met: Flags) -> Floats:
    """Its bounds: 0 on a side that is met, and none on another."""
    return np.where(is_met, 0.0, [-math.inf, math.inf])
