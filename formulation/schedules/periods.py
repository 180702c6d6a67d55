"""How many periods are enough for an optimal plan. docs/theory/stations.md has the argument."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...instances import Instance
from ...instances.checks.consistency import MAX_RETURNS
from ...instances.errors import TooLargeError
from ...instances.instance import deterioration_rate, required_calendar
from ...instances.items import most_step_units
from ...instances.routes import source_numbers
from ...instances.salvage import unit_charge
from ...instances.values.numbers import ROUNDING, divide_up
from ..arrays import Flags, Floats, Ints
from ..domains import Domain
from ..limits import Limit, SpanLimit, by_period
from ..rules.catalogue import general_rows, may_be_forced
from .lines import Line, working_lines
from .windows import Window, pays_until

MAX_SLOTS = 30_000
"""The most (class, station, period) triples in a model."""
_MOST_JOINT_WORK = 30_000_000
"""Stations × classes², beyond which counting the stations together would take over a moment."""

Periods = dict[Line, range]


def needed_windows(instance: Instance, allowed: Sequence[Domain], under_any_rule: bool = False) -> list[Window]:
    """Every window that an optimal plan can need: under the instance's rules, or `under_any_rule` that may be added."""
    periods = needed_periods(instance, allowed, under_any_rule)
    refuse_slots(slot_count(periods), MAX_SLOTS)
    return list(windows_in(periods))


def windows_in(periods: Periods) -> Iterator[Window]:
    windows = (line.window(period) for line, span in periods.items() for period in span)
    return (window for window in windows if len(window.classes))


def slot_count(periods: Periods) -> int:
    # Not len(): a range can be longer than it counts.
    return sum(len(line.classes) * (span.stop - span.start) for line, span in periods.items())


def needed_periods(instance: Instance, allowed: Sequence[Domain], under_any_rule: bool = False) -> Periods:
    paying_ends = _paying_ends(instance)
    late_units = _late_units(allowed, paying_ends, may_be_forced(instance) | under_any_rule)
    lines = working_lines(instance, [quantities.most for quantities in allowed])
    last_periods = _last_periods_together(lines, len(allowed))
    return {line: _periods_of(line, paying_ends, late_units, last_periods) for line in lines}


def calendar_windows(
    instance: Instance, allowed: Sequence[Domain], spans: Sequence[SpanLimit], every_period: bool = False
) -> Iterator[Window]:
    """With a calendar: every window that an optimal plan can need, in order of period."""
    paying_ends = _paying_ends(instance)
    may_be_late = _late_units(allowed, paying_ends, may_be_forced(instance)) > 0
    lines = working_lines(instance, [quantities.most for quantities in allowed])
    useful_until = np.where(may_be_late, math.inf, paying_ends)
    return open_windows(instance, lines, spans, useful_until, every_period)


def open_windows(
    instance: Instance,
    lines: Sequence[Line],
    spans: Sequence[SpanLimit],
    useful_until: Floats | float = math.inf,
    every_period: bool = False,
) -> Iterator[Window]:
    """Those of the open periods, for the classes that have arrived. `useful_until` is a time, for each class.

    Late windows that no plan needs are left out, unless `every_period` is wanted.
    """
    calendar = required_calendar(instance)
    arrived = np.cumsum(calendar.arrivals, axis=1)[list(source_numbers(instance))]
    for i, most in most_step_units(instance).items():  # the rules of items say when a step has something to work on
        arrived[i] = most
    last_delivery = int(np.flatnonzero(calendar.returns).max(initial=0))
    # Once all returns are there, and unless a rule minds when they are made, units need wait only for a station.
    is_unlimited = every_period or bool(spans) or general_rows(instance).has_periods
    spans_at = by_period(spans)
    windows_left = {line: math.inf if is_unlimited else _full_windows_for(line, line.most) + 1 for line in lines}
    for t in calendar.open_periods:
        at_most = np.minimum(arrived[:, t], _room_under([span.limit for span in spans_at.get(t, ())], len(arrived)))
        at_most[t * (instance.production_period or 0.0) >= np.broadcast_to(useful_until, len(at_most))] = 0
        for line in lines:
            if line.shifts.length(t) <= 0 or not windows_left[line]:
                continue
            is_full = line.shifts.hours_in(t) == line.shifts.operating  # a short day may hold none of what waits
            windows_left[line] -= t >= last_delivery and is_full
            if at_most[line.classes].any() and len((window := line.window(t, at_most)).classes):
                yield window


def _room_under(limits: Sequence[Limit], classes: int) -> Ints:
    """For each class, the units that the limits allow if no other is made. Others' yields could add any number."""
    room = np.full(classes, float(MAX_RETURNS))
    for limit in limits:
        if limit.at_most and not limit.has_yields:
            drawing = limit.per_unit > 0
            room[drawing] = np.minimum(room[drawing], limit.ceiling / limit.per_unit[drawing])
    return np.floor(room.clip(0) * (1 + ROUNDING)).astype(np.int64)


def refuse_slots(slots: int, most: int, key: str = "stations") -> None:
    if slots > most:
        raise TooLargeError(
            f"{key}: the schedule needs over {most:,} combinations of class, station and period; "
            "plan fewer returns at once, merge classes, or use longer periods"
        )


def _paying_ends(instance: Instance) -> Floats:
    ends = [
        pays_until(c.price or 0.0, unit_charge(instance, i), deterioration_rate(instance, i))
        for i, c in enumerate(instance.classes)
    ]
    return np.array(ends)


def _late_units(allowed: Sequence[Domain], paying_ends: Floats, is_forced: Flags) -> Ints:
    """For each class, the most units that can be needed once every class that stops paying has stopped."""
    units = np.array([quantities.most for quantities in allowed])
    for i, quantities in enumerate(allowed):
        if paying_ends[i] < math.inf and quantities.may_open and not is_forced[i]:
            # With more late units, a lot could be dropped, or the class closed, at no loss.
            units[i] = quantities.low - 1 if quantities.may_close else quantities.low
    return units


def _last_periods_together(lines: Sequence[Line], classes: int) -> Floats:
    """For each class, the last period in which it can be needed, counting all the stations that serve it.

    A unit waits only while each of those has windows too full to take it. All the returns can keep them so full for
    no longer than if each unit went to the one that is slowest at it.
    """
    last_periods = np.full(classes, np.inf)
    if len(lines) * classes**2 > _MOST_JOINT_WORK:
        return last_periods
    hours = np.zeros((len(lines), classes))  # for one unit; 0 where the station does not make the class
    most = np.zeros(classes)
    for s, line in enumerate(lines):
        hours[s, line.classes] = 1 / line.rates
        most[line.classes] = line.most

    for i in np.flatnonzero(most).tolist():
        serving = np.flatnonzero(hours[:, i]).tolist()
        most_work = float(most @ hours[serving].max(axis=0))
        least_filled = sum(lines[s].shifts.operating - hours[s, i] for s in serving)
        if least_filled > 1e-9 * most_work:
            first_full = max(lines[s].shifts.first for s in serving) + 1
            last_periods[i] = first_full + math.floor(most_work / least_filled * (1 + 1e-6))
    return last_periods


def _periods_of(line: Line, paying_ends: Floats, late_units: Ints, last_periods: Floats) -> range:
    first = line.shifts.first
    last_by_units = first + _full_windows_for(line, line.most)

    ends = paying_ends[line.classes]
    latest_end = ends[ends < math.inf].max(initial=0.0)
    last_paying = max(first, math.floor(latest_end / line.shifts.period))
    last_by_profit = last_paying + _full_windows_for(line, late_units[line.classes])
    return range(first, int(min(last_by_units, last_by_profit, last_periods[line.classes].max())) + 1)


def _full_windows_for(line: Line, units: Ints) -> int:
    """Full windows enough for these units, if no unit waits that would fit in an earlier window.

    Each window but the last then has less time left than the slowest unit takes, so it holds at least as many
    units as a window of the slowest class alone, and is filled to within one such unit.
    """
    made = units > 0
    if not made.any():
        return 0
    rates = line.rates[made]
    slowest = float(rates.min())
    fastest = float(rates.max())
    by_count = divide_up(int(units.sum()), line.shifts.full_units(slowest))

    work = float((units[made] / rates).sum())
    least_filled = max(line.shifts.operating - 1 / slowest, 1 / fastest)
    by_work = math.floor(work / least_filled) + 1
    return min(by_count, by_work)
