"""When a station works, and when it finishes each unit: equations (1) to (5) of Pazoki and Abdul-Kader (2016)."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from ..instances import Instance
from ..instances.instance import ModelKind, class_numbers, model_kind, plant_hours, station_hours, stations_of
from ..instances.routes import arrival_share, is_priced, source_numbers
from ..instances.values.numbers import ROUNDING, ceil, divide_up, floor
from .arrays import Floats, Ints

_PLENTY = 10**12  # more units than any class holds, and small enough for integer arrays


@dataclass(frozen=True)
class Shifts:
    """The working windows of a station that must wait `lead` for its first inspected unit."""

    period: float  # T
    operating: float  # U
    lead: float  # L
    hours: tuple[float, ...] = ()
    """With a calendar: U for each period. `operating` is then the longest."""

    @classmethod
    def of(cls, instance: Instance, share: float) -> Shifts:
        assert instance.production_period
        assert instance.operating_period
        # Without a share there is no unit to wait for; and with a calendar, there may be no inspection.
        lead = 1 / (instance.inspection_rate * share) if share and instance.inspection_rate else 0.0
        return cls(instance.production_period, instance.operating_period, lead)

    @property
    def first(self) -> int:
        """The first period, from 0, whose window is still open when the first unit arrives."""
        t = math.floor(self.lead / self.period)
        return t if self.lead < self.end(t) else t + 1

    def start(self, t: int) -> float:
        return max(t * self.period, self.lead)

    def hours_in(self, t: int) -> float:
        return self.hours[t] if 0 <= t < len(self.hours) else self.operating

    def end(self, t: int) -> float:
        return t * self.period + self.hours_in(t)

    def length(self, t: int) -> float:
        return self.hours_in(t) - max(self.lead - t * self.period, 0.0)

    def units(self, t: int, rate: float) -> int:
        """How many units fit, back to back, in window t."""
        fitting = floor(rate * self.length(t), rate * self.operating)
        return min(max(fitting, 0), _PLENTY)

    def full_units(self, rate: float) -> int:
        """How many fit in the longest window, if the first wait does not shorten it."""
        return min(floor(rate * self.operating), _PLENTY)


@dataclass(frozen=True)
class Rhythm:
    """The timings "paper" and "clock": `head` units from `lead`, then batches of `batch` units, one every `cycle`."""

    rate: float  # μ
    lead: float  # L = 1/(λp)
    head: int
    second_start: float
    batch: int
    cycle: float
    first_period: int = 0
    endless: bool = False
    """No idle time at all: the paper's timing with U = T."""

    @property
    def stalled(self) -> bool:
        """Whether not even one unit fits in a period."""
        return self.batch == 0

    def finish_times(self, units: int) -> Floats:
        """W for j = 1..units."""
        head = min(units, self.head)
        first = np.arange(1, head + 1) / self.rate + self.lead  # (1)
        if units == head:
            return first
        # Unit j lies in period R = ceil(j/S) (4). Under the paper's timing this sum is (T − U)(R − 1) + j/μ + L (5).
        rest = units - head
        batch_starts = self.second_start + self.cycle * np.arange(divide_up(rest, self.batch))
        within_batch = np.arange(1, min(self.batch, rest) + 1) / self.rate
        later = np.add.outer(batch_starts, within_batch).ravel()
        return np.concatenate([first, later[:rest]])

    def periods(self, units: int) -> int:
        """R, the number of the period in which the last unit ends (3)."""
        if units == 0:
            return 0
        if self.endless:
            return ceil((units / self.rate + self.lead) / self.cycle)
        later_batches = divide_up(units - self.head, self.batch) if units > self.head else 0
        return self.first_period + 1 + later_batches


@dataclass(frozen=True)
class CarryOver:
    """The timing "resume": a unit that a window leaves unfinished goes on in the next.

    Counted from the start of the station's first window, unit j ends when w of working time has passed:

        w = wait + j/μ,      nights = ⌈w/U⌉ − 1,      W = first × T + w + nights × (T − U)
    """

    rate: float  # μ
    shifts: Shifts

    stalled = False

    @property
    def wait(self) -> float:
        """The part of its first window in which the station has no inspected unit yet."""
        return self.shifts.operating - self.shifts.length(self.shifts.first)

    def without_rounding(self) -> tuple[float, float]:
        """The wait and a unit's time, each less its rounding, so that a unit that ends with a window stays in it."""
        return max(self.wait - ROUNDING * self.shifts.lead, 0.0), (1 - ROUNDING) / self.rate

    def _nights(self, j: Ints | int) -> Floats:
        wait, duration = self.without_rounding()
        return np.asarray(np.ceil((wait + j * duration) / self.shifts.operating) - 1)

    def finish_times(self, units: int) -> Floats:
        """W for j = 1..units."""
        j = np.arange(1, units + 1)
        night = self.shifts.period - self.shifts.operating
        return self.shifts.start(self.shifts.first) + j / self.rate + night * self._nights(j)

    def periods(self, units: int) -> int:
        """The number of the period in which the last unit ends."""
        return self.shifts.first + int(self._nights(units)) + 1 if units else 0


def rhythm(instance: Instance, i: int) -> Rhythm | CarryOver:
    """The rhythm of class i, which has a rate and a station of its own."""
    rate = instance.classes[i].rate
    assert rate is not None
    shifts = Shifts.of(instance, arrival_share(instance, i))
    if instance.timing == "resume":
        return CarryOver(rate, shifts)
    return _rhythm(shifts, rate, on_the_clock=instance.timing == "clock")


@functools.lru_cache(maxsize=16_384, typed=True)  # every table and every verified plan asks for each class's
def _rhythm(days: Shifts, rate: float, on_the_clock: bool) -> Rhythm:
    if on_the_clock:
        t = days.first
        return Rhythm(
            rate=rate,
            lead=days.start(t),
            head=days.units(t, rate),
            second_start=days.start(t + 1),
            batch=days.full_units(rate),
            cycle=days.period,
            first_period=t,
        )
    if days.operating == days.period:
        return Rhythm(rate, days.lead, _PLENTY, days.lead, _PLENTY, days.period, endless=True)
    batch = days.units(0, rate)  # S = floor(μ (U − L))  (2)
    cycle = days.period - days.operating + batch / rate
    return Rhythm(rate, days.lead, batch, days.lead + cycle, batch, cycle)


def station_shifts(instance: Instance, s: int) -> Shifts:
    """A shared station waits for the first unit of any class that it serves. Routes count as their source."""
    served = (class_numbers(instance)[name] for name in stations_of(instance)[s].rates)
    sources = {source_numbers(instance)[i] for i in served}
    shifts = Shifts.of(instance, math.fsum(instance.shares[source] for source in sources))
    hours = station_hours(instance, s)
    return replace(shifts, operating=hours.longest, hours=hours.by_period)


def fastest_rate(instance: Instance, i: int) -> float:
    """Of class i, at its own station or any shared one. A revenue table has none, and gets 0."""
    c = instance.classes[i]
    shared = [station.rates.get(c.name, 0.0) for station in instance.stations]
    return max([c.rate or 0.0, *shared])


def rates_and_shifts(instance: Instance, i: int) -> list[tuple[float, float]]:
    """For each station that serves class i: its rate, and its longest window."""
    c = instance.classes[i]
    if c.rate:
        return [(c.rate, plant_hours(instance).longest)]
    serving = [(s, station) for s, station in enumerate(instance.stations) if c.name in station.rates]
    return [(station.rates[c.name], station_hours(instance, s).longest) for s, station in serving]


def workable(instance: Instance, i: int) -> bool:
    """Whether class i can finish a unit at all."""
    c = instance.classes[i]
    if c.revenue_table is not None:
        return True
    if not is_priced(instance, i):
        return False
    if model_kind(instance) is ModelKind.TABLES:
        return not rhythm(instance, i).stalled
    return any(floor(rate * shift) > 0 for rate, shift in rates_and_shifts(instance, i))
