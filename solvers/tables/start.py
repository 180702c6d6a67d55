"""What a search over tables needs first: the size of the money, and some plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.domains import domains
from ...formulation.profit_table import ProfitTable
from ..linked_greedy import linked_greedy
from ..search import Search
from .greedy import step_gains

NO_MODEL = "no model of profit was solved"
ROUGH_ENTRIES = 300_000


def set_stake(search: Search, tables: Sequence[ProfitTable]) -> None:
    widest_range = max(float(np.ptp(table.profit)) for table in tables)
    first_steps = [step for table in tables for step in np.diff(table.profit[:3]).tolist()]
    search.set_stake(widest_range, first_steps)


def find_any_plan(search: Search) -> bool:
    """Unless the search has one. Returns whether it has one now."""
    if search.best is None and (k := search.any_quantities(domains(search.instance))) is not None:
        search.offer(k)
    return search.best is not None


def offer_greedy_plan(search: Search, tables: Sequence[ProfitTable]) -> None:
    _offer_walk(search, tables, [step_gains(search.instance, i, table) for i, table in enumerate(tables)])


def offer_rough_plan(search: Search, tables: Sequence[ProfitTable]) -> None:
    """The greedy's, over a few entries of each table."""
    entries_of_each = ROUGH_ENTRIES // len(tables)
    thinned = [table[:: len(table) // entries_of_each + 1] for table in tables]
    _offer_walk(search, thinned, [np.diff(table.profit) for table in thinned])


def _offer_walk(search: Search, tables: Sequence[ProfitTable], gains: Sequence[Floats]) -> None:
    k = linked_greedy(tables, gains, search.limits, search.families, search.budget)
    if k is not None:
        search.offer(k)
