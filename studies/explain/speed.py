"""The plant, a little quicker: one station, all of them, or a longer shift."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from ...instances import Instance, Station
from ...instances.calendar import UNITS_IN_A_DAY
from ...instances.instance import class_numbers, hours_vary
from ...instances.routes import is_priced
from ...instances.values.numbers import counted, plain, round_step
from ...solvers.result import Result

FASTER = 0.1
MOST_STATIONS = 6
"""Of more, only the busiest are tried one by one."""


@dataclass(frozen=True)
class Speedup:
    kind: str
    """station, all_stations or shift."""
    station: str | None
    text: str

    def applied_to(self, instance: Instance) -> Instance:
        if self.kind == "shift":
            return _with_longer_shifts(instance)
        return _with_faster(instance, [self.station] if self.station else set(_station_names(instance)))


def speedups(instance: Instance, result: Result) -> Iterator[Speedup]:
    """The most telling come first, in case the time runs out."""
    names = _station_names(instance)
    if not names:  # revenue tables have no times
        return
    if len(names) > 1:
        yield Speedup("all_stations", None, f"Every station: {FASTER:.0%} faster")
    if extra := max(_longer(instance, shift) - shift for shift in _shifts(instance)):
        label = "Every shift" if hours_vary(instance) else "The shift"
        yield Speedup("shift", None, f"{label}: {_duration(instance, extra)} longer")
    sales = _sales_by_station(instance, result)
    hours = _hours_on_items(instance, result)
    for name in sorted(names, key=lambda name: (-hours[name], -sales[name]))[:MOST_STATIONS]:
        is_a_class = name in class_numbers(instance) and instance.classes[class_numbers(instance)[name]].rate
        label = f"The station of {name}" if is_a_class else name
        yield Speedup("station", name, f"{label}: {FASTER:.0%} faster")


def _station_names(instance: Instance) -> list[str]:
    """A class with a rate has a station of its own, which goes by the class's name."""
    own = [c.name for i, c in enumerate(instance.classes) if c.rate and is_priced(instance, i)]
    return [*(station.name for station in instance.stations), *own]


def _sales_by_station(instance: Instance, result: Result) -> Counter[str]:
    """In whole money, at today's prices."""
    prices = {c.name: c.price or 0.0 for c in instance.classes}
    work = [(batch.station, batch.class_name, batch.units) for batch in result.schedule or ()]
    sales: Counter[str] = Counter()
    for station, name, units in work or [(name, name, units) for name, units in result.quantities.items()]:
        sales[station] += round(prices[name] * units)
    return sales


def _hours_on_items(instance: Instance, result: Result) -> defaultdict[str, float]:
    """By station. What it adds to an item has no price of its own, so the time tells how busy it is."""
    makers = {c.name for c in instance.classes if c.makes}
    hours: defaultdict[str, float] = defaultdict(float)
    for batch in result.schedule or ():
        if batch.class_name in makers:
            hours[batch.station] += batch.end - batch.start
    return hours


def _with_faster(instance: Instance, names: Collection[str]) -> Instance:
    def raised(rate: float) -> float:
        return float(plain(rate * (1 + FASTER)))

    classes = [
        c.model_copy(update={"rate": raised(c.rate)}) if c.rate and c.name in names else c for c in instance.classes
    ]
    stations = [
        {**dict(s), "rates": {name: raised(rate) for name, rate in s.rates.items()}} if s.name in names else s
        for s in instance.stations
    ]
    return instance.model_copy(update={"classes": classes, "stations": stations})


def _shifts(instance: Instance) -> Iterator[float]:
    """Every working time that the instance states."""
    owners: list[Instance | Station] = [instance, *instance.stations]
    for owner in owners:
        yield owner.operating_period or 0.0
        yield from owner.operating_in.values()


def _with_longer_shifts(instance: Instance) -> Instance:
    def longer_hours(owner: Instance | Station) -> dict[str, Any]:
        return {
            "operating_period": owner.operating_period and _longer(instance, owner.operating_period),
            "operating_in": {days: _longer(instance, shift) for days, shift in owner.operating_in.items()},
        }

    stations = [dict(station) | longer_hours(station) for station in instance.stations]
    return instance.model_copy(update={**longer_hours(instance), "stations": stations})


def _longer(instance: Instance, shift: float) -> float:
    """By an hour; or, where no one knows how long that is, by about a tenth. It ends with the period.

    A day off stays one.
    """
    assert instance.operating_period
    assert instance.production_period
    step = _hour(instance) or round_step(instance.operating_period / 10)
    return min(shift + step, instance.production_period) if shift else 0.0


def _hour(instance: Instance) -> float | None:
    return UNITS_IN_A_DAY[instance.time_unit] / 24 if instance.time_unit else None


def _duration(instance: Instance, length: float) -> str:
    if hour := _hour(instance):
        return counted(float(f"{length / hour:.3g}"), "hour")
    assert instance.operating_period
    return f"{100 * length / instance.operating_period:.3g}%"
