"""The LP relaxation of one table under one encoding, to be solved at any k and on either side of a branch."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.encodings import Encoding
from ...formulation.families import Families
from ...formulation.profit_table import ProfitTable, shifted_and_scaled
from ...formulation.tables.milp import assemble
from ...solvers.backends.budget import Budget
from ...solvers.backends.highs.linear_program import LinearProgram, LpSolution, Nonzeros
from ...solvers.backends.highs.translation import translate

_SPAN = 1e3
"""The LP's money is scaled so that the table spans this much."""
_TOLERANCE = 1e-5
"""A value this near a whole number is whole."""


@dataclass(frozen=True)
class Bound:
    column: int
    value: int
    is_upper: bool


class RelaxedTable:
    """It stays in HiGHS, since it is solved at hundreds of k. Use it within `own_scheduler`."""

    def __init__(self, table: ProfitTable, encoding: Encoding) -> None:
        self._zero = float(table.profit.min())
        self._money = float(np.ptp(table.profit)) / _SPAN or 1.0
        nothing = np.zeros(0, dtype=np.int64)
        no_routes = Families(sources=nothing, returns=nothing, of_class=np.zeros(1, dtype=np.int64))
        model = assemble([shifted_and_scaled(table, 0, self._zero, self._money)], [encoding], [], no_routes)
        translation = translate(model, Budget(None))
        self._matrix = matrix = translation.matrix
        self.names = [variable.getname() for variable in translation.variables]
        self._k_column = self.names.index("k")

        self._lp = LinearProgram(*matrix["row_bounds"].T.copy())
        self._lp.add_sparse_columns(matrix["gains"], matrix["column_bounds"][:, 1].copy(), Nonzeros.of_matrix(matrix))

    def _bounds_within(self, bound: Bound | None) -> Floats:
        """Give the LP the columns' own bounds, and this one. Returns them, as a pair for each column."""
        bounds = self._matrix["column_bounds"].copy()
        if bound:
            bounds[bound.column, int(bound.is_upper)] = bound.value
        self._lp.set_column_bounds(np.arange(len(bounds)), *bounds.T.copy())
        return bounds

    def words(self, bound: Bound) -> str:
        return f"{self.names[bound.column]} {'≤' if bound.is_upper else '≥'} {bound.value:,}"

    def _solutions(self, k: Iterable[float], bound: Bound | None) -> list[LpSolution | None]:
        least, most = self._bounds_within(bound)[self._k_column]
        return [self._solve_at(own) if least <= own <= most else None for own in k]

    def _solve_at(self, k: float) -> LpSolution | None:
        self._lp.set_column_bounds(np.array([self._k_column]), np.array([k]), np.array([k]))
        return self._lp.solve(Budget(None))

    def profits(self, k: Floats, bound: Bound | None = None) -> Floats:
        """The most that the LP allows at each k, within the bound if one is given. NaN where it allows none."""
        solutions = self._solutions(k.tolist(), bound)
        objectives = np.array([solution.objective if solution else np.nan for solution in solutions])
        return self._zero + self._money * (objectives + self._matrix["constant"])

    def fractional_at(self, k: float) -> dict[int, float]:
        """By column, the values of the integer variables that are not whole."""
        [solution] = self._solutions([k], bound=None)
        if solution is None:
            return {}
        values = solution.values
        is_fractional = self._matrix["is_integer"] & (np.abs(values - np.rint(values)) > _TOLERANCE)
        return {column: float(values[column]) for column in np.flatnonzero(is_fractional).tolist()}
