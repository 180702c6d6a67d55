"""Concave runs, which `auto` uses: a binary only where the table needs one, and continuous weights elsewhere.

The table is cut into concave runs r without gaps. Run r starts at (a_r, f_r) and has the corners (k_rj, f_rj):

    Σ_r z_r = 1            z_r ∈ {0, 1}
    Σ_j λ_rj ≤ z_r         λ_rj ≥ 0
    k      = Σ_r (a_r z_r + Σ_j (k_rj − a_r) λ_rj) = lot × n,   n an integer
    open   = Σ_{r: a_r > 0} z_r
    profit = Σ_r (f_r z_r + Σ_j (f_rj − f_r) λ_rj)

Within a concave run the best weights for any k are neighbours already, so nothing has to force them. The relaxation
is the convex hull. As with `secant`, a subset of the secants gives an upper estimate; the corners are then where
those secants meet.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..tables import ProfitTable
from ..timing import Floats, Ints
from .base import Encoding


class Runs(Encoding):
    name = "runs"

    def __init__(self, only: Ints | None = None) -> None:
        self.only = only  # sorted positions j in the table whose secants to use; None for all

    def build(self, block: Any, table: ProfitTable) -> None:
        R = range(len(table.runs))
        a, f = ([column[start].item() for start, _ in table.runs] for column in (table.k, table.profit))
        corners = [self._corners(table, start, stop) for start, stop in table.runs]
        z = block.z = pyo.Var(R, domain=pyo.Binary)
        weight = block.weight = pyo.Var([(r, j) for r in R for j in range(len(corners[r][0]))], bounds=(0, 1))

        def along(starts: list[float], axis: int) -> Any:
            steps = ((r, j, step) for r in R for j, step in enumerate((corners[r][axis] - starts[r]).tolist()))
            return pyo.quicksum([*(starts[r] * z[r] for r in R), *(step * weight[r, j] for r, j, step in steps)])

        block.one_run = pyo.Constraint(expr=sum(z[r] for r in R) == 1)
        block.within_run = pyo.Constraint(
            [r for r in R if len(corners[r][0])],
            rule=lambda _, r: pyo.quicksum(weight[r, j] for j in range(len(corners[r][0]))) <= z[r],
        )
        block.quantity = pyo.Constraint(expr=block.k == along(a, 0))
        block.opening = pyo.Constraint(expr=block.open == sum(z[r] for r in R if a[r] > 0))
        block.profit = pyo.Expression(expr=along(f, 1))
        if table.lot > 1:
            block.lots = pyo.Var(domain=block.k.domain, bounds=(0, table.k[-1].item() // table.lot))
            block.whole_lots = pyo.Constraint(expr=block.k == table.lot * block.lots)

    def _corners(self, table: ProfitTable, start: int, stop: int) -> tuple[Floats, Floats]:
        """The corners after the run's first entry."""
        if self.only is None or stop - start <= 3:
            return table.k[start + 1 : stop].astype(float), table.profit[start + 1 : stop]
        j = np.union1d(self.only[(self.only > start) & (self.only < stop - 2)], [start, stop - 2])
        k, f = table.k[j], table.profit[j]
        slope = (table.profit[j + 1] - f) / table.lot
        fall = slope[:-1] - slope[1:]
        rise = np.diff(f) - slope[1:] * np.diff(k)
        meet = np.clip(np.divide(rise, fall, out=np.zeros(len(fall)), where=fall > 0), table.lot, np.diff(k))
        return np.append(k[:-1] + meet, table.k[stop - 1]), np.append(
            f[:-1] + slope[:-1] * meet, table.profit[stop - 1]
        )
