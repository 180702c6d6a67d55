"""A profit for each allowed quantity: what an encoding is given."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..instances.notebook import html_summary, html_table_from
from .arrays import Floats, Ints

Run = tuple[int, int]
"""The positions (start, stop) of a stretch of a table."""


@dataclass(frozen=True, eq=False)
class ProfitTable:
    """`profit[j]` is earned by remanufacturing `k[j]` units and salvaging the rest.

    `k` rises, holds only the quantities that the class's rules allow, and is always a multiple of `lot`.
    """

    k: Ints
    profit: Floats
    lot: int = 1

    def __len__(self) -> int:
        return len(self.k)

    def __getitem__(self, entries: slice | Ints) -> ProfitTable:
        return ProfitTable(self.k[entries], self.profit[entries], self.lot)

    def records(self) -> list[dict[str, Any]]:
        """A row for each entry, as `pandas.DataFrame` takes them."""
        return [self._record(j) for j in range(len(self))]

    def _record(self, j: int) -> dict[str, Any]:
        return {"k": int(self.k[j]), "profit": float(self.profit[j])}

    def _repr_html_(self) -> str:
        if not len(self):
            return html_summary("Profit table", "no quantity is allowed")
        best = self._record(int(np.argmax(self.profit)))
        headline = f"the most profit is {best['profit']:,.2f}, at k = {best['k']:,}"
        return html_summary("Profit table", headline, html_table_from(len(self), self._record))

    @cached_property
    def runs(self) -> list[Run]:
        """The table cut into concave stretches without gaps, as (start, stop) positions. k = 0 stands alone."""
        if not len(self):
            return []
        # cuts[j] parts entry j from entry j + 1.
        cuts = self.k[:-1] == 0
        has_gaps = self.k[-1] - self.k[0] != self.lot * (len(self) - 1)
        if has_gaps:
            cuts |= np.diff(self.k) != self.lot
        rounding = 4 * np.finfo(float).eps * max(self.profit.max(), -self.profit.min())
        slope_rises = np.diff(self.profit, 2) > 4 * rounding
        for j in np.flatnonzero(slope_rises):
            # The bend is at entry j + 1. If a run starts there, it lies within no run.
            if not cuts[j]:
                cuts[j + 1] = True
        starts = (np.flatnonzero(cuts) + 1).tolist()
        return list(itertools.pairwise([0, *starts, len(self)]))

    @property
    def concave_when_open(self) -> bool:
        """Whether the entries with k > 0 form one concave stretch."""
        open_runs = [start for start, _ in self.runs if self.k[start]]
        return len(open_runs) <= 1


@dataclass(frozen=True, eq=False)
class _DerivedTable(ProfitTable):
    """A table that takes its runs from the one it was made from.

    Only the original's size of profit tells rounding from a real bend. Judged afresh, noise would cut it to pieces.
    """

    inherited_runs: list[Run] = field(kw_only=True, repr=False)

    @cached_property
    def runs(self) -> list[Run]:
        return self.inherited_runs


def shifted_and_scaled(table: ProfitTable, zero_k: int, zero_profit: float, money: float) -> ProfitTable:
    """The same table, with k and profit counted from other zeros, and profit in units of `money`."""
    k = table.k - zero_k if zero_k else table.k  # spares a long table a copy
    profit = (table.profit - zero_profit) / money
    return _DerivedTable(k, profit, table.lot, inherited_runs=table.runs)
