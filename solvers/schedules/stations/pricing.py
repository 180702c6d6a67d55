"""Prices for the classes, over a board that grows until all stations together need no later period."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ....formulation.schedules.lines import Line
from ....formulation.schedules.windows import deterioration_rates
from ..batches import fillings_by_class
from ..columns.restricted_master import Priced
from ..columns.splitting import has_many_places
from ..problem import Problem
from .board import StationBoard
from .master import StationMaster, StationSolution

_ACCURACY = 1e-6
_MOST_NUMBERS = 2_000_000
"""Windows or classes, times classes. A larger LP would not be solved in any useful time."""
_SPARE_PERIODS = 2


def find_prices(
    problem: Problem, lines: Sequence[Line], may_split: bool
) -> tuple[StationMaster, Priced[StationSolution]] | None:
    """Tighten the search's bound. None if the LP is too large, or HiGHS fails on it.

    With `may_split`, the LP splits the units of windows that have many places.
    """
    search = problem.search
    search.report("Pricing the classes' turns at the stations")
    periods = _first_periods(problem, lines)
    found: tuple[StationMaster, Priced[StationSolution]] | None = None
    while _is_manageable(problem, lines, periods):
        master = _first_master(problem, StationBoard(search.instance, lines, periods, search.budget), may_split)
        if found:
            shorter, _ = found
            master.add_by_class(shorter.fillings.window, shorter.fillings.units)
        priced = master.generate_columns(_ACCURACY, on_bound=search.tighten)
        if priced is None:
            return None
        found = master, priced
        if not _needs_more_periods(master, priced.solution) or search.is_over:
            break
        periods = _longer(periods, priced.solution)
    return found


def _first_master(problem: Problem, board: StationBoard, may_split: bool) -> StationMaster:
    """With the best plan's fillings."""
    search = problem.search
    assert search.incumbent is not None
    master = StationMaster(problem, board, has_many_places(board.arrays) & may_split)
    units = fillings_by_class(search.instance, search.incumbent.schedule or (), board.windows)
    master.add_by_class(np.arange(len(units)), units)
    return master


def _first_periods(problem: Problem, lines: Sequence[Line]) -> int:
    """As many as the best plan takes and a few more, and a full window for every station."""
    assert problem.search.incumbent is not None
    last_start = max(line.shifts.first for line in lines) + 1
    return max([last_start, *(batch.period for batch in problem.search.incumbent.schedule or ())]) + _SPARE_PERIODS


def _is_manageable(problem: Problem, lines: Sequence[Line], periods: int) -> bool:
    windows = sum(periods - line.shifts.first for line in lines)
    classes = len(problem.allowed)
    return (windows + classes) * (classes + 10) <= _MOST_NUMBERS


def _needs_more_periods(master: StationMaster, solution: StationSolution) -> bool:
    """Whether a late unit is valued too highly. One that earns nothing, or the same at any time, can stay late."""
    earns = master.board.late_revenues > master.problem.resolution
    decays = deterioration_rates(master.problem.search.instance) > 0
    return bool(solution.late[earns & decays].sum() >= 1e-6)


def _longer(periods: int, solution: StationSolution) -> int:
    """Enough periods for the late units, at the pace of the others."""
    late = float(solution.late.sum())
    in_time = max(float(solution.k.sum()) - late, 1.0)
    return periods + math.ceil(periods * min(2 * late / in_time + 0.1, 1.0)) + _SPARE_PERIODS
