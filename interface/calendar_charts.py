"""The geometry of the report's charts over a horizon: stock, and each per-period resource's load."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..instances import Instance
from ..instances.instance import required_timeline
from ..instances.numbers import round_step
from ..instances.timeline import Timeline
from ..solvers.result import Load, Result
from .tables import amount

WIDE, NARROW = (760, 210), (370, 170)
"""A drawing's width and height."""
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 8, 22, 38
"""Its margins."""
_TICK_WIDTH = 78
_MOST_CLASS_CHARTS = 48

_ByPeriod = Mapping[int, float]


class _Frame:
    """From periods and amounts to places in a drawing. Period t fills the stretch from x(t − 1) to x(t)."""

    def __init__(
        self, timeline: Timeline, size: tuple[int, int], amounts: Collection[float], least_step: float = 0.0
    ) -> None:
        self._timeline = timeline
        self._width, self._height = size
        lowest = min(*amounts, 0.0)
        highest = max(*amounts, 0.0)
        self._step = round_step(max((highest - lowest) / 4, least_step) or 1)
        self._steps = range(math.floor(lowest / self._step + 1e-9), max(math.ceil(highest / self._step - 1e-9), 1) + 1)
        self._low = self._step * self._steps[0]
        self._high = self._step * self._steps[-1]

    def x(self, periods: float) -> float:
        return round(_LEFT + (self._width - _LEFT - _RIGHT) * periods / self._timeline.periods, 2)

    def y(self, value: float) -> float:
        plot_height = self._height - _TOP - _BOTTOM
        return round(_TOP + plot_height * (1 - (value - self._low) / (self._high - self._low)), 1)

    def bars(self, tops: _ByPeriod, bottoms: _ByPeriod | None = None, gap: float = 0.08) -> str:
        """An SVG path."""
        bars = []
        for t, top in tops.items():
            bottom = bottoms[t] if bottoms else 0.0
            if top != bottom:
                bars.append(
                    f"M{self.x(t - 1 + gap)} {self.y(bottom)}V{self.y(top)}H{self.x(t - gap)}V{self.y(bottom)}z"
                )
        return "".join(bars)

    def levels(self, values: _ByPeriod) -> str:
        """An SVG path, with a level line across each period."""
        return "".join(f"M{self.x(t - 1)} {self.y(value)}H{self.x(t)}" for t, value in values.items())

    def chart(self, title: str, y_label: str, **paths: str) -> dict[str, Any]:
        """Each path is named for its style in the template."""
        timeline = self._timeline
        closed = {t + 1: self._high for t in range(timeline.periods) if not timeline.is_open[t]}
        return {
            "title": title,
            "width": self._width,
            "height": self._height,
            "left": self.x(0),
            "right": self.x(timeline.periods),
            "bottom": self.y(self._low),
            "is_below_zero": self._low < 0,
            "paths": {"closed": self.bars(closed, dict.fromkeys(closed, self._low), gap=0), **paths},
            "x_label": "Date" if timeline.numbering.start else "Period",
            "y_label": y_label,
            "x_ticks": [
                (self.x(t - 0.5), label) for t, label in period_ticks(timeline, self._width // _TICK_WIDTH - 1)
            ],
            "y_ticks": [(self.y(n * self._step), amount(n * self._step)) for n in self._steps],
        }


def period_ticks(timeline: Timeline, most: int) -> list[tuple[int, str]]:
    """At most so many periods, each with its date or number. Days are labelled whole weeks apart."""
    step = math.ceil(timeline.periods / most)
    if step > 2 and timeline.numbering.days == 1:
        step = 7 * math.ceil(step / 7)
    # The last label starts well before the end, so that it fits.
    periods = range(1, max(timeline.periods - step // 2, 1) + 1, step)
    return [(t, str(timeline.numbering.date(t) or t)) for t in periods]


def stock_charts(instance: Instance, result: Result) -> list[dict[str, Any]]:
    """Of all classes together, and then of those that hold most."""
    by_class: dict[str, dict[int, float]] = {}
    total: dict[int, float] = {}
    for row in result.stock or ():
        by_class.setdefault(row.class_name, {})[row.period] = row.stock
        total[row.period] = total.get(row.period, 0) + row.stock
    if not total:
        return []

    def chart(title: str, stock: _ByPeriod, size: tuple[int, int]) -> dict[str, Any]:
        frame = _Frame(required_timeline(instance), size, stock.values(), least_step=1)
        return frame.chart(title, "Units", regular=frame.bars(stock))

    held = {name: sum(stock.values()) for name, stock in by_class.items()}
    shown = set(sorted(held, key=lambda name: -held[name])[:_MOST_CLASS_CHARTS]) if len(held) > 1 else set()
    each = [chart(name, stock, NARROW) for name, stock in by_class.items() if name in shown and held[name]]
    return [chart("All classes", total, WIDE), *each]


def load_charts(instance: Instance, result: Result) -> list[dict[str, Any]]:
    by_resource: dict[str, list[Load]] = {}
    for load in result.loads or ():
        by_resource.setdefault(load.resource, []).append(load)
    return [_load_chart(required_timeline(instance), name, loads) for name, loads in by_resource.items()]


def _load_chart(timeline: Timeline, name: str, loads: Sequence[Load]) -> dict[str, Any]:
    used = {load.period: load.used for load in loads}
    regular = {load.period: load.used - load.overtime for load in loads}
    capacities = {load.period: load.capacity for load in loads if load.capacity is not None}
    frame = _Frame(timeline, WIDE, [*used.values(), *capacities.values()])
    paths = {
        "regular": frame.bars(regular),
        "overtime": frame.bars(used, regular),
        "capacity": frame.levels(capacities),
    }
    return frame.chart(name, "Used in the period", **paths)
