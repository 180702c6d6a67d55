"""The verifier's part for a calendar: stock and loads, replayed from the instance and the schedule alone."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...formulation.arrays import Ints
from ...instances import Instance, Resource
from ...instances.calendar import Calendar
from ...instances.instance import calendar_of, class_numbers
from ...instances.items import is_step
from ...instances.keys import counted_per
from ...instances.routes import family_members, source_numbers
from ...instances.salvage import salvage_rate, salvage_value
from ...instances.spans import Span, spans_of
from ...instances.values.numbers import counted
from ..result import Batch, Load, ResourceUse, Stock
from .balance import Balance
from .replay import most_in_a_batch


class Ledger:
    """Arrays have a row for each class, and a column for each period. A route has no stock but its source's."""

    def __init__(self, instance: Instance, calendar: Calendar, schedule: Sequence[Batch]) -> None:
        self._instance = instance
        self._calendar = calendar
        self.made = np.zeros_like(calendar.arrivals)
        for batch in schedule:
            i = class_numbers(instance).get(batch.class_name)
            # The replay of the stations reports any other batch.
            if i is not None and 1 <= batch.period <= calendar.periods and batch.units <= most_in_a_batch(instance, i):
                self.made[i, batch.period - 1] += batch.units
        self._drawn = np.zeros_like(self.made)
        takes_returns = np.array([not is_step(instance, i) for i in range(len(instance.classes))])
        np.add.at(self._drawn, list(source_numbers(instance)), self.made * takes_returns[:, None])
        self.kept = latest_arrivals(calendar.arrivals, self._drawn)
        self.stock = np.maximum(np.cumsum(self.kept - self._drawn, axis=1), 0)
        self._resources = [r for r in instance.resources if counted_per(r)]
        self._balances = {r.name: self._balances_of(r) for r in self._resources}

    @classmethod
    def of(cls, instance: Instance, schedule: Sequence[Batch] | None) -> Ledger | None:
        calendar = calendar_of(instance)
        return None if calendar is None or schedule is None else cls(instance, calendar, schedule)

    def holding_paid(self, i: int) -> float:
        return self._instance.classes[i].holding_cost * int(self.stock[i].sum())

    def salvage_earned(self, i: int) -> float:
        """Each return that is not kept is salvaged as it arrives."""
        value = salvage_value(self._instance, i)
        rate = salvage_rate(self._instance, i)
        salvaged = self._calendar.arrivals[i] - self.kept[i]
        if not rate or value <= 0:
            return value * int(salvaged.sum())
        times = (self._instance.production_period or 0.0) * np.arange(self._calendar.periods)
        return value * float(salvaged @ np.exp(-rate * times))

    def _balances_of(self, r: Resource) -> dict[Span, Balance]:
        uses = np.array([c.uses.get(r.name, 0.0) for c in self._instance.classes])
        spans = spans_of(self._instance, r)
        if not spans:
            return {}
        made_in_spans = np.add.reduceat(self.made * self._calendar.is_open, [span.periods[0] for span in spans], axis=1)
        return dict(zip(spans, map(Balance.of, (made_in_spans.T * uses).tolist()), strict=True))

    # Faults

    def faults(self) -> list[str]:
        return [*self._shortages(), *(fault for r in self._resources for fault in self._broken_limits(r))]

    def _shortages(self) -> Iterator[str]:
        made_by = np.cumsum(self._drawn, axis=1)
        arrived_by = np.cumsum(self._calendar.arrivals, axis=1)
        is_short = made_by > arrived_by
        for i in np.flatnonzero(is_short.any(axis=1)).tolist():
            t = int(is_short[i].argmax())
            with_routes = " and its routes" if i in family_members(self._instance) else ""
            where = f"class {self._instance.classes[i].name}{with_routes}, {self._calendar.numbering.words(t + 1)}"
            yield f"{where}: {counted(int(made_by[i, t]), 'unit')} made by then, but only {arrived_by[i, t]:,} arrived"

    def _broken_limits(self, r: Resource) -> Iterator[str]:
        for span, balance in self._balances[r.name].items():
            for breach in balance.breaches(r, span.capacity, span.minimum):
                when = self._calendar.numbering.words(span.periods[0] + 1, span.periods[-1] + 1)
                yield f"resource {r.name}, {when}: {breach}"

    # The result's rows

    def total_use(self, r: Resource, used: float) -> ResourceUse:
        """Of a resource that is counted by period, week or month: the sums over all of those."""
        balances = self._balances[r.name]
        overtime = math.fsum(balance.overtime(r, span.capacity) for span, balance in balances.items())
        return ResourceUse(
            name=r.name,
            used=used,
            capacity=None if r.capacity is None else math.fsum(span.capacity or 0.0 for span in balances),
            minimum=None if r.minimum is None else math.fsum(span.minimum or 0.0 for span in balances),
            overtime=overtime,
            overtime_paid=overtime * r.overtime_cost,
        )

    def loads(self) -> tuple[Load, ...]:
        return tuple(
            Load(
                resource=r.name,
                period=span.periods[0] + 1,
                date=self._calendar.numbering.date(span.periods[0] + 1),
                used=balance.used,
                capacity=span.capacity,
                overtime=balance.overtime(r, span.capacity),
                last_period=None if counted_per(r) == "period" else span.periods[-1] + 1,
            )
            for r in self._resources
            for span, balance in self._balances[r.name].items()
        )

    def stock_rows(self) -> tuple[Stock, ...]:
        delivered, kept, made, stock = (
            a.tolist() for a in (self._calendar.arrivals, self.kept, self._drawn, self.stock)
        )
        dates = [self._calendar.numbering.date(t + 1) for t in range(self._calendar.periods)]
        return tuple(
            Stock(
                period=t + 1,
                date=date,
                class_name=c.name,
                delivered=delivered[i][t],
                salvaged=delivered[i][t] - kept[i][t],
                made=made[i][t],
                stock=stock[i][t],
            )
            for t, date in enumerate(dates)
            for i, c in enumerate(self._instance.classes)
            if c.source is None
        )


def latest_arrivals(arrivals: Ints, made: Ints) -> Ints:
    """The units to keep of each delivery. Going back in time, each covers what later ones could not.

    The latest wait least, and give up the least salvage.
    """
    kept = np.zeros_like(arrivals)
    uncovered = np.zeros(len(arrivals), dtype=np.int64)
    for t in reversed(range(arrivals.shape[1])):
        uncovered += made[:, t]
        kept[:, t] = np.minimum(arrivals[:, t], uncovered)
        uncovered -= kept[:, t]
    return kept
