"""What keeps a class that makes or takes items from one more unit, with the rest of the plan as it is.

The periods in which the class can be worked are sifted: for spare returns, for an outlet that pays, for time at a
station, for room in the resources, and for the items that it takes. The sieve that leaves no period is the reason.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...formulation.arrays import Flags, Floats
from ...formulation.rules.items import order_named
from ...instances import Instance
from ...instances.errors import first_few
from ...instances.instance import required_calendar, stations_of
from ...instances.items import buying_periods, is_step, items_taken, market_items, markets_of, most_lots
from ...instances.routes import family_of, source_numbers
from ...instances.salvage import keeping_costs, unit_charge
from ...solvers.result import Result
from ...solvers.schedules.calendar.spares import gains_of_first_units
from ...solvers.solve.item_cautions import without_outlet
from .free_periods import FreePeriods
from .outlets import Fetches, Outlet, Shelves
from .reasons import Reason, refused_by

_MOST_NAMED = 3
_ROUNDS_FOR_LOOPS = 20
"""A value passes up a chain of steps in one round for each. Round a loop of rework, it only ever comes closer."""
_ByItem = Mapping[str, Fetches]


class Gain(NamedTuple):
    """Of one more unit, which nothing in the plan's periods stands against."""

    amount: float


class ItemStops:
    """Arrays have an entry for each period, from 0."""

    def __init__(self, instance: Instance, result: Result, free_periods: FreePeriods) -> None:
        self._instance = instance
        self._result = result
        self._free_periods = free_periods
        self._calendar = required_calendar(instance)
        self._shelves = Shelves(instance, result)
        self._taken = [items_taken(instance, i) for i in range(len(instance.classes))]
        self._salvaged = {(row.class_name, row.period - 1) for row in result.stock or () if row.salvaged}
        self._own_gains = [gains_of_first_units(instance, i) for i in range(len(instance.classes))]
        """Of a class's own price, above its unit cost and salvage; −∞ where it cannot be worked."""

    def concerns(self, i: int) -> bool:
        """A route's gain cannot be set against that of another which makes or takes items, so this holds for both."""
        return any(self._instance.classes[j].makes or self._taken[j] for j in family_of(self._instance, i))

    def why_no_larger(self, i: int) -> Reason | Gain:
        c = self._instance.classes[i]
        periods = np.isfinite(self._own_gains[i] - self._costs_of_returns(i))
        if not periods.any():
            return self._no_returns(i)
        if c.price is None and without_outlet(self._instance).issuperset(c.makes):
            return Reason("item", f"no outlet: nothing sells, ships, uses or values {_listed(list(c.makes))}")
        if c.price is None and periods.argmax() + c.lead_time >= self._calendar.periods:
            return Reason("period", f"with a lead time of {c.lead_time}, more would be ready only after the horizon")
        # Where a class makes what is lacking, it may make so little because of what follows, so that is asked first.
        if lacking := self._lacking(i, periods, [name for name in self._taken[i] if not self._makers(name)]):
            return lacking

        gains = self._gains(i, self._fetches)
        if gains.max() <= 0:
            return self._does_not_pay(i, int(gains.argmax()))
        periods = (gains > 0) & self._has_time(i)
        if not periods.any():
            stations = [station.name for station in stations_of(self._instance) if c.name in station.rates]
            return Reason("stations", f"station time: none is left at {_listed(stations)} when more of it would pay")
        refusing = self._free_periods.refusing(i, np.flatnonzero(periods).tolist())
        if all(refusing.values()):
            scarce = refused_by(self._instance, [rule for rules in refusing.values() for rule in rules])
            return Reason(scarce.cause, f"{scarce.text}, and it would pay")
        periods[[t for t, rules in refusing.items() if rules]] = False
        for name, amount in self._taken[i].items():
            if lacking := self._lacking(i, periods, [name]):
                return lacking
            periods &= self._shelves.has(name, amount)
        return Gain(float(gains[periods].max()))

    # Returns, time and parts

    def _costs_of_returns(self, i: int) -> Floats:
        """Of keeping a return that the plan salvages, beyond what `unit_charge` counts. ∞ before there is any."""
        if is_step(self._instance, i):
            return np.zeros(self._calendar.periods)
        s = source_numbers(self._instance)[i]
        source = self._instance.classes[s]
        holding = source.holding_cost * np.arange(self._calendar.periods)
        is_spare = [(source.name, t) in self._salvaged for t in range(self._calendar.periods)]
        by_arrival = np.where(is_spare, keeping_costs(self._instance)[s] - holding, np.inf)
        return np.asarray(np.minimum.accumulate(by_arrival) + holding)

    def _no_returns(self, i: int) -> Reason:
        if not np.isfinite(self._own_gains[i]).any():
            return Reason("period", "no station has a period in which to finish one unit")
        if np.isfinite(self._costs_of_returns(i)).any():
            return Reason("period", "the returns that are left arrive too late to be made within the horizon")
        rows = self._result.classes
        rivals = [rows[j].name for j in family_of(self._instance, i) if j != i and rows[j].remanufacture]
        return Reason("route", f"its {'other ' if rows[i].remanufacture else ''}returns go to {_listed(rivals)}")

    def _has_time(self, i: int) -> Flags:
        return np.isin(np.arange(self._calendar.periods), self._free_periods.with_time(i))

    def _makers(self, name: str) -> list[str]:
        return [c.name for c in self._instance.classes if name in c.makes]

    def _lacking(self, i: int, periods: Flags, names: list[str]) -> Reason | None:
        """The first of these items that class i cannot have in any of the periods."""
        for name in names:
            has = self._shelves.has(name, self._taken[i][name])
            if not (has & periods).any():
                return Reason("item", self._why_none(name, int(np.flatnonzero(periods)[-1]), has))
        return None

    def _why_none(self, name: str, latest: int, has: Flags) -> str:
        """`latest` is the last period in which it would be of use."""
        item = self._shelves.item(name)
        by_then = f" up to {self._calendar.numbering.words(latest + 1)}" if has.any() else ""
        if item.cost is None:
            makers = self._makers(name)
            supply = f"the plan takes all that is made by {_listed(makers)}" if makers else "it cannot be bought"
            return f"{name} has run out{by_then}: {supply}"
        if most_lots(item) and not any(t + item.lead_time <= latest for t in buying_periods(self._instance, item)):
            return f"{name} cannot arrive in time: none is spare{by_then}, and its lead time is {item.lead_time}"
        return f"{name} has run out{by_then}: buy_limit {item.buy_limit} allows no more"

    # What one more unit would earn

    def _gains(self, i: int, fetches: _ByItem) -> Floats:
        costs = sum(self._shelves.costs(name, amount) for name, amount in self._taken[i].items())
        return np.asarray(self._own_gains[i] - self._costs_of_returns(i) - costs + self._yield(i, fetches))

    def _yield(self, i: int, fetches: _ByItem) -> Floats:
        """What the items that one unit makes would fetch. Those that are ready after the horizon fetch nothing."""
        c = self._instance.classes[i]
        amounts = np.zeros(self._calendar.periods)
        for name, amount in c.makes.items():
            in_time = fetches[name].amounts[c.lead_time :]
            amounts[: len(in_time)] += amount * in_time
        return amounts

    def _outlet(self, i: int, t: int, fetches: _ByItem) -> Outlet | None:
        """Of the item that fetches most, of those that a unit makes in period t."""
        c = self._instance.classes[i]
        ready = t + c.lead_time
        if not c.makes or ready >= self._calendar.periods:
            return None
        return fetches[max(c.makes, key=lambda name: c.makes[name] * fetches[name].amounts[ready])].outlets[ready]

    @cached_property
    def _fetches(self) -> _ByItem:
        return self._through_classes(self._shelves.fetches(with_more_demand=False), self._room_to_take)

    @cached_property
    def _fetches_with_more_demand(self) -> _ByItem:
        return self._through_classes(self._shelves.fetches(with_more_demand=True), self._room_to_take)

    @cached_property
    def _fetches_with_room_everywhere(self) -> _ByItem:
        always = {use: np.ones_like(periods) for use, periods in self._room_to_take.items()}
        return self._through_classes(self._shelves.fetches(with_more_demand=True), always)

    @cached_property
    def _room_to_take(self) -> dict[tuple[int, str], Flags]:
        """By a class and an item that it takes: when it has all else that one more unit needs."""
        room = {}
        for j, taken in enumerate(self._taken):
            if not taken:
                continue
            refusing = self._free_periods.refusing(j, self._free_periods.with_time(j))
            periods = np.isin(np.arange(self._calendar.periods), [t for t, rules in refusing.items() if not rules])
            periods &= self._result.classes[j].remanufacture != self._instance.classes[j].max_quantity
            for name in taken:
                others = [self._shelves.has(other, amount) for other, amount in taken.items() if other != name]
                room[j, name] = np.logical_and.reduce([periods, *others])
        return room

    def _through_classes(self, fetches: _ByItem, room: Mapping[tuple[int, str], Flags]) -> _ByItem:
        """With what each item would fetch once a class has worked on it."""

        def offers() -> Iterator[bool]:
            for (j, name), periods in room.items():
                amount = self._taken[j][name]
                worths = (self._gains(j, fetches) + self._shelves.costs(name, amount)) / amount
                for t in np.flatnonzero(periods & (worths > fetches[name].amounts)).tolist():
                    outlet = self._outlet(j, t, fetches) or Outlet("class", self._instance.classes[j].name, name, t)
                    yield fetches[name].offer(t, float(worths[t]), outlet)

        for _ in range(len(fetches) + _ROUNDS_FOR_LOOPS):
            if not any(list(offers())):
                break
        return fetches

    # Why it would not pay

    def _does_not_pay(self, i: int, best: int) -> Reason:
        """`best` is the period in which one more unit would lose least."""
        c = self._instance.classes[i]
        fetched = self._own_gains[i][best] + unit_charge(self._instance, i) + self._yield(i, self._fetches)[best]
        fetched = max(fetched, 0.0)  # below that, it only has to be held, which is one of its costs
        given_up = fetched - self._gains(i, self._fetches)[best]
        costs = "costs" if is_step(self._instance, i) else "salvage and costs"
        figures = f"one more unit would fetch {fetched + 0.0:,.2f} at best, against {costs} of {given_up:,.2f}"

        gains = self._gains(i, self._fetches_with_more_demand)
        if gains.max() > 0 and (full := self._without_demand(i, int(gains.argmax()))):
            return Reason("market", f"{full}; {figures}")
        if self._gains(i, self._fetches_with_room_everywhere).max() > 0:
            users = [self._instance.classes[j].name for j, name in self._room_to_take if name in c.makes]
            takers = _listed(list(dict.fromkeys(users)))
            return Reason("item", f"more {_listed(list(c.makes))} would wait for {takers}; {figures}")
        return Reason("salvage", figures)

    def _without_demand(self, i: int, t: int) -> str | None:
        """The full market or filled order to which a unit of period t would best go, and other full ones like it."""
        c = self._instance.classes[i]
        ready = t + c.lead_time
        if not c.makes or ready >= self._calendar.periods:
            return None
        more, now = self._fetches_with_more_demand, self._fetches
        name = max(c.makes, key=lambda own: c.makes[own] * (more[own].amounts[ready] - now[own].amounts[ready]))
        outlet = more[name].outlets[ready]
        markets = [own for own in markets_of(self._instance) if outlet.item in market_items(self._instance, own)]
        is_full = {market.name: self._shelves.is_full(market) for market in markets}
        from_then_on = [name for name, periods in is_full.items() if periods[outlet.period :].all()]
        several = len(from_then_on) > 1
        full = f"the market{'s' * several} {_listed(from_then_on)} {'are' if several else 'is'} full"
        if outlet.kind == "order":
            is_short = any(row.short for row in self._result.orders or () if row.name == outlet.name)
            return None if is_short else f"{order_named(outlet.name)} is filled" + f", and {full}" * bool(from_then_on)
        if outlet.kind != "market" or not is_full[outlet.name][outlet.period]:
            return None
        when = self._calendar.numbering.words(outlet.period + 1)
        return full if outlet.name in from_then_on else f"the market {outlet.name} is full in {when}"


def _listed(names: list[str]) -> str:
    return first_few(names, _MOST_NAMED)
