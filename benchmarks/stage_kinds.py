"""Seeded synthetic instances of every kind, by name; and some kinds that only one stage of a search is there for."""

from __future__ import annotations

import itertools
import random

import item_kinds
import kinds
import own_rules
import route_kinds
import shop_kinds
import synthetic
from kinds import Data, Maker

import remanopt


def small_families(rng: random.Random) -> Data:
    """Thirty classes of a few returns, each with up to three routes. Tables are of any shape, and some uses yield."""
    rows = []
    for i in range(30):
        count = rng.choice([1, 1, 2, 3, 5, 12])
        rows.append({"name": f"C{i:04}", "count": count})
        for route in range(rng.randint(1, 3)):
            revenues = itertools.accumulate((rng.randint(10, 300) for _ in range(count)), initial=0)
            own: Data = {"name": f"C{i:04}, route {route}", "source": f"C{i:04}", "revenue_table": list(revenues)}
            own["uses"] = {"hours": rng.choice([0, 1 / 3, 2 / 3, 0.5, 2, -1.5, 0.1, 0.37])}
            own["setup_cost"] = rng.choice([0, 0, 0, rng.randint(10, 200)])
            rows.append(own)
    return {"salvage_value": 60, "classes": rows, "resources": [{"name": "hours", "capacity": rng.randint(0, 10)}]}


def cores_with_digits(rng: random.Random) -> Data:
    """Each use has nine decimals, and is no fraction."""
    data = route_kinds.single_cores(rng, cores=100)
    for row in data["classes"]:
        row["uses"] = {name: round(use * rng.uniform(0.99, 1.01), 9) for name, use in row.get("uses", {}).items()}
    return data


def without_decay(rng: random.Random) -> Data:
    return route_kinds.with_routes(rng, lambda _: kinds.stations(rng, 4, 10, 30, deterioration_rate=0))


def few_open_routes(rng: random.Random) -> Data:
    """Half of the routes may open, and value falls by 1% an hour."""
    return shop_kinds.routes_on_a_bench(rng, grades=7) | {"max_open_classes": 17, "deterioration_rate": 0.01}


def large_lots(rng: random.Random) -> Data:
    data = kinds.calendar(rng, stations=3, classes=8, weeks=6)
    for row in data["classes"]:
        row["lot_size"] = rng.choice([25, 50, 100])
    return data


_KINDS: dict[str, Maker] = {
    **kinds.TABLE_KINDS,
    **kinds.STATION_KINDS,
    **kinds.CALENDAR_KINDS,
    **route_kinds.ROUTE_KINDS,
    **route_kinds.SCHEDULED_ROUTE_KINDS,
    **shop_kinds.STATION_KINDS,
    **shop_kinds.CALENDAR_KINDS,
    **item_kinds.ITEM_KINDS,
    "cores-60": lambda rng: route_kinds.single_cores(rng, cores=60),
    "families-30": small_families,
    "cores-100-digits": cores_with_digits,
    "stations-4x10x30-no-decay": without_decay,
    "shop-2x7-few-open": few_open_routes,
    "calendar-3x8x6-lots": large_lots,
}
_PLAIN_CLASSES = {"concave-20x3": 20, "concave-2000x3": 2_000}


def generated(kind: str, seed: int) -> remanopt.Instance:
    if kind in _PLAIN_CLASSES:
        return synthetic.plant("concave", _PLAIN_CLASSES[kind], seed)
    if kind == "engines-12x26":
        return synthetic.stored(kind)
    if kind == "setups-100x3-fair":
        plant = synthetic.plant("setups", 100, seed)
        return plant.replace({f"classes.{c.name}.lot_size": 1 for c in plant.classes}).extend(own_rules.fair)
    return kinds.seeded(_KINDS[kind], kind, seed)
