"""A plan with a calendar as a planner reads it: what to keep of each delivery, and what to make on each day."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from ...instances import Instance
from ...instances.calendar import Numbering, days_in_period
from ...instances.errors import first_few
from ...instances.instance import calendar_of, required_calendar
from ...instances.values.dates.names import date_words
from ...instances.values.numbers import counted
from ...solvers.result import Batch, Load, Result, Stock
from ...solvers.verifier.balance import Balance
from ...studies.explain.bottlenecks import Bottleneck
from .families import steps_among
from .listing import Listing, amount, money, side_by_side

_MOST_ROWS = 80
"""With more, a week's classes are added up."""
_MOST_STATION_ROWS = 600
"""With more, so are its stations."""
MOST_DAYS = 31
"""With more, a resource's bottlenecks are summed up by week."""
_MOST_CLASSES_NAMED = 6
_LONG_HEADERS = ("Resource", "From", "To", "Used", "Capacity", "Overtime")

_Row = TypeVar("_Row", Batch, Bottleneck, Load, Stock)


class Spans:
    """Periods, in groups that have a label each."""

    def __init__(self, instance: Instance, by_week: bool) -> None:
        calendar = calendar_of(instance)
        self._numbering = calendar.numbering if calendar else Numbering()
        self._periods = calendar.periods if calendar else sys.maxsize
        days = days_in_period(instance.production_period, instance.time_unit)
        self._length = periods_in_a_week(instance) if by_week else 1
        start = self._numbering.start
        self._offset = start.weekday() if start and self._length == 7 else 0  # a week starts on Monday

        if self._length == 1:
            self.noun, self.header = ("day", "Day") if start and days == 1 else ("period", "Period")
        else:
            self.noun = "week" if days else f"{self._length} periods"
            self.header = "Week from" if start else "Periods"

    def label(self, period: int) -> str:
        nominal_first = period - (period - 1 + self._offset) % self._length
        first = max(nominal_first, 1)
        last = min(nominal_first + self._length - 1, self._periods)
        if date := self._numbering.date(first):
            return date_words(date)
        return str(first) if first == last else f"{first} to {last}"

    def groups(self, rows: Iterable[_Row], field: str | None) -> dict[tuple[str, str], list[_Row]]:
        """By label, in order of time, and by the value of a field; or else "(all)"."""
        groups: dict[tuple[str, str], list[_Row]] = {}
        for row in sorted(rows, key=lambda row: row.period):
            groups.setdefault((self.label(row.period), getattr(row, field) if field else "(all)"), []).append(row)
        return groups


def periods_in_a_week(instance: Instance) -> int:
    """Seven, if it is not known how long a period is."""
    days = days_in_period(instance.production_period, instance.time_unit)
    return max(round(7 / (days or 1)), 1)


def _weeks_or_days(instance: Instance) -> Spans:
    """A horizon of a week or less is not summed up."""
    return Spans(instance, by_week=required_calendar(instance).periods > periods_in_a_week(instance))


def period_words(instance: Instance, period: int) -> str:
    """For a cell, like "Fri 2027-03-05", "week of 2027-03-01" or "period 5". The period may lie outside the horizon."""
    calendar = required_calendar(instance)
    date = calendar.numbering.date(period) if 1 <= period <= calendar.periods else None
    if date and calendar.numbering.days == 1:
        return date_words(date)
    return f"week of {date}" if date and calendar.numbering.days == 7 else f"period {period}"


def periods_counted(instance: Instance, periods: int) -> str:
    """Like "3 days", "1 week" or "2 periods"."""
    days = days_in_period(instance.production_period, instance.time_unit)
    return counted(periods, "day" if days == 1 else "week" if days == 7 else "period")


def has_plan_by_period(result: Result) -> bool:
    """A plant of steps alone has no stock of returns."""
    return bool(result.stock or result.item_stock)


def weekly_listings(instance: Instance, result: Result) -> list[Listing]:
    if not has_plan_by_period(result):
        return []
    weeks = _weeks_or_days(instance)
    return [
        _stock(result.stock or (), weeks),
        work_listing(result, weeks, _MOST_CLASSES_NAMED, _MOST_STATION_ROWS),
        _loads([load for load in result.loads or () if load.last_period is None], weeks),
        _long_loads(instance, [load for load in result.loads or () if load.last_period]),
    ]


def daily_listings(instance: Instance, result: Result) -> list[Listing]:
    if not has_plan_by_period(result):
        return []
    days = Spans(instance, by_week=False)
    if days.noun == _weeks_or_days(instance).noun:
        return []
    rows = [
        [days.label(row["period"]), row["class"], *(amount(row[key]) for key in ("delivered", "keep", "salvage"))]
        for row in delivery_records(result)
    ]
    deliveries = Listing("Each delivery", (days.header, "Class", "Delivered", "Keep", "Salvage"), rows, (0, 1))
    return [deliveries, work_listing(result, days, len(result.classes))]


def delivery_records(result: Result) -> list[dict[str, Any]]:
    """What is on hand counts as a delivery in period 1."""
    records = []
    for row in result.stock or ():
        if row.delivered:
            delivery = {key: value for key, value in row.record().items() if key not in ("salvaged", "made", "stock")}
            records.append({**delivery, "keep": row.delivered - row.salvaged, "salvage": row.salvaged})
    return records


def day_records(result: Result) -> list[dict[str, Any]]:
    """The schedule by period, without its times."""
    records = [batch.record() for batch in sorted(result.schedule or (), key=lambda batch: batch.period)]
    return [{key: own[key] for key in ("period", "date", "station", "class", "units") if key in own} for own in records]


def _stock(stock: Sequence[Stock], spans: Spans) -> Listing:
    groups = spans.groups(stock, "class_name")
    if len(groups) > _MOST_ROWS:
        groups = spans.groups(stock, None)
    rows = []
    for (label, name), own in groups.items():
        delivered = sum(row.delivered for row in own)
        salvaged = sum(row.salvaged for row in own)
        left = sum(row.stock for row in own if row.period == own[-1].period)
        figures = (delivered, delivered - salvaged, salvaged, sum(row.made for row in own), left)
        if any(figures):
            rows.append([label, name, *map(amount, figures)])
    headers = (spans.header, "Class", "Delivered", "Keep", "Salvage", "Made", "Stock after")
    return Listing(f"Deliveries and stock, by {spans.noun}", headers, rows, words=(0, 1))


def work_listing(result: Result, spans: Spans, most_named: int, most_rows: float = math.inf) -> Listing:
    groups = spans.groups(result.schedule or (), "station")
    if len(groups) > most_rows:
        groups = spans.groups(result.schedule or (), None)
    rows = []
    for (label, station), batches in groups.items():
        units: Counter[str] = Counter()
        for batch in batches:
            units[batch.class_name] += batch.units
        makes = first_few([f"{count:,} × {name}" for name, count in units.most_common()], most_named)
        rows.append([label, station, amount(units.total()), makes])
    headers = (spans.header, "Station", "Units", "Of which")
    work = ((batch.station, batch.class_name) for batch in result.schedule or ())
    note = "" if steps_among(result.classes) else side_by_side(work)
    return Listing(f"What each station makes, by {spans.noun}", headers, rows, words=(0, 1, 3), note=note)


def _loads(loads: Sequence[Load], spans: Spans) -> Listing:
    rows = []
    for (label, name), own in spans.groups(loads, "resource").items():
        capacity = None if own[0].capacity is None else math.fsum(load.capacity or 0.0 for load in own)
        figures = (Balance.of(load.used for load in own).used, capacity, math.fsum(load.overtime for load in own))
        rows.append([label, name, *map(amount, figures)])
    return Listing(f"Loads, by {spans.noun}", (spans.header, "Resource", "Used", "Capacity", "Overtime"), rows, (0, 1))


def _long_row(days: Spans, row: Load | Bottleneck) -> list[str]:
    ends = [days.label(row.period), days.label(row.last_period or row.period)]
    return [row.resource, *ends, *map(amount, (row.used, row.capacity, row.overtime))]


def _long_loads(instance: Instance, loads: Sequence[Load]) -> Listing:
    days = Spans(instance, by_week=False)
    return Listing(
        "Loads of whole weeks or months", _LONG_HEADERS, [_long_row(days, load) for load in loads], (0, 1, 2)
    )


def long_bottleneck_listing(instance: Instance, found: Sequence[Bottleneck]) -> Listing:
    days = Spans(instance, by_week=False)
    rows = [[*_long_row(days, row), money(row.worth)] for row in found]
    note = "Worth is about what one more unit of it would earn in that week or month."
    return Listing(
        "When a week's or a month's capacity runs out", (*_LONG_HEADERS, "Worth"), rows, (0, 1, 2), note=note
    )


def bottleneck_listing(instance: Instance, found: Sequence[Bottleneck], by_week: bool) -> Listing:
    note = "Worth is about what one more unit of it would earn in that period."
    days = Spans(instance, by_week=False)
    if not by_week:
        rows = [
            [
                days.label(row.period),
                row.resource,
                *map(amount, (row.used, row.capacity, row.overtime)),
                money(row.worth),
            ]
            for row in found
        ]
        headers = (days.header, "Resource", "Used", "Capacity", "Overtime", "Worth")
        return Listing(f"When a resource runs out, by {days.noun}", headers, rows, (0, 1), note=note)

    weeks = _weeks_or_days(instance)
    rows = []
    for (label, name), own in weeks.groups(found, "resource").items():
        named = [days.label(row.period).split()[0] for row in own]  # its weekday, or its number
        worths = sorted(row.worth for row in own if row.worth is not None)
        ends = dict.fromkeys(map(money, worths[:1] + worths[-1:]))
        rows.append([label, name, first_few(named, 7), " to ".join(ends) or "-"])
    weekly_headers = (weeks.header, "Resource", "Runs out on", "Worth")
    return Listing(f"When a resource runs out, by {weeks.noun}", weekly_headers, rows, (0, 1, 2), note=note)
