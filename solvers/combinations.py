"""Exhaustive search over every combination of the classes' quantities, under the shared limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..formulation.arrays import Floats, Ints
from ..formulation.limits import Limit, shared_limits
from ..instances import Instance
from ..instances.numbers import ROUNDING
from .backends.budget import Budget

_CHUNK_CELLS = 500_000
"""Plans are valued so many at a time that their quantities fill about this many cells."""

ProfitOfPlans = Callable[[Ints, Ints], Floats]
"""Takes the quantities and their positions among the choices, a plan in each column. Overtime is not its concern."""


def best_combination(
    instance: Instance, choices: Sequence[Ints], profit_of: ProfitOfPlans, budget: Budget
) -> tuple[list[int] | None, bool]:
    """The best quantities, if any meet the limits, and whether the search was complete."""
    limits = shared_limits(instance)
    plans = math.prod(map(len, choices))
    chunk = max(_CHUNK_CELLS // max(len(choices), 10), 1)
    best = None
    best_profit = -math.inf
    for first in range(0, plans, chunk):
        if budget.spent:
            return best, False
        positions = _positions(np.arange(first, min(first + chunk, plans)), choices)
        k = np.array([quantities[j] for quantities, j in zip(choices, positions, strict=True)])
        profits = profit_of(k, positions)
        for limit in limits:
            profits -= cost_under(limit, k)
        if profits.max() > best_profit:
            best = k[:, profits.argmax()].tolist()
            best_profit = profits.max()
    return best, True


def _positions(plan_numbers: Ints, choices: Sequence[Ints]) -> Ints:
    """Each plan's number, read as one digit for each class."""
    positions = np.empty((len(choices), len(plan_numbers)), dtype=np.int64)
    for i, quantities in enumerate(choices):
        plan_numbers, positions[i] = np.divmod(plan_numbers, len(quantities))
    return positions


def cost_under(limit: Limit, k: Ints) -> Floats:
    """What each plan pays for overtime; infinite for a plan that breaks the limit."""
    used = limit.per_unit @ k + limit.per_open @ (k > 0)
    overtime_paid = limit.overtime_cost * np.maximum(used - limit.amount, 0)
    breaks = limit.sign * (used - limit.ceiling) > ROUNDING * limit.ceiling
    return np.where(breaks, math.inf, overtime_paid)
