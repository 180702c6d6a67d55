"""The calendar model that an analyst would write in an hour, as a peer.

It has whole units by station, class and day, each valued at the middle of its shift; a stock balance; and the day's
limits. HiGHS solves it on one thread, and each day is then worked in Smith's order. It proves nothing about the true
profit. It knows setups, lots, quotas and routes, but no inspection rate.
"""

from __future__ import annotations

import math
import threading
import time
from collections import defaultdict
from typing import Any

import highspy
from peers import Answer

import remanopt
from remanopt.formulation.limits import Limit
from remanopt.formulation.rules.catalogue import linking_rules, shared_limits, spans_in
from remanopt.instances.instance import class_numbers, deterioration_rate, required_calendar, stations_of
from remanopt.instances.routes import source_numbers, supply
from remanopt.instances.salvage import all_salvaged, unit_charge
from remanopt.solvers.result import Batch

Slot = tuple[int, int, int]
"""A station, a class and a period, each from 0."""


def solve(instance: remanopt.Instance, gap: float, seconds: float) -> Answer:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for key, value in {"output_flag": False, "threads": 1, "mip_rel_gap": gap, "time_limit": float(seconds)}.items():
        highs.setOptionValue(key, value)
    units = _add_units(highs, instance)
    _add_stock(highs, instance, units)
    _add_rules(highs, instance, units)
    highs.changeObjectiveOffset(all_salvaged(instance))
    highs.setMaximize()

    answer = Answer()

    def keep(call: Any) -> None:
        values = call.data_out.mip_solution
        made = {slot: round(values[variable.index]) for slot, variable in units.items()}
        k, schedule = _in_smiths_order(instance, made)
        answer.schedules.append(schedule)
        answer.plans.append((time.perf_counter(), k))

    highs.cbMipImprovingSolution.subscribe(keep)
    # HiGHS can stall far beyond its time limit. Its plans so far still count, and its process is killed afterwards.
    solving = threading.Thread(target=highs.run, daemon=True)
    solving.start()
    solving.join(seconds)
    return Answer(list(answer.plans), schedules=answer.schedules)


def _start(instance: remanopt.Instance, period: int) -> float:
    return period * (instance.production_period or 0.0)


def _value(instance: remanopt.Instance, i: int, period: int) -> float:
    middle = _start(instance, period) + (instance.operating_period or 0.0) / 2
    return (instance.classes[i].price or 0.0) * math.exp(-deterioration_rate(instance, i) * middle)


def _add_units(highs: Any, instance: remanopt.Instance) -> dict[Slot, Any]:
    shift = instance.operating_period or 0.0
    units = {}
    for s, station in enumerate(stations_of(instance)):
        for t in required_calendar(instance).open_periods:
            hours = []
            for name, rate in station.rates.items():
                i = class_numbers(instance)[name]
                gain = _value(instance, i, t) - unit_charge(instance, i)
                units[s, i, t] = highs.addIntegral(ub=math.floor(shift * rate + 1e-9), obj=gain)
                hours.append(units[s, i, t] * (1 / rate))
            highs.addConstr(highs.qsum(hours) <= shift)
    return units


def _add_stock(highs: Any, instance: remanopt.Instance, units: dict[Slot, Any]) -> None:
    drawn = defaultdict(list)
    for (_, i, t), variable in units.items():
        drawn[source_numbers(instance)[i], t].append(variable)
    arrivals = required_calendar(instance).arrivals
    for i in sorted(set(source_numbers(instance))):
        before = 0
        for t, delivered in enumerate(arrivals[i].tolist()):
            after = highs.addVariable(obj=-instance.classes[i].holding_cost)
            highs.addConstr(highs.qsum([after, *drawn[i, t]]) - before <= delivered)  # the rest is salvaged
            highs.addConstr(highs.qsum([after, *drawn[i, t]]) - before >= 0)
            before = after


def _add_rules(highs: Any, instance: remanopt.Instance, units: dict[Slot, Any]) -> None:
    of_class = defaultdict(list)
    of_period = defaultdict(list)
    for (_, i, t), variable in units.items():
        of_class[i].append(variable)
        of_period[t].append((i, variable))
    for i, own in of_class.items():
        c = instance.classes[i]
        if c.setup_cost:
            highs.addConstr(highs.qsum(own) <= supply(instance, i) * highs.addBinary(obj=-c.setup_cost))
        if c.lot_size > 1:
            highs.addConstr(highs.qsum(own) == c.lot_size * highs.addIntegral())
    for limit in shared_limits(instance):
        _add_limit(highs, limit, [(i, variable) for (_, i, _), variable in units.items()])
    for span in spans_in(linking_rules(instance)):
        _add_limit(highs, span.limit, [made for t in span.periods for made in of_period[t]])


def _add_limit(highs: Any, limit: Limit, made: list[tuple[int, Any]]) -> None:
    used = highs.qsum(float(limit.per_unit[i]) * variable for i, variable in made if limit.per_unit[i])
    if limit.overtime_limit:
        used = used - highs.addVariable(ub=limit.overtime_limit, obj=-limit.overtime_cost)
    highs.addConstr(used <= limit.amount if limit.at_most else used >= limit.amount)


def _in_smiths_order(instance: remanopt.Instance, made: dict[Slot, int]) -> tuple[list[int], list[Batch]]:
    """Within a shift, whatever loses most for each hour of its work goes first."""
    stations = stations_of(instance)

    def rate(slot: Slot) -> float:
        return stations[slot[0]].rates[instance.classes[slot[1]].name]

    def urgency(slot: Slot) -> float:
        _, i, t = slot
        return _value(instance, i, t) * deterioration_rate(instance, i) * rate(slot)

    k = [0] * len(instance.classes)
    schedule = []
    free_from: dict[tuple[int, int], float] = {}
    for slot in sorted((slot for slot, units in made.items() if units), key=urgency, reverse=True):
        s, i, t = slot
        start = free_from.get((s, t), _start(instance, t))
        free_from[s, t] = start + made[slot] / rate(slot)
        schedule.append(Batch(stations[s].name, t + 1, instance.classes[i].name, made[slot], start, free_from[s, t]))
        k[i] += made[slot]
    return k, schedule
