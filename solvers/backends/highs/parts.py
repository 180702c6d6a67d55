"""Runs on a model that has been translated once: its LP relaxation, and parts of it with the other columns fixed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ....formulation.arrays import Flags, Floats
from ..base import Request, SolverError
from ..budget import Budget
from ..outcome import Outcome
from .backend import run_matrix
from .linear_program import LinearProgram, Nonzeros
from .worker import Matrix

_MANY_INTEGERS = 2_000
"""A part keeps all its model's stocks, which presolve soon removes. So it is large only by its whole numbers."""


class Solved(NamedTuple):
    values: Floats | None
    """Of all columns, if HiGHS has found a solution."""
    outcome: Outcome


def nonzeros_of(matrix: Matrix) -> Nonzeros:
    rows = np.repeat(np.arange(len(matrix["row_bounds"])), np.diff(matrix["row_starts"]))
    return Nonzeros(matrix["positions"], rows, matrix["coefficients"])


def relaxation_of(matrix: Matrix) -> LinearProgram:
    """Its objective lacks the matrix's constant."""
    lower, upper = matrix["column_bounds"].T.copy()
    row_lower, row_upper = matrix["row_bounds"].T.copy()
    program = LinearProgram(row_lower, row_upper, starts_inside=True)
    program.add_sparse_columns(matrix["gains"], upper, nonzeros_of(matrix))
    program.set_column_bounds(np.arange(len(lower)), lower, upper)
    return program


def solve_part(
    matrix: Matrix,
    bounds: Floats,
    is_integer: Flags,
    budget: Budget,
    gap: float,
    options: Mapping[str, Any],
    start: Floats | None = None,
) -> Solved:
    """Within these pairs of `bounds`. `start` is NaN where it leaves a column to HiGHS."""
    budget.check()
    values: Floats = bounds[:, 0].copy()
    is_free = bounds[:, 0] < bounds[:, 1]
    part = _without_fixed_columns({**matrix, "column_bounds": bounds, "is_integer": is_integer}, is_free)

    def load(found: Floats) -> None:
        values[is_free] = found

    known = {} if start is None else {j: own for j, own in enumerate(start[is_free].tolist()) if not np.isnan(own)}
    request = Request(budget, gap, tight=False, start=bool(known), options=options, watch=None)
    is_large = part["is_integer"].sum() >= _MANY_INTEGERS
    try:
        outcome = run_matrix(part, request, known, load, is_large)
    except SolverError as error:
        return Solved(None, Outcome("failed", message=str(error)))
    values[is_integer] = values[is_integer].round()
    return Solved(None if outcome.objective is None else values, outcome)


def _without_fixed_columns(matrix: Matrix, is_free: Flags) -> Matrix:
    """A row that holds no free column is left out, so the fixed values must meet it."""
    columns, rows, coefficients = nonzeros_of(matrix)
    fixed_values = np.where(is_free, 0.0, matrix["column_bounds"][:, 0])
    used = np.bincount(rows, coefficients * fixed_values[columns], minlength=len(matrix["row_bounds"]))
    stays = is_free[columns]
    lengths = np.bincount(rows[stays], minlength=len(used))
    return Matrix(
        gains=matrix["gains"][is_free],
        constant=matrix["constant"] + float(matrix["gains"] @ fixed_values),
        column_bounds=matrix["column_bounds"][is_free],
        is_integer=matrix["is_integer"][is_free],
        row_bounds=(matrix["row_bounds"] - used[:, None])[lengths > 0],
        row_starts=np.append(0, np.cumsum(lengths[lengths > 0])),
        positions=(np.cumsum(is_free) - 1)[columns[stays]],
        coefficients=coefficients[stays],
    )
