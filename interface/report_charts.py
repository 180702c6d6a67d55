"""The geometry of the report's charts. The template draws them as inline SVG."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..formulation.arrays import Floats
from ..instances import Instance
from ..instances.dates import date_words
from ..instances.instance import class_numbers, salvage_value, timeline_of
from ..instances.numbers import round_step
from ..instances.routes import is_priced, supply
from ..solvers.choice import model_of
from ..solvers.result import Batch, Result
from .calendar_charts import period_ticks
from .families import in_family_order, is_crowded
from .palette import COLOURS
from .tables import amount

LEFT, RIGHT, TOP, BOTTOM = 52, 262, 10, 112
"""The plotting area of a class's chart, within a drawing of 270 × 144."""
_POINTS = 200
_LABEL_HEIGHT = 11


@dataclass(frozen=True)
class _Axes:
    """From a class's units and money to places in its drawing."""

    returns: int
    low: float
    high: float

    def x(self, units: float) -> float:
        return float(np.round(LEFT + (RIGHT - LEFT) * units / max(self.returns, 1), 1))

    def y(self, money: float) -> float:
        height = (self.high - self.low) or 1.0
        return float(np.round(BOTTOM - (BOTTOM - TOP) * (money - self.low) / height, 1))


def marginal_charts(instance: Instance, result: Result) -> list[dict[str, Any]]:
    model = model_of(instance)
    charts = []
    crowded = is_crowded(result.classes)
    for row in in_family_order(result.classes):
        i = class_numbers(instance)[row.name]
        returns = supply(instance, i)
        if not is_priced(instance, i) or (crowded and row.source and row.remanufacture <= 1):
            continue
        values = model.unit_revenues(i, result.schedule or ()) - instance.classes[i].unit_cost
        salvage = salvage_value(instance, i)
        axes = _Axes(returns, values.min(initial=min(salvage, 0.0)), values.max(initial=max(salvage, 0.0)))
        chart = {
            "name": row.name,
            "made": amount(row.remanufacture),
            "returns": amount(returns),
            "points": " ".join(f"{axes.x(units)},{axes.y(value)}" for units, value in _outline(values)),
            "salvage_y": axes.y(salvage),
            "cut_x": axes.x(row.remanufacture),
            "ticks": _ticks(axes, (salvage, axes.high, axes.low)),
        }
        charts.append(chart)
    return charts


def _outline(values: Floats) -> Iterator[tuple[float, float]]:
    """Each stretch of units is drawn from its first value to its last, by way of any spike within it."""
    stretches = min(len(values), _POINTS)
    edges = np.unique(np.linspace(0, len(values), stretches + 1).astype(np.int64))
    for start, stop in itertools.pairwise(edges.tolist()):
        part = values[start:stop]
        yield start, part[0]
        for extreme in (part.max(), part.min()):
            if extreme not in (part[0], part[-1]):
                yield (start + stop) / 2, extreme
        yield stop, part[-1]


def _ticks(axes: _Axes, values: Iterable[float]) -> list[tuple[float, str]]:
    """A label is left out where it would overlap an earlier one."""
    ticks: list[tuple[float, str]] = []
    for value in values:
        if all(abs(axes.y(value) - taken) > _LABEL_HEIGHT for taken, _ in ticks):
            label = f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"
            ticks.append((axes.y(value), label))
    return ticks


def resource_bars(result: Result) -> list[dict[str, Any]]:
    """Lengths in percent."""
    bars = []
    for r in result.resources:
        full = max(r.used, r.capacity or 0.0, r.minimum or 0.0) or 1.0
        limit = f"of {amount(r.capacity)}" if r.capacity is not None else f"(at least {amount(r.minimum)})"
        label = f"{amount(r.used)} {limit}" + (f", with {amount(r.overtime)} overtime" if r.overtime else "")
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
    ticks = [(time, amount(time)) for time in np.arange(0, end, round_step(end / 8)).tolist()]
    if timeline := timeline_of(instance):
        period = instance.production_period or 0.0
        end = timeline.periods * period
        ticks = [((t - 1) * period, label) for t, label in period_ticks(timeline, most=6)]
    stations: dict[str, dict[str, list[dict[str, Any]]]] = {}
    for batch in result.schedule:
        stations.setdefault(batch.station, {}).setdefault(batch.class_name, []).append(_bar(batch, end, colour))
    return {
        "stations": stations,
        "ticks": [(round(100 * time / end, 2), label) for time, label in ticks],
        "axis": "Time" if timeline is None else "Date" if timeline.numbering.start else "Period",
    }


def _bar(batch: Batch, end: float, colour: dict[str, str]) -> dict[str, Any]:
    when = date_words(batch.date) if batch.date else f"Period {batch.period}"
    return {
        "left": round(100 * batch.start / end, 3),
        "width": round(100 * (batch.end - batch.start) / end, 3),
        "colour": colour[batch.class_name],
        "tip": f"{when}: {batch.units:,} units, from {batch.start:,.6g} to {batch.end:,.6g}",
    }
