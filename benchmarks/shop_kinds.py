"""Seeded synthetic shops, as a planner would describe them: many classes, minutes a unit, and setups.

Their numbers have the nine decimals that a sheet's CSV gives them.
"""

from __future__ import annotations

import random
from functools import partial

import kinds
from kinds import Data, Maker

import remanopt

SETTINGS: Data = {
    "time_unit": "hour",
    "production_period": 24,
    "operating_period": 8,
    "deterioration_rate": "1.5% per week",
}
MINUTES_A_WEEK = 5 * 8 * 60
QUICK = (8, 10, 12, 14, 17, 20)
SLOW = (20, 25, 35, 40, 45, 55)
"""The minutes that a unit may take."""


def shop(
    rng: random.Random,
    benches: int,
    classes: int,
    weeks: int,
    minutes: tuple[int, ...] = QUICK,
    setups: bool = True,
    crew: bool = False,
) -> Data:
    """It gets a fifth more returns than it can make. A class takes the same time at each bench that serves it."""
    mean_returns = 1.2 * benches * weeks * MINUTES_A_WEEK / (sum(minutes) / len(minutes)) / classes
    rows = []
    deliveries = []
    rates: list[dict[str, float]] = [{} for _ in range(benches)]
    for i in range(classes):
        name = f"C{i:04}"
        takes = rng.choice(minutes)
        price = round(takes * rng.uniform(3.5, 7))
        quarter_of_returns = max(round(mean_returns * rng.uniform(0.3, 1.7) / 4), 1)
        row = _priced(rng, name, price) | {"count": quarter_of_returns, "holding_cost": round(price / 1000, 2)}
        if setups:
            row["setup_cost"] = round(4 * quarter_of_returns * price * rng.uniform(0.02, 0.15))
        if crew:
            row["uses"] = {"crew": round(takes / 60, 9)}
        rows.append(row)
        deliveries += [{"period": rng.randint(2, 7 * weeks), "class": name, "count": quarter_of_returns} for _ in "123"]
        for s in range(benches):
            if s == i % benches or rng.random() < 0.6:  # the first test leaves no class without a bench
                rates[s][name] = round(60 / takes, 9)
    return SETTINGS | {
        "start_date": "2027-01-04",
        "horizon": 7 * weeks,
        "closed": ["Sat", "Sun"],
        "classes": rows,
        "resources": [{"name": "crew", "per_period": True, "capacity": round(0.8 * 8 * benches)}] if crew else [],
        "stations": [{"name": f"bench {s}", "rates": own} for s, own in enumerate(rates)],
        "deliveries": deliveries,
    }


def _priced(rng: random.Random, name: str, price: int) -> Data:
    salvage = round(price * rng.uniform(0.1, 0.3))
    return {"name": name, "price": price, "salvage_value": salvage, "unit_cost": round(price * rng.uniform(0.05, 0.2))}


def without_calendar(rng: random.Random, make: Maker) -> Data:
    """The same shop, with all its returns on hand."""
    data = make(rng)
    rows = [{**row, "count": 4 * row["count"], "holding_cost": None} for row in data["classes"]]
    return SETTINGS | {"inspection_rate": 600, "classes": rows, "stations": data["stations"]}


def routes_on_a_bench(rng: random.Random, grades: int) -> Data:
    """Two benches rebuild, and the second also does each grade's four quick routes. One of those yields spares."""
    rows = []
    rebuilding = {}
    routes = {}
    for i in range(grades):
        name = f"C{i:04}"
        takes = rng.choice(SLOW)
        price = round(takes * rng.uniform(3.5, 7))
        rows.append(_priced(rng, name, price) | {"count": rng.randint(40, 150), "uses": {"spares": i % 2}})
        rebuilding[name] = round(60 / takes, 9)
        for route in range(4):
            own = {"name": f"{name}, route {route}", "source": name, "price": round(price * rng.uniform(0.3, 0.7))}
            rows.append(own | {"uses": {"spares": 0 if route else -0.7}})
            routes[f"{name}, route {route}"] = round(60 / rng.choice((5, 10, 15) if route else (20, 25, 30)), 9)
    stations = [{"name": "bench 0", "rates": rebuilding}, {"name": "bench 1", "rates": rebuilding | routes}]
    resources = [{"name": "spares", "capacity": 10}]
    return SETTINGS | {"inspection_rate": 600, "classes": rows, "stations": stations, "resources": resources}


CALENDAR_KINDS: dict[str, Maker] = {
    "shop-3x12x4-crew": partial(shop, benches=3, classes=12, weeks=4, minutes=SLOW, setups=False, crew=True),
    "shop-3x60x8": partial(shop, benches=3, classes=60, weeks=8, setups=False),
    "shop-3x60x8-setups": partial(shop, benches=3, classes=60, weeks=8),
    "shop-3x150x8-setups": partial(shop, benches=3, classes=150, weeks=8),
}
"""Named for their benches × classes × weeks."""

STATION_KINDS: dict[str, Maker] = {
    "shop-3x60-setups": partial(without_calendar, make=CALENDAR_KINDS["shop-3x60x8-setups"]),
    "shop-3x150-setups": partial(without_calendar, make=CALENDAR_KINDS["shop-3x150x8-setups"]),
    "shop-2x12-routes": partial(routes_on_a_bench, grades=12),
}
"""Named for their benches × classes, not counting routes."""


def generated(kind: str, seed: int) -> remanopt.Instance:
    return kinds.seeded((CALENDAR_KINDS | STATION_KINDS)[kind], kind, seed)
