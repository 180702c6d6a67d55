"""Relax-and-fix: make one period of the LP's solution whole, solve the LP again, and go on to the next.

Until their turn, later periods count with their mean fillings. So the LP shows at each step whether every rule on the
quantities can still hold.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .....formulation.arrays import Floats, Ints
from ....backends.outcome import rounded_down
from .board import CalendarBoard
from .master import CalendarMaster, CalendarSolution
from .refilling import last_periods, promising_places, refilled
from .rounding import rounded_period

_PLACES = 15
"""At least so many are made whole in a solver's step. It takes far longer for a few large steps than for many small."""
_TOLERANCE = 2e-4
"""The part of its windows' gain that the solver may miss."""
_REACH = 3
_MOST_WIDENINGS = 4
_INTERIM_PLANS = 2


def relax_and_fix(master: CalendarMaster, solution: CalendarSolution) -> None:
    board = master.board
    search = board.problem.search
    search.report("Filling the windows with whole units")
    search.record.add_step("relax-and-fix through the periods")
    x = solution.x.copy()
    done = 0
    next_interim = 0.0
    # The LP that checks a rounding could not tell whether whole values are left for these.
    can_round = not any(last is not None for last in last_periods(search.general).values())
    while done < len(x):
        search.budget.check()
        if done >= next_interim:
            _offer_interim(board, x)
            next_interim += len(x) / _INTERIM_PLANS
        # No later period can make up for the last ones, so the tangent model decides those.
        is_near_end = np.count_nonzero(x[done:] > 1e-6) <= _PLACES
        step = _rounding_step(master, solution, x, done) if can_round and not is_near_end else None
        step = step or _solver_step(master, solution, x, done)
        if step is None:
            return
        x[step.windows] = step.fillings
        done = int(step.windows[-1]) + 1
        if step.solution:
            solution = step.solution
            x[done:] = solution.x[done:]
    board.offer(rounded_down(x))


def _offer_interim(board: CalendarBoard, x: Floats) -> None:
    """In case the time ends before the last period is whole."""
    board.offer(rounded_down(x))


class _Step(NamedTuple):
    windows: Ints
    fillings: Ints
    solution: CalendarSolution | None
    """The LP's solution once those are fixed, if that meets every rule."""


def _fixed(master: CalendarMaster, windows: Ints, fillings: Ints) -> _Step:
    master.fix(windows, fillings)
    solution = master.solve()
    return _Step(windows, fillings, solution if solution and solution.meets_rules else None)


def _rounding_step(master: CalendarMaster, solution: CalendarSolution, x: Floats, first: int) -> _Step | None:
    """For the period of window `first`. None if that leaves the later ones no way to meet a rule."""
    windows = master.board.whole_periods(first, first)
    fillings = rounded_period(master, solution, x, windows)
    if fillings is None:
        return None
    step = _fixed(master, windows, fillings)
    return step if step.solution else None


def _solver_step(master: CalendarMaster, solution: CalendarSolution, x: Floats, first: int) -> _Step | None:
    """For some periods from window `first` on, by a small tangent model. It is slower, but knows every rule."""
    board = master.board
    places = promising_places(board, solution, x)
    places_so_far = np.count_nonzero(places[first:], axis=1).cumsum()
    windows = board.whole_periods(first, first + int(places_so_far.searchsorted(_PLACES)))
    reach: int | None = _REACH
    for _ in range(_MOST_WIDENINGS + 1):
        free = np.zeros_like(places)
        free[windows] = places[windows]
        new = refilled(board, free, x, _TOLERANCE, reach)
        if new is not None:
            return _fixed(master, windows, new[windows])
        # The other periods have left these no way to meet a rule. Allow every filling; and then take in more periods.
        if reach is None:
            windows = board.whole_periods(int(windows[0]) - len(windows) // 2, int(windows[-1]) + len(windows) // 2 + 1)
        places = board.has_class
        reach = None
    return None
