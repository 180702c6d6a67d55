"""Exhaustive search over every combination of allowed quantities, for small instances."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..formulation.domains import domains
from ..formulation.limits import shared_limits
from ..formulation.tables import class_tables
from ..formulation.timing import Floats, Ints
from ..instances import Instance
from ..instances.errors import TooLargeError
from ..instances.numbers import ROUNDING
from .budget import Budget

MAX_PLANS = 20_000_000
_CHUNK = 50_000


def plan_count(instance: Instance) -> int:
    return math.prod(d.size for d in domains(instance))


def enumerate_tables(instance: Instance, budget: Budget) -> tuple[list[int] | None, bool]:
    """The best plan, if any, and whether the search was complete."""
    if (plans := plan_count(instance)) > MAX_PLANS:
        count = f"{plans:,}" if plans < 10**15 else f"about 1e{math.log10(plans):.0f}"
        raise TooLargeError(
            f"too large to enumerate: {count} plans, above the limit of {MAX_PLANS:,}; use the method milp"
        )
    tables = class_tables(instance)

    def profit(_: Ints, entries: Ints) -> Floats:
        total: Floats = np.sum([table.profit[j] for table, j in zip(tables, entries, strict=True)], axis=0)
        return total

    return best_combination(instance, [table.k for table in tables], profit, budget)


def best_combination(
    instance: Instance, choices: Sequence[Ints], profit: Callable[[Ints, Ints], Floats], budget: Budget
) -> tuple[list[int] | None, bool]:
    """`profit(k, entries)` values many plans at once, one in each column, before overtime."""
    limits, plans = shared_limits(instance), math.prod(map(len, choices))
    best, best_value = None, -math.inf
    chunk = max(_CHUNK * 10 // max(len(choices), 10), 1)
    for first in range(0, plans, chunk):
        if budget.spent:
            return best, False
        number = np.arange(first, min(first + chunk, plans))
        entries = np.empty((len(choices), len(number)), dtype=np.int64)
        for i, options in enumerate(choices):
            number, entries[i] = np.divmod(number, len(options))
        k = np.array([options[j] for options, j in zip(choices, entries, strict=True)])
        value = profit(k, entries)
        for x in limits:
            used = x.per_unit @ k + x.per_open @ (k > 0)
            value -= x.overtime_cost * np.maximum(used - x.amount, 0)
            edge = x.amount + x.overtime_limit
            value[x.sign * (used - edge) > ROUNDING * edge] = -math.inf
        if value.max() > best_value:
            best, best_value = k[:, value.argmax()].tolist(), value.max()
    return best, True
