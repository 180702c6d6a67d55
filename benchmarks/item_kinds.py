"""Seeded synthetic plants with items. No stage was tuned on them."""

from __future__ import annotations

import functools
import random

from kinds import Data, Maker

NO_LIMIT = 999_999_999
"""As planners type it."""


def _days(weeks: int) -> Data:
    return {
        "time_unit": "hour",
        "start_date": "2027-03-01",
        "horizon": 7 * weeks,
        "closed": ["Sat", "Sun"],
        "production_period": 24,
        "operating_period": 8,
        "deterioration_rate": "1% per week",
        **{section: [] for section in ("classes", "deliveries", "items", "markets", "orders")},
    }


def _weekly(rng: random.Random, name: str, weeks: int, units: int) -> list[Data]:
    return [
        {"period": 7 * week + 1, "class": name, "count": rng.randint(units // 2, 3 * units // 2)}
        for week in range(weeks)
    ]


def appliances(rng: random.Random, models: int = 10, weeks: int = 6, has_setups: bool = False) -> Data:
    """Each return is repaired, or stripped for a motor. All models share two parts, so none is a family apart."""
    data = _days(weeks)
    data["items"] += [
        {"name": "motor", "count": 10, "cost": 70, "lead_time": 5, "lot_size": 12, "buy_limit": 24, "salvage_value": 9},
        {"name": "seal", "count": 60, "cost": 4, "lead_time": 2, "lot_size": 50, "holding_cost": 0.01},
    ]
    repair, strip = {}, {}
    for m in range(models):
        name, product, price = f"M{m}", f"M{m} as new", rng.randint(180, 420)
        repaired: Data = {"name": name, "salvage_value": 20, "holding_cost": 0.2, "unit_cost": rng.randint(20, 60)}
        repaired |= {"makes": {product: rng.choice([0.85, 0.9, 1])}, "uses": {"motor": 0.5, "seal": 2}, "lead_time": 1}
        if has_setups:
            repaired |= {"setup_cost": rng.randint(2, 12) * 500, "lot_size": rng.choice([1, 5, 12])}
        data["classes"] += [repaired, {"name": f"{name} stripped", "source": name, "makes": {"motor": 0.7}}]
        data["deliveries"] += _weekly(rng, name, weeks, 16)
        data["items"].append({"name": product, "price": price, "holding_cost": 0.5, "salvage_value": 0.3 * price})
        data["markets"].append({"name": f"{name} shop", "item": product, "demand": rng.randint(3, 9), "per": "week"})
        order = {"name": f"{name} dealer", "item": product, "count": rng.randint(5, 20), "price": 0.9 * price}
        data["orders"].append(order | {"due": rng.randint(5, 7 * weeks), "late_cost": 3, "penalty": 40})
        repair[name], strip[f"{name} stripped"] = round(rng.uniform(0.7, 1.5), 2), round(rng.uniform(2, 4), 1)
    data["markets"].append({"name": "auction", "pays": 0.55, "demand": 3 * models, "per": "week"})
    data["stations"] = [{"name": f"Bench {n}", "rates": repair} for n in range(max(models // 5, 1))]
    data["stations"].append({"name": "Yard", "rates": strip | {name: rate / 2 for name, rate in repair.items()}})
    return data


def gearboxes(rng: random.Random, types: int = 6, weeks: int = 16) -> Data:
    """A few heavy units a week go through three steps, with rework, against firm orders."""
    data = _days(weeks) | {"horizon": weeks, "closed": [], "production_period": 168, "operating_period": 40}
    rates: dict[str, Data] = {"Teardown": {}, "Grinding": {}, "Assembly": {}}
    for n in range(types):
        core, worn, ground, shaft, box = (f"G{n} {part}" for part in ("core", "worn", "ground", "shaft", "box"))
        price = rng.randint(40, 90) * 100
        grind: Data = {"name": f"G{n} grind", "source": worn, "makes": {ground: 0.8, worn: 0.1}, "lead_time": 1}
        build: Data = {"name": f"G{n} build", "source": ground, "makes": {box: 1}, "uses": {shaft: 1}, "lead_time": 1}
        data["classes"] += [
            {"name": core, "count": 6, "salvage_value": 400, "makes": {worn: 0.9, shaft: 0.4}, "unit_cost": 150},
            grind | {"unit_cost": 300},
            build | {"unit_cost": 500},
        ]
        data["deliveries"] += [{"period": t, "class": core, "count": rng.randint(1, 5)} for t in range(2, weeks + 1)]
        data["items"] += [
            {"name": worn, "count": 2, "holding_cost": 5},
            {"name": ground, "count": 2, "holding_cost": 10, "salvage_value": 800},
            {"name": shaft, "count": 3, "cost": 600, "lead_time": 3, "lot_size": 4, "holding_cost": 4},
            {"name": box, "count": 1, "price": price, "holding_cost": 25, "salvage_value": price / 2},
        ]
        data["markets"].append({"name": f"G{n} spot", "item": box, "pays": 0.8, "demand": 2, "per": "period"})
        for due in range(4, weeks + 1, 3):
            order = {"name": f"G{n}/{due}", "item": box, "count": rng.randint(1, 3), "price": price}
            data["orders"].append(order | {"earliest": due - 1, "due": due})
        for station, name in zip(rates, (core, grind["name"], build["name"]), strict=True):
            rates[station][name] = f"{types}/{rng.randint(11, 18)}"
    data["stations"] = [{"name": station, "rates": own} for station, own in rates.items()]
    return data


def cartridges(rng: random.Random, models: int = 12, weeks: int = 8) -> Data:
    """Thousands of cheap units a day, with thirds typed as 0.333333333 and no limit as 999,999,999."""
    data = _days(weeks)
    data["items"].append(
        {"name": "toner", "count": 900, "cost": 6, "lead_time": 4, "lot_size": 500, "buy_limit": NO_LIMIT}
    )
    fill = {}
    for m in range(models):
        name, good, second, price = f"C{m}", f"C{m} boxed", f"C{m} bulk", rng.randint(900, 2600) / 100
        filled: Data = {"name": name, "salvage_value": 0.4, "unit_cost": 1.35, "holding_cost": 0.002}
        filled |= {"makes": {good: 0.666666667, second: 0.25}, "uses": {"toner": 0.333333333, "crew": 0.016666667}}
        data["classes"].append(filled)
        data["deliveries"] += _weekly(rng, name, weeks, 1_500)
        data["items"] += [
            {"name": good, "count": 200, "price": price, "holding_cost": 0.01, "salvage_value": 1},
            {"name": second, "price": price / 2, "holding_cost": 0.01},
        ]
        data["markets"].append({"name": f"{name} web", "item": good, "demand": rng.randint(60, 160), "per": "period"})
        order = {"name": f"{name} tender", "item": [good, second], "count": rng.randint(3, 12) * 100}
        data["orders"].append(order | {"price": price / 2, "due": rng.randint(15, 7 * weeks), "penalty": NO_LIMIT})
        fill[name] = rng.randint(110, 190)
    data["markets"].append({"name": "broker", "pays": 0.333333333, "demand": NO_LIMIT})
    data["resources"] = [{"name": "crew", "per": "week", "capacity": 170, "overtime_limit": 40, "overtime_cost": 45}]
    data["stations"] = [{"name": f"Line {n}", "rates": fill} for n in range(2)]
    return data


ITEM_KINDS: dict[str, Maker] = {
    "appliances-10x6": appliances,
    "appliances-10x6-setups": functools.partial(appliances, has_setups=True),
    "appliances-30x13": functools.partial(appliances, models=30, weeks=13),
    "gearboxes-6x16": gearboxes,
    "gearboxes-15x40": functools.partial(gearboxes, types=15, weeks=40),
    "cartridges-12x8": cartridges,
}
