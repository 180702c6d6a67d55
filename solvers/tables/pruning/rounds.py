"""Exact pruning by price: solve a leaf's MILP over the entries of small loss, and widen until no others can matter.

A plan that uses an entry of loss ℓ earns at most B − ℓ (see losses.py). So the larger of the kept entries' own bound
and B less the smallest pruned loss bounds the whole leaf, whatever the tables' shape.

A round's *width* is the largest loss that it keeps.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ....formulation.arrays import Ints
from ....formulation.encodings import Encoding
from ....formulation.profit_table import ProfitTable
from ...search.state import Search
from ..secants import Secants, on_demand
from ..solver_runs import solve_tables
from ..tree.entries import Entries
from ..tree.leaves import Leaf
from .losses import at_prices
from .widening import Widening


class Pruning:
    """`whole_bound` gives the bound on the whole problem, from those of all its leaves."""

    def __init__(self, search: Search, entries: Entries, encoding: Encoding, whole_bound: Callable[[], float]) -> None:
        self._search = search
        self._entries = entries
        self._encoding = encoding
        self._whole_bound = whole_bound
        self.most_kept = 0

    def solve(self, leaf: Leaf, is_only_leaf: bool) -> None:
        """To the search's gap. The search must have a plan already."""
        widening = self._widening(leaf)
        if self._search.settles(widening.bound):  # a leaf's box can be narrower than the one that gave its bound
            self._take_bound(leaf, widening.bound)
        while (width := widening.next_width()) is not None:
            complete = widening.complete_width(width)
            if is_only_leaf and complete is not None and self._needs_one_run(widening.tables_within(complete)):
                self._search.skip_to_fine_gap()
                width = complete
            if not self._solve_round(leaf, widening, width):
                return

    def solve_first_round(self, whole: Leaf) -> None:
        """Briefly and from the best plan, even if the search is over. `whole` is the leaf that holds every plan."""
        widening = self._widening(whole)
        self._solve_round(whole, widening, widening.first_width(), is_first=True)
        self._search.tighten(whole.bound)

    def _widening(self, leaf: Leaf) -> Widening:
        return Widening(self._search, at_prices(self._search, self._entries, leaf.box, leaf.y))

    def _solve_round(self, leaf: Leaf, widening: Widening, width: float, is_first: bool = False) -> bool:
        """Solve over the entries within the width. False if they are more than the encoding takes."""
        search = self._search
        kept = widening.tables_within(width, self._best_plan_in(leaf) if is_first else None)
        if self._are_too_many(kept):
            search.note(f"pruning leaves too many entries for the encoding {self._encoding.name}; use auto")
            return False
        entries = sum(map(len, kept))
        self.most_kept = max(self.most_kept, entries)
        search.report(f"Solving over {entries:,} of {len(self._entries.k):,} entries")
        widening.begin_round(width)

        def take_bound(kept_bound: float) -> None:
            widening.record(kept_bound)
            self._take_bound(leaf, widening.bound)

        solve_tables(search, kept, self._encoding, take_bound, briefly=is_first)
        return True

    def _take_bound(self, leaf: Leaf, bound: float) -> None:
        if self._search.is_refuted(bound) and self._best_plan_in(leaf) is not None:
            self._search.tighten(bound)  # which discredits it
            return
        leaf.tighten(bound)
        self._search.tighten(self._whole_bound())

    def _best_plan_in(self, leaf: Leaf) -> Ints | None:
        """Its position in each of the leaf's tables. None if it lies outside the leaf."""
        assert self._search.incumbent is not None
        positions = self._entries.positions_of(self._search.incumbent.k)
        is_within = ((leaf.box.low <= positions) & (positions <= leaf.box.high)).all()
        return positions - leaf.box.low if is_within else None

    def _needs_one_run(self, kept: Sequence[ProfitTable]) -> bool:
        """Whether a single run of the solver would serve for every gap."""
        has_all_secants = not Secants(kept, self._encoding).long_tables
        return self._search.solver.can_be_watched and has_all_secants and not self._are_too_many(kept)

    def _are_too_many(self, kept: Sequence[ProfitTable]) -> bool:
        if on_demand(self._encoding):
            return False
        encoded = sum(len(table) for table in kept if len(table) > 1)
        return encoded > self._encoding.max_entries
