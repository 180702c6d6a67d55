"""Seeded synthetic plants for the tests of single stages. The oracles solve each in a moment."""

import random

from samples import linear

_TIMES = {"deterioration_rate": 0.01, "production_period": 24, "operating_period": 8, "salvage_value": 50}


def tables(seed, setups=True):
    """Four classes that share two resources. The last two classes are alike."""
    rng = random.Random(seed)
    classes = []
    for name in "ABC":
        own = {"name": name, "count": 6, "price": rng.randint(300, 900), "rate": rng.randint(2, 9) / 10}
        own["uses"] = {"a": rng.randint(1, 5), "b": rng.randint(1, 5)}
        classes.append(own | {"setup_cost": rng.randint(200, 900) * setups})
    resources = [{"name": name, "capacity": rng.randint(20, 35)} for name in "ab"]
    return _TIMES | {"inspection_rate": 50, "classes": [*classes, classes[-1] | {"name": "D"}], "resources": resources}


def single_units(seed, count):
    """A knapsack in which each unit earns about what it uses, so that the best plans fill both resources."""
    rng = random.Random(seed)
    uses = [{"a": rng.randint(10, 40), "b": rng.randint(10, 40)} for _ in range(count)]
    classes = [linear(f"c{i:02}", 1, own["a"] + own["b"], uses=own) for i, own in enumerate(uses)]
    half = rng.sample(uses, count // 2)
    return {"classes": classes, "resources": [{"name": r, "capacity": sum(own[r] for own in half)} for r in "ab"]}


def _slow_classes(rng, setups):
    classes = [{"name": name, "count": 3, "price": rng.randint(300, 900)} for name in "AB"]
    rates = {name: rng.randint(20, 35) / 100 for name in "AB"}
    return [c | {"setup_cost": rng.randint(300, 700) * setups} for c in classes], [{"name": "S", "rates": rates}]


def stations(seed, setups=False):
    """One station, which makes one or two units in a shift."""
    classes, station = _slow_classes(random.Random(seed), setups)
    return _TIMES | {"inspection_rate": 50, "classes": classes, "stations": station}


def calendar(seed, setups=False):
    """The same for three days, with one delivery, and a crew that cannot fill every shift."""
    rng = random.Random(seed)
    classes, station = _slow_classes(rng, setups)
    return _TIMES | {
        "horizon": 3,
        "classes": [c | {"count": 2, "holding_cost": 2, "uses": {"crew": rng.randint(2, 3)}} for c in classes],
        "stations": station,
        "resources": [{"name": "crew", "per_period": True, "capacity": 5}],
        "deliveries": [{"period": 2, "class": "A", "count": 2}],
    }
