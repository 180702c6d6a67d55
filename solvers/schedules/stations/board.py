"""The windows of all stations up to one period, as arrays; and what a unit can earn at most after that period."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....formulation.arrays import Floats, Ints
from ....formulation.schedules.lines import Line
from ....formulation.schedules.windows import deterioration_rates
from ....instances import Instance
from ...backends.budget import Budget
from ..columns.window_arrays import WindowArrays


class StationBoard:
    """Its windows come in order of period, so a longer board numbers them alike."""

    def __init__(self, instance: Instance, lines: Sequence[Line], periods: int, budget: Budget) -> None:
        self.periods = periods
        self.windows = []
        for period in budget.paced(range(min(line.shifts.first for line in lines), periods)):
            windows = [line.window(period) for line in lines if period >= line.shifts.first]
            self.windows += [window for window in windows if len(window.classes)]
        self.arrays = WindowArrays.of(self.windows)
        self.period_of = np.array([window.period for window in self.windows])
        self.station_of = np.array([window.station for window in self.windows])

        prices = np.array([c.price or 0.0 for c in instance.classes])
        earliest_ends = np.full(len(prices), np.inf)
        for line in lines:
            ends = line.shifts.start(periods) + 1 / line.rates
            earliest_ends[line.classes] = np.minimum(earliest_ends[line.classes], ends)
        is_served = np.isfinite(earliest_ends)
        decays = np.exp(-deterioration_rates(instance) * np.where(is_served, earliest_ends, 0.0))
        self.late_revenues = prices * decays * is_served
        """For each class, the most that a unit earns in any later period."""

    def revenues(self, units: Ints, windows: Ints | slice = slice(None)) -> Floats:
        """`units` has a filling for each of the windows, by class."""
        arrays = self.arrays[windows]
        x = np.take_along_axis(units, arrays.classes, axis=1) * (arrays.most > 0)
        return arrays.revenues(x)
