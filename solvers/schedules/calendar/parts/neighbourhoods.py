"""Improving the best plan: a few families of products are planned anew over some periods, and the rest stays."""

from __future__ import annotations

import numpy as np

from .....formulation.arrays import Flags, Ints
from ....backends.highs.parts import nonzeros_of
from ....backends.highs.worker import Matrix
from .columns import Columns, Relaxed, narrow

FAMILIES = 2
"""Enough for one to give up time or parts that the other takes."""
SIZE = 60
"""The columns of a neighbourhood that the plan uses."""
_FEWEST_TRIES = 5
_REACH = 2
"""A column may move by this much."""
_GAP = 2e-5
"""What a neighbourhood may leave unproved, as a part of the relaxation's objective."""


def improve(columns: Columns, relaxed: Relaxed) -> None:
    """Until the search is over, or the plan has been gone over about three times without gain."""
    search = columns.search
    if search.is_over:
        return
    families = _families(columns.matrix)
    chance = np.random.default_rng(0)
    plan = columns.of_the_best_plan()
    tried_in_vain = 0
    while not search.is_over and tried_in_vain < max(3 * (plan > 0).sum() / SIZE, _FEWEST_TRIES):
        is_used = plan > 0
        search.report("Improving parts of the plan")
        search.record.add_step("neighbourhood search")
        candidates = columns.is_timed & (is_used | relaxed.is_promising)
        chosen = chance.permutation(np.unique(families[candidates]))[:FAMILIES]
        free = candidates & np.isin(families, chosen)
        free &= _some_periods(columns.periods, free & is_used, chance)

        bounds = columns.whole_bounds()
        narrow(bounds, columns.is_timed, plan - _REACH * free, plan + _REACH * free)
        profit = search.profit
        found = columns.solve(bounds, columns.is_timed, _GAP * abs(relaxed.objective), start=plan)
        if found is not None and (found != plan)[columns.is_timed].any():
            columns.offer(found)
        tried_in_vain += 1
        if search.profit > profit:
            plan = columns.of_the_best_plan()
            tried_in_vain = 0


def _some_periods(periods: Ints, counted: Flags, chance: np.random.Generator) -> Flags:
    """The columns of a run of periods that holds about SIZE of those `counted`."""
    ordered = np.sort(periods[counted])
    middle = int(chance.integers(len(ordered) + 1))
    first = max(min(middle - SIZE // 2, len(ordered) - SIZE), 0)
    is_within = np.ones(len(periods), dtype=bool)
    if first > 0:
        is_within &= periods >= ordered[first]
    if first + SIZE < len(ordered):
        is_within &= periods <= ordered[first + SIZE]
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
