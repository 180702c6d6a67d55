"""How finely `explain` has to solve. A gap is relative, so a prohibitive cost in the plan would hide all gains."""

from __future__ import annotations

import statistics
from dataclasses import dataclass

from ...instances import Instance
from ...solvers.backends.outcome import blur
from ...solvers.result import Result, turnover_of
from ...solvers.solve.choice import model_of

_SWAMPING = 100
"""A plan's money is swamped by one amount if it is so many times what all returns fetch at a middling price."""


@dataclass(frozen=True)
class Fineness:
    gap: float | None = None
    """None for the default."""
    unseen: float = 0.0
    """By how much a proved gain may be off."""

    @classmethod
    def of(cls, instance: Instance, result: Result) -> Fineness:
        prices = [price for c in instance.classes if (price := c.price or _mean_step(c.revenue_table or ()))]
        ordinary = instance.total_returns * statistics.median_low(prices or [0.0])
        turnover = turnover_of(result)
        if not 0 < _SWAMPING * ordinary < turnover:
            return cls()
        return cls(model_of(instance).default_gap * ordinary / turnover, blur(2 * turnover))

    def at_least(self, gain: float | None) -> float | None:
        return None if gain is None else max(gain - self.unseen, 0.0)

    def at_most(self, gain: float | None) -> float | None:
        return None if gain is None else gain + self.unseen


def _mean_step(revenues: tuple[float, ...]) -> float:
    return (max(revenues) - min(revenues)) / (len(revenues) - 1) if len(revenues) > 1 else 0.0
