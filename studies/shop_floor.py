"""One replication of the system in the paper's section 3.3. docs/model.md states the assumptions.

Everything runs on operating time, which stands still while the plant is idle, and is put on the clock at the end.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..formulation.timing import Floats, Ints
from ..instances import Instance
from ..instances.instance import deterioration_rate, leftover, salvage_value
from ..solvers.result import Batch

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
    total = instance.total_returns
    sizes = (
        rng.multinomial(total, instance.shares)
        if instance.classes[0].share is not None
        else [*instance.available, leftover(instance)]
    )
    grade = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return Draws(grade, DISTRIBUTIONS[distribution](rng, total), DISTRIBUTIONS[distribution](rng, total))


class ShopFloor:
    """A plan laid out as slots: each station's units in order, each waiting for the n-th arrival of its class."""

    def __init__(self, instance: Instance, k: Sequence[int], schedule: Sequence[Batch] | None = None) -> None:
        self.instance = instance
        classes, ordered = instance.classes, sorted(schedule or (), key=lambda b: b.start)
        # (station, class, rate, units), in the order in which the plan starts them
        runs = [(i, i, c.rate or 0.0, k[i]) for i, c in enumerate(classes)]
        if instance.stations:
            index, lines = (
                {c.name: i for i, c in enumerate(classes)},
                {st.name: s for s, st in enumerate(instance.stations)},
            )
            runs = [
                (
                    lines[b.station],
                    index[b.class_name],
                    instance.stations[lines[b.station]].rates[b.class_name],
                    b.units,
                )
                for b in ordered
            ]
        table = np.array(runs, dtype=float).reshape(-1, 4)
        station, grade, self.rate = (np.repeat(table[:, column], table[:, 3].astype(np.int64)) for column in range(3))
        self.grade = grade.astype(np.int64)
        planned_start = np.arange(len(grade), dtype=float)
        if instance.stations and runs:
            planned_start = np.concatenate([np.linspace(b.start, b.end, b.units, endpoint=False) for b in ordered])
        by_class = np.lexsort((planned_start, self.grade))
        self.turn = np.empty(len(grade), dtype=np.int64)
        self.turn[by_class] = np.arange(len(grade)) - np.searchsorted(self.grade[by_class], self.grade[by_class])
        by_station = np.argsort(station, kind="stable")
        self.queues = np.split(by_station, np.flatnonzero(np.diff(station[by_station])) + 1)

        everyone = range(len(classes))
        self.price = np.array([c.price or 0.0 for c in classes])
        self.beta = np.array([deterioration_rate(instance, i) for i in everyone])
        self.salvage = np.array([*(salvage_value(instance, i) for i in everyone), instance.salvage_value])

    def profit(self, draws: Draws) -> float:
        instance, n = self.instance, len(self.instance.classes)
        inspected = np.cumsum(draws.inspection) / (instance.inspection_rate or 1.0)
        arrivals = np.bincount(draws.grade, minlength=n + 1)
        by_class, first = np.argsort(draws.grade.astype(np.int16), kind="stable"), np.cumsum(arrivals) - arrivals
        revenue, made = 0.0, np.zeros(n + 1, dtype=np.int64)
        for queue in self.queues:
            slots = queue[self.turn[queue] < arrivals[self.grade[queue]]]  # a slot whose unit never comes is skipped
            grade = self.grade[slots]
            unit = by_class[first[grade] + self.turn[slots]]
            work = draws.work[unit] / self.rate[slots]
            # done_j = max(arrival_j, done_{j−1}) + work_j, unrolled into a running maximum
            busy = np.cumsum(work)
            done = busy + np.maximum.accumulate(inspected[unit] - (busy - work))
            revenue += float((self.price[grade] * np.exp(-self.beta[grade] * self._on_the_clock(done))).sum())
            made += np.bincount(grade, minlength=n + 1)
        return revenue + float(self.salvage @ (arrivals - made)) - self._costs(made[:n].tolist())

    def _on_the_clock(self, operating_time: Floats) -> Floats:
        period, operating = self.instance.production_period or 1.0, self.instance.operating_period or 1.0
        idle_spells: Floats = np.maximum(np.ceil(operating_time / operating - 1e-9) - 1, 0)
        return operating_time + (period - operating) * idle_spells

    def _costs(self, made: list[int]) -> float:
        opened = [(c, units) for c, units in zip(self.instance.classes, made, strict=True) if units]
        costs = sum(c.unit_cost * units + c.setup_cost for c, units in opened)
        for r in self.instance.resources:
            if r.capacity is not None and r.overtime_cost:
                used = sum(c.uses.get(r.name, 0.0) * units + c.setup_uses.get(r.name, 0.0) for c, units in opened)
                costs += r.overtime_cost * min(max(used - r.capacity, 0.0), r.overtime_limit)
        return costs
