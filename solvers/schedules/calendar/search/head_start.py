"""The head start with a calendar: prices and a bound, and the first plans from those."""

from __future__ import annotations

import numpy as np

from ....backends.highs.worker import own_scheduler
from ...columns.restricted_master import Priced
from ...columns.splitting import has_many_places
from .board import CalendarBoard
from .master import CalendarMaster, CalendarSolution
from .openings import Leaf, OpeningTree
from .relax_and_fix import relax_and_fix

_ACCURACY = 3e-4
"""How near a bound must come to the LP's value, as a part of the gain."""
_MOST_DIVES = 20
_MOST_PLANS = 4
_PRICING = "Pricing the deliveries and the periods' limits"


def price_and_plan(board: CalendarBoard) -> Priced[CalendarSolution] | None:
    """Returns the prices under the most promising openings. None if none are needed, or HiGHS fails on the LP."""
    search = board.problem.search
    search.report(_PRICING)
    stays_split = has_many_places(board.arrays)
    with own_scheduler():
        if not stays_split.all():
            _plan_with_split_units(board)
        if search.is_over:
            return None
        return _price_and_branch(CalendarMaster(board, stays_split))


def _plan_with_split_units(board: CalendarBoard) -> None:
    """A bound and a plan that need no rounds of pricing. They often end the search."""
    master = CalendarMaster(board, is_split=np.ones(len(board.windows), dtype=bool))
    root = master.generate_columns(_ACCURACY, on_bound=board.problem.search.tighten)
    if root and root.solution.meets_rules:
        tree = OpeningTree(master, root, _ACCURACY)
        _plan_if_hopeful(master, tree, tree.dive(tree.best))


def _price_and_branch(master: CalendarMaster) -> Priced[CalendarSolution] | None:
    search = master.board.problem.search
    search.report(_PRICING)
    root = master.generate_columns(_ACCURACY, on_bound=search.tighten)
    if root is None or not root.solution.meets_rules:
        return root
    tree = OpeningTree(master, root, _ACCURACY)
    settled: list[Leaf] = []
    while len(settled) < _MOST_DIVES and tree.best not in settled and not search.is_over:
        search.report(_PRICING)
        settled.append(tree.dive(tree.best))
        if len(settled) <= _MOST_PLANS:
            _plan_if_hopeful(master, tree, settled[-1])
    return root if search.is_over else max(settled, key=lambda leaf: leaf.bound).priced


def _plan_if_hopeful(master: CalendarMaster, tree: OpeningTree, leaf: Leaf) -> None:
    search = master.board.problem.search
    if leaf.priced.solution.meets_rules and leaf.bound > search.profit and not search.is_over:
        relax_and_fix(master, tree.with_whole_lots(leaf))
