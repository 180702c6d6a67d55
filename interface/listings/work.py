"""What a large plan hands to the floor: the work that comes first, and a sheet for each station and week."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...instances import Instance
from ...instances.instance import calendar_of, stations_of
from ...solvers.result import Batch, Result
from .by_period import Spans, periods_in_a_week, work_listing
from .listing import Listing, amount, without_empty_columns
from .overview import SHORT_ROWS

_MOST_CLASSES_NAMED = 25
"""In one cell. A work sheet names them all."""


def first_work_listings(instance: Instance, result: Result) -> list[Listing]:
    """Without a schedule all classes start at once, so those with the most units stand for the work."""
    if result.schedule:
        return [_first_days(instance, result, result.schedule)]
    if result.profit is None or len(result.classes) <= SHORT_ROWS:  # the plan itself is short enough
        return []
    worked = sorted((c for c in result.classes if c.remanufacture), key=lambda c: -c.remanufacture)
    rows = [[c.name, amount(c.remanufacture), amount(c.periods)] for c in worked]
    listing = Listing(
        "What to remanufacture, most units first", ("Class", "Units", "Last period"), rows, essential=True
    )
    return [without_empty_columns(listing)]


def _first_days(instance: Instance, result: Result, schedule: Sequence[Batch]) -> Listing:
    """A week's worth, from the first period with any work."""
    end = min(batch.period for batch in schedule) + periods_in_a_week(instance)
    start_of_plan = replace(result, schedule=tuple(batch for batch in schedule if batch.period < end))
    days = _spans(instance, by_week=False)
    listing = work_listing(start_of_plan, days, _MOST_CLASSES_NAMED)
    return replace(listing, title=f"What each station makes first, by {days.noun}", essential=True)


class Job(NamedTuple):
    words: str
    """Like "12 × Cracked"."""
    time: str


class WorkSheet(NamedTuple):
    """One station's week."""

    station: str
    units: int
    days: dict[str, list[Job]]
    """By their labels, each in the order of work."""


class WorkWeek(NamedTuple):
    title: str
    sheets: list[WorkSheet]


def work_weeks(instance: Instance, result: Result) -> list[WorkWeek]:
    """A station has no sheet for a week in which it makes nothing."""
    if not result.schedule:
        return []
    weeks = _spans(instance, by_week=True)
    days = _spans(instance, by_week=False)
    by_week: dict[str, dict[str, WorkSheet]] = {}
    for (week, station), batches in weeks.groups(result.schedule, "station").items():
        by_week.setdefault(f"{weeks.header} {week}", {})[station] = _sheet(station, batches, days)
    stations = [station.name for station in stations_of(instance)]
    return [WorkWeek(title, [own[name] for name in stations if name in own]) for title, own in by_week.items()]


def _sheet(station: str, batches: Sequence[Batch], days: Spans) -> WorkSheet:
    jobs: dict[str, list[Job]] = {}
    for batch in sorted(batches, key=lambda batch: batch.start):
        label = days.label(batch.period)
        day = label if days.noun == "day" else f"{days.header} {label}"
        jobs.setdefault(day, []).append(Job(f"{batch.units:,} × {batch.class_name}", f"{batch.end - batch.start:,.2f}"))
    return WorkSheet(station, sum(batch.units for batch in batches), jobs)


def _spans(instance: Instance, by_week: bool) -> Spans:
    """On the floor, a week that is labelled by its first date must not be taken for that one day."""
    spans = Spans(instance, by_week)
    calendar = calendar_of(instance)
    if calendar and calendar.numbering.start and calendar.numbering.days == 7:
        spans.noun, spans.header = "week", "Week from"
    return spans
