"""Each class's term of objective (12), summed unit by unit into a table over the integer k."""

from __future__ import annotations

import numpy as np

from ...instances import Instance
from ...instances.instance import deterioration_rate
from ...instances.salvage import salvage_value, unit_charge
from ..arrays import Floats
from ..profit_table import ProfitTable
from ..rules.quantities import domain
from ..timing import rhythm


def unit_revenues(instance: Instance, i: int, units: int) -> Floats:
    """What the 1st, 2nd, ... remanufactured unit of class i earns."""
    c = instance.classes[i]
    if c.revenue_table is not None:
        return np.diff(np.array(c.revenue_table[: units + 1]))
    if c.price is None:  # only its routes make use of it
        return np.zeros(0)
    finish_times = rhythm(instance, i).finish_times(units)
    return c.price * np.exp(-deterioration_rate(instance, i) * finish_times)


def unit_gains(instance: Instance, i: int, units: int) -> Floats:
    """What each unit earns above salvaging it, after its unit cost and before any setup cost."""
    return unit_revenues(instance, i, units) - unit_charge(instance, i)


def class_table(instance: Instance, i: int) -> ProfitTable:
    """A route has no returns to salvage, so its table holds what it gains over its source's salvage."""
    c = instance.classes[i]
    allowed = domain(instance, i)
    revenue_of_none = c.revenue_table[0] if c.revenue_table else 0.0
    profit_of_none = salvage_value(instance, i) * instance.available[i] + revenue_of_none

    profit = np.zeros(allowed.most + 1)
    np.cumsum(unit_gains(instance, i, allowed.most), out=profit[1:])
    profit[1:] -= c.setup_cost
    profit += profit_of_none

    k = allowed.values()
    if len(k) < len(profit):
        profit = profit[k]
    return ProfitTable(k, profit, allowed.lot)


def class_tables(instance: Instance) -> list[ProfitTable]:
    return [class_table(instance, i) for i in range(len(instance.classes))]
