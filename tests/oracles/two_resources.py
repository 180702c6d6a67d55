"""Synthetic plants with two resources, too large to enumerate, and their optima by dynamic programming."""

import random

import numpy as np
import oracle

SETTINGS = {"inspection_rate": 99, "deterioration_rate": 0.002, "production_period": 24, "operating_period": 8}


def two_resources(seed):
    """Setups, lots and twins. By the seed, the first resource has overtime or must be used up."""
    rng = random.Random(seed)
    classes = []
    for i in range(9):
        own = {
            "count": rng.randint(15, 50),
            "price": rng.randint(400, 1000),
            "rate": rng.randint(5, 30) / 10,
            "uses": {"a": rng.randint(1, 5), "b": rng.randint(0, 5)},
            "setup_uses": {"b": rng.choice([0, 9])},
            "setup_cost": rng.choice([0, rng.randint(0, 6000)]),
            "lot_size": rng.choice([1, 1, 4]),
            "min_batch": rng.choice([0, 0, 11]),
        }
        classes.append((classes[-1] if i % 3 == 2 or i == 6 else own) | {"name": f"c{i}"})
    first = {"name": "a", "capacity": 230} | [{}, {"minimum": 230}, {"overtime_limit": 40, "overtime_cost": 70}][
        seed % 3
    ]
    return SETTINGS | {"salvage_value": 250, "classes": classes, "resources": [first, {"name": "b", "capacity": 170}]}


def by_dynamic_programming(data):
    """best[a, b] is the most that uses exactly so much."""
    first, second = data["resources"]
    best = np.full((first["capacity"] + first.get("overtime_limit", 0) + 1, second["capacity"] + 1), -np.inf)
    best[0, 0] = 0
    rows, columns = best.shape
    for i, c in enumerate(data["classes"]):
        before = best
        best = np.full(before.shape, -np.inf)
        for k, profit in oracle.table(data, i).items():
            a = c["uses"]["a"] * k
            b = c["uses"]["b"] * k + c["setup_uses"]["b"] * (k > 0)
            if a < rows and b < columns:
                best[a:, b:] = np.maximum(best[a:, b:], before[: rows - a, : columns - b] + profit)
    overtime_paid = np.maximum(np.arange(rows) - first["capacity"], 0) * first.get("overtime_cost", 0)
    return (best.max(axis=1) - overtime_paid)[first.get("minimum", 0) :].max()
