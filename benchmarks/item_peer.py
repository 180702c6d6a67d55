"""The plain MILP for items, written straight onto highspy and solved as it stands, on one thread.

It is exact where classes have no price that falls, salvage does not fall, and no class has a limit on its quantity.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict
from typing import Any

import highspy
import numpy as np
from peers import Answer

import remanopt
from remanopt.instances import items
from remanopt.instances.instance import class_numbers, required_calendar, station_hours, stations_of
from remanopt.instances.keys import counted_per
from remanopt.instances.salvage import all_salvaged, salvage_value
from remanopt.instances.spans import Span, spans_of
from remanopt.solvers.result import Batch
from remanopt.solvers.verifier.stockroom import Trade


class _PlainMilp:
    def __init__(self, instance: remanopt.Instance) -> None:
        self.instance = instance
        self.calendar = required_calendar(instance)
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.x: dict[tuple[int, int, int], int] = {}
        """Columns by station, period and class. The others are by their keys in a Trade."""
        self.sold: dict[tuple[str, str, int], int] = {}
        self.shipped: dict[tuple[str, str, int], int] = {}
        self.lots: dict[tuple[str, int], int] = {}
        self.inflows: dict[tuple[str, int], list[tuple[int, float]]] = defaultdict(list)
        """Into the stock of a class or an item, by its name and the period from 0."""

        self.add_stations()
        self.add_classes()
        self.add_resources()
        self.add_markets()
        self.add_orders()
        self.add_items()

    def column(self, gain: float, upper: float = math.inf, is_whole: bool = False) -> int:
        self.highs.addCol(-gain, 0, upper, 0, np.zeros(0, dtype=np.int32), np.zeros(0))
        number: int = self.highs.getNumCol() - 1
        if is_whole:
            self.highs.changeColIntegrality(number, highspy.HighsVarType.kInteger)
        return number

    def row(self, terms: list[tuple[int, float]], lower: float = -math.inf, upper: float = math.inf) -> None:
        sums: dict[int, float] = defaultdict(float)
        for column, coefficient in terms:
            sums[column] += coefficient
        self.highs.addRow(lower, upper, len(sums), np.array(list(sums), dtype=np.int32), np.array(list(sums.values())))

    def add_stations(self) -> None:
        for s, station in enumerate(stations_of(self.instance)):
            for t in self.calendar.open_periods:
                work = []
                for name, rate in station.rates.items():
                    i = class_numbers(self.instance)[name]
                    c = self.instance.classes[i]
                    x = self.column((c.price or 0.0) - c.unit_cost - salvage_value(self.instance, i), is_whole=True)
                    self.x[s, t, i] = x
                    work.append((x, 1 / rate))
                    self.inflows[c.source or c.name, t].append((x, -1))
                    for item, amount in c.makes.items():
                        self.inflows[item, t + c.lead_time].append((x, amount))
                    for item in c.uses.keys() & items.item_numbers(self.instance).keys():
                        self.inflows[item, t].append((x, -c.uses[item]))
                self.row(work, upper=station_hours(self.instance, s).by_period[t])

    def add_classes(self) -> None:
        units: dict[int, list[tuple[int, float]]] = defaultdict(list)
        most: dict[int, float] = defaultdict(float)
        for (s, t, i), x in self.x.items():
            units[i].append((x, 1))
            rate = stations_of(self.instance)[s].rates[self.instance.classes[i].name]
            most[i] += rate * station_hours(self.instance, s).by_period[t]
        for i, c in enumerate(self.instance.classes):
            if c.setup_cost:
                self.row([*units[i], (self.column(-c.setup_cost, 1, is_whole=True), -most[i])], upper=0)
            if c.lot_size > 1:
                self.row([*units[i], (self.column(0, is_whole=True), -c.lot_size)], 0, 0)
            if c.source is None:
                for t in np.flatnonzero(self.calendar.arrivals[i]).tolist():
                    self.inflows[c.name, t].append((self.column(0, self.calendar.arrivals[i, t]), 1))  # those kept
                self.add_balances(c.name, [0.0] * self.calendar.periods, c.holding_cost, left=None)

    def add_balances(self, name: str, delivered: list[float], holding_cost: float, left: float | None) -> None:
        """`left` is the value of what remains at the end; None where nothing may."""
        before: list[tuple[int, float]] = []
        for t, units in enumerate(delivered):
            is_last = t == len(delivered) - 1
            stock = self.column(is_last * (left or 0.0) - holding_cost, 0 if is_last and left is None else math.inf)
            self.row([*before, *self.inflows[name, t], (stock, -1)], -units, -units)
            before = [(stock, 1)]

    def add_resources(self) -> None:
        by_period: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for (_, t, i), x in self.x.items():
            by_period[t].append((i, x))
        for r in self.instance.resources:
            whole_plan = [Span(tuple(self.calendar.open_periods), r.capacity, r.minimum)]
            uses = [c.uses.get(r.name, 0.0) for c in self.instance.classes]
            for span in spans_of(self.instance, r) if counted_per(r) else whole_plan:
                used = [(x, uses[i]) for t in span.periods for i, x in by_period[t] if uses[i]]
                self.row([*used, (self.column(-r.overtime_cost, r.overtime_limit), -1)], upper=span.capacity or 0.0)

    def add_markets(self) -> None:
        for market in items.markets_of(self.instance):
            names = items.market_items(self.instance, market)
            for name in names:
                prices = items.item_prices(self.instance)[items.item_numbers(self.instance)[name]]
                for t in self.calendar.open_periods:
                    sold = self.sold[market.name, name, t + 1] = self.column(market.pays * prices[t], is_whole=True)
                    self.inflows[name, t].append((sold, -1))
            for periods, demand in items.demands_of(self.instance, market):
                self.row([(self.sold[market.name, name, t + 1], 1) for name in names for t in periods], upper=demand)

    def add_orders(self) -> None:
        for order in self.instance.orders:
            is_firm = items.is_firm(self.instance, order)
            penalty = (order.penalty or 0.0) * items.falls_due(self.instance, order)
            terms: list[tuple[int, float]] = [(self.column(-penalty, 0 if is_firm else math.inf), 1)]
            for t in items.shipping_periods(self.instance, order):
                lateness = (order.late_cost or 0.0) * max(t - items.due_period(self.instance, order), 0)
                for name in order.item:
                    shipped = self.column((order.price or 0.0) - lateness, is_whole=True)
                    self.shipped[order.name, name, t + 1] = shipped
                    self.inflows[name, t].append((shipped, -1))
                    terms.append((shipped, 1))
            self.row(terms, order.count, order.count)

    def add_items(self) -> None:
        for item, delivered in zip(self.instance.items, items.item_arrivals(self.instance).tolist(), strict=True):
            for t in items.buying_periods(self.instance, item):
                lots = self.column(-(item.cost or 0.0) * item.lot_size, items.most_lots(item), is_whole=True)
                self.lots[item.name, t + 1] = lots
                self.inflows[item.name, t + item.lead_time].append((lots, item.lot_size))
            self.add_balances(item.name, delivered, item.holding_cost, item.salvage_value)

    def add_plan(self, answer: Answer, found_at: float, values: list[int]) -> None:
        instance = self.instance
        k = [0] * len(instance.classes)
        schedule = []
        clock: dict[tuple[int, int], float] = {}
        for (s, t, i), x in self.x.items():
            if values[x]:
                station, name = stations_of(instance)[s], instance.classes[i].name
                start = clock.get((s, t), t * (instance.production_period or 0.0))
                clock[s, t] = start + values[x] / station.rates[name]
                schedule.append(Batch(station.name, t + 1, name, values[x], start, clock[s, t]))
                k[i] += values[x]
        lot_sizes = {item.name: item.lot_size for item in instance.items}
        trade = Trade(
            sold={key: values[column] for key, column in self.sold.items()},
            shipped={key: values[column] for key, column in self.shipped.items()},
            bought={key: values[column] * lot_sizes[key[0]] for key, column in self.lots.items()},
        )
        answer.plans.append((found_at, k))
        answer.schedules.append(schedule)
        answer.trades.append(trade)


def solve(instance: remanopt.Instance, gap: float, seconds: float) -> Answer:
    began = time.perf_counter()
    milp = _PlainMilp(instance)
    highs = milp.highs
    highs.changeObjectiveOffset(-all_salvaged(instance))
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("time_limit", max(seconds - (time.perf_counter() - began), 0.0))

    found = []
    highs.cbMipImprovingSolution.subscribe(
        lambda call: found.append((time.perf_counter(), np.array(call.data_out.mip_solution)))
    )
    highspy.Highs.resetGlobalScheduler(True)  # or an earlier run's number of threads would stand
    highs.run()

    answer = Answer(proved=highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
    if answer.proved:  # presolve alone may have found it, and tells no one
        found.append((time.perf_counter(), np.array(highs.getSolution().col_value)))
    for found_at, values in found:
        milp.add_plan(answer, found_at, values.round().astype(int).tolist())
    return answer
