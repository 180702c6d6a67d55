"""A bound for the greedy on the envelopes: the LP relaxation, in which a class may stop anywhere on its envelope."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence

from ...formulation.profit_table import ProfitTable
from ..backends.budget import OutOfTimeError
from ..backends.highs.worker import own_scheduler
from ..search.state import Search
from .tree.entries import Entries
from .tree.relaxation import Relaxation
from .tree.rows import Rows

_MOST_ROUNDS = 200
"""Of column generation. Each gives a true bound, so the last digits can be left."""


def bound_by_envelopes(search: Search, tables: Sequence[ProfitTable]) -> None:
    """Give the search the best bound that there is time for."""
    search.tighten(search.constant + math.fsum(table.profit.max() for table in tables))  # as if nothing were shared
    if search.is_proved():
        return
    with own_scheduler(), contextlib.suppress(OutOfTimeError):
        entries = Entries(tables, Rows(search.limits, search.families), search.budget)
        relaxation = Relaxation(search, entries)
        for _ in range(_MOST_ROUNDS):
            relaxed = relaxation.solve(entries.whole)
            if relaxed is None:
                return
            search.tighten(relaxed.bound)
            if search.is_proved() or not relaxation.improve(relaxed):
                return
