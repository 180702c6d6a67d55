"""Relax-and-fix: the relaxation's solution is made whole from the first period to the last, a block at a time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .....formulation.arrays import Flags, Floats
from ....backends.outcome import RESOLUTION
from .columns import Columns, Relaxed, narrow

BLOCK_SIZE = 120
"""The columns of one block that the relaxation uses."""
LAST_BLOCK_SIZE = 400
"""The same of those that are settled last, which are far easier."""


class Care(NamedTuple):
    reach: int
    """A column may go this far beyond the whole numbers next to its relaxed value."""
    gap: float
    """What each block may leave unproved, as a part of the relaxation's objective."""


def round_quickly(columns: Columns, relaxed: Relaxed) -> None:
    """A pass has no plan until it ends. So this one goes first, for a short time limit."""
    _round(columns, relaxed, Care(reach=0, gap=3e-3))


def round_with_care(columns: Columns, relaxed: Relaxed) -> None:
    _round(columns, relaxed, Care(reach=1, gap=1e-3))


def _round(columns: Columns, relaxed: Relaxed, care: Care) -> None:
    if not columns.search.is_over:
        columns.search.record.add_step("relax-and-fix")
        _Pass(columns, relaxed, care).plan()
        columns.renew_relaxation()


class _Pass:
    def __init__(self, columns: Columns, relaxed: Relaxed, care: Care) -> None:
        self._reach = care.reach
        self._columns = columns
        self._relaxed = relaxed
        """With what has been fixed so far."""
        self._bounds = columns.whole_bounds()
        self._gap = care.gap * abs(relaxed.objective)

    def plan(self) -> None:
        """Offers the search a plan, unless some block cannot be made whole after those before it."""
        columns = self._columns
        first = columns.is_timed & ~columns.is_settled_last
        if self._settle(first, BLOCK_SIZE) and self._settle(columns.is_settled_last, LAST_BLOCK_SIZE):
            columns.offer(self._relaxed.values)

    def _settle(self, which: Flags, size: int) -> bool:
        periods = self._columns.periods
        starts = [0, *self._block_starts(which, size), math.inf, math.inf]
        for (start, end), horizon in zip(itertools.pairwise(starts), starts[2:], strict=False):
            block = which & (start <= periods) & (periods < end)
            if not block.any():
                continue
            self._columns.search.report(f"Rounding from period {start + 1:,}")
            tries = (self._columns.solve(own, block, self._gap) for own in self._ever_wider(block, end, horizon))
            values = next((found for found in tries if found is not None), None)
            if values is None or not self._fix(block, values):
                return False
        return True

    def _block_starts(self, which: Flags, size: int) -> list[int]:
        """Of all but the first. The blocks hold about equally many of the columns that are used."""
        used = np.sort(self._columns.periods[which & self._relaxed.is_used])
        blocks = round(len(used) / size)
        return sorted({int(used[len(used) * n // blocks]) + 1 for n in range(1, blocks)})

    def _ever_wider(self, block: Flags, end: float, horizon: float) -> Iterator[Floats]:
        """The bounds to try. The periods from the block's `end` up to `horizon` make up for its rounding."""
        columns, relaxed = self._columns, self._relaxed
        values = relaxed.values
        nothing = np.zeros(len(values))
        is_later = columns.periods >= end

        without_the_unused = self._bounds.copy()
        narrow(without_the_unused, (is_later & ~relaxed.is_used) | (block & ~relaxed.is_promising), nothing, nothing)
        for reach in (self._reach, self._reach + 1):
            near = without_the_unused.copy()
            narrow(near, block, np.floor(values + RESOLUTION) - reach, np.ceil(values - RESOLUTION) + reach)
            narrow(near, columns.periods >= horizon, values, values)
            yield near
        yield without_the_unused
        yield self._bounds

    def _fix(self, block: Flags, values: Floats) -> bool:
        """The relaxation takes the block's choices too, but the next block may choose anew."""
        narrow(self._bounds, block, values, values)
        held = np.flatnonzero(block | self._columns.is_a_choice)
        self._columns.relaxation.set_column_bounds(held, values[held], values[held])
        relaxed = self._columns.relax()
        if relaxed is not None:
            self._relaxed = relaxed
        return relaxed is not None
