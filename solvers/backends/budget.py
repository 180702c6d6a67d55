"""The time that a solve has left. Ctrl-C ends it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from .interrupts import interrupted

Progress = Callable[[str], None]


class Budget:
    def __init__(self, seconds: float | None) -> None:
        self.deadline = math.inf if seconds is None else time.monotonic() + float(seconds)

    @property
    def left(self) -> float:
        return 0.0 if interrupted() else max(self.deadline - time.monotonic(), 0.0)

    @property
    def spent(self) -> bool:
        return self.left <= 0

    def part(self, fraction: float, most_seconds: float) -> Budget:
        """A fraction of what is left, for a stage that must not take it all."""
        return Budget(min(fraction * self.left, most_seconds))
