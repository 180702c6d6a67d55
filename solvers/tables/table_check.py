"""The tables set against a second route. All methods read them, so their agreement says nothing about them.

The tables sum unit by unit, over the quantities of `domains`. Here revenue comes from the closed form, and the
quantities straight from the class's keys.
"""

from __future__ import annotations

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.domains import reach
from ...formulation.profit_table import ProfitTable
from ...formulation.tables import closed_form
from ...formulation.timing import rhythm
from ...instances import Instance
from ...instances.instance import deterioration_rate
from ...instances.routes import is_priced, supply
from ...instances.salvage import salvage_value

_CHUNK = 500_000
"""Entries are compared this many at a time, to spare memory."""


def table_fault(instance: Instance, i: int, table: ProfitTable) -> str | None:
    """What is wrong with the table of class i, if anything. Every entry is compared."""
    name = instance.classes[i].name
    allowed = _allowed_quantities(instance, i)
    if not np.array_equal(table.k, allowed):
        return f"the table of class {name} does not list the {len(allowed):,} quantities that its rules allow"
    for first in range(0, len(table), _CHUNK):
        part = table[first : first + _CHUNK]
        expected, rounding = _profits(instance, i, part.k)
        agrees = np.abs(part.profit - expected) <= rounding
        if not agrees.all():
            j = agrees.argmin()
            return (
                f"the table of class {name} gives {part.profit[j]:,.6f} at k = {part.k[j]:,}, "
                f"but the closed form gives {expected[j]:,.6f}"
            )
    return None


def _allowed_quantities(instance: Instance, i: int) -> Ints:
    c = instance.classes[i]
    k = np.arange(0, reach(instance, i) + 1, c.lot_size)
    allowed = (k >= c.min_quantity) & ((k == 0) | (k >= c.min_batch))
    if c.max_quantity is not None:
        allowed &= k <= c.max_quantity
    quantities: Ints = k[allowed]
    return quantities


def _profits(instance: Instance, i: int, k: Ints) -> tuple[Floats, Floats]:
    """Class i's term of (12) at each k, and how far a sum unit by unit may lie from it by rounding."""
    c = instance.classes[i]
    if not is_priced(instance, i):
        revenue = largest_revenue = np.zeros(len(k))
    elif c.revenue_table is None:
        revenue = closed_form.revenues(rhythm(instance, i), c.price or 0.0, deterioration_rate(instance, i), k)
        largest_revenue = revenue
    else:
        given = np.array(c.revenue_table)
        revenue = given[k]
        largest_revenue = np.maximum.accumulate(np.abs(given))[k]
    salvage = salvage_value(instance, i)
    returns = instance.available[i]
    costs = c.unit_cost * k + c.setup_cost * (k > 0)
    profit = revenue + salvage * (returns - k) - costs

    money_summed = largest_revenue + abs(salvage) * supply(instance, i) + np.abs(costs)
    relative_rounding = 1e-11 + np.finfo(float).eps * k  # each of the k additions can round once
    return profit, relative_rounding * money_summed + np.finfo(float).tiny
