"""Exhaustive search over the tables, for small instances."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.domains import domains
from ...formulation.profit_table import ProfitTable
from ...instances import Instance
from ...instances.errors import TooLargeError
from ..backends.budget import Budget
from ..combinations import best_combination
from ..model import Candidate, Enumerated

SMALL_PLANS = 2_000_000
MAX_PLANS = 20_000_000


def plan_count(instance: Instance) -> int:
    return math.prod(allowed.size for allowed in domains(instance))


def refuse_many_plans(instance: Instance) -> None:
    plans = plan_count(instance)
    if plans > MAX_PLANS:
        count = f"{plans:,}" if plans < 10**15 else f"about 1e{math.log10(plans):.0f}"
        raise TooLargeError(
            f"too large to enumerate: {count} plans, above the limit of {MAX_PLANS:,}; use the method milp"
        )


def enumerate_tables(instance: Instance, tables: Sequence[ProfitTable], budget: Budget) -> Enumerated:
    def profit_of(_: Ints, positions: Ints) -> Floats:
        total: Floats = np.sum([table.profit[j] for table, j in zip(tables, positions, strict=True)], axis=0)
        return total

    k, complete = best_combination(instance, [table.k for table in tables], profit_of, budget)
    return Enumerated(None if k is None else Candidate(k), complete)
