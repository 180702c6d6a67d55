"""Prices for the classes, over a horizon that grows until all stations together need no later period."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.schedules.lines import Line
from ...formulation.schedules.windows import deterioration_rates
from .batches import fillings_by_class
from .horizon import Horizon
from .master import Master, Mix
from .problem import PriceCuts, Problem
from .splitting import has_many_places

_MOST_ROUNDS = 150
_ACCURACY, _ACCURACY_OF_A_CUT = 1e-6, 1e-5
"""Column generation ends once the bound is this near the LP's value, relative to the gain."""
_MOST_NUMBERS = 2_000_000
"""Windows or classes, times classes. A larger LP would not be solved in any useful time."""
_SPARE_PERIODS = 2


@dataclass(frozen=True)
class Priced:
    master: Master
    mix: Mix
    bound: float
    class_prices: Floats
    """Those that gave the bound."""
    window_bounds: Floats
    """For each window of the horizon, the most that its revenue less those prices can be."""

    def cuts(self) -> PriceCuts:
        bounds = zip(self.master.horizon.windows, self.window_bounds.tolist(), strict=True)
        return {(window.station, window.period): (self.class_prices[window.classes], bound) for window, bound in bounds}


def find_prices(problem: Problem, lines: Sequence[Line], may_split: bool) -> Priced | None:
    """Tighten the search's bound. None if the LP is too large, or HiGHS fails on it.

    With `may_split`, the LP splits the units of windows that have many places.
    """
    search = problem.search
    assert search.best is not None
    search.report("Pricing the classes' turns at the stations")
    periods = _first_periods(problem, lines)
    priced = None
    while _is_manageable(problem, lines, periods):
        horizon = Horizon(search.instance, lines, periods, search.budget)
        master = Master(problem, horizon, has_many_places(horizon.arrays) & may_split)
        windows = master.horizon.windows
        master.add(np.arange(len(windows)), fillings_by_class(search.instance, search.best.schedule or (), windows))
        if priced:
            master.add(priced.master.fillings.window, priced.master.fillings.units)
        priced = _generate_columns(master, _ACCURACY, on_bound=search.tighten)
        if priced is None or not _needs_more_periods(priced) or search.is_over:
            break
        periods = _longer(priced)
    return priced


def _first_periods(problem: Problem, lines: Sequence[Line]) -> int:
    """As many as the best plan takes and a few more, and a full window for every station."""
    assert problem.search.best is not None
    last_start = max(line.calendar.first for line in lines) + 1
    return max([last_start, *(batch.period for batch in problem.search.best.schedule or ())]) + _SPARE_PERIODS


def _is_manageable(problem: Problem, lines: Sequence[Line], periods: int) -> bool:
    windows = sum(periods - line.calendar.first for line in lines)
    classes = len(problem.allowed)
    return (windows + classes) * (classes + 10) <= _MOST_NUMBERS


def _needs_more_periods(priced: Priced) -> bool:
    """Whether a late unit is valued too highly. One that earns nothing, or the same at any time, can stay late."""
    problem = priced.master.problem
    earns = priced.master.horizon.late_revenues > problem.resolution
    decays = deterioration_rates(problem.search.instance) > 0
    return bool(priced.mix.late[earns & decays].sum() >= 1e-6)


def _longer(priced: Priced) -> int:
    """A horizon with room for the late units, at the pace of the others."""
    periods = priced.master.horizon.periods
    late = float(priced.mix.late.sum())
    in_time = max(float(priced.mix.k.sum()) - late, 1.0)
    return periods + math.ceil(periods * min(2 * late / in_time + 0.1, 1.0)) + _SPARE_PERIODS


def priced_at(master: Master, k: Ints) -> Priced | None:
    """The prices if just these units are made. The value and the bound lack what the quantities cost."""
    master.demand(k)
    master.allow_all()
    return _generate_columns(master, _ACCURACY_OF_A_CUT, on_bound=lambda _: None)


def _generate_columns(master: Master, accuracy: float, on_bound: Callable[[float], None]) -> Priced | None:
    search = master.problem.search
    every_window = np.arange(len(master.horizon.windows))
    best = None
    for _ in range(_MOST_ROUNDS):
        mix = master.solve()
        if mix is None:
            return None
        master.drop_worst(mix)
        added, window_bounds = master.add_best(mix, every_window)
        search.record.add_step("pricing by an LP", "highs")
        bound = math.fsum(window_bounds) + master.quantities_bound(mix)
        if best is None or bound < best.bound:
            best = Priced(master, mix, bound, mix.class_prices, window_bounds)
            on_bound(bound)
        gain = mix.value - master.problem.profit(0)
        is_accurate = best.bound - mix.value <= accuracy * abs(gain)
        if is_accurate or not added or search.is_over:
            break
    mix = master.solve()
    return replace(best, mix=mix) if best and mix else None
