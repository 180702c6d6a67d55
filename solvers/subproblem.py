"""A set of tables, restated in the small numbers that a solver resolves best."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..formulation.encodings import Encoding
from ..formulation.limits import Limit
from ..formulation.model import assemble
from ..formulation.tables import ProfitTable
from ..formulation.timing import Floats, Ints
from .adapter import RESOLUTION, Outcome

SPAN = 1e5
"""The widest table's range of profit, in the model's money."""


class Subproblem:
    """Classes with one entry leave the model. The others count k from their first entry and profit from their best."""

    def __init__(
        self, tables: Sequence[ProfitTable], limits: Sequence[Limit], constant: float, whole: bool = False
    ) -> None:
        """`whole` keeps every class and its k, so that only the units of money differ from `build_model`."""
        self.free = [i for i, table in enumerate(tables) if whole or len(table) > 1] or [0]
        self.base = np.array([table.k[0] for table in tables])
        self.base[self.free] = [0 if whole else max(tables[i].k[0] - tables[i].lot, 0) for i in self.free]
        tops = [float(table.profit.max()) for table in tables]
        self.offset = math.fsum([*tops, constant])
        ranges = [tops[i] - float(tables[i].profit.min()) for i in self.free]
        self.stake = max([*ranges, *(1e-3 * x.overtime_cost for x in limits)], default=0.0)
        self.money = self.stake / SPAN or 1.0
        self.tables = [self._shifted(tables[i], int(self.base[i]), tops[i]) for i in self.free]
        fixed_open = self.base > 0
        fixed_open[self.free] = False
        self.limits = [
            replace(
                x,
                per_unit=x.per_unit[self.free],
                per_open=x.per_open[self.free],
                amount=x.amount - float(x.per_unit @ self.base + x.per_open @ fixed_open),
                overtime_cost=x.overtime_cost / self.money,
            )
            for x in limits
        ]

    def _shifted(self, table: ProfitTable, base: int, top: float) -> ProfitTable:
        shifted = ProfitTable(table.k - base if base else table.k, (table.profit - top) / self.money, table.lot)
        vars(shifted)["runs"] = table.runs  # judged on the original, whose size tells rounding from a real bend
        return shifted

    def model(self, encodings: Sequence[Encoding], integer: bool = True) -> Any:
        return assemble(self.tables, encodings, self.limits, integer=integer)

    def set_start(self, model: Any, k: Sequence[int]) -> bool:
        """Give the model a plan to start from, if the plan lies within these tables."""
        own = np.array(k) - self.base
        inside = not np.delete(own, self.free).any() and all(
            own[i] in t.k for i, t in zip(self.free, self.tables, strict=True)
        )
        if inside:
            for block, i in zip(model.classes.values(), self.free, strict=True):
                block.k.value, block.open.value = int(own[i]), int(own[i] > 0)
        return inside

    @staticmethod
    def solution(model: Any) -> Floats:
        return np.array([block.k.value or 0.0 for block in model.classes.values()])

    def plan(self, solution: Floats) -> Ints:
        """The whole instance's k. Integers come back as 2.99999999999."""
        k = self.base.copy()
        k[self.free] += np.rint(solution).astype(np.int64)
        return k

    def bound(self, outcome: Outcome) -> float:
        return self.offset + self.money * outcome.bound + self.stake / SPAN * RESOLUTION
