"""Improving the best plan: a few families of products are planned anew over some periods, and the rest stays."""

from __future__ import annotations

import itertools

import numpy as np

from .....formulation.arrays import Flags, Ints
from ....backends.highs.parts import nonzeros_of
from ....backends.highs.worker import Matrix
from .columns import Columns, Relaxed, narrow

SHAPES = ((2, 60), (4, 100), (None, 100))
"""Taken in turn: how many families are freed, if not all; and how many of the columns that the plan uses."""
_REACH = 2
"""A column may move by this much."""
_GAP = 2e-5
"""What a neighbourhood may leave unproved, as a part of the relaxation's objective."""


def improve(columns: Columns, relaxed: Relaxed) -> None:
    """Until the search is over, or the plan has been gone over about twice without gain."""
    search = columns.search
    if search.is_over:
        return
    families = _families(columns.matrix)
    chance = np.random.default_rng(0)
    plan = columns.of_the_best_plan()
    tried_in_vain = 0
    for family_count, size in itertools.cycle(SHAPES):
        is_used = plan > 0
        if search.is_over or tried_in_vain >= max(2 * is_used.sum(), size * len(SHAPES)):
            return
        search.report("Improving parts of the plan")
        search.record.add_step("neighbourhood search")
        candidates = columns.is_timed & (is_used | relaxed.is_promising)
        chosen = chance.permutation(np.unique(families[candidates]))[:family_count]
        free = candidates & np.isin(families, chosen)
        free &= _some_periods(columns.periods, free & is_used, size, chance)

        bounds = columns.whole_bounds()
        narrow(bounds, columns.is_timed, plan - _REACH * free, plan + _REACH * free)
        profit = search.profit
        found = columns.solve(bounds, columns.is_timed, _GAP * abs(relaxed.objective), start=plan)
        if found is not None and (found != plan)[columns.is_timed].any():
            columns.offer(found)
        tried_in_vain += size
        if search.profit > profit:
            plan = columns.of_the_best_plan()
            tried_in_vain = 0


def _some_periods(periods: Ints, counted: Flags, size: int, chance: np.random.Generator) -> Flags:
    """The columns of a run of periods that holds about `size` of those `counted`."""
    ordered = np.sort(periods[counted])
    middle = int(chance.integers(len(ordered) + 1))
    first = max(min(middle - size // 2, len(ordered) - size), 0)
    is_within = np.ones(len(periods), dtype=bool)
    if first > 0:
        is_within &= periods >= ordered[first]
    if first + size < len(ordered):
        is_within &= periods <= ordered[first + size]
    return is_within


def _families(matrix: Matrix) -> Ints:
    """A number for each column. Those that equations link, as balances link a product to its parts, have the same."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    columns, rows, _ = nonzeros_of(matrix)
    lower, upper = matrix["row_bounds"].T
    links = (lower == upper)[rows]
    width = len(matrix["gains"])
    nodes = width + len(lower)  # the columns, and then the rows
    graph = coo_array((np.ones(links.sum()), (columns[links], width + rows[links])), shape=(nodes, nodes))
    return np.asarray(connected_components(graph, directed=False)[1][:width], dtype=np.int64)
