"""Exhaustive search over every combination of the classes' quantities, under the shared limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..formulation.arrays import Floats, Ints
from ..formulation.families import Families, families_of
from ..formulation.limits import Limit
from ..formulation.rules.catalogue import shared_limits
from ..instances import Instance
from .backends.budget import Budget

_CHUNK_CELLS = 500_000
"""Plans are valued so many at a time that their quantities fill about this many cells."""

ProfitOfPlans = Callable[[Ints, Ints], Floats]
"""Takes the quantities and their positions among the choices, a plan in each column. Overtime is not its concern."""


class Sharings:
    """The ways in which some classes can share so many returns, built class by class. It stops beyond `most` ways."""

    def __init__(self, choices: Sequence[Ints], returns: int, most: float = math.inf) -> None:
        self._steps: list[tuple[Ints, Ints]] = []
        """For each class and each way up to it: the way of the earlier classes, and the class's own position."""
        self.count = 1
        left = np.array([returns])
        for quantities in choices:
            fitting = quantities.searchsorted(left, side="right")
            self.count = int(fitting.sum())
            if self.count > most:
                return
            earlier = np.repeat(np.arange(len(left)), fitting)
            own = np.arange(self.count) - (fitting.cumsum() - fitting)[earlier]
            left = left[earlier] - quantities[own]
            self._steps.append((earlier.astype(np.int32), own.astype(np.int32)))

    def positions(self, ways: Ints) -> Ints:
        """A row for each class, and a column for each of these ways."""
        rows = []
        for earlier, own in reversed(self._steps):
            rows.append(own[ways])
            ways = earlier[ways]
        return np.array(rows[::-1])


def best_combination(
    instance: Instance, choices: Sequence[Ints], profit_of: ProfitOfPlans, budget: Budget
) -> tuple[list[int] | None, bool]:
    """The best quantities, if any meet the limits, and whether the search was complete."""
    limits = shared_limits(instance)
    numbering = _Numbering(choices, families_of(instance))
    chunk = max(_CHUNK_CELLS // max(len(choices), 10), 1)
    best = None
    best_profit = -math.inf
    for first in range(0, numbering.plans, chunk):
        if budget.spent:
            return best, False
        positions = numbering.positions(np.arange(first, min(first + chunk, numbering.plans)))
        k = np.array([quantities[j] for quantities, j in zip(choices, positions, strict=True)])
        profits = profit_of(k, positions)
        for limit in limits:
            profits -= cost_under(limit, k)
        if profits.max() > best_profit:
            best = k[:, profits.argmax()].tolist()
            best_profit = profits.max()
    return best, True


class _Numbering:
    """A plan's number has one digit for each class that stands alone, and one for each family."""

    def __init__(self, choices: Sequence[Ints], families: Families) -> None:
        self._classes = len(choices)
        self._alone = {i: len(choices[i]) for i in np.flatnonzero(~families.has_class).tolist()}
        self._shared = [
            (members, Sharings([choices[i] for i in members], returns))
            for members, returns in zip(families.members, families.returns.tolist(), strict=True)
        ]
        self.plans = math.prod([*self._alone.values(), *(sharings.count for _, sharings in self._shared)])

    def positions(self, plan_numbers: Ints) -> Ints:
        positions = np.empty((self._classes, len(plan_numbers)), dtype=np.int64)
        for i, count in self._alone.items():
            plan_numbers, positions[i] = np.divmod(plan_numbers, count)
        for members, sharings in self._shared:
            plan_numbers, ways = np.divmod(plan_numbers, sharings.count)
            positions[members] = sharings.positions(ways)
        return positions


def cost_under(limit: Limit, k: Ints) -> Floats:
    """What each plan pays for overtime; infinite for a plan that breaks the limit."""
    used = limit.per_unit @ k + limit.per_open @ (k > 0)
    overtime_paid = limit.overtime_cost * np.maximum(used - limit.amount, 0)
    breaks = limit.sign * (used - limit.ceiling) > limit.rounding(k)
    return np.where(breaks, math.inf, overtime_paid)
