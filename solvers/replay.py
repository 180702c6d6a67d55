"""The verifier's part for stations: a schedule replayed unit by unit, without the ρ formula."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..formulation.timing import station_calendar
from ..instances import Instance
from .result import Batch


def replay(
    instance: Instance, k: Sequence[int], schedule: Sequence[Batch], broken: list[str]
) -> list[tuple[float | None, int | None]]:
    """Each class's revenue and last period. What is wrong with the schedule is added to `broken`."""
    index = {c.name: i for i, c in enumerate(instance.classes)}
    stations = {st.name: (st.rates, station_calendar(instance, s)) for s, st in enumerate(instance.stations)}
    revenue: list[list[float]] = [[] for _ in k]
    made, periods, free = [0] * len(k), [0] * len(k), dict.fromkeys(stations, 0.0)
    for batch in sorted(schedule, key=lambda b: b.start):
        where = f"station {batch.station}, period {batch.period}, class {batch.class_name}"
        if batch.station not in stations or batch.class_name not in stations[batch.station][0]:
            broken.append(f"{where}: the instance has no such station that serves this class")
            continue
        (rates, days), i = stations[batch.station], index[batch.class_name]
        if not 0 < batch.units <= instance.available[i]:
            broken.append(f"{where}: {batch.units:,} units, but the class has {instance.available[i]:,} returns")
            continue
        ends = batch.start + np.arange(1, batch.units + 1) / rates[batch.class_name]
        opens, closes, end = days.start(batch.period - 1), days.end(batch.period - 1), float(ends[-1])
        rounding = 1e-13 * abs(closes)
        if batch.start < opens - rounding or end > closes + rounding:
            broken.append(
                f"{where}: {batch.start:.10g} to {end:.10g} is outside the window {opens:.10g} to {closes:.10g}"
            )
        if batch.start < free[batch.station] - rounding:
            broken.append(f"{where}: starts at {batch.start:.10g}, before the batch ahead ends")
        if abs(end - batch.end) > 1e-6 * abs(end):
            broken.append(f"{where}: {batch.units:,} units end at {end:.10g}, not at {batch.end:.10g}")
        free[batch.station] = max(free[batch.station], end)
        values = (instance.classes[i].price or 0.0) * np.exp(-(instance.deterioration_rate or 0.0) * ends)
        revenue[i].append(float(values.sum()))
        made[i] += batch.units
        periods[i] = max(periods[i], batch.period)
    for c, planned, scheduled in zip(instance.classes, k, made, strict=True):
        if planned != scheduled:
            broken.append(f"class {c.name}: the plan remanufactures {planned:,}, but the schedule makes {scheduled:,}")
    return [(math.fsum(revenue[i]) if made[i] == k[i] else None, periods[i]) for i in range(len(k))]
