"""Exact pruning by price: solve over the entries of small loss, and widen until the others cannot matter.

A plan that uses an entry of loss ℓ earns at most B − ℓ (see prices.py). So the larger of the kept entries' own bound
and B less the smallest pruned loss bounds the whole problem, whatever the tables' shape.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..formulation.encodings import Encoding
from ..formulation.tables import ProfitTable
from ..formulation.timing import Floats
from .direct import solve_direct
from .patterns import has_patterns, solve_by_pattern
from .prices import find_prices
from .search import Search
from .secants import on_demand

FIRST_EXTRA = 60
"""How many entries the first round keeps beyond each class's best."""
GROWTH = 8
FEW_PLANS = 1e6
"""Where the entries that could still matter make no more plans than this, the search goes on to gap 0."""


class Pruning:
    def __init__(self, search: Search, encoding: Encoding) -> None:
        self.search, self.encoding = search, encoding
        self.most_kept = 0

    def solve(self, tables: Sequence[ProfitTable], feasible: Sequence[float], whole: bool = False) -> float:
        """Like `solve_direct`. `whole` says that the tables are the whole problem's, so that the bounds are too."""
        search = self.search
        search.report("Pricing the shared limits")
        prices = find_prices(search, tables, feasible)
        bound, extra, solved_to = prices.bound, FIRST_EXTRA, -math.inf
        if whole:
            search.tighten(bound)
        losses = np.concatenate(prices.losses)
        while not search.budget.spent:
            if whole and search.gap and _plans(prices.losses, prices.bound - search.profit) <= FEW_PLANS:
                search.gap, solved_to = 0.0, -math.inf
            if search.settles(bound) and (self.most_kept or not whole):
                break
            needed = max(prices.bound - search.profit - search.tolerance, 0.0)
            width = _width(losses, len(tables) + extra)
            if self.most_kept:
                width = needed if needed < _width(losses, len(tables) + 2 * extra) else width
            else:  # the first round is cheap, so it takes whatever could improve the plan, even within the gap
                width = min(width, 2 * (needed + search.tolerance))
            extra *= GROWTH
            if width <= solved_to:
                if min(needed, losses.max()) <= solved_to:
                    break
                continue
            kept = [table[np.flatnonzero(loss <= width)] for table, loss in zip(tables, prices.losses, strict=True)]
            count = sum(map(len, kept))
            if not on_demand(self.encoding) and sum(len(t) for t in kept if len(t) > 1) > self.encoding.max_entries:
                search.notes.append(f"pruning leaves too many entries for the encoding {self.encoding.name}; use auto")
                break
            search.report(f"Solving over {count:,} of {len(losses):,} entries")
            self.most_kept, solved_to = max(self.most_kept, count), width
            if has_patterns(kept):
                centres = [t.k[loss.argmin()] for t, loss in zip(tables, prices.losses, strict=True)]
                inside = solve_by_pattern(search, kept, centres, self.encoding, self.solve)
            else:
                inside = solve_direct(search, kept, self.encoding)
            outside = prices.bound - float(losses.min(where=losses > width, initial=math.inf))
            bound = min(bound, max(inside, outside))
            if whole:
                search.tighten(bound)
        return bound


def _width(losses: Floats, entries: int) -> float:
    """The loss up to which this many entries lie."""
    return float(np.partition(losses, entries)[entries]) if entries < len(losses) else float(losses.max())


def _plans(losses: Sequence[Floats], width: float) -> float:
    plans = 1.0
    for loss in losses:
        plans *= max(int(np.count_nonzero(loss <= width)), 1)
        if plans > FEW_PLANS:
            break
    return plans
