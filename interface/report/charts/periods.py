"""The charts over a calendar: stock, each per-period resource's load, and each station's hours."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from ....instances import Instance
from ....instances.calendar import Calendar
from ....instances.instance import hours_vary, required_calendar, station_hours, stations_of
from ....instances.keys import counted_per
from ....solvers.result import Load, Result
from .frame import Chart, Frame

_MOST_CHARTS = 48
_MOST_TICKS = 6

_ByPeriod = Mapping[int, float]


class PeriodFrame(Frame):
    """Period t fills the stretch from x(t − 1) to x(t)."""

    def __init__(self, calendar: Calendar, amounts: Collection[float], least_step: float = 0.0) -> None:
        super().__init__(calendar.periods, amounts, least_step)
        self._calendar = calendar
        self.last_of: Mapping[int, int] = {}
        """For a figure that stands for several periods: the last, by the first."""

    def bars(self, tops: _ByPeriod, bottoms: _ByPeriod | None = None, gap: float = 0.08) -> str:
        """An SVG path."""
        bars = []
        for t, top in tops.items():
            bottom = bottoms[t] if bottoms else 0.0
            if top != bottom:
                left, right = self.x(t - 1 + gap), self.x(self.last_of.get(t, t) - gap)
                bars.append(f"M{left} {self.y(bottom)}V{self.y(top)}H{right}V{self.y(bottom)}z")
        return "".join(bars)

    def levels(self, values: _ByPeriod) -> str:
        """An SVG path, with a level line across each period."""
        return "".join(
            f"M{self.x(t - 1)} {self.y(value)}H{self.x(self.last_of.get(t, t))}" for t, value in values.items()
        )

    def chart(
        self,
        kind: str,
        title: str,
        y_label: str,
        paths: Mapping[str, str],
        idle: Iterable[int] = (),
        subtitle: str = "",
    ) -> Chart:
        """The `idle` periods are shaded, as the plant's closed ones are."""
        calendar = self._calendar
        plant_closed = [t + 1 for t in range(calendar.periods) if not calendar.is_open[t]]
        closed = dict.fromkeys([*plant_closed, *idle], self.high)
        return Chart(
            kind=kind,
            title=title,
            subtitle=subtitle,
            x_label=period_label(calendar),
            y_label=y_label,
            x_ticks=[(self.x(t - 0.5), label) for t, label in period_ticks(calendar)],
            y_ticks=self.y_ticks,
            paths={"closed": self.bars(closed, dict.fromkeys(closed, self.low), gap=0), **paths},
        )


def period_label(calendar: Calendar) -> str:
    return "Date" if calendar.numbering.start else "Period"


def period_ticks(calendar: Calendar) -> list[tuple[int, str]]:
    """A few periods, each with its date or number. Days are labelled whole weeks apart."""
    step = math.ceil(calendar.periods / _MOST_TICKS)
    if step > 2 and calendar.numbering.days == 1:
        step = 7 * math.ceil(step / 7)
    # The last label starts well before the end, so that it fits.
    periods = range(1, max(calendar.periods - step // 2, 1) + 1, step)
    return [(t, str(calendar.numbering.date(t) or t)) for t in periods]


def stock_charts(instance: Instance, result: Result) -> list[Chart]:
    """Of all classes together, and then of those that hold most."""
    by_class: dict[str, dict[int, float]] = {}
    total: dict[int, float] = {}
    for row in result.stock or ():
        by_class.setdefault(row.class_name, {})[row.period] = row.stock
        total[row.period] = total.get(row.period, 0) + row.stock
    if not total:
        return []

    def chart(title: str, stock: _ByPeriod) -> Chart:
        frame = PeriodFrame(required_calendar(instance), stock.values(), least_step=1)
        return frame.chart("Stock", title, "Units in stock", {"regular": frame.bars(stock)})

    held = {name: sum(stock.values()) for name, stock in by_class.items()}
    shown = set(sorted(held, key=lambda name: -held[name])[:_MOST_CHARTS]) if len(held) > 1 else set()
    each = [chart(name, stock) for name, stock in by_class.items() if name in shown and held[name]]
    return [chart("All classes", total), *each]


def load_charts(instance: Instance, result: Result) -> list[Chart]:
    by_resource: dict[str, list[Load]] = {}
    for load in result.loads or ():
        by_resource.setdefault(load.resource, []).append(load)
    per = {r.name: counted_per(r) for r in instance.resources}
    return [_load_chart(required_calendar(instance), name, per[name], loads) for name, loads in by_resource.items()]


def _load_chart(calendar: Calendar, name: str, per: str | None, loads: Sequence[Load]) -> Chart:
    used = {load.period: load.used for load in loads}
    regular = {load.period: load.used - load.overtime for load in loads}
    capacities = {load.period: load.capacity for load in loads if load.capacity is not None}
    frame = PeriodFrame(calendar, [*used.values(), *capacities.values()])
    frame.last_of = {load.period: load.last_period for load in loads if load.last_period}
    paths = {
        "regular": frame.bars(regular),
        "overtime": frame.bars(used, regular),
        "capacity": frame.levels(capacities),
    }
    y_label = f"Used in the {per}" + ("; below 0, yielded" if frame.low < 0 else "")
    return frame.chart("Load", name, y_label, paths)


def hours_charts(instance: Instance, result: Result) -> list[Chart]:
    """Where hours differ by day or by station: each station's work, against its own hours."""
    if not hours_vary(instance) or result.schedule is None:
        return []
    worked: dict[str, dict[int, float]] = {station.name: {} for station in stations_of(instance)}
    for batch in result.schedule:
        own = worked[batch.station]
        own[batch.period] = own.get(batch.period, 0.0) + batch.end - batch.start

    charts = []
    y_label = f"{instance.time_unit or 'time unit'}s in the period".capitalize()
    for s, name in enumerate(list(worked)[:_MOST_CHARTS]):
        hours = dict(enumerate(station_hours(instance, s).by_period, 1))
        frame = PeriodFrame(required_calendar(instance), hours.values())
        shifts = {t: own for t, own in hours.items() if own}
        paths = {"regular": frame.bars(worked[name]), "capacity": frame.levels(shifts)}
        charts.append(frame.chart("Hours", name, y_label, paths, idle=[t for t in hours if t not in shifts]))
    return charts
