"""What the tree leaves to others: boxes in which only whole numbers are still to be settled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Floats, Ints
from ...search.state import Search
from .entries import Box, Entries


@dataclass(eq=False)
class Leaf:
    box: Box
    bound: float
    y: Floats
    """The LP's prices for the rows."""
    mean: Floats | None
    """Each class's position in the LP's solution, between two entries of one run. None if the LP had no solution."""
    attempts: int = 0
    """How many of the ever dearer ways to settle it have been tried."""

    def tighten(self, bound: float) -> None:
        self.bound = min(self.bound, float(bound))


def price_bound(search: Search, entries: Entries, box: Box, y: Floats) -> float:
    return search.constant + entries.rows.worth(y) + float(entries.choose(y, box).values.sum())


def offer_positions(search: Search, entries: Entries, positions: Ints) -> None:
    """The verifier takes long, so it sees only plans that seem better, and seem to meet the limits."""
    limits = entries.rows.limits
    k = entries.k[positions]
    used = limits.used(k)
    if (used > limits.ceiling + 1e-12 * np.abs(limits.ceiling)).any() or not entries.rows.families.are_met_by(k):
        return
    profit = entries.profit[positions].sum() + search.constant - limits.overtime_paid(used)
    if profit > search.profit:
        search.offer(k.tolist())
