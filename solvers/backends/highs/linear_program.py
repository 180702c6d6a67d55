"""An LP that stays in HiGHS between solves, for searches that change it a little, thousands of times."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np

from ....formulation.arrays import Floats, Ints
from ..budget import Budget
from ..stoppable import run_in_thread
from .worker import Matrix

_Status = highspy.HighsModelStatus

_FEW_ITERATIONS = 300
"""Most solves need no more, and are spared a thread of their own, which can be stopped."""
_MANY_COLUMNS, _COLUMNS_A_ROW = 10_000, 20
"""With so many new columns, and so many for each row, the interior-point method is up to 20 times as fast."""
_DUAL, _PRIMAL = 1, 4
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",  # after interior points too: the basis that it hands back can be too unstable to go on from
    "simplex_iteration_limit": _FEW_ITERATIONS,
    "simplex_dual_edge_weight_strategy": 1,  # Devex needs no start-up, which short solves cannot repay
}


class Nonzeros(NamedTuple):
    """A matrix's coefficients that are not 0. Importing SciPy's sparse arrays beside Pyomo would take a second."""

    columns: Ints
    rows: Ints
    values: Floats

    @classmethod
    def of(cls, entries: Iterable[tuple[int, int, float]]) -> Nonzeros:
        columns, rows, values = np.array(list(entries), dtype=float).reshape(-1, 3).T
        return cls(columns.astype(np.int64), rows.astype(np.int64), values)

    @classmethod
    def of_matrix(cls, matrix: Matrix) -> Nonzeros:
        rows = np.repeat(np.arange(len(matrix["row_bounds"])), np.diff(matrix["row_starts"]))
        return cls(matrix["positions"], rows, matrix["coefficients"])

    def paid_by_column(self, row_prices: Floats, columns: int) -> Floats:
        """For what one unit of each takes of the rows."""
        return np.bincount(self.columns, self.values * row_prices[self.rows], minlength=columns).astype(float)


@dataclass(frozen=True)
class LpSolution:
    objective: float
    values: Floats
    duals: Floats
    """For each row, what one more unit on its right-hand side would gain."""


class LinearProgram:
    """Maximise gains·x, with lower ≤ Ax ≤ upper. It starts without columns. Solve it within `own_scheduler`."""

    def __init__(self, row_lower: Floats, row_upper: Floats, starts_inside: bool = False) -> None:
        """One that `starts_inside` is first solved by interior points, which suits one with many periods."""
        self._starts_inside = starts_inside
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for key, value in _OPTIONS.items():
            self._highs.setOptionValue(key, value)
        self._has_new_bounds = True
        self._was_refused = False
        self._new_columns = 0
        starts = np.zeros(len(row_lower), dtype=np.int32)
        self._check(self._highs.addRows(len(row_lower), row_lower, row_upper, 0, starts, starts[:0], np.zeros(0)))

    def set_tolerances(self, primal: float, dual: float) -> None:
        self._highs.setOptionValue("primal_feasibility_tolerance", primal)
        self._highs.setOptionValue("dual_feasibility_tolerance", dual)

    @property
    def is_infeasible(self) -> bool:
        """Whether the last solve proved that."""
        return bool(self._highs.getModelStatus() == _Status.kInfeasible) and not self._was_refused

    def _check(self, status: Any) -> None:
        """Once HiGHS refuses a change, such as a column with a huge coefficient, it holds another LP than was meant."""
        self._was_refused |= status == highspy.HighsStatus.kError

    def add_columns(self, gains: Floats, upper: Floats, block: Floats, *scattered: tuple[Ints, Floats]) -> None:
        """Row j of `block` holds column j's coefficients in the first rows.

        Each pair in `scattered` gives every column one more row, and its coefficient there, which may be 0.
        """
        rows = np.broadcast_to(np.arange(block.shape[1]), block.shape)
        if scattered:
            rows = np.column_stack([rows, *(own_rows for own_rows, _ in scattered)])
            block = np.column_stack([block, *(values for _, values in scattered)])
        filled = block != 0
        sizes = filled.sum(axis=1)
        starts = np.cumsum(sizes) - sizes
        self._add_columns(gains, upper, starts, rows[filled], block[filled])

    def add_sparse_columns(self, gains: Floats, upper: Floats, nonzeros: Nonzeros) -> None:
        """The entries number the new columns from 0. Several in one place add up."""
        order = np.argsort(nonzeros.columns, kind="stable")
        columns, rows, values = nonzeros.columns[order], nonzeros.rows[order], nonzeros.values[order]
        places = columns * self._highs.getNumRow() + rows
        _, firsts, place_of = np.unique(places, return_index=True, return_inverse=True)
        sums = np.bincount(firsts[place_of], values, minlength=len(values)).astype(float)
        kept = np.sort(firsts)
        starts = columns[kept].searchsorted(np.arange(len(gains)))
        self._add_columns(gains, upper, starts, rows[kept], sums[kept])

    def _add_columns(self, gains: Floats, upper: Floats, starts: Ints, rows: Ints, values: Floats) -> None:
        self._new_columns += len(gains)
        lower = np.zeros(len(gains))
        self._check(self._highs.addCols(len(gains), -gains, lower, upper, len(rows), starts, rows, values))

    def delete_columns(self, columns: Ints) -> None:
        self._check(self._highs.deleteCols(len(columns), columns))

    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._has_new_bounds = True
        self._check(self._highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._has_new_bounds = True
        self._check(self._highs.changeRowsBounds(len(rows), rows, lower, upper))

    def solve(self, budget: Budget) -> LpSolution | None:
        """None if it has no solution, or HiGHS found none."""
        if self._was_refused:
            return None
        status = self._run(budget)
        if status not in (_Status.kOptimal, _Status.kInfeasible):
            self._has_new_bounds = True
            self._highs.clearSolver()  # the last basis may be what went wrong
            status = self._run(budget)
        if status != _Status.kOptimal:
            return None
        solution = self._highs.getSolution()
        return LpSolution(-self._highs.getObjectiveValue(), np.array(solution.col_value), -np.array(solution.row_dual))

    def _run(self, budget: Budget) -> Any:
        budget.check()
        highs = self._highs
        # New columns leave the last solution feasible, and new bounds leave its duals so.
        highs.setOptionValue("simplex_strategy", _DUAL if self._has_new_bounds else _PRIMAL)
        self._has_new_bounds = False
        highs.run()
        if highs.getModelStatus() == _Status.kIterationLimit:
            self._run_on(budget)
        self._new_columns = 0
        return highs.getModelStatus()

    def _run_on(self, budget: Budget) -> None:
        highs = self._highs
        stop_wanted = threading.Event()
        for event in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
            event.subscribe(lambda call: call.interrupt(stop_wanted.is_set()))
        many_columns = 0 if self._starts_inside else max(_MANY_COLUMNS, _COLUMNS_A_ROW * highs.getNumRow())
        if self._new_columns > many_columns:
            highs.clearSolver()  # or the next simplex run mixes the new basis with its stopped one, and may crash
            highs.setOptionValue("solver", "ipx")
        highs.setOptionValue("simplex_iteration_limit", 50 * (highs.getNumRow() + highs.getNumCol()))  # or it cycles
        run_in_thread(highs.run, stop_wanted.set, should_stop=lambda: budget.spent)
        highs.setOptionValue("simplex_iteration_limit", _FEW_ITERATIONS)
        highs.setOptionValue("solver", "simplex")
        highs.clearCallbacks()
        budget.check()
