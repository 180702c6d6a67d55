"""The periods in which a station has time for one more unit, and the rules that refuse it there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.limits import SpanLimit
from ...formulation.rules.catalogue import linking_rules
from ...formulation.rules.shape import Rule
from ...formulation.timing import station_shifts
from ...instances import Instance
from ...instances.instance import required_calendar, stations_of
from ...solvers.result import Result
from ...solvers.verifier.ledger import Ledger


def units_by_period(instance: Instance, result: Result) -> Ints:
    """With a row for each class. Without a horizon there is one column."""
    ledger = Ledger.of(instance, result.schedule)
    return ledger.made if ledger else np.array([[row.remanufacture] for row in result.classes])


class FreePeriods:
    def __init__(self, instance: Instance, result: Result) -> None:
        self._instance = instance
        by_end = sorted(result.schedule or (), key=lambda batch: batch.end)
        self._busy_until = {(batch.station, batch.period): batch.end for batch in by_end}
        self._stock = result.stock or ()
        self._made = units_by_period(instance, result)

    def refusing_in_every_one(self, i: int) -> list[Rule]:
        """The rules whose spans lack room for a spare unit of class i, if one does wherever a station has."""
        c = self._instance.classes[i]
        with_spares = (row.period for row in self._stock if row.class_name == (c.source or c.name) and row.salvaged)
        spare_from = min(with_spares, default=None)
        if spare_from is None:
            return []
        refusing = self.refusing(i, [t for t in self.with_time(i) if t + 1 >= spare_from])
        return [rule for own in refusing.values() for rule in own] if all(refusing.values()) else []

    def refusing(self, i: int, periods: Iterable[int]) -> dict[int, list[Rule]]:
        """For each of the periods, from 0: the rules whose spans lack room for one more unit of class i."""
        refusing: dict[int, list[Rule]] = {t: [] for t in periods}
        for rule in linking_rules(self._instance):
            for span in rule.spans:
                if (free := refusing.keys() & span.periods) and self._refuses(span, i):
                    for t in free:
                        refusing[t].append(rule)
        return refusing

    def _refuses(self, span: SpanLimit, i: int) -> bool:
        """Whether one more unit would break it, or need overtime."""
        more = self._made[:, span.periods].sum(axis=1)
        more[i] += 1
        takes_room = span.limit.sign * span.limit.per_unit[i] > 0
        return bool(takes_room) and not replace(span.limit, overtime_limit=0.0).is_met_by(more)

    def with_time(self, i: int) -> list[int]:
        """The open periods, from 0, in which some station could finish one more unit of class i."""
        periods = set()
        for s, station in enumerate(stations_of(self._instance)):
            if rate := station.rates.get(self._instance.classes[i].name):
                shifts = station_shifts(self._instance, s)
                for t in required_calendar(self._instance).open_periods:
                    if self._busy_until.get((station.name, t + 1), shifts.start(t)) + 1 / rate <= shifts.end(t):
                        periods.add(t)
        return sorted(periods)
