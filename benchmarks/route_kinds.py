"""Seeded synthetic instances in which each class has four routes, and five resources link them."""

from __future__ import annotations

import random
from functools import partial
from typing import Any

import kinds
from kinds import TABLE_SETTINGS, Data, Maker

import remanopt

ROUTES = {
    # Its part of a new unit's price; and its hours of labour, of testing and of machining.
    "rebuilt": (0.8, (3.0, 1.0, 2.0)),
    "refurbished": (0.55, (1.2, 0.8, 0.3)),
    "sold as is": (0.25, (0.1, 0.3, 0.0)),
    "stripped": (0.08, (0.8, 0.1, 0.2)),
}
HOURS = ("labour", "testing", "machining")
MEAN_QUALITY = 7


def single_cores(rng: random.Random, cores: int, **keys: Any) -> Data:
    """Each core is a class of one unit, with a revenue for each route."""
    rows = []
    for i in range(cores):
        source, *routes = _family(rng, f"C{i:04}", count=1)
        for route in routes:
            route["revenue_table"] = [0, route.pop("price")]
        rows += [source, *routes]
    return {"salvage_value": 60, "classes": rows, "resources": _resources(rng, cores)} | keys


def unrelated_cores(rng: random.Random, cores: int) -> Data:
    """Revenues and uses are drawn without regard to each other, and all five resources bind."""
    names = [f"R{r}" for r in range(5)]
    rows: list[Data] = []
    for i in range(cores):
        rows.append({"name": f"C{i:04}", "count": 1})
        for route in range(4):
            own = {"revenue_table": [0, rng.randint(100, 900)], "uses": {name: rng.randint(1, 40) for name in names}}
            rows.append({"name": f"C{i:04}, route {route}", "source": f"C{i:04}", **own})
    resources = [{"name": name, "capacity": round(20 * cores * rng.uniform(0.45, 0.55))} for name in names]
    return {"salvage_value": 60, "classes": rows, "resources": resources}


def grades(rng: random.Random, grades: int, units: int, with_setups: bool = False) -> Data:
    """Each route has a station of its own, and value decays."""
    rows = [row for i in range(grades) for row in _family(rng, f"C{i:04}", units)]
    for row in rows:
        if "source" in row:
            row["rate"] = round(rng.uniform(1, 4), 2)
        if "source" in row and with_setups:
            row["setup_cost"] = round(units * rng.uniform(2, 20))
            row["lot_size"] = rng.choice([1, 1, 10, 25])
    return TABLE_SETTINGS | {"salvage_value": 60, "classes": rows, "resources": _resources(rng, grades * units)}


def _family(rng: random.Random, name: str, count: int) -> list[Data]:
    """Rebuilding takes a part that only stripping yields, and what is sold counts towards a mean quality."""
    new_price = rng.uniform(500, 1500)
    condition = rng.uniform(3, 8)
    own_uses: dict[str, dict[str, float]] = {
        "rebuilt": {"parts": 1, "quality": 9 - MEAN_QUALITY},
        "refurbished": {"quality": round(condition + 1.5 - MEAN_QUALITY, 1)},
        "sold as is": {"quality": round(condition - MEAN_QUALITY, 1)},
        "stripped": {"parts": -round(rng.uniform(0.5, 2), 1)},
    }
    rows: list[Data] = [{"name": name, "count": count}]
    for route, (part_of_price, usual_hours) in ROUTES.items():
        hours = {own: round(usual * rng.uniform(0.5, 1.5), 2) for own, usual in zip(HOURS, usual_hours, strict=True)}
        price = round(new_price * part_of_price * rng.uniform(0.8, 1.2), 2)
        rows.append({"name": f"{name}, {route}", "source": name, "price": price, "uses": hours | own_uses[route]})
    return rows


def _resources(rng: random.Random, returns: int) -> list[Data]:
    """Each kind of hours suffices to rebuild about two fifths of the returns."""
    _, to_rebuild = ROUTES["rebuilt"]
    hours = [
        {"name": name, "capacity": round(returns * each * rng.uniform(0.3, 0.5))}
        for name, each in zip(HOURS, to_rebuild, strict=True)
    ]
    return [*hours, {"name": "parts", "capacity": 0}, {"name": "quality", "minimum": 0}]


def with_routes(rng: random.Random, make: Maker) -> Data:
    """A plant with shared stations, whose classes can also be sold as they are or stripped, at a bench.

    Half of the classes need a spare that only stripping yields.
    """
    data = make(rng)
    bench = {}
    for i, source in enumerate(list(data["classes"])):
        uses = source.get("uses", {})
        source["uses"] = uses | {"spares": i % 2}
        for route, part_of_price, spares in (("sold as is", 0.6, 0), ("stripped", 0.2, -1.5)):
            name = f"{source['name']}, {route}"
            own_uses = {"spares": spares} | ({"crew": 0.1} if "crew" in uses else {})
            price = round(source["price"] * part_of_price * rng.uniform(0.7, 1.2))
            data["classes"].append({"name": name, "source": source["name"], "price": price, "uses": own_uses})
            bench[name] = round(rng.uniform(4, 8), 1)
    data["stations"].append({"name": "bench", "rates": bench})
    data["resources"] = [*data.get("resources", ()), {"name": "spares", "capacity": 0}]
    return data


ROUTE_KINDS: dict[str, Maker] = {
    "cores-2000": partial(single_cores, cores=2000),
    "cores-2000-unrelated": partial(unrelated_cores, cores=2000),
    "cores-2000-all-used": partial(single_cores, cores=2000, min_recovery_rate=1),
    "cores-200": partial(single_cores, cores=200),
    "grades-50x2000": partial(grades, grades=50, units=2000),
    "grades-50x2000-setups": partial(grades, grades=50, units=2000, with_setups=True),
}
"""Named for their cores, or their grades × units."""

SCHEDULED_ROUTE_KINDS: dict[str, Maker] = {
    "stations-5x10x30-routes": partial(with_routes, make=kinds.STATION_KINDS["stations-5x10x30"]),
    "calendar-2x6x4-routes": partial(with_routes, make=kinds.CALENDAR_KINDS["calendar-2x6x4"]),
    "calendar-4x12x13-routes": partial(with_routes, make=kinds.CALENDAR_KINDS["calendar-4x12x13"]),
    "calendar-10x40x13-routes": partial(with_routes, make=kinds.CALENDAR_KINDS["calendar-10x40x13"]),
}


def generated(kind: str, seed: int) -> remanopt.Instance:
    return kinds.seeded((ROUTE_KINDS | SCHEDULED_ROUTE_KINDS)[kind], kind, seed)
