"""The lines that tell a user how a search is getting on."""

from __future__ import annotations

import math
import time

from ..backends.budget import Progress
from ..backends.interrupts import interrupted
from ..result import relative_gap

_SECONDS_BETWEEN_BOUNDS = 0.1


class Reporter:
    """A line names its stage only as that begins, so that a caller can act on it once."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress
        self._stage = ""
        self._told_at = -math.inf

    def stage(self, stage: str, profit: float, bound: float) -> None:
        if stage != self._stage:
            self._stage = stage
            self._tell(stage, profit, bound)

    def better_plan(self, profit: float, bound: float) -> None:
        self._tell("Found a better plan", profit, bound)

    def better_bound(self, profit: float, bound: float) -> None:
        if time.monotonic() > self._told_at + _SECONDS_BETWEEN_BOUNDS:
            self._tell("Tightened the bound", profit, bound)

    def finished(self, profit: float, bound: float | None) -> None:
        """With the figures of the result. The last bound often comes too soon after another to have been told."""
        if bound is None:
            self._tell("Finished", profit, math.inf)
        else:
            self._tell(f"Finished with the bound {bound:,.2f}", profit, bound)

    def _tell(self, event: str, profit: float, bound: float) -> None:
        if not self._progress or interrupted():
            return
        self._told_at = time.monotonic()
        line = event
        if profit > -math.inf:
            line += f"; best {profit:,.2f}"
            if bound < math.inf:
                line += f", gap {relative_gap(max(bound, profit), profit):.1e}"
        self._progress(line)
