"""The head start with a horizon: prices and a bound, and the first plans from those."""

from __future__ import annotations

from ...backends.highs_worker import own_scheduler
from .board import Board
from .master import Master
from .openings import Leaf, OpeningTree
from .pricing import Priced, find_prices, first_master
from .sweeping import sweep

_ACCURACY, _FINE_ACCURACY = 3e-4, 1e-5
"""How near a bound must come to the LP's value, as a part of the gain."""
_TOLERANCE, _FINE_TOLERANCE = 1e-3, 2e-4
"""The part of its windows' gain that a step of a sweep may miss."""
_MOST_DIVES = 20
_MOST_SWEEPS = 4
_PRICING = "Pricing the deliveries and the periods' limits"


def price_and_sweep(board: Board) -> Priced | None:
    """Returns the prices under the most promising openings. None if HiGHS fails on the LP."""
    search = board.problem.search
    search.report(_PRICING)
    with own_scheduler():
        master = first_master(board)
        root = find_prices(master, _ACCURACY, on_bound=search.tighten)
        if root is None or not root.mix.meets_rules:
            return root
        tree = OpeningTree(master, root)
        settled: list[Leaf] = []
        while len(settled) < _MOST_DIVES and tree.best not in settled and not search.is_over:
            search.report(_PRICING)
            settled.append(tree.dive(tree.best, _ACCURACY))
            if len(settled) <= _MOST_SWEEPS:
                _sweep_if_hopeful(master, tree, settled[-1], _TOLERANCE)
        if search.is_over:
            return root

        search.report(_PRICING)
        leaf = tree.refined(max(settled, key=lambda leaf: leaf.bound), _FINE_ACCURACY)
        _sweep_if_hopeful(master, tree, tree.dive(leaf, _FINE_ACCURACY), _FINE_TOLERANCE)
        return leaf.priced


def _sweep_if_hopeful(master: Master, tree: OpeningTree, leaf: Leaf, tolerance: float) -> None:
    search = master.board.problem.search
    if leaf.priced.mix.meets_rules and leaf.bound > search.profit and not search.is_over:
        sweep(master, tree.with_whole_lots(leaf), tolerance)
