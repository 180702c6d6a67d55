"""Relax-and-fix: the relaxation's solution is made whole from the first period to the last, a block at a time.

While a block is made whole, the next few stay fractional and make up for its rounding. Those after them stay as the
relaxation has them, so each step is small however long the horizon is.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .....formulation.arrays import Flags, Floats
from ....backends.outcome import RESOLUTION
from .columns import Columns, Relaxed, narrow

BLOCK_SIZE = 120
"""The columns of one block that the relaxation uses."""
LAST_BLOCK_SIZE = 400
"""The same of those that are settled last, which are far easier."""
BLOCKS_AHEAD = 2


class _Care(NamedTuple):
    reach: int
    """A column may go this far beyond the whole numbers next to its relaxed value."""
    gap: float
    """What each block may leave unproved, as a part of the relaxation's objective."""


def round_quickly(columns: Columns, relaxed: Relaxed) -> None:
    """A pass has no plan until it ends. So this one goes first, for a short time limit."""
    _Pass(columns, relaxed, _Care(reach=0, gap=3e-3)).plan()


def round_with_care(columns: Columns, relaxed: Relaxed) -> None:
    _Pass(columns, relaxed, _Care(reach=1, gap=1e-3)).plan()


class _Pass:
    def __init__(self, columns: Columns, relaxed: Relaxed, care: _Care) -> None:
        self._columns = columns
        self._reach = care.reach
        self._gap = care.gap * abs(relaxed.objective)
        self._is_promising = relaxed.is_promising
        self._values = relaxed.values
        """They always meet every row, and are whole in the blocks so far."""
        self._bounds = columns.whole_bounds()
        """With those blocks fixed."""

    def plan(self) -> None:
        """Offers the search a plan, unless some block cannot be made whole after those before it."""
        columns = self._columns
        if columns.search.is_over:
            return
        columns.search.record.add_step("relax-and-fix")
        first = columns.is_timed & ~columns.is_settled_last
        if self._settle(first, BLOCK_SIZE) and self._settle(columns.is_settled_last, LAST_BLOCK_SIZE):
            columns.offer(self._values)

    def _settle(self, which: Flags, size: int) -> bool:
        periods = self._columns.periods
        starts = [0, *self._block_starts(which, size), math.inf]
        for n, start in enumerate(starts[:-1]):
            block = which & (start <= periods) & (periods < starts[n + 1])
            if not block.any():
                continue
            self._columns.search.report(f"Rounding from period {start + 1:,}")
            tries = (self._columns.solve(own, block, self._gap) for own in self._ever_wider(block, starts[n + 1 :]))
            values = next((found for found in tries if found is not None), None)
            if values is None:
                return False
            self._values = values
            narrow(self._bounds, block, values, values)
        return True

    def _block_starts(self, which: Flags, size: int) -> list[int]:
        """Of all but the first. The blocks hold about equally many of the columns that are used."""
        used = np.sort(self._columns.periods[which & (self._values > RESOLUTION)])
        blocks = round(len(used) / size)
        return sorted({int(used[len(used) * n // blocks]) + 1 for n in range(1, blocks)})

    def _ever_wider(self, block: Flags, later_starts: Sequence[float]) -> Iterator[Floats]:
        """The bounds to try, until the block can be made whole. The last of the starts is infinite."""
        values = self._values
        periods = self._columns.periods
        is_used = values > RESOLUTION

        def held_from(blocks_ahead: int) -> Floats:
            bounds = self._bounds.copy()
            narrow(bounds, periods >= later_starts[min(blocks_ahead, len(later_starts) - 1)], values, values)
            return bounds

        is_left_out = ~is_used & ((periods >= later_starts[0]) | (block & ~self._is_promising))
        for reach in (self._reach, self._reach + 1):
            near = held_from(BLOCKS_AHEAD)
            narrow(near, is_left_out, np.zeros(len(values)), np.zeros(len(values)))
            narrow(near, block, np.floor(values + RESOLUTION) - reach, np.ceil(values - RESOLUTION) + reach)
            yield near
        blocks_ahead = BLOCKS_AHEAD
        while blocks_ahead < len(later_starts) - 1:
            yield held_from(blocks_ahead)
            blocks_ahead *= 2
        yield self._bounds
