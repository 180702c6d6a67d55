"""Exhaustive search over the tables, for small instances."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.families import families_of
from ...formulation.profit_table import ProfitTable
from ...formulation.rules.quantities import domains
from ...instances import Instance
from ...instances.errors import TooLargeError
from ...instances.routes import family_members
from ..backends.budget import Budget
from ..combinations import Sharings, best_combination
from ..model import Candidate, Enumerated

SMALL_PLANS = 2_000_000
MAX_PLANS = 20_000_000


def plan_count(instance: Instance) -> int:
    """Those that the returns and each class's own rules allow. With routes, counting stops beyond MAX_PLANS."""
    allowed = domains(instance)
    families = families_of(instance)
    plans = math.prod(own.size for own, has_family in zip(allowed, families.has_class, strict=True) if not has_family)
    for members, returns in zip(families.members, families.returns.tolist(), strict=True):
        if not 0 < plans <= MAX_PLANS:
            break
        plans *= Sharings([allowed[i].values() for i in members], returns, MAX_PLANS // plans).count
    return plans


def refuse_many_plans(instance: Instance) -> None:
    plans = plan_count(instance)
    if plans > MAX_PLANS:
        count = f"{plans:,}" if plans < 10**15 else f"about 1e{math.log10(plans):.0f}"
        or_more = " or more" if family_members(instance) else ""
        raise TooLargeError(
            f"too large to enumerate: {count} plans{or_more}, above the limit of {MAX_PLANS:,}; use the method milp"
        )


def enumerate_tables(instance: Instance, tables: Sequence[ProfitTable], budget: Budget) -> Enumerated:
    def profit_of(_: Ints, positions: Ints) -> Floats:
        total: Floats = np.sum([table.profit[j] for table, j in zip(tables, positions, strict=True)], axis=0)
        return total

    k, complete = best_combination(instance, [table.k for table in tables], profit_of, budget)
    return Enumerated(None if k is None else Candidate(k), complete)
