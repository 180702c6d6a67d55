"""The instance that is left. Each rule asks of the future just what the past has not yet given it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

from ...formulation.timing import station_shifts
from ...instances import Instance, InstanceError, Resource
from ...instances.errors import DataError, first_few
from ...instances.instance import deterioration_rate, required_calendar, required_units, stations_of
from ...instances.items import is_step
from ...instances.keys import counted_per
from ...instances.routes import is_priced
from ...instances.salvage import salvage_by_period
from ...instances.values.fields import name_key
from ...instances.values.numbers import ceil, counted, plain
from ...instances.values.rounded_fractions import as_meant
from .budgets import WeeksSoFar, left_of
from .item_remainder import ItemRemainder
from .later_days import LaterDays, as_money
from .past import Past

_Data = dict[str, Any]


def remainder(instance: Instance, past: Past) -> tuple[Instance, list[str]]:
    """Returns too a warning for each thing that it cannot carry on as it was."""
    builder = _Remainder(instance, past)
    try:
        return builder.instance(), builder.warnings
    except DataError as error:
        raise InstanceError(f"what is left makes no valid instance: {error}") from None


class _Remainder:
    def __init__(self, old: Instance, past: Past) -> None:
        self._old = old
        self._past = past
        self._calendar = required_calendar(old)
        self._later = LaterDays(self._calendar.numbering, past.elapsed)
        self._now = past.elapsed * (old.production_period or 0.0)
        self.warnings: list[str] = []

    def instance(self) -> Instance:
        old, later = self._old, self._later
        assert old.horizon is not None
        of_items = ItemRemainder(old, self._past.items, later)
        data = old.to_dict() | {
            "start_date": self._calendar.numbering.date(self._past.elapsed + 1),
            "horizon": later.period(old.horizon),
            "closed": later.closed(old.closed),
            "operating_in": later.exceptions(old.operating_in),
            "deliveries": [*later.returns(old), *of_items.deliveries()],
            "returns": None,
            "salvage_value": self._salvage_now(None),
            "inspection_rate": self._inspection_rate(),
            "min_recovery_rate": self._recovery_rate(),
            "classes": [self._class(i) for i in range(len(old.classes))],
            "resources": [self._resource(r) for r in old.resources],
            "stations": [
                dict(s) | {"closed": later.closed(s.closed), "operating_in": later.exceptions(s.operating_in)}
                for s in old.stations
            ],
            "items": of_items.items(),
            "markets": of_items.markets(),
            "orders": of_items.orders(),
        }
        self.warnings += of_items.warnings
        self._keep_classes_open(data)
        self._warn_of_lots()
        return Instance(**data)

    def _class(self, i: int) -> _Data:
        c = self._old.classes[i]
        made = self._past.totals[i]
        data = dict(c) | {"share": None, "count": None if c.source else int(self._past.stock[i])}
        if c.price:
            price = c.price * math.exp(-deterioration_rate(self._old, i) * self._now)
            data["price"] = as_money(price)
        if c.salvage_value is not None or c.salvage_deterioration_rate is not None:
            data["salvage_value"] = self._salvage_now(i)
        if not made:
            return data

        # A batch that is begun has to be finished.
        data["min_quantity"] = max(c.min_quantity - made, c.min_batch - made, 0)
        data |= {"min_batch": 0, "setup_cost": 0.0, "setup_uses": {}}
        if c.max_quantity is not None:
            data["max_quantity"] = max(c.max_quantity - made, 0)
            if made > c.max_quantity:
                self.warnings.append(f"class {c.name}: {made:,} were made, above max_quantity {c.max_quantity}")
        return data

    def _salvage_now(self, i: int | None) -> float:
        """Of class i, or the instance's own. One that does not fall keeps all its digits."""
        at_first, now = salvage_by_period(self._old, i)[[0, self._past.elapsed]].tolist()
        return as_money(now) if now < at_first else float(at_first)

    def _warn_of_lots(self) -> None:
        for c, made in zip(self._old.classes, self._past.totals, strict=True):
            if begun := made % c.lot_size:
                self.warnings.append(f"class {c.name}: a lot of {c.lot_size} has {begun} made; lots start afresh")

    def _resource(self, r: Resource) -> _Data:
        if counted_per(r) == "period":
            return dict(r) | {key: self._later.exceptions(getattr(r, key)) for key in ("capacity_in", "minimum_in")}
        if r.per:
            return dict(r) | (self._exceptions_by_week(r, r.per) if self._past.elapsed else {})
        left = left_of(self._old, r, self._past.totals)
        data = dict(r) | {"capacity": left.capacity, "minimum": left.minimum, "overtime_limit": left.overtime_limit}
        if left.overtime_bought and not left.overtime_limit:
            data["overtime_cost"] = 0.0
        if left.excess:
            self.warnings.append(f"resource {r.name}: {plain(left.excess)} more was used than there was; none is left")
        return data

    def _exceptions_by_week(self, r: Resource, per: str) -> _Data:
        """Or by month. What is left of the present one is written under the new first day."""
        weeks = WeeksSoFar(self._old, r, self._past.made)
        left = weeks.left()
        today = str(self._calendar.numbering.date(self._past.elapsed + 1))
        changes = {}
        for key, usual, amount in (("capacity_in", r.capacity, left.capacity), ("minimum_in", r.minimum, left.minimum)):
            needs_one = amount is not None and weeks.goes_on and (weeks.is_begun or amount != usual)
            later = self._later.exceptions_after(per, weeks.present, getattr(r, key))
            changes[key] = {today: amount, **later} if needs_one else later
        if left.excess and weeks.goes_on:
            more = f"{plain(left.excess)} more was used this {per} than there was"
            self.warnings.append(f"resource {r.name}: {more}; none is left until the next")
        return changes

    def _keep_classes_open(self, data: _Data) -> None:
        """A class that has opened keeps its place, whether or not it makes more. The others share what remains."""
        most = self._old.max_open_classes
        opened = sum(map(bool, self._past.totals))
        if most is None or not opened or most >= len(self._old.classes):
            return
        taken = {name_key(r.name) for r in self._old.resources} | {name_key(item.name) for item in self._old.items}
        name = next(own for own in _names("open classes") if own not in taken)
        data["max_open_classes"] = None
        data["resources"].append({"name": name, "capacity": max(most - opened, 0)})
        for i, c in enumerate(data["classes"]):
            if not self._past.totals[i] and is_priced(self._old, i):
                c["setup_uses"] = {**c["setup_uses"], name: 1}
        if opened > most:
            self.warnings.append(f"{counted(opened, 'class')} were made, above max_open_classes {most}")

    def _recovery_rate(self) -> float:
        """The part of the remaining returns that is still owed."""
        if not self._past.elapsed:
            return self._old.min_recovery_rate
        recovered = sum(units for i, units in enumerate(self._past.totals) if not is_step(self._old, i))
        owed = required_units(self._old) - recovered
        returns = int(self._past.stock.sum() + self._calendar.arrivals[:, self._past.elapsed :].sum())
        if owed > returns:
            short = f"min_recovery_rate needs {counted(owed, 'more unit')}, but only {returns:,} returns are left"
            self.warnings.append(f"{short}, so it will be missed; the new instance asks for all of them")
            return 1.0
        return _shortest_rate(owed, returns) if owed > 0 else 0.0

    def _inspection_rate(self) -> float | None:
        """It only makes each station wait once, at the start. Kept, it would make them wait again."""
        if not self._past.elapsed or self._old.inspection_rate is None:
            return self._old.inspection_rate
        stations = enumerate(stations_of(self._old))
        waiting = [station.name for s, station in stations if station_shifts(self._old, s).lead > self._now]
        text = "inspection_rate is left out, since the stations have had their wait for a first inspected unit"
        if waiting:
            text = f"inspection_rate is left out, so {first_few(waiting, 8)} may start before the first wait is over"
        self.warnings.append(text)
        return None


def _names(word: str) -> Iterator[str]:
    return (word if n == 1 else f"{word} {n}" for n in itertools.count(1))


def _shortest_rate(units: int, returns: int) -> float:
    """The rate with the fewest decimals that requires just so many of the returns."""
    rounded_down = (units * 10**digits // returns / 10**digits for digits in range(2, 15))
    return next((rate for rate in rounded_down if ceil(as_meant(rate) * returns) == units), units / returns)
