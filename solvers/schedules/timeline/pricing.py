"""Prices for a horizon's deliveries and limits, by column generation, and the bound that they give."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ....formulation.arrays import Flags, Floats
from ..problem import PriceCuts
from .board import Board
from .master import Master, Mix

_MOST_ROUNDS = 100
_EXTENSIONS = 4_000
"""The width of the search for a window's best filling, times the units that a window holds. The more it holds, the less
a wide search could gain."""


@dataclass(frozen=True)
class Priced:
    mix: Mix
    """The LP's last solution."""
    bound: float
    """Under the master's restrictions."""
    place_prices: Floats
    """Those that gave the bound."""
    window_bounds: Floats
    """For each window, the most that its revenue less those prices can be."""

    def cuts(self, board: Board) -> PriceCuts:
        rows = zip(board.windows, self.place_prices, self.window_bounds.tolist(), strict=True)
        return {(own.station, own.period): (prices[: len(own.classes)], bound) for own, prices, bound in rows}


def first_master(board: Board, is_split: Flags) -> Master:
    """With the best plan's fillings."""
    master = Master(board, is_split)
    if best := board.problem.search.best:
        master.add(np.arange(len(board.windows)), board.read(best.schedule or ()))
    return master


def find_prices(master: Master, accuracy: float, on_bound: Callable[[float], None] = lambda _: None) -> Priced | None:
    """Add fillings until the bound is this near the LP's value, as a part of the gain. None if HiGHS fails."""
    problem = master.board.problem
    width = max(int(_EXTENSIONS / master.board.arrays.most.max()), 4)
    best = None
    for _ in range(_MOST_ROUNDS):
        mix = master.solve()
        if mix is None:
            break
        master.drop_worst(mix)
        added, window_bounds = master.add_best(mix, width)
        problem.search.record.add_step("pricing by an LP", "highs")
        bound = master.bound(mix, window_bounds)
        if best is None or bound < best.bound:
            best = Priced(mix, bound, mix.place_prices, window_bounds)
            on_bound(bound)
        best = replace(best, mix=mix)
        is_accurate = best.bound - mix.value <= accuracy * abs(mix.value - problem.profit(0))
        if is_accurate or not added or best.bound < problem.search.profit or problem.search.is_over:
            break
    return best
