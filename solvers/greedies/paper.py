"""The greedy of Pazoki and Abdul-Kader (2016), section 3.4, and when it is exact."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.profit_table import ProfitTable
from ...formulation.tables.profits import unit_gains
from ...instances import Instance


def paper_greedy(gains: Iterable[float]) -> int:
    """Start at k = 0, and admit one more unit while it earns strictly more than its salvage.

    `gains` is what the 1st, 2nd, ... unit of one class earns above salvage. Objective (12) is a sum over the classes,
    so each is decided alone. It is concave, so the first unit that does not pay marks the optimum.
    """
    admitted = 0
    for gain in gains:
        if gain <= 0:
            break
        admitted += 1
    return admitted


def step_gains(instance: Instance, i: int, table: ProfitTable) -> Floats:
    """What each step to the next allowed quantity earns above salvage. In the paper's model, a step is one unit.

    The first step bears the setup cost and any minimum batch. The gains come from the units' own values, because a
    difference between two profits in the millions would round away a tiny one.
    """
    if len(table) < 2:
        return np.zeros(0)
    units = unit_gains(instance, i, int(table.k[-1]))
    gains = np.add.reduceat(units, table.k[:-1])
    if table.k[0] == 0:
        gains[0] -= instance.classes[i].setup_cost
    return gains


def steps_are_alike(tables: Sequence[ProfitTable]) -> bool:
    """Whether all steps take the same number of units. Among concave routes, the best step is then never regretted.

    With steps of several sizes, sharing out the returns is a knapsack problem.
    """
    sizes = {size for table in tables for size in np.unique(np.diff(table.k)).tolist()}
    return len(sizes) <= 1


def is_concave(table: ProfitTable) -> bool:
    """Whether no step gains more for each of its units than the step before, as section 3.4 needs."""
    if len(table) < 3:
        return True
    if not table.concave_when_open:
        return False
    # That leaves the step from k = 0, which a setup cost can make worse than the next.
    first_slope, second_slope = np.diff(table.profit[:3]) / np.diff(table.k[:3])
    rounding = 4e-15 * np.abs(table.profit[:3]).max()
    return bool(second_slope <= first_slope + rounding)
