"""The bound and the losses that follow from prices for the shared limits.

For any prices y ≥ 0,  B = y·capacity + Σ_i max_k (f_i(k) − y·use_i(k))  bounds the profit. An entry's loss is its
shortfall from its class's maximum, and a plan earns at most B less the losses of its entries. The best prices are
the duals of the LP relaxation, in tables/tree/relaxation.py. Poor prices cost time, never exactness.
The returns that a class shares with its routes have a price like any limit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Floats
from ....formulation.profit_table import ProfitTable
from ...search.state import Search
from ..tree.entries import Box, Entries
from ..tree.leaves import price_bound
from .whole_families import sharpen_losses


@dataclass(frozen=True)
class Prices:
    bound: float
    tables: list[ProfitTable]
    """Of the entries in the box."""
    losses: list[Floats]
    """For each class, one for each of those entries."""


def at_prices(search: Search, entries: Entries, box: Box, y: Floats) -> Prices:
    tables = entries.tables_in(box)
    losses = list(entries.losses_in(box, y, search.budget.paced(range(len(tables)))))
    unavoidable = sharpen_losses(losses, tables, search.families, entries.rows.of_families(y))
    return Prices(price_bound(search, entries, box, y) - unavoidable, tables, losses)


def better_plans_at_most(search: Search, entries: Entries, y: Floats, count: float) -> bool:
    """Whether the entries that a better plan could use make no more than this many plans."""
    affordable_loss = price_bound(search, entries, entries.whole, y) - search.profit
    plans = 1
    for losses in entries.losses_in(entries.whole, y, search.budget.paced(range(len(entries.tables)))):
        plans *= max(int(np.count_nonzero(losses <= affordable_loss)), 1)
        if plans > count:
            return False
    return True
