"""The paper's model, behind the interface that both models share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...formulation.arrays import Floats
from ...formulation.domains import reach
from ...formulation.encodings import EncodingChoice, get_encoding
from ...formulation.families import families_of
from ...formulation.profit_table import ProfitTable
from ...formulation.rules.catalogue import general_rows, linking_rules
from ...formulation.scaling import scaled_limits
from ...formulation.tables import profits
from ...formulation.tables.profits import unit_gains, unit_revenues
from ...instances import Instance
from ...instances.routes import family_members
from ..backends.budget import Budget
from ..greedies.hull import hull_greedy
from ..greedies.linked import linked_greedy
from ..greedies.paper import is_concave, paper_greedy, step_gains, steps_are_alike
from ..model import Approach, Candidate, Enumerated, Model
from ..result import Batch
from .enumeration import SMALL_PLANS, enumerate_tables, plan_count, refuse_many_plans
from .table_check import table_fault

if TYPE_CHECKING:
    from ..search.state import Search

DEFAULT_GAP = 1e-6
GENERAL_GAP = 1e-5
"""With general rows nothing is pruned, and the last digit takes many times as long as the others."""


class TableModel(Model):
    has_schedule = False

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._built: list[ProfitTable] = []
        self._is_general = bool(general_rows(instance))
        self.default_gap = GENERAL_GAP if self._is_general else DEFAULT_GAP

    @property
    def tables(self) -> list[ProfitTable]:
        return self._tables_within(None)

    def _tables_within(self, budget: Budget | None) -> list[ProfitTable]:
        """Each is built once."""
        for i in range(len(self._built), len(self.instance.classes)):
            if budget:
                budget.check_with_grace()
            self._built.append(profits.class_table(self.instance, i))
        return self._built

    def milp(self, search: Search, encoding: EncodingChoice, prune: bool) -> Approach:
        from .own_encoding import on_trial
        from .stages import refuse_unpruned, solve_general, solve_pruned, solve_unpruned

        chosen = get_encoding(encoding, search.solver.native_sos)
        if self._is_general or not prune:
            refuse_unpruned(self.instance, chosen)
        search.report("Building the profit tables")
        tables = self._tables_within(search.budget)
        insisted = encoding != "auto" or search.solver.name != "highs"
        with on_trial(search, chosen, partial(self.milp, encoding="auto", prune=True)):
            if self._is_general:
                how = solve_general(search, tables, chosen, may_use_greedy=prune)
            elif prune:
                how = solve_pruned(search, tables, chosen, insisted)
            else:
                how = solve_unpruned(search, tables, chosen)
        why = "chosen because it takes any table with the fewest binaries" if encoding == "auto" else "as asked"
        return Approach(chosen.name, f"{why}; {how}")

    def greedy(self, budget: Budget) -> Candidate | None:
        if not all(len(table) for table in self._tables_within(budget)):
            return None
        gains = self._step_gains()
        limits = scaled_limits(self.instance)
        families = families_of(self.instance)
        if limits or families:
            k = linked_greedy(self.tables, gains, limits, families, budget)
            return None if k is None else Candidate(k)
        steps = [paper_greedy(own.data) for own in gains]  # an array's buffer yields plain floats, which are quicker
        return Candidate([int(table.k[taken]) for table, taken in zip(self.tables, steps, strict=True)])

    def hull(self, search: Search) -> None:
        from .hull_bound import bound_by_envelopes

        tables = self._tables_within(search.budget)
        if not all(len(table) for table in tables):
            search.tighten(-math.inf)  # a class's own rules allow no quantity
            return
        k = hull_greedy(tables, self._step_gains(), search.limits, search.families, search.budget)
        if k is not None and search.offer(k) and not self._is_general:  # the envelopes lack what such rules earn
            bound_by_envelopes(search, tables)

    def _step_gains(self) -> list[Floats]:
        return [step_gains(self.instance, i, table) for i, table in enumerate(self.tables)]

    def enumerate(self, budget: Budget) -> Enumerated:
        refuse_many_plans(self.instance)
        return enumerate_tables(self.instance, self._tables_within(budget), budget)

    def simple_plan(self, k: list[int], budget: Budget) -> Candidate:
        return Candidate(k)

    def greedy_is_exact(self) -> bool:
        if linking_rules(self.instance) or not all(map(is_concave, self.tables)):
            return False
        return all(steps_are_alike([self.tables[i] for i in own]) for own in family_members(self.instance).values())

    def is_small(self) -> bool:
        return plan_count(self.instance) <= SMALL_PLANS

    def reaches_gap_zero(self) -> bool:
        stand_alone = not linking_rules(self.instance) and not family_members(self.instance)
        return stand_alone or self.is_small() or self.greedy_is_exact()

    def shared_fault(self) -> str | None:
        faults = (table_fault(self.instance, i, table) for i, table in enumerate(self.tables))
        return next(filter(None, faults), None)

    def unit_revenues(self, i: int, schedule: Sequence[Batch]) -> Floats:
        return unit_revenues(self.instance, i, reach(self.instance, i))

    def further_gains(self, i: int, made: int, most: int, schedule: Sequence[Batch]) -> Floats:
        return unit_gains(self.instance, i, most)[made:]
