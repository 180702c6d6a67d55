"""Warnings about a calendar: days that are named to no effect, or to more effect than may be meant."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator

from ...formulation.arrays import Flags
from ...instances import Instance
from ...instances.calendar import Calendar, open_flags
from ...instances.checks.calendar import days_named
from ...instances.errors import first_few
from ...instances.instance import calendar_of, station_hours, stations_of
from ...instances.values.numbers import counted
from ...instances.values.period_fields import days, ends, is_weekday


def about_periods(instance: Instance) -> Iterator[str]:
    if calendar := calendar_of(instance):
        for about in (_never_open, _late_deliveries, _idle_exceptions, _ranges_over_weekends, _dates_within_periods):
            yield from about(instance, calendar)


def _never_open(instance: Instance, calendar: Calendar) -> Iterator[str]:
    idle = [station.name for s, station in enumerate(stations_of(instance)) if not station_hours(instance, s).longest]
    if not calendar.is_open.any():
        yield "every period of the horizon is closed, so nothing can be made"
    elif idle:
        yield f"no working time within the horizon, so nothing is made at {first_few(idle, 8)}"


def _late_deliveries(instance: Instance, calendar: Calendar) -> Iterator[str]:
    numbering = calendar.numbering
    if late := [d.count for d in instance.deliveries if numbering.number(d.period) > calendar.periods]:
        rows = f"{counted(len(late), 'row')} with {counted(sum(late), 'unit')}"
        yield f"deliveries past the horizon, {numbering.words(calendar.periods)}, are left out: {rows}"


def _idle_exceptions(instance: Instance, calendar: Calendar) -> Iterator[str]:
    def idle(owner: str, exceptions: Iterable[str], is_open: Flags) -> Iterator[str]:
        periods = {key: calendar.numbering.numbers(days(key), calendar.periods) for key in exceptions}
        if keys := [key for key, own in periods.items() if not any(is_open[t - 1] for t in own)]:
            yield f"{owner} {first_few(keys, 3)} is closed or outside the horizon, so has no effect"

    for r in instance.resources:
        yield from idle(f"resource {r.name}: capacity_in", r.capacity_in, calendar.is_open)
    yield from idle("operating_in", instance.operating_in, calendar.is_open)
    for station in instance.stations:
        is_open = calendar.is_open & open_flags(calendar.numbering, calendar.periods, station.closed)
        yield from idle(f"station {station.name}: operating_in", station.operating_in, is_open)


def _ranges_over_weekends(instance: Instance, calendar: Calendar) -> Iterator[str]:
    """Longer days for a month are seldom meant to open its Sundays. A range of only closed days is meant so."""
    usually_open = open_flags(calendar.numbering, calendar.periods, instance.closed)
    for key in instance.operating_in:
        periods = calendar.numbering.numbers(days(key), calendar.periods)
        opened = sum(not usually_open[t - 1] for t in periods)
        if not is_weekday(key) and 0 < opened < len(periods):
            opens = f"operating_in {key} also opens {counted(opened, 'day')} whose weekday is closed"
            yield f"{opens}; to keep those closed, give a range for each week"


def _dates_within_periods(instance: Instance, calendar: Calendar) -> Iterator[str]:
    numbering = calendar.numbering
    one_day = datetime.timedelta(days=1)
    within = set()
    for named in {named for _, named in days_named(instance) if not is_weekday(named)}:
        first, last = ends(named)
        if not isinstance(first, datetime.date) or not isinstance(last, datetime.date):
            continue
        starts_a_period = numbering.number(first - one_day) != numbering.number(first)
        ends_a_period = numbering.number(last + one_day) != numbering.number(last)
        is_whole = starts_a_period and (first == last or ends_a_period)
        if not is_whole and numbering.numbers(named, calendar.periods):
            within.add(str(named))
    if within:
        stands_for = f"a period has {numbering.days} days, and a date stands for the whole of its period"
        yield f"{stands_for}: {first_few(sorted(within), 3)}"
