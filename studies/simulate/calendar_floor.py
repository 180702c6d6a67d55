"""One replication of a plan with a calendar. docs/planning/calendar.md states the assumptions.

Inspection runs in the plant's windows, and each station in its own.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...instances import Instance
from ...instances.calendar import Hours
from ...instances.instance import has_shares, leftover, plant_hours, required_calendar, station_hours
from ...instances.routes import holding_costs
from ...instances.salvage import salvage_by_period
from ...instances.spans import spans_of
from ...solvers.result import Batch
from ...solvers.verifier.balance import Balance
from ...solvers.verifier.ledger import Ledger
from .shop_floor import Draws, ShopFloor, finish_times, with_times


class _WorkingTime:
    """Time that runs only within someone's windows. A moment on the clock is a period, and a time within it."""

    def __init__(self, hours: Hours) -> None:
        self._hours = np.append(hours.by_period, 0.0)  # the extra period stands for all time past the horizon
        self.before: Floats = np.cumsum(np.append(0.0, hours.by_period))
        """The working time at which each period starts."""
        self._rounding = 1e-9 * hours.longest

    def moment(self, worked: Floats) -> tuple[Ints, Floats]:
        """Work that ends just as a window does belongs to that window."""
        period = self.before[1:].searchsorted(worked - self._rounding)
        return period, worked - self.before[period]

    def worked_by(self, period: Ints, within: Floats) -> Floats:
        return np.asarray(self.before[period] + np.minimum(within, self._hours[period]))


class CalendarFloor(ShopFloor):
    """Each slot waits for its planned period, and for one of the units that the plan keeps of some delivery."""

    def __init__(self, instance: Instance, k: Sequence[int], schedule: Sequence[Batch]) -> None:
        super().__init__(instance, k, schedule)
        self._calendar = calendar = required_calendar(instance)
        self._plant_time = _WorkingTime(plant_hours(instance))
        self._station_time = {s: _WorkingTime(station_hours(instance, s)) for s in np.unique(self.station).tolist()}
        self._returns = calendar.returns.copy()
        self._returns[0] += instance.total_returns - calendar.returns.sum()  # those in no class, beside counts
        self._holding_cost = np.array(holding_costs(instance))
        self._salvage_by_arrival = np.array([salvage_by_period(instance, i) for i in (*range(len(k)), None)])

        # A lot is one class's part of one period's deliveries. A class's n-th slot takes its n-th kept unit.
        kept = Ledger(instance, calendar, schedule).kept.ravel()
        kept_so_far = np.cumsum(kept)
        kept_of_class = kept.reshape(len(k), -1).sum(axis=1)
        kept_unit = (np.cumsum(kept_of_class) - kept_of_class)[self.source[self.grade]] + self.turn
        self._lot = kept_so_far.searchsorted(kept_unit, side="right")
        self._turn_in_lot = kept_unit - (kept_so_far - kept)[self._lot]

    def draw(self, distribution: str, rng: np.random.Generator) -> Draws:
        """Delivery by delivery."""
        instance = self.instance
        grades = [np.zeros(0, dtype=np.int64)]
        for t in np.flatnonzero(self._returns).tolist():
            if not has_shares(instance):
                sizes = np.append(self._calendar.arrivals[:, t], leftover(instance) if t == 0 else 0)
            else:
                sizes = rng.multinomial(self._returns[t], instance.shares)
            grades.append(rng.permutation(np.repeat(np.arange(len(sizes)), sizes)))
        return with_times(np.concatenate(grades), distribution, rng)

    def profit(self, draws: Draws) -> float:
        classes = len(self.instance.classes)
        periods = self._calendar.periods
        arrival = np.repeat(np.arange(periods), self._returns)
        inspection = draws.inspection / (self.instance.inspection_rate or np.inf)
        inspected_in, inspected_at = self._plant_time.moment(finish_times(self._plant_time.before[arrival], inspection))
        lots = draws.grade * periods + arrival
        returns_by_lot = np.argsort(lots, kind="stable")
        lot_sizes = np.bincount(lots, minlength=classes * periods)
        first_of_lot = np.cumsum(lot_sizes) - lot_sizes

        earned = float(self._salvage_by_arrival[draws.grade, arrival].sum())  # `_finish` takes off what is made
        made = np.zeros((classes, periods), dtype=np.int64)
        for queue in filter(len, self.queues):
            time = self._station_time[int(self.station[queue[0]])]
            slots = queue[self._turn_in_lot[queue] < lot_sizes[self._lot[queue]]]  # a unit that never comes is skipped
            grade = self.grade[slots]
            unit = returns_by_lot[first_of_lot[self._lot[slots]] + self._turn_in_lot[slots]]
            inspected = time.worked_by(inspected_in[unit], inspected_at[unit])
            ready = np.maximum(inspected, time.before[self.period[slots]])
            done = finish_times(ready, draws.work[unit] / self.rate[slots])
            earned += self._finish(grade, arrival[unit], *time.moment(done), made)

        return earned - self.costs(made.sum(axis=1).tolist()) - self._overtime_paid(made)

    def _finish(self, grade: Ints, arrival: Ints, done_in: Ints, done_at: Floats, made: Ints) -> float:
        """Book the units that end in time as `made`. Returns what they gain over salvage, less the holding of all."""
        in_time = done_in < self._calendar.periods
        period = np.minimum(done_in, self._calendar.periods - 1)
        clock = period * (self.instance.production_period or 0.0) + done_at
        gains = self.price[grade] * np.exp(-self.beta[grade] * clock) - self._salvage_by_arrival[grade, arrival]
        np.add.at(made, (grade[in_time], period[in_time]), 1)
        return float(gains[in_time].sum() - self._holding_cost[grade] @ (period - arrival))

    def _overtime_paid(self, made: Ints) -> float:
        paid = 0.0
        for r in self.instance.resources:
            if r.overtime_cost:
                uses = np.array([c.uses.get(r.name, 0.0) for c in self.instance.classes])
                overtime = (
                    Balance.of((uses * made[:, span.periods].sum(axis=1)).tolist()).overtime(r, span.capacity)
                    for span in spans_of(self.instance, r)
                )
                paid += r.overtime_cost * sum(overtime)
        return float(paid)
