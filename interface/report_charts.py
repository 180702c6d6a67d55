"""The geometry of the report's charts. The template draws them as inline SVG."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..formulation.domains import reach
from ..formulation.tables import unit_revenues
from ..formulation.timing import Floats
from ..instances import Instance
from ..instances.instance import salvage_value
from ..instances.numbers import round_step
from ..solvers.result import Batch, Result
from .palette import COLOURS
from .tables import amount

LEFT, RIGHT, TOP, BOTTOM = 52, 262, 10, 112
"""The plotting area of a class's chart, within a drawing of 270 × 144."""
_POINTS = 200


def marginal_charts(instance: Instance, result: Result) -> list[dict[str, Any]]:
    charts = []
    for i, (c, row) in enumerate(zip(instance.classes, result.classes, strict=False)):
        values = (
            _scheduled(instance, result, i) if instance.stations else unit_revenues(instance, i, reach(instance, i))
        )
        values, salvage = values - c.unit_cost, salvage_value(instance, i)
        low, high = values.min(initial=min(salvage, 0.0)), values.max(initial=max(salvage, 0.0))

        def x(units: Any, returns: int = row.available) -> Any:
            return np.round(LEFT + (RIGHT - LEFT) * units / max(returns, 1), 1)

        def y(value: Any, low: float = low, high: float = high) -> Any:
            return np.round(BOTTOM - (BOTTOM - TOP) * (value - low) / ((high - low) or 1.0), 1)

        # Each stretch of units is drawn from its first value to its last, by way of any spike within it.
        edges = np.unique(np.linspace(0, len(values), min(len(values), _POINTS) + 1).astype(np.int64))
        points = []
        for start, stop in zip(edges.tolist(), edges[1:].tolist(), strict=False):
            part = values[start:stop]
            points.append(f"{x(start)},{y(part[0])}")
            points += [
                f"{x((start + stop) / 2)},{y(v)}" for v in (part.max(), part.min()) if v not in (part[0], part[-1])
            ]
            points.append(f"{x(stop)},{y(part[-1])}")
        ticks: list[tuple[float, str]] = []
        for value in (salvage, high, low):
            if all(abs(y(value) - at) > 11 for at, _ in ticks):
                ticks.append((y(value), f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"))
        charts.append({
            "name": row.name, "made": amount(row.remanufacture), "returns": amount(row.available),
            "points": " ".join(points), "salvage_y": y(salvage), "cut_x": x(row.remanufacture), "ticks": ticks,
        })  # fmt: skip
    return charts


def _scheduled(instance: Instance, result: Result, i: int) -> Floats:
    """What the class's scheduled units earn, in the order in which they end."""
    c = instance.classes[i]
    ends = [np.linspace(b.start, b.end, b.units + 1)[1:] for b in result.schedule or () if b.class_name == c.name]
    return (c.price or 0.0) * np.exp(-(instance.deterioration_rate or 0.0) * np.sort(np.concatenate([[], *ends])))


def resource_bars(result: Result) -> list[dict[str, Any]]:
    """Lengths in percent."""
    bars = []
    for r in result.resources:
        full = max(r.used, r.capacity or 0.0, r.minimum or 0.0) or 1.0
        limit = f"of {amount(r.capacity)}" if r.capacity is not None else f"(at least {amount(r.minimum)})"
        label = f"{amount(r.used)} {limit}" + (f", with {amount(r.overtime)} overtime" if r.overtime else "")
        regular, overtime = (round(100 * part / full, 2) for part in (r.used - r.overtime, r.overtime))
        bars.append({"name": r.name, "regular": regular, "overtime": overtime, "label": label})
    return bars


def gantt(result: Result) -> dict[str, Any] | None:
    """One lane for each class on each station, so that no reader has to tell classes apart by colour."""
    if not result.schedule:
        return None
    colour = {c.name: COLOURS[i % len(COLOURS)] for i, c in enumerate(result.classes)}
    end = max(batch.end for batch in result.schedule)
    stations: dict[str, dict[str, list[dict[str, Any]]]] = {}
    for batch in result.schedule:
        stations.setdefault(batch.station, {}).setdefault(batch.class_name, []).append(_bar(batch, end, colour))
    step = round_step(end / 8)
    return {
        "stations": stations,
        "ticks": [(round(100 * t / end, 2), amount(t)) for t in np.arange(0, end, step).tolist()],
    }


def _bar(batch: Batch, end: float, colour: dict[str, str]) -> dict[str, Any]:
    return {
        "left": round(100 * batch.start / end, 3),
        "width": round(100 * (batch.end - batch.start) / end, 3),
        "colour": colour[batch.class_name],
        "tip": f"Period {batch.period}: {batch.units:,} units, from {batch.start:,.6g} to {batch.end:,.6g}",
    }
