"""What the stages of one MILP solve share: the best verified plan, the best bound, and the time left."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ..formulation.domains import Domain
from ..formulation.scaling import scaled_limits
from ..formulation.tables import ProfitTable
from ..instances import Instance
from ..instances.instance import leftover_salvage
from .adapter import Outcome, Solver
from .budget import Budget, Progress
from .feasibility import find_plan
from .result import Batch, relative_gap
from .verifier import Audit, audit

NOISE = 1e-9
"""A bound this near the profit, relative to the money summed into it, is the profit: solvers resolve no finer."""


class Search:
    def __init__(
        self, instance: Instance, solver: Solver, budget: Budget, gap: float, progress: Progress | None = None
    ) -> None:
        self.instance, self.solver, self.budget, self.gap, self._progress = instance, solver, budget, gap, progress
        self.limits = scaled_limits(instance)
        self.constant = leftover_salvage(instance)
        self.best: Audit | None = None
        self.bound = math.inf
        """Holds for the whole problem; −∞ once it is proved infeasible."""
        self._stake = 0.0
        self.notes: list[str] = []

    @property
    def profit(self) -> float:
        return -math.inf if self.best is None or self.best.profit is None else self.best.profit

    @property
    def _size(self) -> float:
        if self.best is None:
            return 0.0
        return max(self.best.turnover, self._stake / 30) if self.best.turnover else self._stake

    def set_stake(self, largest: float, steps: Iterable[float]) -> None:
        """The largest gain or loss of one decision sizes the noise where the best profit is about 0.

        `steps` are what single units are worth. Noise stays far below them, however large a prohibitive cost is.
        """
        smallest = min(filter(None, map(abs, steps)), default=math.inf)
        self._stake = min(largest, 1e5 * smallest) or max((x.overtime_cost for x in self.limits), default=0.0)

    def set_stake_from(self, tables: Sequence[ProfitTable]) -> None:
        steps = (step for table in tables for step in np.diff(table.profit[:3]).tolist())
        self.set_stake(max(float(np.ptp(table.profit)) for table in tables), steps)

    @property
    def tolerance(self) -> float:
        """How far a bound may lie above the profit when the search ends; a little less than was asked for."""
        return 0.999 * self.gap * abs(self.profit) + 1e-3 * NOISE * self._size if self.best else 0.0

    def settles(self, bound: float) -> bool:
        """Whether nothing under this bound is worth looking for."""
        return bound <= self.profit + self.tolerance

    def within_noise(self, bound: float) -> bool:
        return bound <= self.profit + NOISE * self._size

    def proves(self, bound: float) -> bool:
        return self.settles(bound) or self.within_noise(bound)

    def offer(self, k: Sequence[int], schedule: Sequence[Batch] | None = None) -> bool:
        """Keep the plan if the verifier accepts it and it is better. Returns whether it was accepted."""
        if self.best is not None and schedule is None and tuple(k) == self.best.k:
            return True
        checked = audit(self.instance, k, schedule)
        if checked.broken or checked.profit is None:
            return False
        if checked.profit > self.profit + 1e-14 * checked.turnover:
            self.best = checked
        return True

    def any_quantities(self, allowed: Sequence[Domain]) -> list[int] | None:
        """Quantities that meet every rule. If there are provably none, the bound records it."""
        self.report("Looking for any plan")
        found = find_plan(allowed, self.limits, self.solver, self.budget)
        self.notes += filter(None, [found.message])
        if found.k is None and found.proved:
            self.bound = -math.inf
        return None if found.k is None else found.k.tolist()

    def tighten(self, bound: float) -> None:
        if bound < self.profit and not math.isclose(bound, self.profit, abs_tol=1e3 * NOISE * self._size):
            self.notes.append("the solver gave a bound below a verified plan, so that bound was not used")
        else:
            self.bound = min(self.bound, max(bound, self.profit))

    def note(self, outcome: Outcome) -> None:
        if outcome.message and outcome.message not in self.notes:
            self.notes.append(outcome.message)

    def report(self, stage: str) -> None:
        if self._progress:
            best = f"; best {self.profit:,.2f}" if self.best else ""
            gap = f", gap {relative_gap(self.bound, self.profit):.1e}" if best and self.bound < math.inf else ""
            self._progress(stage + best + gap)
