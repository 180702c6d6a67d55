"""The pruned search, which is good at any moment: a strong plan first, then a bound, then ever tighter ones.

The tree in tree/ finds plans, and divides the problem into parts. What it cannot settle goes to the MILP, part by part.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ...instances.numbers import counted
from ..backends.budget import OutOfTimeError
from ..backends.highs_worker import own_scheduler
from ..search import Search
from .prices import better_plans_at_most
from .pruning import Pruning
from .start import NO_MODEL, find_any_plan, offer_greedy_plan, offer_rough_plan, set_stake
from .tree.entries import Entries
from .tree.explorer import Explorer
from .tree.parts import Part
from .tree.rows import Rows

FEW_PLANS = 1e6
"""Where the entries that could still matter make no more plans than this, the search goes on to gap 0."""
MANY_CLASSES = 1_000
MANY_ENTRIES = 3_000_000
"""Beyond either, the first LP is slow, and so is the greedy. A rough plan then goes first."""
LONG_RUN = 12
"""Between runs that are shorter on average, a solver's cuts do more than the tree's speed."""


def search_pruned(search: Search, tables: Sequence[ProfitTable], encoding: Encoding, insisted: bool) -> str:
    """Returns the words for how it went. An encoding or a solver that the user chose is `insisted` on."""
    if not all(len(table) for table in tables):
        find_any_plan(search)  # there is none, and this records the proof
        return NO_MODEL
    set_stake(search, tables)
    is_huge = len(tables) > MANY_CLASSES or sum(map(len, tables)) > MANY_ENTRIES
    stages = None
    with own_scheduler(), contextlib.suppress(OutOfTimeError):
        if not search.is_linked:
            search.aim_at_gap_zero()  # each class stands alone, so the exact answer costs nothing more
            offer_greedy_plan(search, tables)
        elif is_huge:
            offer_rough_plan(search, tables)

        with contextlib.suppress(OutOfTimeError):
            entries = Entries(tables, Rows(search.limits, search.families), search.budget)
            stages = _Stages(search, entries, encoding, insisted)
            stages.explorer.head_start()
        # So that the search never ends below the greedy. A time limit of 0 leaves no other plan.
        if search.is_linked and not is_huge:
            offer_greedy_plan(search, tables)

        if find_any_plan(search) and stages:
            search.budget.check()
            stages.tighten()
    return stages.description if stages else NO_MODEL


class _Stages:
    """A MILP that is insisted on takes the place of the beam, and is run at least once."""

    def __init__(self, search: Search, entries: Entries, encoding: Encoding, insisted: bool) -> None:
        self._search = search
        self._entries = entries
        self._insisted = insisted
        self.explorer = Explorer(search, entries, self._most_nodes(), uses_beam=not insisted)
        self._pruning = Pruning(search, entries, encoding, whole_bound=lambda: self.explorer.bound)

    @property
    def description(self) -> str:
        nodes = f"branch and bound on the LP relaxation took {counted(self.explorer.tree.nodes, 'node')}"
        if not self._pruning.most_kept:
            return f"{nodes}, and no table had to be encoded"
        kept = f"{self._pruning.most_kept:,} of {len(self._entries.k):,}"
        return f"{nodes}, and exact pruning kept at most {kept} table entries"

    def _most_nodes(self) -> int:
        if len(self._entries.k) > LONG_RUN * len(self._entries.run_first):
            return min(40_000, 10_000_000 // len(self._entries.tables))  # each open node holds a box
        return 0 if self._insisted else 2_000

    def tighten(self) -> None:
        """The search must have a plan."""
        search = self._search
        y = self.explorer.tree.root_prices
        if self._insisted:
            whole = Part(self._entries.whole, search.bound, y, mean=None)
            self._pruning.solve_first_round(whole)
            search.tighten(whole.bound)
        self._climb_rungs()
        if search.gap and better_plans_at_most(search, self._entries, y, FEW_PLANS):
            search.aim_at_gap_zero()
            self._climb_rungs()

    def _climb_rungs(self) -> None:
        search = self._search
        for _ in search.rungs():
            self.explorer.explore()
            if search.is_over:
                return
            for part in self.explorer.remaining():
                if not search.is_over and not search.proves(part.bound):
                    self._pruning.solve(part, is_only_part=self.explorer.is_one_part)
