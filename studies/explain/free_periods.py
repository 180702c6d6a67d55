"""The periods in which a station has time for one more unit, and the per-period resources that refuse it there."""

from __future__ import annotations

import math

from ...formulation.timing import station_shifts
from ...instances import Instance
from ...instances.instance import required_calendar, stations_of
from ...instances.values.numbers import exceeds
from ...solvers.result import Load, Result
from .bottlenecks import lacks_room


class FreePeriods:
    def __init__(self, instance: Instance, result: Result) -> None:
        self._instance = instance
        by_end = sorted(result.schedule or (), key=lambda batch: batch.end)
        self._busy_until = {(batch.station, batch.period): batch.end for batch in by_end}
        self._stock = result.stock or ()
        self._loads = result.loads or ()
        self._minimums = {r.name: r.minimum for r in instance.resources if r.minimum is not None}

    def short_in_every_one(self, i: int) -> list[str]:
        """The per-period resources that lack room for a spare unit of class i, if one does wherever a station has."""
        c = self._instance.classes[i]
        with_spares = (row.period for row in self._stock if row.class_name == (c.source or c.name) and row.salvaged)
        spare_from = min(with_spares, default=None)
        if spare_from is None:
            return []
        short: dict[int, list[str]] = {t: [] for t in self._periods_with_time(i) if t >= spare_from}
        for load in self._loads:
            if load.period in short and self._refuses(load, c.uses.get(load.resource, 0.0)):
                short[load.period].append(load.resource)
        names = dict.fromkeys(name for own in short.values() for name in own)
        return list(names) if all(short.values()) else []

    def _refuses(self, load: Load, use: float) -> bool:
        """Whether one more unit would take the load above its capacity, or by a yield below its minimum."""
        minimum = self._minimums.get(load.resource, -math.inf)
        return lacks_room(load, use) or (use < 0 and exceeds(minimum, load.used + use, size=-use))

    def _periods_with_time(self, i: int) -> set[int]:
        """The open ones, from 1, in which some station could finish one more unit of class i."""
        periods = set()
        for s, station in enumerate(stations_of(self._instance)):
            if rate := station.rates.get(self._instance.classes[i].name):
                shifts = station_shifts(self._instance, s)
                for t in required_calendar(self._instance).open_periods:
                    if self._busy_until.get((station.name, t + 1), shifts.start(t)) + 1 / rate <= shifts.end(t):
                        periods.add(t + 1)
        return periods
