"""How finely `explain` has to solve. A gap is relative, so a prohibitive cost in the plan would hide all gains."""

from __future__ import annotations

import statistics
from dataclasses import dataclass, replace

from ...instances import Instance
from ...solvers.backends.budget import Budget
from ...solvers.backends.outcome import blur
from ...solvers.result import Result, turnover_of
from ...solvers.solve.choice import model_of
from ...solvers.solve.solve import solve

_SWAMPING = 100
"""A plan's money is swamped by one amount if it is so many times what all returns fetch at a middling price."""
_FINE_GAP = 1e-6
_SHARE_OF_THE_TRIAL, _LONGEST_TRIAL = 0.1, 6.0
"""Of the time, and in seconds. An instance that takes longer to prove finely has no time for many such solves."""


@dataclass(frozen=True)
class Fineness:
    gap: float | None = None
    """None for the default."""
    unseen: float = 0.0
    """By how much a proved gain may be off."""
    base: Result | None = None
    """The instance's own result at that gap, if it has been found."""
    is_coarse: bool = False
    """Whether the solves must keep a gap that is wider than many gains."""

    @classmethod
    def of(cls, instance: Instance, result: Result) -> Fineness:
        prices = [price for c in instance.classes if (price := c.price or _mean_step(c.revenue_table or ()))]
        sold = [row for table in ("sales", "shipments") for row in result.records(table) if row["revenue"]]
        prices += [row["revenue"] / row["units"] for row in sold]
        units = instance.total_returns + sum(row["units"] for row in sold)
        ordinary = units * statistics.median_low(prices or [0.0])
        turnover = turnover_of(result)
        if not 0 < _SWAMPING * ordinary < turnover:
            return cls()
        return cls(model_of(instance).default_gap * ordinary / turnover, blur(2 * turnover))

    def refined(self, instance: Instance, solver: str, budget: Budget) -> Fineness:
        """For an instance whose default gap is wide: with a fine one, if a trial shows that to be quick."""
        gap = min(self.gap or _FINE_GAP, _FINE_GAP)
        seconds = min(_SHARE_OF_THE_TRIAL * budget.left, _LONGEST_TRIAL)
        trial = solve(instance, gap=gap, time_limit=seconds, solver=solver) if seconds else None
        if trial and trial.status == "optimal":
            return replace(self, gap=gap, base=trial)
        return replace(self, is_coarse=True)

    def at_least(self, gain: float | None) -> float | None:
        return None if gain is None else max(gain - self.unseen, 0.0)

    def at_most(self, gain: float | None) -> float | None:
        return None if gain is None else gain + self.unseen


def _mean_step(revenues: tuple[float, ...]) -> float:
    return (max(revenues) - min(revenues)) / (len(revenues) - 1) if len(revenues) > 1 else 0.0
