"""The benchmark's easy instances: the stored files, and seeded synthetic plants with three resources."""

from __future__ import annotations

import json
import random
from pathlib import Path
from typing import Any

import remanopt
from remanopt.instances.instance import required_calendar

FOLDER = Path(__file__).parent / "instances"
RESOURCES = ("labour", "parts", "energy")


def stored(name: str) -> remanopt.Instance:
    return remanopt.load(next(FOLDER.glob(f"{name}.*")))


def year() -> remanopt.Instance:
    """The stored quarter four times over, with four times its total of batteries."""
    quarter = stored("quarter").to_dict()
    shifts = [quarter["horizon"] * n for n in range(4)]
    crew, batteries = quarter["resources"]
    longer = {
        "name": "year",
        "horizon": 4 * quarter["horizon"],
        "closed": [period + shift for shift in shifts for period in quarter["closed"]],
        "deliveries": [own | {"period": own["period"] + shift} for shift in shifts for own in quarter["deliveries"]],
        "resources": [crew, batteries | {"capacity": 4 * batteries["capacity"]}],
    }
    return remanopt.Instance(**quarter | longer)


def with_real_week(plant: remanopt.Instance) -> remanopt.Instance:
    """The first station works two shifts, and everyone stops after three quarters of Friday. Period 1 is a Monday."""
    shift = plant.operating_period or 0.0
    fridays = range(5, required_calendar(plant).periods + 1, 7)
    first = f"stations.{plant.stations[0].name}"
    changes = {
        "name": f"{plant.name}, real week",
        "operating_in": dict.fromkeys(fridays, 0.75 * shift),
        f"{first}.operating_period": 2 * shift,
        f"{first}.operating_in": dict.fromkeys(fridays, 1.5 * shift),
    }
    return plant.replace(changes)


def past_lots(plant: remanopt.Instance, count: int, part: float, seed: int) -> list[dict[str, int]]:
    """Each has about that `part` of the plant's returns, in a mix that strays widely from the plant's own."""
    rng = random.Random(seed)
    returns = {c.name: units for c, units in zip(plant.classes, plant.available, strict=True) if units}
    return [
        {name: round(part * units * rng.gammavariate(4, 1 / 4)) for name, units in returns.items()}
        for _ in range(count)
    ]


def best_known(name: str) -> float | None:
    profit: float | None = json.loads((FOLDER / "best-known.json").read_text()).get(name, {}).get("best_known")
    return profit


def labour_scenario(returns: int) -> remanopt.Instance:
    """scenario1-labour with its rates and capacity in proportion to the returns."""
    base = remanopt.load("scenario1-labour")
    size = returns / base.total_returns
    changes = {f"classes.{c.name}.rate": (c.rate or 0) * size for c in base.classes}
    changes["resources.labour.capacity"] = (base.resources[0].capacity or 0) * size
    changes["inspection_rate"] = (base.inspection_rate or 0) * size
    return base.replace({**changes, "returns": returns})


def plant(kind: str, classes: int, seed: int, count: int = 5_000) -> remanopt.Instance:
    """Three resources that allow about a quarter of the returns. The kind "setups" adds setup costs and lots."""
    rng = random.Random(f"{classes}-{seed}")
    size = count / 5_000
    rows: list[dict[str, Any]] = []
    for i in range(classes):
        row = {
            "name": f"c{i}",
            "count": count,
            "price": rng.randint(500, 1000),
            "rate": round(rng.uniform(9, 17) * size, 1),
            "deterioration_rate": round(rng.uniform(0.001, 0.003), 5),
            "uses": {name: rng.randint(1, 19) for name in RESOURCES},
        }
        setup = {"setup_cost": rng.randint(10_000, 600_000) * size, "lot_size": rng.choice([1, 1, 10, 25])}
        rows.append(row | setup if kind == "setups" else row)
    resources = [
        {"name": name, "capacity": round(rng.uniform(0.23, 0.3) * count * sum(row["uses"][name] for row in rows))}
        for name in RESOURCES
    ]
    settings = {"deterioration_rate": 0.002, "production_period": 24, "operating_period": 8, "salvage_value": 250}
    data: dict[str, Any] = {"inspection_rate": 200 * classes * size, "classes": rows, "resources": resources}
    return remanopt.Instance(name=f"{kind}-{classes}, seed {seed}", **settings | data)
