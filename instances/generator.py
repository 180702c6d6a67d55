"""Seeded synthetic instances, small enough for exhaustive search."""

from __future__ import annotations

import random
from itertools import accumulate
from typing import Any

from .instance import Instance

KINDS = ("paper", "shared", "rules", "stations")


def random_instance(rng: random.Random, kind: str, name: str = "synthetic") -> Instance:
    """`paper` links nothing; `shared` adds resources; `rules` and `stations` mix in every other rule."""

    def amount(low: float, high: float) -> float:
        return round(rng.uniform(low, high), 2)

    def sometimes(chance: float, **keys: Any) -> dict[str, Any]:
        return {key: value for key, value in keys.items() if rng.random() < chance}

    ruled, stations = kind in ("rules", "stations"), kind == "stations"
    names = "ABCD"[: rng.randint(1, 3 if stations else 4)]
    resources = [] if kind == "paper" else ["labour", "parts"][: rng.randint(kind == "shared", 2)]
    classes = []
    for label in names:
        count = rng.randint(0, 4 if stations else 30 if kind == "paper" else 12)
        c = {
            "name": label,
            "count": count,
            "uses": {r: rng.choice([amount(0, 4), rng.randint(0, 5)]) for r in resources},
        }
        if kind == "rules" and rng.random() < 0.25:
            c["revenue_table"] = list(accumulate((rng.randint(-100, 900) for _ in range(count)), initial=0))
        else:
            c["price"] = amount(200, 1000)
            if not stations:
                c |= {"rate": amount(0.1, 1.5), **sometimes(0.2, deterioration_rate=amount(0, 5) / 100)}
        c |= sometimes(0.25, salvage_value=amount(-50, 400), unit_cost=amount(0, 300))
        if ruled:
            c |= sometimes(0.3, setup_cost=amount(0, 1500), setup_uses={r: amount(0, 6) for r in resources})
            c |= sometimes(0.2, lot_size=rng.randint(2, 4), min_batch=rng.randint(2, 6))
            c |= sometimes(0.15, min_quantity=rng.randint(0, (count + 1) // 2), max_quantity=rng.randint(0, count + 1))
        classes.append(c)

    data: dict[str, Any] = {
        "name": name,
        "inspection_rate": amount(1, 20),
        "deterioration_rate": rng.choice([0, amount(0.1, 1) / 100, amount(1, 5) / 100, amount(1, 5) / 100]),
        "production_period": 24,
        "operating_period": rng.choice([6, 8, 16, 24]),
        "salvage_value": rng.choice([0, -20, 100, 250, 250]),
        "classes": classes,
        "resources": [],
    }
    everything = 2.5 * sum(c["count"] for c in classes)  # type: ignore[misc]
    for r in resources:
        resource = {"name": r, "capacity": amount(0.1 * everything, everything)}
        if ruled:
            resource |= sometimes(0.2, minimum=amount(0, 0.5 * everything))
            if rng.random() < 0.3:
                resource |= {"overtime_limit": amount(0, 10), "overtime_cost": amount(0, 200)}
        data["resources"].append(resource)
    if ruled:
        data |= sometimes(0.25, min_recovery_rate=amount(0, 0.7), max_open_classes=rng.randint(1, len(names)))
    if stations:
        served = [names, rng.sample(names, rng.randint(1, len(names)))][: rng.randint(1, 2)]
        data["stations"] = [
            {"name": f"S{s}", "rates": {c: amount(0.1, 0.8) for c in own}} for s, own in enumerate(served)
        ]
    else:
        data["timing"] = rng.choice(["paper", "clock"])
    return Instance(**data)
