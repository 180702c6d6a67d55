"""Which entries each round of pruning keeps, and the bound that the rounds so far give. See pruning.py."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...formulation.profit_table import ProfitTable
from ..search import Search
from .prices import Prices

FIRST_EXTRA = 60
"""How many entries the first round keeps beyond each class's best."""
GROWTH = 8


class Widening:
    def __init__(self, search: Search, tables: Sequence[ProfitTable], prices: Prices) -> None:
        self._search = search
        self._tables = tables
        self._prices = prices
        self._all_losses = np.concatenate(prices.losses)
        self._extra = FIRST_EXTRA
        self._solved_width = -math.inf
        self._bound = prices.bound

    @property
    def bound(self) -> float:
        """On every plan within the tables."""
        return self._bound

    @property
    def entries(self) -> int:
        return len(self._all_losses)

    def first_width(self) -> float | None:
        """The first round is cheap, so it takes whatever could improve the plan, even within the gap."""
        if self._search.budget.spent:
            return None
        could_improve = 2 * (self._proving_width() + self._search.tolerance)
        width = min(self._width_keeping(self._extra), could_improve)
        self._extra *= GROWTH
        return width

    def next_width(self) -> float | None:
        """None when no further round is needed, or can help."""
        if self._search.budget.spent or self._search.settles(self._bound):
            return None
        proving = self._proving_width()
        # Many equal losses can leave a larger number of entries with the same width, so grow until it is new.
        while True:
            proof_is_near = proving < self._width_keeping(2 * self._extra)
            width = proving if proof_is_near else self._width_keeping(self._extra)
            self._extra *= GROWTH
            if width > self._solved_width:
                return width
            if min(proving, self._all_losses.max()) <= self._solved_width:
                return None

    def tables_within(self, width: float) -> list[ProfitTable]:
        pairs = zip(self._tables, self._prices.losses, strict=True)
        return [table[np.flatnonzero(losses <= width)] for table, losses in pairs]

    def best_quantities(self) -> list[int]:
        """Each class's entry without loss."""
        pairs = zip(self._tables, self._prices.losses, strict=True)
        return [int(table.k[losses.argmin()]) for table, losses in pairs]

    def record_round(self, width: float, kept_bound: float) -> None:
        """`kept_bound` holds for the plans that use only entries within the width."""
        smallest_pruned = float(self._all_losses.min(where=self._all_losses > width, initial=math.inf))
        pruned_bound = self._prices.bound - smallest_pruned
        self._bound = min(self._bound, max(kept_bound, pruned_bound))
        self._solved_width = width

    def forget_solved_rounds(self) -> None:
        self._solved_width = -math.inf

    def better_plans_at_most(self, count: float) -> bool:
        """Whether the entries that a better plan could use make no more than this many plans."""
        affordable_loss = self._prices.bound - self._search.profit
        plans = 1
        for losses in self._prices.losses:
            plans *= max(int(np.count_nonzero(losses <= affordable_loss)), 1)
            if plans > count:
                return False
        return True

    def _proving_width(self) -> float:
        """No plan with an entry beyond this width beats the best plan by more than the gap."""
        return max(self._prices.bound - self._search.profit - self._search.tolerance, 0.0)

    def _width_keeping(self, extra: int) -> float:
        """The width that keeps each class's best entry, and this many more."""
        count = len(self._tables) + extra
        if count >= self.entries:
            return float(self._all_losses.max())
        return float(np.partition(self._all_losses, count)[count])
