"""The spans in which a resource's limits, or a market's demand, apply afresh: each open period, week or month.

A week starts on Monday. A period belongs to the span of its first day. Weeks and months are numbered from the year 1
on, so that a day outside the horizon has its span too.
"""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .calendar import Calendar, Numbering
from .keys import Draft, Resource, counted_per
from .values.period_fields import When, days, ends

SPANS = ("period", "week", "month")


class Span(NamedTuple):
    periods: tuple[int, ...]
    """The open ones within the horizon, from 0. There is at least one."""
    capacity: float | None
    minimum: float | None


def spans_of(instance: Draft, r: Resource) -> list[Span]:
    """In order of time. A resource that is one total has none."""
    calendar = instance._calendar
    per = counted_per(r)
    if calendar is None or per is None:
        return []
    groups = open_periods_by_span(calendar, per)
    capacities = amounts_by_span(calendar, per, groups, r.capacity, r.capacity_in)
    minimums = amounts_by_span(calendar, per, groups, r.minimum, r.minimum_in)
    return list(map(Span, groups.values(), capacities, minimums))


def open_periods_by_span(calendar: Calendar, per: str) -> dict[int, tuple[int, ...]]:
    """By the span's number."""
    groups = itertools.groupby(calendar.open_periods, key=lambda t: span_number(calendar.numbering, per, t + 1))
    return {number: tuple(periods) for number, periods in groups}


def amounts_by_span(
    calendar: Calendar, per: str, groups: Mapping[int, object], usual: float | None, exceptions: Mapping[str, float]
) -> list[float | None]:
    if usual is None:
        return [None] * len(groups)
    if per == "period":
        by_period = calendar.amounts(usual, exceptions).tolist()
        return [by_period[period - 1] for period in groups]
    return list(amounts_in(calendar.numbering, per, groups, usual, exceptions))


def amounts_in(
    numbering: Numbering, per: str, numbers: Iterable[int], usual: float, exceptions: Mapping[str, float]
) -> list[float]:
    """A capacity or a minimum, in the weeks or months with these numbers."""
    named = [(spans_named(numbering, per, key), amount) for key, amount in exceptions.items()]
    return [next((amount for spans, amount in named if number in spans), usual) for number in numbers]


def periods_named(instance: Draft, r: Resource, key: str) -> list[tuple[int, ...]]:
    """The open periods of each span that one of the resource's exceptions stands for."""
    calendar = instance._calendar
    per = counted_per(r)
    assert calendar is not None
    assert per is not None
    if per == "period":
        named = calendar.numbering.numbers(days(key), calendar.periods)
        return [(period - 1,) for period in named if calendar.is_open[period - 1]]
    named = spans_named(calendar.numbering, per, key)
    return [periods for number, periods in open_periods_by_span(calendar, per).items() if number in named]


def span_number(numbering: Numbering, per: str, when: When) -> int:
    """Of a date, or of a period's number."""
    if per == "period":
        return numbering.number(when)
    assert numbering.start is not None
    ordinal = numbering.start.toordinal() + (when - 1) * numbering.days if isinstance(when, int) else when.toordinal()
    if per == "week":
        return (ordinal - 1) // 7  # the first day of the year 1 was a Monday
    day = datetime.date.fromordinal(min(max(ordinal, 1), datetime.date.max.toordinal()))
    return 12 * day.year + day.month - 1


def in_each(per: str | None, exceptions: Mapping[str, float]) -> str:
    """The words that follow a limit, like " in each usual week". One that is a total has none."""
    return f" in each {'usual ' if exceptions else ''}{per}" if per else ""


def first_day(per: str, number: int) -> datetime.date:
    """Of the week or month with this number."""
    if per == "week":
        return datetime.date.fromordinal(7 * number + 1)
    year, months_before = divmod(number, 12)
    return datetime.date(year, months_before + 1, 1)


def spans_named(numbering: Numbering, per: str, key: str) -> range:
    """The numbers of those that an exception stands for. It names no weekday."""
    first, last = ends(days(key))
    return range(span_number(numbering, per, first), span_number(numbering, per, last) + 1)
