"""Exact pruning by price: solve over the entries of small loss, and widen until the others cannot matter.

A plan that uses an entry of loss ℓ earns at most B − ℓ (see prices.py). So the larger of the kept entries' own bound
and B less the smallest pruned loss bounds the whole problem, whatever the tables' shape.

A round's *width* is the largest loss that it keeps.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ..search import Search
from .direct import solve_direct
from .patterns import has_patterns, solve_by_pattern
from .prices import find_prices
from .secants import on_demand
from .widening import Widening

FEW_PLANS = 1e6
"""Where the entries that could still matter make no more plans than this, the search goes on to gap 0."""


class Pruning:
    def __init__(self, search: Search, encoding: Encoding) -> None:
        self.search = search
        self.encoding = encoding
        self.most_kept = 0

    def solve(self, tables: Sequence[ProfitTable]) -> None:
        """Solve the whole problem. The search must have a plan already."""
        search = self.search
        assert search.best is not None
        widening = self._price(tables, search.best.k)
        search.tighten(widening.bound)
        self._aim_at_zero_if_cheap(widening)

        width = widening.first_width()
        while width is not None and self._solve_round(widening, width):
            search.tighten(widening.bound)
            self._aim_at_zero_if_cheap(widening)
            width = widening.next_width()

    def _solve_pattern(self, tables: Sequence[ProfitTable], feasible: Sequence[float]) -> float:
        """Solve over one pattern's tables. The bound holds only for them, so the search is not given it."""
        widening = self._price(tables, feasible)
        width = widening.next_width()
        while width is not None and self._solve_round(widening, width):
            width = widening.next_width()
        return widening.bound

    def _price(self, tables: Sequence[ProfitTable], feasible: Sequence[float]) -> Widening:
        self.search.report("Pricing the shared limits")
        return Widening(self.search, tables, find_prices(self.search, tables, feasible))

    def _aim_at_zero_if_cheap(self, widening: Widening) -> None:
        if self.search.gap and widening.better_plans_at_most(FEW_PLANS):
            self.search.aim_at_gap_zero()
            widening.forget_solved_rounds()  # they were solved to the looser gap

    def _solve_round(self, widening: Widening, width: float) -> bool:
        """Solve over the entries within the width. False if they are more than the encoding takes."""
        kept = widening.tables_within(width)
        if self._are_too_many(kept):
            self.search.note(f"pruning leaves too many entries for the encoding {self.encoding.name}; use auto")
            return False
        entries = sum(map(len, kept))
        self.most_kept = max(self.most_kept, entries)
        self.search.report(f"Solving over {entries:,} of {widening.entries:,} entries")

        if has_patterns(kept):
            centres = widening.best_quantities()
            kept_bound = solve_by_pattern(self.search, kept, centres, self.encoding, self._solve_pattern)
        else:
            kept_bound = solve_direct(self.search, kept, self.encoding)
        widening.record_round(width, kept_bound)
        return True

    def _are_too_many(self, kept: Sequence[ProfitTable]) -> bool:
        if on_demand(self.encoding):
            return False
        encoded = sum(len(table) for table in kept if len(table) > 1)
        return encoded > self.encoding.max_entries
