"""The pruned search: a presolve, then the Pyomo model over the entries that it leaves, then ever tighter bounds.

The tree in tables/tree/ is the presolve. It prices the limits, finds a plan to start from, and divides the problem into
leaves. The solver always gets the pruned model next. What that leaves open is settled leaf by leaf.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from ....formulation.encodings import Encoding
from ....formulation.profit_table import ProfitTable
from ...backends.budget import OutOfTimeError
from ...backends.highs.worker import own_scheduler
from ...search.proof import FINE_GAP
from ...search.state import Search
from ..start import Greedies, find_any_plan, set_stake
from ..tree.entries import Entries
from ..tree.explorer import Explorer
from ..tree.leaves import Leaf
from ..tree.rows import Rows
from .losses import better_plans_at_most
from .rounds import Pruning

FEW_PLANS = 1e6
"""Where the entries that could still matter make no more plans than this, the search goes on to gap 0."""
MANY_CLASSES = 1_000
"""With more, the first LP is slow, so the greedy goes before it."""
LONG_RUN = 12
"""Between runs that are shorter on average, a solver's cuts do more than the tree's speed."""
MOST_NODES = 40_000
_MOST_NUMBERS = 10_000_000
"""Nodes times classes, since each open node holds a box."""
PRESOLVE_GAP = 1e-4
PRESOLVE_NODES = 300
"""The solver gets its first model once the tree has reached that gap, or has taken so many nodes."""
GOOD_GAP = 1e-2
NODES_BEFORE_GREEDIES = 3_000
"""The greedies seldom beat a plan within that gap, so they wait while the tree takes so many nodes."""


def search_pruned(search: Search, tables: Sequence[ProfitTable], encoding: Encoding, insisted: bool) -> str:
    """Returns the words for what was encoded. An encoding or a solver that the user chose is `insisted` on."""
    if not all(len(table) for table in tables):
        find_any_plan(search)  # there is none, and this records the proof
        return ""
    set_stake(search, tables)
    greedies = Greedies(search, tables)
    greedy_goes_first = not search.is_linked or len(tables) > MANY_CLASSES or greedies.are_slow
    stages = None
    with own_scheduler(), contextlib.suppress(OutOfTimeError):
        if not search.is_linked:
            search.aim_at_gap_zero()  # each class stands alone, so the exact answer costs nothing more
        if greedy_goes_first:
            greedies.offer_first()

        with contextlib.suppress(OutOfTimeError):
            entries = Entries(tables, Rows(search.limits, search.families), search.budget)
            stages = _Stages(search, entries, encoding, insisted)
            stages.explorer.head_start()
        if not greedy_goes_first:
            greedies.offer_first()  # a time limit of 0 leaves no other plan
        if search.incumbent is None:
            greedies.offer_both()

        if find_any_plan(search) and stages:
            search.budget.check()
            stages.tighten(greedies)
    return stages.description if stages else ""


class _Stages:
    """The beam gains only within long runs. It is left out, too, where a MILP is insisted on."""

    def __init__(self, search: Search, entries: Entries, encoding: Encoding, insisted: bool) -> None:
        self._search = search
        self._entries = entries
        has_long_runs = len(entries.k) > LONG_RUN * len(entries.run_first)
        most_nodes = min(MOST_NODES, _MOST_NUMBERS // len(entries.tables)) if has_long_runs else 0
        self.explorer = Explorer(search, entries, most_nodes, uses_beam=has_long_runs and not insisted)
        self._pruning = Pruning(search, entries, encoding, whole_bound=lambda: self.explorer.bound)

    @property
    def description(self) -> str:
        return f"exact pruning kept at most {self._pruning.most_kept:,} of {len(self._entries.k):,} table entries"

    def tighten(self, greedies: Greedies) -> None:
        """The search must have a plan."""
        search = self._search
        if search.serves_a_model:
            self.explorer.explore_up_to(PRESOLVE_NODES)
            if search.is_proved():
                return
        with search.with_goal(PRESOLVE_GAP):
            self.explorer.presolve(PRESOLVE_NODES)
        y = self.explorer.tree.root_prices
        with search.with_goal(FINE_GAP):
            self._pruning.solve_first_round(Leaf(self._entries.whole, search.bound, y, mean=None))

        if search.is_within(GOOD_GAP):
            self.explorer.explore_up_to(NODES_BEFORE_GREEDIES)
        # So that the search ends below neither. Slow ones are not worth the wait for a millionth.
        if not search.is_within(FINE_GAP if greedies.are_slow else 0.0):
            greedies.offer_both()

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
            for leaf in self.explorer.remaining():
                if not search.is_over and not search.proves(leaf.bound):
                    self._pruning.solve(leaf, is_only_leaf=self.explorer.is_one_leaf)
