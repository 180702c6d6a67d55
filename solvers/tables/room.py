"""Taking prohibitive costs out of a model, so that its money can be scaled to the amounts that decide.

With each class at its best entry and nothing else to pay, a plan would earn B. A verified plan earns P. So no better
plan loses more than B − P by any one decision, and that is the *room*. Entries and overtime that lose more are left
out. Other costs are cut down to the room, which can only raise a bound.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...formulation.limits import Limit
from ...formulation.profit_table import ProfitTable
from ...formulation.rules.shape import GeneralRows, Variable
from ...instances.values.numbers import floor

WORTH_RESCALING = 10
"""A model is made anew only if that makes its largest amount of money so many times smaller."""
OUTSIDE_TABLES = 1e-3
"""So much of a cost outside the tables counts in a model's scale, to keep it in reach where they are level."""


@dataclass(frozen=True)
class Room:
    money: float = math.inf

    @classmethod
    def for_loss(cls, most_loss: float, turnover: float) -> Room:
        """More than is needed, so that no rounding matters, and a cost that is cut down is still never paid."""
        return cls(2 * max(most_loss, 0.0) + turnover)

    def table(self, table: ProfitTable) -> ProfitTable:
        if self.money == math.inf:
            return table
        is_affordable = table.profit >= table.profit.max() - self.money
        return table if is_affordable.all() else table[np.flatnonzero(is_affordable)]

    def cost(self, cost: float) -> float:
        return min(cost, self.money)

    def amount(self, most: float, price: float) -> float:
        """Of something that is bought."""
        return min(most, self.money / price) if price else most

    def limit(self, limit: Limit) -> Limit:
        overtime = self.amount(limit.overtime_limit, limit.overtime_cost)
        if overtime == limit.overtime_limit:
            return limit
        ceiling = limit.amount + overtime
        uses = np.concatenate([limit.per_unit, limit.per_open])
        if (uses == uses.round()).all():  # then so is every plan's use
            ceiling = floor(ceiling)
        if ceiling <= limit.amount:
            return replace(limit, amount=ceiling, overtime_limit=0.0, overtime_cost=0.0)
        return replace(limit, overtime_limit=ceiling - limit.amount, overtime_cost=self.cost(limit.overtime_cost))

    def general(self, general: GeneralRows) -> GeneralRows:
        """A variable may take a small part of its cost, so these are cut down less."""
        least = -self.money / OUTSIDE_TABLES
        profit = {
            term: coefficient if isinstance(term, Variable) and term.lower < 0 else max(coefficient, least)
            for term, coefficient in general.profit.items()
        }
        return replace(general, profit=profit)


ANY_COST = Room()
