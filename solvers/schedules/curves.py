"""What one class's units earn in a schedule, and what more of them would earn after it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.timing import Shifts, station_shifts
from ...instances import Instance
from ...instances.instance import deterioration_rate
from ..result import Batch


def revenues_at(instance: Instance, i: int, finish_times: Sequence[Floats]) -> Floats:
    """What units of class i earn if they end at these times, the earliest first."""
    times = np.sort(np.concatenate([np.zeros(0), *finish_times]))
    return (instance.classes[i].price or 0.0) * np.exp(-deterioration_rate(instance, i) * times)


def scheduled_revenues(instance: Instance, i: int, schedule: Sequence[Batch]) -> Floats:
    batches = [batch for batch in schedule if batch.class_name == instance.classes[i].name]
    finish_times = [np.linspace(batch.start, batch.end, batch.units + 1)[1:] for batch in batches]
    return revenues_at(instance, i, finish_times)


def appended_revenues(instance: Instance, i: int, units: int, schedule: Sequence[Batch]) -> Floats:
    """Of this many more units of class i, each made at the earliest that a station is free."""
    finish_times = []
    for s, station in enumerate(instance.stations):
        shifts = station_shifts(instance, s)
        rate = station.rates.get(instance.classes[i].name)
        if rate and shifts.full_units(rate):
            planned = [batch for batch in schedule if batch.station == station.name]
            finish_times.append(_finish_times_after(planned, shifts, rate, units))
    return revenues_at(instance, i, finish_times)[:units]


def _finish_times_after(planned: Sequence[Batch], shifts: Shifts, rate: float, units: int) -> Floats:
    """If one station made all the units, after its planned batches."""
    period = shifts.first
    free_from = shifts.start(period)
    if planned:
        last = max(planned, key=lambda batch: batch.end)
        period = last.period - 1
        free_from = last.end

    time_left = max(shifts.end(period) - free_from, 0)
    in_this_window = min(int(time_left * rate), units)
    first_ends = free_from + np.arange(1, in_this_window + 1) / rate

    windows_later, place_in_window = np.divmod(np.arange(units - in_this_window), shifts.full_units(rate))
    later_ends = (period + 1 + windows_later) * shifts.period + (place_in_window + 1) / rate
    return np.concatenate([first_ends, later_ends])
