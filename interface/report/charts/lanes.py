"""The charts that are bars in lanes: money, resources, and the stations' schedule. Lengths are in percent."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....instances import Instance
from ....instances.instance import calendar_of, hours_vary, station_hours, stations_of
from ....instances.values.dates.names import date_words
from ....instances.values.numbers import round_step
from ....solvers.result import Batch, Breakdown, Result
from ...listings.listing import amount, money
from ...listings.summary import money_steps
from ...plots.palette import COLOURS
from .periods import period_label, period_ticks


def money_bars(breakdown: Breakdown | None, total_name: str, total: float | None) -> list[dict[str, Any]]:
    """A waterfall: each bar starts where the one before it ended, and the last is their total."""
    if total is None:
        return []
    steps = money_steps(breakdown)
    levels = list(itertools.accumulate(steps.values(), initial=0.0))
    spans = [(name, start, change) for (name, change), start in zip(steps.items(), levels, strict=False)]
    return _bars([*spans, (total_name, 0.0, total)])


def amount_bars(amounts: Mapping[str, float]) -> list[dict[str, Any]]:
    """Each starts at 0, and the last stands out."""
    return _bars([(name, 0.0, value) for name, value in amounts.items()])


def _bars(spans: Sequence[tuple[str, float, float]]) -> list[dict[str, Any]]:
    """Each span has a name, a start and a change."""
    ends = [end for _, start, change in spans for end in (start, start + change)]
    low = min(ends)
    scale = 100 / ((max(ends) - low) or 1.0)
    bars = [
        {
            "name": name,
            "label": money(change),
            "style": "income" if change >= 0 else "outgo",
            "left": round(scale * (min(start, start + change) - low), 2),
            "width": round(scale * abs(change), 2),
        }
        for name, start, change in spans
    ]
    bars[-1]["style"] = "profit"
    return bars


def resource_bars(result: Result) -> list[dict[str, Any]]:
    bars = []
    for r in result.resources:
        full = max(r.used, r.capacity or 0.0, r.minimum or 0.0, r.overtime) or 1.0
        limit = f" of {amount(r.capacity)}" if r.capacity is not None else ""
        limit += f" (at least {amount(r.minimum)})" if r.minimum is not None else ""
        label = f"{amount(r.used)}{limit}" + (f", with {amount(r.overtime)} overtime" if r.overtime else "")
        if r.used < 0:
            label += "; more is yielded than used"
        regular, overtime = (round(100 * part / full, 2) for part in (max(r.used - r.overtime, 0), r.overtime))
        bars.append({"name": r.name, "regular": regular, "overtime": overtime, "label": label})
    return bars


def gantt(instance: Instance, result: Result) -> dict[str, Any] | None:
    """One lane for each class on each station, so that no reader has to tell classes apart by colour."""
    if not result.schedule:
        return None
    colour = {c.name: COLOURS[i % len(COLOURS)] for i, c in enumerate(result.classes)}
    end = max(batch.end for batch in result.schedule)
    ticks = [(time, amount(time)) for time in np.arange(0, end, round_step(end / 6)).tolist()]
    axis = f"{instance.time_unit or 'time unit'}s from the start".capitalize()
    if calendar := calendar_of(instance):
        axis = period_label(calendar)
        period = instance.production_period or 0.0
        end = calendar.periods * period
        ticks = [((t - 1) * period, label) for t, label in period_ticks(calendar)]
    stations: dict[str, dict[str, list[dict[str, Any]]]] = {}
    for batch in result.schedule:
        stations.setdefault(batch.station, {}).setdefault(batch.class_name, []).append(_bar(batch, end, colour))
    return {
        "stations": stations,
        "windows": _windows(instance, end) if hours_vary(instance) else {},
        "ticks": [(round(100 * time / end, 2), label) for time, label in ticks],
        "axis": axis,
        "lanes": sum(map(len, stations.values())),
    }


def _windows(instance: Instance, end: float) -> dict[str, list[tuple[float, float]]]:
    """For each station, the left edge and the width of each stretch in which it is open."""
    period = instance.production_period or 0.0
    return {
        station.name: [
            (round(100 * t * period / end, 3), round(100 * hours / end, 3))
            for t, hours in enumerate(station_hours(instance, s).by_period)
            if hours
        ]
        for s, station in enumerate(stations_of(instance))
    }


def _bar(batch: Batch, end: float, colour: dict[str, str]) -> dict[str, Any]:
    when = date_words(batch.date) if batch.date else f"Period {batch.period}"
    return {
        "left": round(100 * batch.start / end, 3),
        "width": round(100 * (batch.end - batch.start) / end, 3),
        "colour": colour[batch.class_name],
        "tip": f"{when}: {batch.units:,} units, from {batch.start:,.6g} to {batch.end:,.6g}",
    }
