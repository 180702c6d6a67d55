"""Which entries each round of pruning keeps, and the bound that the rounds so far give. See rounds.py."""

from __future__ import annotations

import math

import numpy as np

from ....formulation.arrays import Ints
from ....formulation.profit_table import ProfitTable
from ...search.state import Search
from .losses import Prices

FIRST_EXTRA = 60
"""How many entries the first round keeps beyond each class's best."""
FEWEST_EXTRA = 10
"""It keeps up to so many even where the prices rule them out, so that the solver has a choice."""
GROWTH = 8


class Widening:
    def __init__(self, search: Search, prices: Prices) -> None:
        self._search = search
        self._tables = prices.tables
        self._prices = prices
        self._all_losses = np.concatenate(prices.losses)
        self._extra = GROWTH * FIRST_EXTRA
        self._solved_width = -math.inf
        self._bound = prices.bound
        self._pruned_bound = prices.bound

    @property
    def bound(self) -> float:
        """On every plan within the tables."""
        return self._bound

    def first_width(self) -> float:
        """For a round that is cheap, and takes whatever could improve the plan, even within the gap."""
        could_improve = 2 * max(self._prices.bound - self._search.profit, 0.0)
        # Just below that width, since any number of entries may tie at it.
        gives_a_choice = math.nextafter(self._width_keeping(FEWEST_EXTRA), 0.0)
        return min(self._width_keeping(FIRST_EXTRA), max(could_improve, gives_a_choice))

    def next_width(self) -> float | None:
        """None when no further round is needed, or can help."""
        if self._search.is_over or self._search.settles(self._bound):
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

    def complete_width(self, width: float) -> float | None:
        """The width that holds every better plan, if it keeps not many more entries than this one."""
        complete = max(self._prices.bound - self._search.profit, width)
        kept = np.count_nonzero(self._all_losses <= width)
        added = np.count_nonzero(self._all_losses <= complete) - kept
        # Among thousands of classes, most keep one entry and so leave the model. They must not set the scale.
        choices = kept - len(self._tables)
        return complete if added <= min(kept, 3 * choices) else None

    def tables_within(self, width: float, start: Ints | None = None) -> list[ProfitTable]:
        """The plan at the positions `start` is kept too, so that the solver can start from it."""
        kept = []
        for i, (table, losses) in enumerate(zip(self._tables, self._prices.losses, strict=True)):
            is_kept = losses <= width
            if start is not None:
                is_kept[start[i]] = True
            kept.append(table[np.flatnonzero(is_kept)])
        return kept

    def begin_round(self, width: float) -> None:
        smallest_pruned = float(self._all_losses.min(where=self._all_losses > width, initial=math.inf))
        self._pruned_bound = self._prices.bound - smallest_pruned
        self._solved_width = width

    def record(self, kept_bound: float) -> None:
        """`kept_bound` holds for the plans that use only entries within the round's width."""
        self._bound = min(self._bound, max(kept_bound, self._pruned_bound))

    def _proving_width(self) -> float:
        """No plan with an entry beyond this width beats the best plan by more than the gap."""
        return max(self._prices.bound - self._search.profit - self._search.tolerance, 0.0)

    def _width_keeping(self, extra: int) -> float:
        """The width that keeps each class's best entry, and this many more."""
        count = len(self._tables) + extra
        if count >= len(self._all_losses):
            return float(self._all_losses.max())
        self._all_losses.partition(count)  # in place, since they can be millions, and their order means nothing
        return float(self._all_losses[count])
