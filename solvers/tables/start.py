"""What a search over tables needs first: the size of the money, and some plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.profit_table import ProfitTable
from ...formulation.rules.quantities import domains
from ..greedies.hull import hull_greedy
from ..greedies.linked import Greedy, linked_greedy
from ..greedies.paper import is_concave, step_gains
from ..search.state import Search

MANY_ENTRIES = 3_000_000
ROUGH_ENTRIES = 300_000


def set_stake(search: Search, tables: Sequence[ProfitTable]) -> None:
    widest_range = max(float(np.ptp(table.profit)) for table in tables)
    search.set_stake(widest_range, first_steps(tables))


def first_steps(tables: Sequence[ProfitTable]) -> list[float]:
    """What single units are worth."""
    return [step for table in tables for step in np.diff(table.profit[:3]).tolist()]


def find_any_plan(search: Search) -> bool:
    """Unless the search has one. Returns whether it has one now."""
    if search.incumbent is None and (k := search.any_quantities(domains(search.instance))) is not None:
        search.offer(k)
    return search.incumbent is not None


class Greedies:
    """They give the search a floor. Each runs once, however often it is asked for."""

    def __init__(self, search: Search, tables: Sequence[ProfitTable]) -> None:
        self._search = search
        self._tables = tables
        self._have_run: set[Greedy] = set()

    def offer_first(self) -> None:
        """The paper's greedy; on very long tables over a few entries of each, since it would be slow."""
        if not self.are_slow:
            self._offer_once(linked_greedy, "the greedy")
            return
        entries_of_each = ROUGH_ENTRIES // len(self._tables)
        thinned = [table[:: len(table) // entries_of_each + 1] for table in self._tables]
        self._offer(linked_greedy, thinned, [np.diff(table.profit) for table in thinned], "a rough greedy")

    def offer_both(self) -> None:
        self._offer_once(linked_greedy, "the greedy")
        has_opening_uses = any(limit.per_open.any() for limit in self._search.limits)
        if has_opening_uses or not all(map(is_concave, self._tables)):  # or the two would walk alike
            self._offer_once(hull_greedy, "the hull greedy")

    @property
    def are_slow(self) -> bool:
        return self._search.is_linked and sum(map(len, self._tables)) > MANY_ENTRIES

    def _offer_once(self, greedy: Greedy, name: str) -> None:
        if greedy not in self._have_run:
            self._have_run.add(greedy)
            gains = [step_gains(self._search.instance, i, table) for i, table in enumerate(self._tables)]
            self._offer(greedy, self._tables, gains, name)

    def _offer(self, greedy: Greedy, tables: Sequence[ProfitTable], gains: Sequence[Floats], name: str) -> None:
        search = self._search
        k = greedy(tables, gains, search.limits, search.families, search.budget)
        search.record.add_step(name)
        if k is not None:
            search.offer(k)
