"""The model for shared stations, behind the interface that both models share."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ...formulation.arrays import Floats
from ...formulation.encodings import EncodingChoice
from ...formulation.schedules.formulation import refuse_encoding
from ...formulation.schedules.lines import working_lines
from ...instances.errors import TooLargeError
from ...instances.routes import supplies
from ...instances.salvage import unit_charge
from ..backends.budget import Budget, OutOfTimeError
from ..greedies.hull import hull_greedy
from ..greedies.linked import Greedy, linked_greedy
from ..model import Approach, Candidate, Enumerated, Model
from ..result import Batch
from .curves import appended_revenues, scheduled_revenues
from .dispatch import dispatch_plans, dispatch_quantities
from .enumeration import SMALL_MIXES, enumerate_schedules, mix_count

if TYPE_CHECKING:
    from ..search.state import Search


class ScheduleModel(Model):
    default_gap = 1e-4
    has_schedule = True

    def milp(self, search: Search, encoding: EncodingChoice, prune: bool) -> Approach:
        refuse_encoding(encoding)
        with contextlib.suppress(OutOfTimeError):
            self._offer_the_rules_plans(search)
            self.run_stages(search, head_start=prune)
        return Approach("tangents", "a schedule has no tables; tangents bound each window's revenue")

    def _offer_the_rules_plans(self, search: Search) -> None:
        """So that the search never ends below either greedy."""
        if search.general.decides_by_period:  # the rule sees only a class's own price, so it would make nothing
            return
        search.report("Dispatching by rule")
        try:
            for plan in self.dispatch([linked_greedy, hull_greedy], search.budget):
                search.record.add_step("the dispatching rule")
                search.offer(plan.k, plan.schedule)
        except TooLargeError:
            if search.incumbent is None:  # an instance that the first could schedule is never refused
                raise

    def run_stages(self, search: Search, head_start: bool) -> None:
        from .stations.stages import solve_stations

        solve_stations(search, head_start)

    def greedy(self, budget: Budget) -> Candidate | None:
        return next(self.dispatch([linked_greedy], budget), None)

    def hull(self, search: Search) -> None:
        # The tables are only the rule's estimates, so their envelopes bound nothing.
        for found in self.dispatch([hull_greedy], search.budget):
            search.offer(found.k, found.schedule)

    def dispatch(self, greedies: Sequence[Greedy], budget: Budget) -> Iterator[Candidate]:
        return dispatch_plans(self.instance, budget, greedies)

    def enumerate(self, budget: Budget) -> Enumerated:
        return enumerate_schedules(self.instance, budget)

    def simple_plan(self, k: list[int], budget: Budget) -> Candidate:
        return dispatch_quantities(self.instance, k, budget)

    def greedy_is_exact(self) -> bool:
        return False

    def is_small(self) -> bool:
        return mix_count(self.instance) <= SMALL_MIXES

    def reaches_gap_zero(self) -> bool:
        if not self.is_small():
            return False
        return all(line.has_one_beta for line in working_lines(self.instance, supplies(self.instance)))

    def shared_fault(self) -> str | None:
        return None  # only the MILP values a window by ρ; the rule and enumeration go unit by unit

    def unit_revenues(self, i: int, schedule: Sequence[Batch]) -> Floats:
        return scheduled_revenues(self.instance, i, schedule)

    def further_gains(self, i: int, made: int, most: int, schedule: Sequence[Batch]) -> Floats:
        return appended_revenues(self.instance, i, most - made, schedule) - unit_charge(self.instance, i)
