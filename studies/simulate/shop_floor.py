"""One replication of the system in the paper's section 3.3. docs/theory/model.md states the assumptions.

Everything runs on operating time, which stands still while the plant is idle, and is put on the clock at the end.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...instances import Instance
from ...instances.instance import class_numbers, deterioration_rate, has_shares, leftover, stations_of
from ...instances.keys import counted_per
from ...instances.routes import source_numbers
from ...instances.salvage import salvage_value
from ...solvers.result import Batch

DISTRIBUTIONS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "exponential": lambda rng, n: rng.exponential(1.0, n),
    "uniform": lambda rng, n: rng.uniform(0.5, 1.5, n),
    "normal": lambda rng, n: np.maximum(rng.normal(1.0, 0.5, n), 0.0),
    "deterministic": lambda rng, n: np.ones(n),
}
"""Times as multiples of their mean (the paper's Table 2)."""


@dataclass(frozen=True)
class Draws:
    """One entry for each return, in the order of inspection."""

    grade: Ints
    """The class; one past the last for a return in no class."""
    inspection: Floats
    work: Floats


def draw(instance: Instance, distribution: str, rng: np.random.Generator) -> Draws:
    """Shares are probabilities, so class sizes vary. Counts are units on hand, so only their order does."""
    sizes = (
        rng.multinomial(instance.total_returns, instance.shares)
        if has_shares(instance)
        else [*instance.available, leftover(instance)]
    )
    return with_times(rng.permutation(np.repeat(np.arange(len(sizes)), sizes)), distribution, rng)


def with_times(grade: Ints, distribution: str, rng: np.random.Generator) -> Draws:
    return Draws(grade, DISTRIBUTIONS[distribution](rng, len(grade)), DISTRIBUTIONS[distribution](rng, len(grade)))


def finish_times(ready: Floats, work: Floats) -> Floats:
    """Of jobs done in turn: done_j = max(ready_j, done_{j−1}) + work_j, unrolled into a running maximum."""
    busy = np.cumsum(work)
    return busy + np.maximum.accumulate(ready - (busy - work))


@dataclass(frozen=True)
class _Stint:
    """Units of one class that one station works on in a row."""

    station: int
    grade: int
    rate: float
    units: int
    start: float = 0.0
    end: float = 0.0
    """The times only order a class's returns between stations and routes, so they need not be on the clock."""
    period: int = 0
    """From 0."""


def _own_stints(instance: Instance, k: Sequence[int]) -> list[_Stint]:
    rates = [(i, c.rate) for i, c in enumerate(instance.classes) if c.rate]
    return [_Stint(station=i, grade=i, rate=rate, units=k[i], end=k[i] / rate) for i, rate in rates]


def _scheduled_stints(instance: Instance, schedule: Sequence[Batch]) -> list[_Stint]:
    """In the order in which the plan starts them."""
    stations = stations_of(instance)
    station_number = {station.name: s for s, station in enumerate(stations)}
    stints = []
    for batch in sorted(schedule, key=lambda batch: batch.start):
        s = station_number[batch.station]
        rate = stations[s].rates[batch.class_name]
        grade = class_numbers(instance)[batch.class_name]
        stints.append(_Stint(s, grade, rate, batch.units, batch.start, batch.end, batch.period - 1))
    return stints


def _turns(grade: Ints, planned_start: Floats) -> Ints:
    """Each slot's place, from 0, among the slots of its class."""
    by_class = np.lexsort((planned_start, grade))
    first_of_its_class = np.searchsorted(grade[by_class], grade[by_class])
    turns = np.empty(len(grade), dtype=np.int64)
    turns[by_class] = np.arange(len(grade)) - first_of_its_class
    return turns


def _queues(station: Ints) -> list[Ints]:
    """Each station's slots, in order."""
    by_station = np.argsort(station, kind="stable")
    changes = np.flatnonzero(np.diff(station[by_station])) + 1
    return np.split(by_station, changes)


class ShopFloor:
    """A plan laid out as slots: each station's units in order, each waiting for the n-th arrival of its class.

    A route's slots wait for arrivals of its source, in turn with the source's own.
    """

    def __init__(self, instance: Instance, k: Sequence[int], schedule: Sequence[Batch] | None = None) -> None:
        self.instance = instance
        stints = _own_stints(instance, k) if schedule is None else _scheduled_stints(instance, schedule)
        units = np.array([stint.units for stint in stints], dtype=np.int64)
        starts = [np.linspace(stint.start, stint.end, stint.units, endpoint=False) for stint in stints]
        self.source = np.array(source_numbers(instance))
        # One entry for each slot.
        self.grade = np.array([stint.grade for stint in stints], dtype=np.int64).repeat(units)
        self.rate = np.array([stint.rate for stint in stints]).repeat(units)
        self.period = np.array([stint.period for stint in stints], dtype=np.int64).repeat(units)
        self.turn = _turns(self.source[self.grade], np.concatenate([np.zeros(0), *starts]))
        self.station = np.array([stint.station for stint in stints], dtype=np.int64).repeat(units)
        self.queues = _queues(self.station)

        everyone = range(len(instance.classes))
        self.price = np.array([c.price or 0.0 for c in instance.classes])
        self.beta = np.array([deterioration_rate(instance, i) for i in everyone])
        self.salvage = np.array([*(salvage_value(instance, i) for i in everyone), instance.salvage_value])

    def draw(self, distribution: str, rng: np.random.Generator) -> Draws:
        return draw(self.instance, distribution, rng)

    def profit(self, draws: Draws) -> float:
        grades = len(self.instance.classes) + 1  # with the returns in no class
        inspected_at = np.cumsum(draws.inspection) / (self.instance.inspection_rate or 1.0)
        arrivals = np.bincount(draws.grade, minlength=grades)
        returns_by_class = np.argsort(draws.grade.astype(np.int16), kind="stable")  # NumPy sorts int16 by radix
        first_of_class = np.cumsum(arrivals) - arrivals

        revenue = 0.0
        made = np.zeros(grades, dtype=np.int64)
        for queue in self.queues:
            # A slot whose unit never comes is skipped.
            slots = queue[self.turn[queue] < arrivals[self.source[self.grade[queue]]]]
            grade = self.grade[slots]
            unit = returns_by_class[first_of_class[self.source[grade]] + self.turn[slots]]
            done = finish_times(inspected_at[unit], draws.work[unit] / self.rate[slots])
            values = self.price[grade] * np.exp(-self.beta[grade] * self._on_the_clock(done))
            revenue += float(values.sum())
            made += np.bincount(grade, minlength=grades)
        # A route has its source's salvage value, so its units may be taken off under its own name.
        salvage = float(self.salvage @ (arrivals - made))
        return revenue + salvage - self.costs(made[:-1].tolist())

    def _on_the_clock(self, operating_time: Floats) -> Floats:
        period = self.instance.production_period or 1.0
        operating = self.instance.operating_period or 1.0
        return operating_time + (period - operating) * self._windows_before(operating_time)

    def _windows_before(self, operating_time: Floats) -> Ints:
        """A unit that ends just as a window does belongs to that window."""
        windows: Floats = np.ceil(operating_time / (self.instance.operating_period or 1.0) - 1e-9) - 1
        return np.clip(windows, 0, 2**62).astype(np.int64)

    def costs(self, made: list[int]) -> float:
        """Those that depend only on the totals."""
        opened = [(c, units) for c, units in zip(self.instance.classes, made, strict=True) if units]
        costs = sum(c.unit_cost * units + c.setup_cost for c, units in opened)
        for r in self.instance.resources:
            if r.capacity is not None and r.overtime_cost and not counted_per(r):
                used = sum(c.uses.get(r.name, 0.0) * units + c.setup_uses.get(r.name, 0.0) for c, units in opened)
                costs += r.overtime_cost * min(max(used - r.capacity, 0.0), r.overtime_limit)
        return costs
