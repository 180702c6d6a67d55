"""From the LP's mix to a schedule: make a period or two whole, solve the LP again, and go on to the next.

Until their turn, later periods count with their mean fillings. So every rule on the quantities holds at each step.
"""

from __future__ import annotations

import numpy as np

from ....formulation.arrays import Floats, Ints
from .board import Board
from .master import Master, Mix
from .refilling import promising_places, refilled

_PLACES = 15
"""At least so many are made whole in one step. HiGHS takes far longer for a few large steps than for many small."""
_REACH = 3
_MOST_WIDENINGS = 4
_INTERIM_PLANS = 4


def sweep(master: Master, mix: Mix, tolerance: float) -> None:
    """`tolerance` is the part of its windows' gain that each step may miss."""
    board = master.board
    search = board.problem.search
    search.report("Filling the windows with whole units")
    x = mix.x.copy()
    done = 0
    next_interim = 0.0
    while done < len(x):
        search.budget.check()
        if done >= next_interim:  # in case the time ends before the sweep does
            board.offer(_rounded_down(x))
            next_interim += len(x) / _INTERIM_PLANS
        step = _next_step(board, mix, x, done, tolerance)
        if step is None:
            return
        windows, fillings = step
        x[windows] = fillings
        done = int(windows[-1]) + 1
        master.fix(windows, fillings)
        if (again := master.solve()) and again.meets_rules:
            mix = again
            x[done:] = mix.x[done:]
    board.offer(_rounded_down(x))


def _rounded_down(x: Floats) -> Ints:
    return np.floor(x + 1e-6).astype(np.int64)


def _next_step(board: Board, mix: Mix, x: Floats, first: int, tolerance: float) -> tuple[Ints, Ints] | None:
    """The windows of some periods from window `first` on, and their whole fillings."""
    places = promising_places(board, mix, x)
    places_so_far = np.count_nonzero(places[first:], axis=1).cumsum()
    windows = board.whole_periods(first, first + int(places_so_far.searchsorted(_PLACES)))
    reach: int | None = _REACH
    for _ in range(_MOST_WIDENINGS + 1):
        free = np.zeros_like(places)
        free[windows] = places[windows]
        new = refilled(board, free, x, tolerance, reach)
        if new is not None:
            return windows, new[windows]
        # The other periods have left these no way to meet a rule. Allow every filling; and then take in more periods.
        if reach is None:
            windows = board.whole_periods(int(windows[0]) - len(windows) // 2, int(windows[-1]) + len(windows) // 2 + 1)
        places = board.has_class
        reach = None
    return None
