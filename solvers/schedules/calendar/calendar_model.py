"""The schedule model with a calendar, behind the interface that the models share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ....formulation.arrays import Floats
from ....instances import Instance
from ...backends.budget import Budget
from ...greedies.linked import Greedy
from ...model import Candidate, Enumerated
from ...result import Batch
from ..schedule_model import ScheduleModel
from .dispatch import dispatch_plans, dispatch_quantities
from .enumeration import SMALL_STEPS, enumerate_periods, step_count
from .spares import gains_of_spares

if TYPE_CHECKING:
    from ...conflicts.deletion import Conflict
    from ...search.state import Search


class CalendarModel(ScheduleModel):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        # With items, even the best known plans of real size lie some 0.3% below the bound, and often more.
        self.default_gap = 5e-3 if instance.items else 1e-3
        if instance.items:
            self.default_gap_of_gain = 0.02

    def run_stages(self, search: Search, head_start: bool) -> None:
        from .search.stages import solve_calendar

        solve_calendar(search, head_start)

    def dispatch(self, greedies: Sequence[Greedy], budget: Budget) -> Iterator[Candidate]:
        return dispatch_plans(self.instance, budget, greedies)

    def enumerate(self, budget: Budget) -> Enumerated:
        return enumerate_periods(self.instance, budget)

    def simple_plan(self, k: list[int], budget: Budget) -> Candidate:
        return Candidate(k, dispatch_quantities(self.instance, k, budget).schedule)

    def conflict(self, budget: Budget) -> Conflict:
        from .conflict import CalendarDeletion

        return CalendarDeletion(self.instance, budget).conflict()

    def is_small(self) -> bool:
        return step_count(self.instance) <= SMALL_STEPS

    def finest_quick_gap(self) -> float:
        return 0.0 if self.is_small() else self.default_gap

    def capacity_prices(
        self, k: Sequence[int], schedule: Sequence[Batch], budget: Budget
    ) -> dict[tuple[str, int], float] | None:
        from .margins import capacity_prices

        return capacity_prices(self.instance, k, schedule, budget)

    def further_gains(self, i: int, made: int, most: int, schedule: Sequence[Batch]) -> Floats:
        return gains_of_spares(self.instance, i, schedule)[: most - made]
