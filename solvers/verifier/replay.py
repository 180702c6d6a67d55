"""The verifier's part for stations: a schedule replayed unit by unit, without the ρ formula."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...formulation.timing import Shifts, station_shifts
from ...instances import Instance
from ...instances.checks.consistency import MAX_RETURNS
from ...instances.instance import calendar_of, class_numbers, deterioration_rate, stations_of
from ...instances.items import is_step
from ...instances.routes import supply
from ...instances.values.numbers import counted
from ..result import Batch

_STATED_TIMES = 1e-6
"""How far a schedule's times may be off, as a part of a shift. They may have been worked out from rounded rates."""
_ROUNDING = 1e-13
"""Of a time on the clock, as a part of that time."""


class Earned(NamedTuple):
    """What one class's units bring in. None where that cannot be told."""

    revenue: float | None = None
    last_period: int | None = None


def replay(instance: Instance, k: Sequence[int], schedule: Sequence[Batch] | None) -> tuple[list[Earned], list[str]]:
    """What each class earns, and what is wrong with the schedule."""
    if schedule is None:
        return [Earned()] * len(k), []
    floor = _Floor(instance)
    faults = []
    for batch in sorted(schedule, key=lambda batch: batch.start):
        for fault in floor.run(batch):
            faults.append(f"station {batch.station}, {floor.words(batch.period)}, class {batch.class_name}: {fault}")

    earned = []
    for i, c in enumerate(instance.classes):
        revenue = None
        if floor.made[i] == k[i]:
            revenue = math.fsum(floor.revenues[i])
        else:
            faults.append(f"class {c.name}: the plan remanufactures {k[i]:,}, but the schedule makes {floor.made[i]:,}")
        earned.append(Earned(revenue, floor.last_period[i]))
    return earned, faults


def most_in_a_batch(instance: Instance, i: int) -> int:
    """A larger batch is not replayed. A step has no returns to go by; the stock of its item shows what it lacks."""
    return MAX_RETURNS if is_step(instance, i) else supply(instance, i)


class _Floor:
    """The stations, as the batches pass through them in order of time."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.calendar = calendar_of(instance)
        stations = stations_of(instance)
        self.rates = {station.name: station.rates for station in stations}
        self.all_shifts = {station.name: station_shifts(instance, s) for s, station in enumerate(stations)}
        self.free_from = dict.fromkeys(self.rates, 0.0)
        self.revenues: list[list[float]] = [[] for _ in instance.classes]
        self.made = [0] * len(instance.classes)
        self.last_period = [0] * len(instance.classes)

    def words(self, period: int) -> str:
        if self.calendar and 1 <= period <= self.calendar.periods:
            return self.calendar.numbering.words(period)
        return f"period {period}"

    def run(self, batch: Batch) -> list[str]:
        """Make the batch, if it can be made at all. Returns its faults."""
        rate = self.rates.get(batch.station, {}).get(batch.class_name)
        if rate is None:
            return ["the instance has no such station that serves this class"]
        i = class_numbers(self.instance)[batch.class_name]
        most = most_in_a_batch(self.instance, i)
        if not 0 < batch.units <= most:
            limit = f"a batch has 1 to {most:,}" if is_step(self.instance, i) else f"the class has {most:,} returns"
            return [f"{batch.units:,} units, but {limit}"]

        shifts = self.all_shifts[batch.station]
        earliest = max(shifts.start(batch.period - 1), self.free_from[batch.station])
        if 0 < abs(batch.start - earliest) <= _STATED_TIMES * shifts.operating:
            batch = replace(batch, start=earliest)
        finish_times = batch.start + np.arange(1, batch.units + 1) / rate
        end = float(finish_times[-1])
        faults = list(self._calendar_faults(batch.period, shifts)) or list(_window_faults(batch, end, shifts))
        faults += _order_faults(batch, end, self.free_from[batch.station])
        self.free_from[batch.station] = max(self.free_from[batch.station], end)

        price = self.instance.classes[i].price or 0.0
        values = price * np.exp(-deterioration_rate(self.instance, i) * finish_times)
        self.revenues[i].append(float(values.sum()))
        self.made[i] += batch.units
        self.last_period[i] = max(self.last_period[i], batch.period)
        return faults

    def _calendar_faults(self, period: int, shifts: Shifts) -> Iterator[str]:
        if self.calendar is None:
            return
        if not 1 <= period <= self.calendar.periods:
            yield f"it is outside the horizon of {counted(self.calendar.periods, 'period')}"
        elif not self.calendar.is_open[period - 1]:
            yield "the plant is closed then"
        elif not shifts.hours_in(period - 1):
            yield "the station has no hours then"


def _window_faults(batch: Batch, end: float, shifts: Shifts) -> Iterator[str]:
    """`end` is when the batch really ends."""
    opens = shifts.start(batch.period - 1)
    closes = shifts.end(batch.period - 1)
    rounding = _ROUNDING * abs(closes)
    if batch.start < opens - rounding or end > closes + rounding:
        yield f"{batch.start:.10g} to {end:.10g} is outside the window {opens:.10g} to {closes:.10g}"


def _order_faults(batch: Batch, end: float, free_from: float) -> Iterator[str]:
    """`free_from` is when the station's earlier batches end."""
    if batch.start < free_from - _ROUNDING * abs(end):
        yield f"starts at {batch.start:.10g}, before the batch ahead ends"
    if abs(end - batch.end) > 1e-6 * abs(end):
        yield f"{batch.units:,} units end at {end:.10g}, not at {batch.end:.10g}"
