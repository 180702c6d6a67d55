"""How near a search is to its end: the best bound against the best verified answer, and the gap that is asked for.

The *goal* (the gap asked for) and the time limit say only when to stop. What the stages do until then depends on
neither, so a smaller gap or more time goes the same way further, and cannot end with less profit.
"""

from __future__ import annotations

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator

from ...instances.values.numbers import exceeds
from ..backends.budget import Budget, Progress
from ..backends.outcome import NOISE, RESOLUTION, SPAN
from ..result import REFUTED_BOUND, Status
from .progress import Reporter
from .record import Record

_SOLVER_TOLERANCES = 1e-5
"""The most that a solver's usual tolerances add to a bound, relative to the money."""
_LOPSIDED = 1e3
"""Where one decision can move this many times the whole profit, the money that decides nears a solver's tolerances.

Such a model's resolution is taken to be coarser by the same factor."""
FINE_GAP = 1e-6
RUNGS = (1e-2, 1e-3, 1e-4, 1e-5, FINE_GAP, 0.0)
"""The gaps that a search works towards, one after another."""


def capped_stake(largest: float, unit_values: Iterable[float]) -> float:
    """The largest gain or loss of one decision sizes the noise where the best profit is about 0.

    Noise stays far below what single units are worth, however large a prohibitive cost is.
    """
    smallest_unit = min((abs(value) for value in unit_values if value), default=math.inf)
    return min(largest, 1e5 * smallest_unit)


class Proof(ABC):
    """A subclass keeps the best answer: a plan for one instance, or a commitment for many scenarios."""

    def __init__(
        self, budget: Budget, gap: float, gap_of_gain: float | None, salvage_profit: float, progress: Progress | None
    ) -> None:
        """`gap_of_gain` is a second goal: a gap relative to the gain over the `salvage_profit`."""
        self.budget = budget
        self.record = Record()
        self.stake = 0.0
        """As `capped_stake` gives it."""
        self._reporter = Reporter(progress)
        self._asked_gap = gap
        self._gap_of_gain = gap_of_gain
        self._salvage_profit = salvage_profit
        self._rung: float | None = None
        self._aims_at_zero = False
        self._bound_by_source: dict[Hashable, float] = {}
        self._discredited: set[Hashable] = set()
        self._notes: list[str] = []

    # The best answer

    @property
    @abstractmethod
    def profit(self) -> float:
        """−∞ without an answer."""

    @property
    @abstractmethod
    def turnover(self) -> float:
        """The money that the profit was summed from."""

    @property
    def has_answer(self) -> bool:
        return self.profit > -math.inf

    def _drop_refuted_bound(self) -> None:
        """After each better answer. Taken for a proof, such a bound would pass any answer above it as optimal."""
        for source, bound in list(self._bound_by_source.items()):
            if self.is_refuted(bound):
                self._discredit(source)

    # Bounds

    @property
    def bound(self) -> float:
        """Holds for the whole problem; −∞ once it is proved infeasible."""
        return min(self._bound_by_source.values(), default=math.inf)

    def tighten(self, bound: float, source: Hashable = None) -> None:
        """Take a bound on the whole problem. Those of one `source` stand or fall together."""
        if source in self._discredited:
            return
        if self.is_refuted(bound):
            self._discredit(source)
            return
        bound = max(float(bound), self.profit)
        is_better = bound < self.bound
        self._bound_by_source[source] = min(bound, self._bound_by_source.get(source, math.inf))
        if is_better:
            self._reporter.better_bound(self.profit, bound)

    def _discredit(self, source: Hashable) -> None:
        """A model that gave one false bound may have given others, which no plan has refuted yet."""
        self._discredited.add(source)
        self._bound_by_source.pop(source, None)
        self.note(REFUTED_BOUND)

    def drop_bounds(self) -> None:
        """For when a model turns out to be wrong. A bound may rest on several models, so none is kept."""
        self._bound_by_source.clear()

    def beyond_tolerances(self, solvers_bound: float, stake: float) -> float:
        """What can be trusted of a solver's bound, where the model's money was scaled to this `stake`."""
        resolution = stake / SPAN * RESOLUTION
        # The search's own stake may come back a hair larger, from being scaled and scaled back.
        is_lopsided = stake > _LOPSIDED * abs(solvers_bound) and exceeds(stake, self.stake)
        return solvers_bound + resolution * (_LOPSIDED if is_lopsided else 1)

    def is_refuted(self, bound: float) -> bool:
        """Whether the best plan earns more than this bound allows, by far more than noise."""
        return bound < self.profit and not math.isclose(bound, self.profit, abs_tol=1e3 * self.noise)

    def is_sharpening(self, tight_bound: float, usual_bound: float) -> bool:
        """Whether a run with tight tolerances took no more off the bound than the usual ones can have added.

        Its bound is believed only then. Such a run may lose a plan that lies right at a limit.
        """
        return usual_bound - tight_bound <= _SOLVER_TOLERANCES * self._money_size

    # When to stop

    def rungs(self) -> Iterator[float]:
        """Set `gap` ever tighter, until the search is over or a rung is not reached. The caller works at each."""
        for rung in (0.0,) if self._aims_at_zero else RUNGS:
            if self.is_over:
                return
            if self._rung is not None and self._rung < rung:
                continue
            self._rung = rung
            if not self.settles(self.bound):
                yield rung
            if not self.proves(self.bound):
                return

    @contextlib.contextmanager
    def with_goal(self, gap: float) -> Iterator[None]:
        """For stages before the rungs, which every search goes through alike, whatever gap it was asked for."""
        asked = self._asked_gap, self._gap_of_gain
        self._asked_gap, self._gap_of_gain = gap, None
        try:
            yield
        finally:
            self._asked_gap, self._gap_of_gain = asked

    def count_gain_from(self, salvage_profit: float) -> None:
        self._salvage_profit = salvage_profit

    def skip_to_fine_gap(self) -> None:
        """For a run that every rung would only repeat. It must be one that can be stopped when the search is over."""
        self._rung = min(self.gap, FINE_GAP)

    @property
    def gap(self) -> float:
        """The relative gap that the stages work towards: the rung's; without rungs, the goal's."""
        if self._aims_at_zero:
            return 0.0
        return self._asked_gap if self._rung is None else self._rung

    def aim_at_gap_zero(self) -> None:
        """For when the exact answer is cheap. The plan still counts as proved at the gap that was asked for."""
        self._aims_at_zero = True

    @property
    def tolerance(self) -> float:
        """`gap`, as money: how far a bound may lie above the profit when a stage ends."""
        return self.tolerance_near(self.profit) if self.has_answer else 0.0

    def tolerance_near(self, profit: float) -> float:
        """What `tolerance` would be, if the best answer earned this."""
        if self._rung is None and not self._aims_at_zero:
            return self._goal_tolerance_near(profit)
        return self._tolerance(self.gap, profit)

    def settles(self, bound: float) -> bool:
        """Whether nothing under this bound is worth looking for."""
        return bound <= self.profit + self.tolerance

    @property
    def cutoff(self) -> float:
        """Nothing under this bound is better than the best plan, at any gap."""
        return self.profit + self.tolerance_at(0.0)

    def within_noise(self, bound: float) -> bool:
        return bound <= self.profit + self.noise

    def is_within(self, gap: float) -> bool:
        """Whether the best plan is proved to this gap."""
        return self.bound <= self.profit + self.tolerance_at(gap) or self.within_noise(self.bound)

    def proves(self, bound: float) -> bool:
        """Whether this bound settles the search, or comes as near to that as a solver can."""
        return self.settles(bound) or self.within_noise(bound)

    def is_proved(self) -> bool:
        """Whether the best plan meets the goal; or, without a plan, that there is none."""
        return self.bound <= self.profit + self._goal_tolerance or self.within_noise(self.bound)

    @property
    def is_over(self) -> bool:
        tolerance = self.tolerance_at(0.0) if self._aims_at_zero else self._goal_tolerance
        return self.bound <= self.profit + tolerance or self.budget.spent

    @property
    def _goal_tolerance(self) -> float:
        return self._goal_tolerance_near(self.profit) if self.has_answer else 0.0

    def _goal_tolerance_near(self, profit: float) -> float:
        tolerance = self._tolerance(self._asked_gap, profit)
        if self._gap_of_gain is None:
            return tolerance
        # Taken of the plan's gain, and a little less, it also holds of the bound's, whatever their signs.
        of_gain = 0.99 * self._gap_of_gain * abs(profit - self._salvage_profit)
        return min(tolerance, of_gain + self._tolerance(0.0, profit))

    def tolerance_at(self, gap: float) -> float:
        return self._tolerance(gap, self.profit) if self.has_answer else 0.0

    def _tolerance(self, gap: float, profit: float) -> float:
        # A little less than the gap, so that rounding cannot report a larger one; and never quite nothing.
        return 0.999 * gap * abs(profit) + 1e-3 * self.noise

    # The size of the money

    @property
    def _money_size(self) -> float:
        """What noise is relative to."""
        if not self.has_answer:
            return 0.0
        return max(self.turnover, self.stake / 30) if self.turnover else self.stake

    @property
    def noise(self) -> float:
        return NOISE * self._money_size

    # Words for the user

    @property
    def status(self) -> Status:
        if self.has_answer:
            return "optimal" if self.is_proved() else "feasible"
        return "infeasible" if self.is_proved() else "no_solution"

    @property
    def stated_bound(self) -> float | None:
        bound = self.profit if self.within_noise(self.bound) else self.bound
        return bound if math.isfinite(bound) else None

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._notes)

    def note(self, warning: str) -> None:
        """An empty one is passed over."""
        if warning and warning not in self._notes:
            self._notes.append(warning)

    def report(self, stage: str) -> None:
        self._reporter.stage(stage, self.profit, self.bound)
