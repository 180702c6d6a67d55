"""What keeps each class of a plan from one more unit, or lot."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..formulation.arrays import Floats
from ..formulation.domains import domains, reach
from ..formulation.limits import Limit, shared_limits
from ..formulation.timing import station_calendar
from ..instances import Instance
from ..instances.instance import required_timeline, stations_of, unit_charge
from ..instances.numbers import exceeds, plain
from ..solvers.choice import model_of
from ..solvers.result import Result
from .bottlenecks import lacks_room


@dataclass(frozen=True, kw_only=True)
class Stop:
    name: str
    cause: str
    """returns, period, rule, salvage, setup_cost, resource, or stations."""
    text: str


class _Reason(NamedTuple):
    cause: str
    text: str


def stops(instance: Instance, result: Result) -> tuple[Stop, ...]:
    plan = _Plan(instance, result)
    found = []
    for i, c in enumerate(instance.classes):
        reason = plan.own_rule(i) or plan.why_no_larger(i)
        found.append(Stop(name=c.name, cause=reason.cause, text=reason.text))
    return tuple(found)


class _Plan:
    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance = instance
        self.model = model_of(instance)
        self.allowed = domains(instance)
        self.k = np.array([row.remanufacture for row in result.classes])
        self.schedule = result.schedule or ()
        self.busy_until = {(b.station, b.period): b.end for b in sorted(self.schedule, key=lambda batch: batch.end)}
        self.stock = result.stock or ()
        self.loads = result.loads or ()
        self.capacities = [limit for limit in shared_limits(instance) if limit.at_most]

    def own_rule(self, i: int) -> _Reason | None:
        """Why class i can have no larger quantity, whatever it would earn; None if it can."""
        c = self.instance.classes[i]
        returns = self.instance.available[i]
        if self.k[i] == returns:
            return _Reason("returns", "no more returns")
        if not reach(self.instance, i) and c.revenue_table is None:
            return _Reason("period", "cannot finish one unit in a period")
        following = self._next_quantity(i)
        if following > returns:
            rule = "min_batch" if not self.k[i] and c.min_batch > returns else "lot_size"
            return _Reason("returns", f"too few returns left for {rule} {getattr(c, rule)}")
        if following > self.allowed[i].high:
            return _Reason("rule", f"max_quantity {c.max_quantity}")
        return None

    def why_no_larger(self, i: int) -> _Reason:
        """Why class i has none of the larger quantities that its own rules allow."""
        allowed = self.allowed[i]
        larger = np.arange(self._next_quantity(i), allowed.high + 1, allowed.lot)
        unit_gains = self.model.further_gains(i, int(self.k[i]), allowed.high, self.schedule)
        gains = np.cumsum(unit_gains)[larger - self.k[i] - 1]
        if gains.max() == -np.inf:
            return _Reason("period", "its other returns arrive too late to be made within the horizon")
        if gains.max() <= 0:
            return self._fallen_to_salvage(i, unit_gains)
        setup = 0.0 if self.k[i] else self.instance.classes[i].setup_cost
        if gains.max() <= setup:
            text = f"its setup cost {setup:,.2f} is more than the {gains.max():,.2f} it could gain"
            return _Reason("setup_cost", text)

        # Some larger quantity pays on its own. See which shared limit the nearest such quantity, or the best, meets.
        nearest_paying = larger[np.argmax(gains > setup)]
        best = larger[gains.argmax()]
        if blocked := self._shared_limit(i, nearest_paying) or self._shared_limit(i, best):
            given = f", given its setup cost {setup:,.2f}" if setup else ""
            return _Reason(blocked.cause, blocked.text + given)
        if short := self._short_in_every_free_period(i):
            return _Reason("resource", f"not enough {' or '.join(short)} in the periods when a station has time for it")
        if self.model.has_schedule:
            return _Reason("stations", "station time: more of it would end too late, or delay units worth more")
        return _Reason("salvage", f"it could gain {gains.max() - setup:,.2f} more, which lies within the gap")

    def _short_in_every_free_period(self, i: int) -> list[str]:
        """The per-period resources that lack room for a spare unit of class i, if one does wherever a station has."""
        c = self.instance.classes[i]
        spare_from = min((row.period for row in self.stock if row.class_name == c.name and row.salvaged), default=None)
        if spare_from is None:
            return []
        short: dict[int, list[str]] = {t: [] for t in self._periods_with_time(i) if t >= spare_from}
        for load in self.loads:
            if load.period in short and lacks_room(load, c.uses.get(load.resource, 0.0)):
                short[load.period].append(load.resource)
        names = dict.fromkeys(name for own in short.values() for name in own)
        return list(names) if all(short.values()) else []

    def _periods_with_time(self, i: int) -> set[int]:
        """The open ones, from 1, in which some station could finish one more unit of class i."""
        periods = set()
        for s, station in enumerate(stations_of(self.instance)):
            if rate := station.rates.get(self.instance.classes[i].name):
                calendar = station_calendar(self.instance, s)
                for t in required_timeline(self.instance).open_periods:
                    if self.busy_until.get((station.name, t + 1), calendar.start(t)) + 1 / rate <= calendar.end(t):
                        periods.add(t + 1)
        return periods

    def _next_quantity(self, i: int) -> int:
        allowed = self.allowed[i]
        return max(int(self.k[i]) + allowed.lot, allowed.low)

    def _fallen_to_salvage(self, i: int, unit_gains: Floats) -> _Reason:
        if unit_gains[0] > 0:
            return _Reason("salvage", "value falls to salvage within the next lot or batch")
        charge = unit_charge(self.instance, i)
        against = "salvage and unit cost" if self.instance.classes[i].unit_cost else "salvage"
        earns = f"the next unit earns {unit_gains[0] + charge:,.2f}"
        if self.instance.classes[i].holding_cost:
            earns += " after holding"
        return _Reason("salvage", f"value fallen to salvage: {earns}; {against} {charge:,.2f}")

    def _shared_limit(self, i: int, quantity: int) -> _Reason | None:
        """The capacities that class i would exceed at this quantity. Those beyond even overtime come first."""
        k = self.k.copy()
        k[i] = quantity
        opens = not self.k[i]
        drawn_on = [limit for limit in self.capacities if limit.per_unit[i] or (opens and limit.per_open[i])]
        exceeded = [limit for limit in drawn_on if exceeds(limit.used(k), limit.amount)]
        if not exceeded:
            return None
        beyond_overtime = [limit for limit in exceeded if exceeds(limit.used(k), limit.ceiling)]
        named = beyond_overtime or exceeded
        text = " and ".join(self._words(limit, bool(beyond_overtime)) for limit in named)
        return _Reason("resource" if named[0].place[0] == "resources" else "rule", text)

    def _words(self, limit: Limit, beyond_overtime: bool) -> str:
        if limit.place[0] != "resources":
            return f"max_open_classes {self.instance.max_open_classes}"
        r = self.instance.resources[int(limit.place[1])]
        if beyond_overtime:
            return f"not enough {r.name}"
        return f"{r.name} overtime at {plain(r.overtime_cost)} costs more than it earns"
