"""What the stages of one MILP solve share: the best verified plan, the best bound, and the time left.

Stages offer plans and bounds. Only the search changes its own state.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ...formulation.domains import Domain
from ...formulation.families import families_of
from ...formulation.rules.shape import GeneralRows
from ...formulation.scaling import scaled_limits, scaled_rules
from ...instances import Instance
from ...instances.salvage import all_salvaged, leftover_salvage
from ..backends.budget import Budget, Progress
from ..backends.outcome import NOT_RUN, Outcome
from ..backends.solver import Solver
from ..conflicts.feasibility import find_plan
from ..result import Batch
from ..verifier.audit import Audit, audit
from ..verifier.own_rules import OwnValues, Values
from .proof import Proof, capped_stake


class Search(Proof):
    def __init__(
        self,
        instance: Instance,
        solver: Solver,
        budget: Budget,
        gap: float,
        progress: Progress | None = None,
        gap_of_gain: float | None = None,
    ) -> None:
        super().__init__(budget, gap, gap_of_gain, all_salvaged(instance), progress)
        self.instance = instance
        self.solver = solver
        self.limits = scaled_limits(instance)
        self.general = GeneralRows.of(scaled_rules(instance))
        self.families = families_of(instance)
        self.constant = leftover_salvage(instance)
        """Profit that no table holds."""
        self.serves_a_model = False
        """As in `Options`."""
        self._incumbent: Audit | None = None
        self.last_fault: str | None = None
        """Why the verifier rejected the latest plan that it saw, if it did."""
        self.on_model: Callable[[Any, Any], None] = lambda subproblem, model: None
        """It is told of each model over tables, as that is built."""

    def afresh(self) -> Search:
        """A silent search with the same goal and the same time, which knows nothing of what this one has found."""
        return Search(self.instance, Solver(), self.budget, self._asked_gap, gap_of_gain=self._gap_of_gain)

    @property
    def is_linked(self) -> bool:
        """Whether one class's quantity can restrict another's."""
        return bool(self.limits or self.families or self.general)

    def solve(self, model: Any, solver: Solver | None = None, **request: Any) -> Outcome:
        """Run a model of the profit, on the search's own solver unless another is given. The rest is `Solver.run`'s."""
        solver = solver or self.solver
        outcome = solver.run(model, self.budget, **request)
        if outcome is not NOT_RUN and outcome.status != "failed":
            self.record.add_model(model, solver.name)
        return outcome

    # Plans

    @property
    def incumbent(self) -> Audit | None:
        """The best plan so far."""
        return self._incumbent

    @property
    def profit(self) -> float:
        if self._incumbent is None or self._incumbent.profit is None:
            return -math.inf
        return self._incumbent.profit

    @property
    def turnover(self) -> float:
        return self._incumbent.turnover if self._incumbent else 0.0

    def offer(self, k: Sequence[int], schedule: Sequence[Batch] | None = None, values: Values | None = None) -> bool:
        """Keep the plan if the verifier accepts it and it is better. Returns whether it was accepted.

        `values` are a solver's for the rules' own variables. They spare the verifier a search for those.
        """
        best = self._incumbent
        if best is not None and schedule is None and tuple(k) == best.k and best.own.is_best:
            self.last_fault = None
            return True
        checked = audit(self.instance, k, schedule, own_values=OwnValues.within(self.budget, values))
        self.last_fault = next(iter(checked.broken), None)
        if checked.broken or checked.profit is None:
            return False
        self.keep_if_better(checked)
        return True

    def keep_if_better(self, checked: Audit) -> None:
        """For a plan that the verifier has accepted."""
        assert checked.profit is not None
        rounding = 1e-14 * checked.turnover
        is_better = checked.profit > self.profit + rounding
        if is_better:
            self._incumbent = checked
        self._drop_refuted_bound()
        if is_better:
            self._reporter.better_plan(self.profit, self.bound)

    def any_quantities(self, allowed: Sequence[Domain]) -> list[int] | None:
        """Quantities that meet every rule. If there are provably none, the bound records it."""
        self.report("Looking for any plan")
        found = find_plan(allowed, self.limits, self.families, self.solver, self.budget, general=self.general)
        self.record.add_step("a check of the rules alone", found.solver)
        self.note(found.message)
        if found.k is not None:
            return [int(units) for units in found.k]
        if found.proved:
            self.tighten(-math.inf, source="the rules alone")
        return None

    def rests_at_nothing(self) -> None:
        """For when no plan can gain by any unit. That proves the best plan, if nothing else is left to decide."""
        if self._incumbent is not None and self._incumbent.own.is_best:
            self.tighten(self.profit)

    def set_stake(self, largest: float, unit_values: Iterable[float]) -> None:
        dearest_overtime = max((limit.overtime_cost for limit in self.limits), default=0.0)
        self.stake = capped_stake(largest, unit_values) or max(dearest_overtime, self.general.largest_profit)
