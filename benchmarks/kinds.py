"""Seeded synthetic instances of the kinds that are hard: many resources, equalities, stations and calendars."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable
from functools import partial
from typing import Any

import remanopt

Data = dict[str, Any]
"""An instance, or one of its classes, as a file would hold it."""

TABLE_SETTINGS = {
    "inspection_rate": 2000,
    "deterioration_rate": 0.0005,
    "production_period": 24,
    "operating_period": 16,
    "salvage_value": 100,
}
STATION_SETTINGS = TABLE_SETTINGS | {"inspection_rate": 200, "operating_period": 8}
CALENDAR_SETTINGS: Data = {
    "time_unit": "hour",
    "start_date": "2027-01-04",
    "closed": ["Sat", "Sun"],
    "deterioration_rate": 0.00015,
    "production_period": 24,
    "operating_period": 8,
}


def concave(rng: random.Random, classes: int, resources: int) -> Data:
    return _with_capacities(rng, _classes(rng, classes, resources), resources)


def setups(rng: random.Random, classes: int, resources: int) -> Data:
    rows = [_with_setup(rng, row) for row in _classes(rng, classes, resources)]
    return _with_capacities(rng, rows, resources)


def identical(rng: random.Random, classes: int, resources: int, with_setups: bool = False) -> Data:
    """Five classes, each many times over."""
    originals = _classes(rng, 5, resources)
    if with_setups:
        originals = [_with_setup(rng, row) for row in originals]
    rows = [originals[i % 5] | {"name": f"C{i:04}"} for i in range(classes)]
    return _with_capacities(rng, rows, resources)


def lots(rng: random.Random, classes: int, resources: int) -> Data:
    rows = _classes(rng, classes, resources)
    for row in rows:
        row["lot_size"] = rng.choice([10, 12, 24, 25, 50])
        row["min_batch"] = row["count"] // 3
    return _with_capacities(rng, rows, resources)


def max_open(rng: random.Random, classes: int, resources: int) -> Data:
    """Setups, tight capacities, and room for one class in seven."""
    rows = [_with_setup(rng, row) for row in _classes(rng, classes, resources)]
    return _with_capacities(rng, rows, resources, share=(0.1, 0.135)) | {"max_open_classes": max(classes // 7, 1)}


def breaks(rng: random.Random, classes: int, resources: int) -> Data:
    """With each quarter of a class's returns that is made, all its units earn 5% more."""
    rows = _classes(rng, classes, resources)
    for row in rows:
        price = row.pop("price")
        hours_a_unit = 1.5 / row.pop("rate")
        count = row["count"]
        unit_revenues = (price * math.exp(-0.0005 * hours_a_unit * j) for j in range(count))
        revenues = itertools.accumulate(unit_revenues, initial=0.0)
        row["revenue_table"] = [
            round(revenue * (1 + 0.05 * min(4 * k // count, 3)), 2) for k, revenue in enumerate(revenues)
        ]
        row["setup_cost"] = round(count * rng.uniform(20, 120))
    return _with_capacities(rng, rows, resources)


def equalities(rng: random.Random, classes: int, resources: int, exact: int = 2) -> Data:
    """The first resources must be used up exactly."""
    data = concave(rng, classes, resources)
    for resource in data["resources"][:exact]:
        resource["minimum"] = resource["capacity"]
    return data


def one_equality(rng: random.Random, classes: int) -> Data:
    """Three classes, each many times over, whose lots and setups must use up one resource exactly."""
    originals = _classes(rng, 3, resources=1)
    originals[0] |= {"uses": {"R0": rng.choice([11, 13, 17])}, "setup_uses": {"R0": 5}}
    originals[1] |= {"uses": {"R0": 3}, "lot_size": 7, "min_batch": 30}
    originals[2] |= {"uses": {}, "min_batch": originals[2]["count"] // 2}
    rows = [originals[i % 3] | {"name": f"C{i:04}"} for i in range(classes)]
    data = _with_capacities(rng, rows, resources=1)
    data["resources"][0]["minimum"] = data["resources"][0]["capacity"]
    return data


def planted(rng: random.Random, classes: int, resources: int) -> Data:
    """Every resource must be used exactly as much as one random plan uses it."""
    rows = _classes(rng, classes, resources)
    for row in rows:
        row["setup_cost"] = round(row["count"] * rng.uniform(20, 120))
    plan = [rng.randint(0, row["count"]) for row in rows]
    limits = []
    for name in _resource_names(resources):
        used = round(sum(row["uses"].get(name, 0) * units for row, units in zip(rows, plan, strict=True)), 2)
        limits.append({"name": name, "capacity": used, "minimum": used})
    return TABLE_SETTINGS | {"classes": rows, "resources": limits}


def stations(rng: random.Random, stations: int, classes: int, days: int, **keys: float) -> Data:
    """About as many returns as the stations can make in so many days."""
    mean_count = 18 * stations * days / classes
    rows = [
        {
            "name": f"C{i:04}",
            "count": round(mean_count * rng.uniform(0.5, 1.5)),
            "price": round(rng.uniform(200, 900), 2),
        }
        for i in range(classes)
    ]
    lines = _stations(rng, rows, stations, rates=(1, 4), digits=1)
    return STATION_SETTINGS | {"classes": rows, "stations": lines} | keys


def calendar(
    rng: random.Random,
    stations: int,
    classes: int,
    weeks: int,
    units: float = 45,
    crew: float = 0.8,
    rules: bool = False,
) -> Data:
    """A plant that works five days a week, and gets about 15% more returns than it can make, twice a week.

    A station makes about so many `units` in a shift, and the crew suffices for this part of the stations' time.
    """
    rows: list[Data] = []
    for i in range(classes):
        price = rng.uniform(250, 500)
        row = {
            "name": f"C{i:04}",
            "price": round(price),
            "salvage_value": round(price * rng.uniform(0.3, 0.55)),
            "unit_cost": round(rng.uniform(20, 70)),
            "holding_cost": round(rng.uniform(0.1, 0.4), 2),
            "deterioration_rate": round(rng.uniform(0.5, 2.5), 2) / 10_000,
            "uses": {"crew": round(rng.uniform(0.3, 0.9), 2), "parts": rng.randint(0, 1)},
        }
        rows.append(row)
    lines = _stations(rng, rows, stations, rates=(units / 8 * 0.55, units / 8 * 1.45), digits=2)

    a_week = 5 * stations * units * min(crew, 1)
    mean_delivery = 1.15 * a_week / classes / 2
    deliveries = [
        {"period": 7 * week + day, "class": row["name"], "count": round(mean_delivery * rng.uniform(0.2, 1.8))}
        for week in range(weeks)
        for day in (1, 4)
        for row in rows
    ]
    hours = round(crew * 0.6 * stations * units)
    resources = [
        {"name": "crew", "per_period": True, "capacity": hours, "overtime_limit": 0.15 * hours, "overtime_cost": 180},
        {"name": "parts", "capacity": round(0.4 * a_week * weeks)},
    ]
    data = CALENDAR_SETTINGS | {"horizon": 7 * weeks, "classes": rows, "stations": lines, "resources": resources}
    if rules:
        for row in rows:
            row |= {
                "setup_cost": round(rng.uniform(0, 150) * mean_delivery * weeks),
                "lot_size": rng.choice([1, 5, 12]),
            }
        resources[0]["minimum"] = 0.3 * hours
        data["min_recovery_rate"] = 0.6
    return data | {"deliveries": deliveries}


def _stations(rng: random.Random, rows: list[Data], count: int, rates: tuple[float, float], digits: int) -> list[Data]:
    """Each serves about half of the classes."""
    served: list[dict[str, float]] = [{} for _ in range(count)]
    for i, row in enumerate(rows):
        for s in range(count):
            if s == i % count or rng.random() < 0.5:  # the first test leaves no class without a station
                served[s][str(row["name"])] = round(rng.uniform(*rates), digits)
    return [{"name": f"S{s}", "rates": own} for s, own in enumerate(served)]


def _resource_names(resources: int) -> list[str]:
    return [f"R{r}" for r in range(resources)]


def _classes(rng: random.Random, classes: int, resources: int) -> list[Data]:
    """Each uses the first resource, and half of the others, or about ten where there are many."""
    first, *others = _resource_names(resources)
    chance = min(0.5, 10 / resources)
    rows = []
    for i in range(classes):
        used = [first, *(name for name in others if rng.random() < chance)]
        row = {
            "name": f"C{i:04}",
            "count": rng.randint(200, 2000),
            "price": round(rng.uniform(200, 900), 2),
            "rate": round(rng.uniform(1, 4), 2),
            "uses": {name: round(rng.uniform(0.2, 4), 2) for name in used},
        }
        rows.append(row)
    return rows


def _with_setup(rng: random.Random, row: Data) -> Data:
    setup_uses = {name: rng.randint(20, 200) for name in row["uses"]}
    return row | {"setup_cost": round(row["count"] * rng.uniform(20, 120)), "setup_uses": setup_uses}


def _with_capacities(
    rng: random.Random, rows: list[Data], resources: int, share: tuple[float, float] = (0.35, 0.5)
) -> Data:
    """Each capacity is a random `share` of what all the returns would use."""
    limits = []
    for name in _resource_names(resources):
        use_of_all = sum(row["count"] * row["uses"].get(name, 0) for row in rows)
        limits.append({"name": name, "capacity": round(rng.uniform(*share) * use_of_all)})
    return TABLE_SETTINGS | {"classes": rows, "resources": limits}


Maker = Callable[[random.Random], Data]

TABLE_KINDS: dict[str, Maker] = {
    "concave-100x20": partial(concave, classes=100, resources=20),
    "concave-500x50": partial(concave, classes=500, resources=50),
    "identical-200x5": partial(identical, classes=200, resources=5),
    "identical-setups-100x5": partial(identical, classes=100, resources=5, with_setups=True),
    "setups-100x20": partial(setups, classes=100, resources=20),
    "setups-500x50": partial(setups, classes=500, resources=50),
    "breaks-100x10": partial(breaks, classes=100, resources=10),
    "lots-50x10": partial(lots, classes=50, resources=10),
    "maxopen-100x10": partial(max_open, classes=100, resources=10),
    "maxopen-300x20": partial(max_open, classes=300, resources=20),
    "equal-50x5": partial(equalities, classes=50, resources=5),
    "one-equality-20x1": partial(one_equality, classes=20),
    "planted-20x5": partial(planted, classes=20, resources=5),
}
"""Named for their classes × resources."""

STATION_KINDS: dict[str, Maker] = {
    "stations-5x10x30": partial(stations, stations=5, classes=10, days=30),
    "stations-5x20x60": partial(stations, stations=5, classes=20, days=60),
    "stations-6x15x60-quota": partial(stations, stations=6, classes=15, days=60, min_recovery_rate=0.6),
    "stations-8x20x60-no-salvage": partial(stations, stations=8, classes=20, days=60, salvage_value=0),
    "stations-10x30x30": partial(stations, stations=10, classes=30, days=30),
    "stations-10x30x90": partial(stations, stations=10, classes=30, days=90),
}
"""Named for their stations × classes × days of work."""

CALENDAR_KINDS: dict[str, Maker] = {
    "calendar-2x6x4": partial(calendar, stations=2, classes=6, weeks=4),
    "calendar-4x12x13": partial(calendar, stations=4, classes=12, weeks=13),
    "calendar-4x12x13-ample-crew": partial(calendar, stations=4, classes=12, weeks=13, crew=1.3),
    "calendar-4x12x13-rules": partial(calendar, stations=4, classes=12, weeks=13, rules=True),
    "calendar-4x12x4-slow": partial(calendar, stations=4, classes=12, weeks=4, units=12),
    "calendar-4x12x4-slow-ample-crew": partial(calendar, stations=4, classes=12, weeks=4, units=12, crew=1.3),
    "calendar-10x40x13": partial(calendar, stations=10, classes=40, weeks=13),
}
"""Named for their stations × classes × weeks."""


def generated(kind: str, seed: int) -> remanopt.Instance:
    return seeded((TABLE_KINDS | STATION_KINDS | CALENDAR_KINDS)[kind], kind, seed)


def seeded(make: Maker, kind: str, seed: int) -> remanopt.Instance:
    return remanopt.Instance(name=f"{kind}, seed {seed}", **make(random.Random(f"{kind}-{seed}")))
