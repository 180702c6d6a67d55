"""A set of tables, restated in the small numbers that a solver resolves best."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.encodings import Encoding
from ...formulation.limits import Limit
from ...formulation.profit_table import ProfitTable, shifted_and_scaled
from ...formulation.scaling import coarsened
from ...formulation.tables.milp import assemble
from ...instances.routes import supplies
from ..backends.outcome import SPAN, Outcome
from ..search.state import Search
from .room import ANY_COST, OUTSIDE_TABLES, WORTH_RESCALING, Room


class Subproblem:
    """The model holds only the `free` classes. It counts their k from `base`, and their profit from each table's best.

    So k = base + the model's k, and profit = offset + money × the model's objective.
    A `room` is for the costs outside the tables, which the caller has cut to it already.
    """

    def __init__(self, search: Search, tables: Sequence[ProfitTable], free: list[int], base: Ints, room: Room) -> None:
        self._search = search
        self.given_tables = tables
        self.room = room
        self.free = free
        self.base = base
        best_profits = [float(table.profit.max()) for table in tables]
        self.offset = math.fsum([*best_profits, search.constant])

        profit_ranges = [best_profits[i] - float(tables[i].profit.min()) for i in free]
        limits = [room.limit(limit) for limit in search.limits]
        general = room.general(search.general)
        other_money = [*(limit.overtime_price for limit in limits), general.largest_profit]
        self.stake = max(*profit_ranges, OUTSIDE_TABLES * max(other_money))
        self.money = self.stake / SPAN or 1.0

        self.tables = [shifted_and_scaled(tables[i], int(base[i]), best_profits[i], self.money) for i in free]
        self.limits = [self._restated_limit(limit) for limit in limits]
        self.families = search.families.among(free, base)
        self.general = general.in_money(self.money)
        """They speak of the instance's classes and quantities, so only a `whole` subproblem can have any."""

    @classmethod
    def reduced(cls, search: Search, tables: Sequence[ProfitTable], room: Room = ANY_COST) -> Self:
        """Classes with one entry leave the model, and the others start near k = 0."""
        free = [i for i, table in enumerate(tables) if len(table) > 1] or [0]  # a model needs one class
        base = np.array([table.k[0] for table in tables])
        for i in free:
            base[i] = max(base[i] - tables[i].lot, 0)  # one lot short, so that an open class still has k > 0
        return cls(search, tables, free, base, room)

    @classmethod
    def whole(cls, search: Search, tables: Sequence[ProfitTable], room: Room = ANY_COST) -> Self:
        """Every class stays and keeps its k, so that only the units of money differ from `build_model`."""
        return cls(search, tables, list(range(len(tables))), np.zeros(len(tables), dtype=np.int64), room)

    def _restated_limit(self, limit: Limit) -> Limit:
        open_outside_model = self.base > 0
        open_outside_model[self.free] = False
        already_used = float(limit.per_unit @ self.base + limit.per_open @ open_outside_model)
        return replace(
            limit,
            per_unit=limit.per_unit[self.free],
            per_open=limit.per_open[self.free],
            amount=limit.amount - already_used,
            overtime_cost=limit.overtime_cost / self.money,
        )

    def model(
        self, encodings: Sequence[Encoding], integer: bool = True, totals: bool = False, coarse: bool = False
    ) -> Any:
        """A `coarse` model may let a plan miss a limit of many digits by a hair."""
        limits = [coarsened(limit) for limit in self.limits] if coarse else self.limits
        general = self.general
        if coarse:
            general = replace(general, rows=[replace(row, exact_to=None) for row in general.rows])
        pause = self._search.budget.check
        model = assemble(
            self.tables, encodings, limits, self.families, integer=integer, totals=totals, pause=pause, general=general
        )
        self._search.on_model(self, model)
        return model

    @property
    def has_many_digits(self) -> bool:
        return any(limit.exact_to is not None for limit in self.limits)

    def set_start(self, model: Any, k: Sequence[int]) -> bool:
        """Give the model a plan to start from. False if the plan does not lie within these tables."""
        above_base = np.array(k) - self.base
        if np.delete(above_base, self.free).any():
            return False
        start = above_base[self.free].tolist()
        if not all(units in table.k for units, table in zip(start, self.tables, strict=True)):
            return False
        for block, units in zip(model.classes.values(), start, strict=True):
            block.k.value = units
            block.open.value = int(units > 0)
        return True

    @staticmethod
    def solution(model: Any) -> Floats:
        """The solved model's own k."""
        return np.array([block.k.value or 0.0 for block in model.classes.values()])

    def quantities(self, solution: Floats) -> Floats:
        """The whole instance's k."""
        k = self.base.astype(float)
        k[self.free] += solution
        return k

    def plan(self, model: Any) -> list[int]:
        """The whole instance's k, in the solved model. Integers come back as 2.99999999999."""
        rounded = np.rint(self.solution(model))
        return [int(units) for units in self.quantities(rounded)]

    def plan_below(self, model: Any) -> list[int]:
        """Like `plan`, with each class at the last entry of its table that the solution reaches."""
        reached = []
        for table, k in zip(self.tables, self.solution(model).tolist(), strict=True):
            entries_reached = int(table.k.searchsorted(int(k + 1e-6), side="right"))
            reached.append(table.k[max(entries_reached - 1, 0)])
        return [int(units) for units in self.quantities(np.array(reached))]

    def profit(self, objective: float) -> float:
        return self.offset + self.money * objective

    def bound(self, outcome: Outcome) -> float:
        return self._search.beyond_tolerances(self.profit(outcome.bound), self.stake)

    def without_prohibitive_costs(self) -> Subproblem | None:
        """Of a `whole` one: the same within the best plan's room. None unless that has a far smaller stake."""
        search = self._search
        if not search.has_answer:
            return None
        most_profit = self.offset + search.general.most_profit(supplies(search.instance))
        room = Room.for_loss(most_profit - search.profit, search.turnover)
        if WORTH_RESCALING * room.money >= self.stake:
            return None
        smaller = Subproblem.whole(search, [room.table(table) for table in self.given_tables], room)
        return smaller if WORTH_RESCALING * smaller.stake < self.stake else None
