"""Warnings where time or a resource is there, but is cut into pieces that hold no further whole unit."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.timing import rates_and_shifts, station_shifts
from ...instances import Instance, Resource
from ...instances.calendar import UNITS_IN_A_DAY, longer_periods
from ...instances.errors import first_few
from ...instances.instance import (
    ModelKind,
    calendar_of,
    class_numbers,
    model_kind,
    plant_hours,
    station_hours,
    stations_of,
)
from ...instances.items import is_step, item_numbers
from ...instances.keys import counted_per
from ...instances.routes import is_priced, source_numbers, supply
from ...instances.spans import open_periods_by_span, spans_of
from ...instances.values.numbers import ceil, counted, floor, plain
from ...instances.values.rounded_fractions import typed_fraction
from ..verifier.audit import Audit

_MUCH = 0.25
"""A loss of this part of a station's time, or of a resource, is worth a warning."""
_HAIR = 0.01
"""Of a unit."""
_FEWEST_ROUNDED_DIGITS = 3
_NEARLY_ALL = 0.85
"""Of the jobs that the best length of period allows. Shorter periods keep more of a plan's timing."""


# A rate that was rounded down


def _fraction_meant(rate: float, shift: float) -> Fraction | None:
    """The rate at which one more unit just fits the shift, if the given one is that, rounded down."""
    units = floor(rate * shift) + 1
    if units - rate * shift > _HAIR:
        return None
    _, digits, exponent = Decimal(repr(rate)).as_tuple()
    meant = units / typed_fraction(shift)
    is_rounded = len(digits) >= _FEWEST_ROUNDED_DIGITS and meant - Fraction(rate) < 10.0 ** int(exponent)
    return meant if is_rounded else None


def about_near_misses(instance: Instance) -> Iterator[str]:
    misses = [(c.name, *miss) for i, c in enumerate(instance.classes) for miss in near_misses(instance, i)]
    if misses:
        names = first_few(list(dict.fromkeys(name for name, _, _ in misses)), 3)
        _, rate, meant = misses[0]
        cure = f'if its rate {rate!r} stands for {meant}, write "{meant}"'
        yield f"a unit of {names} misses the end of the shift by a hair; {cure}"


def near_misses(instance: Instance, i: int) -> list[tuple[float, Fraction]]:
    """Each of the class's rates that was rounded down, with what it stands for."""
    # In the paper's timing each shift also loses the wait for inspection, and with resume no unit has to fit.
    is_on_the_clock = instance.timing == "clock" or model_kind(instance) is ModelKind.SCHEDULES
    if not is_on_the_clock or not supply(instance, i):
        return []
    return [(rate, meant) for rate, shift in rates_and_shifts(instance, i) if (meant := _fraction_meant(rate, shift))]


# Jobs that are long beside a period


def periods_to_join(instance: Instance, job: float, hours: tuple[float, ...]) -> str:
    """The cure for a job of this length, on a station with these hours by period. Without a horizon there are none."""
    period, usual = instance.production_period or 1.0, instance.operating_period or 1.0
    if not hours:
        joined = ceil(job / usual)
        return f"use a period long enough for the job: {_joined_periods(joined * period, joined * usual)}"
    # Periods that are joined must be alike, so days that differ are joined by the week.
    week = 7 * UNITS_IN_A_DAY[instance.time_unit] / period if instance.time_unit else 1
    step = int(week) if len(set(hours)) > 1 and week > 1 and week == int(week) else 1
    worked = np.cumsum([0.0, *hours])
    jobs = {
        joined: len(hours) // joined * floor(_typical(worked, joined) / job)
        for joined in range(step, len(hours) + 1, step)
    }
    if not any(jobs.values()):
        return f"the whole horizon is too short for the job, so extend it, and {longer_periods(instance.time_unit)}"
    joined = next(joined for joined, done in jobs.items() if done >= _NEARLY_ALL * max(jobs.values()))
    working = _typical(np.cumsum([0.0, *plant_hours(instance).by_period]), joined)
    keys = f"{_joined_periods(joined * period, working)} and horizon = {len(hours) // joined}"
    return f"a job cannot run on into the next period, so join {joined} into one: {keys}{_what_else(instance)}"


def _typical(worked: Floats, joined: int) -> float:
    """The working time in so many periods together. `worked` is that up to each period."""
    return float(np.median(np.diff(worked[::joined])))


def _joined_periods(period: float, working: float) -> str:
    return f"set production_period = {plain(period)}, operating_period = {plain(working)}"


def _what_else(instance: Instance) -> str:
    names_days = instance.closed or instance.operating_in or any(s.closed or s.operating_in for s in instance.stations)
    steps = ["remove closed and operating_in"] * bool(names_days)
    has_amounts = any(counted_per(r) for r in instance.resources) or any(c.holding_cost for c in instance.classes)
    has_amounts |= any(station.operating_period is not None for station in instance.stations)
    steps += ["give the amounts for a period anew"] * has_amounts
    steps += ["renumber the deliveries"] * any(isinstance(d.period, int) for d in instance.deliveries)
    steps += ["restate the lead times, and what items, markets and orders count by the period"] * bool(instance.items)
    return "".join(f"; {step}" for step in steps)


def about_idle_stations(instance: Instance, plan: Audit) -> Iterator[str]:
    """With a calendar: where what is left of each shift is too short for the units that are still there."""
    if plan.ledger is None:
        return
    busy: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for batch in plan.schedule or ():
        busy[batch.station][batch.period - 1] += batch.end - batch.start

    idle = []
    for s, station in enumerate(stations_of(instance)):
        numbers = [class_numbers(instance)[name] for name in station.rates]
        wanted = [i for i in numbers if plan.k[i] and _has_more_to_work_on(instance, plan, i)]
        if not wanted or not busy[station.name]:
            continue
        job = 1 / max(station.rates[instance.classes[i].name] for i in wanted)
        shifts = station_shifts(instance, s)
        leftovers = [shifts.length(t) - worked for t, worked in busy[station.name].items()]
        hours = station_hours(instance, s).by_period
        lost = math.fsum(left for left in leftovers if left < job) / math.fsum(hours)
        if lost >= _MUCH and not any(near_misses(instance, i) for i in wanted):
            idle.append((lost, station.name, job, hours))
    if idle:
        lost, name, job, hours = max(idle)
        others = f", as do {counted(len(idle) - 1, 'other')}" if len(idle) > 1 else ""
        idles = f"the station {name} idles {math.floor(100 * lost)}% of the time{others}"
        cause = f"no further job of {counted(job, instance.time_unit or 'time unit')} fits in what is left of a period"
        yield f"{idles}, since {cause}; {periods_to_join(instance, job, hours)}"


def _has_more_to_work_on(instance: Instance, plan: Audit, i: int) -> bool:
    """Whether the plan salvages some of the class's returns; or, for a step, ends with some of its item."""
    if plan.stockroom and is_step(instance, i):
        return bool(plan.stockroom.stock[item_numbers(instance)[instance.classes[i].source or ""], -1] >= 1)
    return plan.classes[source_numbers(instance)[i]].salvage > 0


# Capacities that are small beside a unit


def about_small_capacities(instance: Instance) -> Iterator[str]:
    for r in filter(counted_per, instance.resources):
        uses = {c.name: c.uses.get(r.name, 0.0) for i, c in enumerate(instance.classes) if is_priced(instance, i)}
        if not r.capacity or r.capacity < 0 or min(uses.values(), default=-1) < 0:
            continue
        uses = {name: use for name, use in uses.items() if use and supply(instance, class_numbers(instance)[name])}
        ceilings = [(span.capacity or 0.0) + r.overtime_limit for span in spans_of(instance, r)]
        if not uses or not any(ceilings):
            continue
        a_capacity = f"resource {r.name}: a capacity of {plain(r.capacity)} a {counted_per(r)} admits"
        if barred := {name: use for name, use in uses.items() if not floor(max(ceilings) / use)}:
            names = first_few(list(barred), 3)
            yield f"{a_capacity} no unit of {names}; {_longer_span(instance, r, max(barred.values()))}"
        elif len(set(uses.values())) == 1:
            use = max(uses.values())
            admitted = sum(floor(max(ceiling, 0) / use) for ceiling in ceilings)
            wanted = sum(supply(instance, class_numbers(instance)[name]) for name in uses)
            if admitted < wanted and admitted * use <= (1 - _MUCH) * sum(ceilings):
                units = counted(floor((r.capacity + r.overtime_limit) / use), "whole unit")
                yield f"{a_capacity} only {units}, and the rest is lost; {_longer_span(instance, r, use)}"


def _longer_span(instance: Instance, r: Resource, use: float) -> str:
    """The shortest one in which little of the capacity is lost."""
    calendar = calendar_of(instance)
    assert calendar is not None
    assert r.capacity is not None
    spans = spans_of(instance, r)
    own_key = "per_period" if r.per is None else "per"
    others = [key for key in ("capacity_in", "minimum", "minimum_in", "overtime_limit") if getattr(r, key)]
    likewise = f", and restate or remove its {' and '.join(others)}" if others else ""
    if instance.start_date and counted_per(r) == "period":
        for per in ("week", "month"):
            periods = max(map(len, open_periods_by_span(calendar, per).values()))
            capacity = periods * r.capacity
            if periods > 1 and floor(capacity / use) * use > (1 - _MUCH) * capacity:
                instead = f'per = "{per}" with capacity = {plain(capacity)}'
                return f"if it can be saved up within a {per}, remove its {own_key} and write {instead}{likewise}"
    total = math.fsum(span.capacity or 0.0 for span in spans)
    if floor(total / use):
        return f"if it can be saved up, remove its {own_key} and write one total, capacity = {plain(total)}{likewise}"
    return f"one unit needs capacity = {plain(use)}"
