"""Warnings about a calendar: days that are named to no effect, or to more effect than may be meant."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator

from ...formulation.arrays import Flags
from ...instances import Instance
from ...instances.calendar import Calendar, Numbering, open_flags
from ...instances.checks.horizon import days_named, longer_span
from ...instances.errors import first_few
from ...instances.instance import calendar_of, station_hours, stations_of
from ...instances.spans import open_periods_by_span, periods_named, span_number, spans_named
from ...instances.values.numbers import counted, plain
from ...instances.values.period_fields import days, ends, is_weekday

_NO_EFFECT = "is closed or outside the horizon, so has no effect"


def about_periods(instance: Instance) -> Iterator[str]:
    if calendar := calendar_of(instance):
        for about in _ABOUT:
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
    def to_come(exceptions: Iterable[str]) -> list[str]:
        return [key for key in exceptions if not calendar.numbering.is_past(days(key))]

    def idle(owner: str, exceptions: Iterable[str], is_open: Flags) -> Iterator[str]:
        periods = {key: calendar.numbering.numbers(days(key), calendar.periods) for key in to_come(exceptions)}
        if keys := [key for key, own in periods.items() if not any(is_open[t - 1] for t in own)]:
            yield f"{owner} {first_few(keys, 3)} {_NO_EFFECT}"

    for r in instance.resources:
        for key in ("capacity_in", "minimum_in"):
            if named := [own for own in to_come(getattr(r, key)) if not periods_named(instance, r, own)]:
                yield f"resource {r.name}: {key} {first_few(named, 3)} {_NO_EFFECT}"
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
    for named in {
        named for place, named in days_named(instance) if not is_weekday(named) and not longer_span(instance, place)
    }:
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


def _spans_cut_short(instance: Instance, calendar: Calendar) -> Iterator[str]:
    """A week or month that begins before the horizon, or ends after it, still has its whole amounts."""
    for r in instance.resources:
        if r.per in (None, "period"):
            continue
        spans = open_periods_by_span(calendar, r.per)
        parts = {}
        for number in sorted({min(spans), max(spans)}) if spans else ():
            if outside := _open_periods_outside(instance, calendar, r.per, number):
                parts[number] = len(spans[number]) / (len(spans[number]) + outside)

        named: set[str] = set()
        cures = []
        for key, usual, given in (("capacity_in", r.capacity, r.capacity_in), ("minimum_in", r.minimum, r.minimum_in)):
            in_proportion = {
                str(calendar.numbering.date(spans[number][0] + 1)): float(f"{usual * part:.4g}")
                for number, part in parts.items()
                if usual and not any(number in spans_named(calendar.numbering, r.per, own) for own in given)
            }
            named.update(in_proportion)
            if entries := ", ".join(f'"{day}" = {plain(amount)}' for day, amount in in_proportion.items()):
                cures.append(f"add {entries} to {key}" if given else f"write {key} = {{ {entries} }}")
        if cures:
            cut = f"the horizon cuts short the {r.per} of {' and that of '.join(sorted(named))}"
            cure = f"for a part in proportion, {', and '.join(cures)}"
            yield f"resource {r.name}: {cut}, but the whole amounts apply; {cure}"


def _open_periods_outside(instance: Instance, calendar: Calendar, per: str, number: int) -> int:
    """Those of one week or month that lie before or after the horizon, and are not closed."""
    numbering = calendar.numbering
    assert numbering.start is not None
    reach = 31 // numbering.days + 1
    if numbering.start.toordinal() <= reach * numbering.days:  # there are no dates before the year 1
        return 0
    earlier = Numbering(numbering.start - datetime.timedelta(days=reach * numbering.days), numbering.days)
    # A period's number would name another period there, and none outside the horizon matters.
    closed = [named for named in instance.closed if is_weekday(named) or not isinstance(ends(named)[0], int)]
    is_open = open_flags(earlier, calendar.periods + 2 * reach, closed)
    outside = [*range(reach), *range(reach + calendar.periods, len(is_open))]
    return sum(bool(is_open[t]) and span_number(earlier, per, t + 1) == number for t in outside)


_ABOUT = (
    _never_open,
    _late_deliveries,
    _idle_exceptions,
    _ranges_over_weekends,
    _dates_within_periods,
    _spans_cut_short,
)
