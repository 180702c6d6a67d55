"""Seeded synthetic instances, small enough for exhaustive search.

A seed must go on giving the instance that it gave. So a new feature goes into a new kind, and no draw changes its turn.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from ..errors import InstanceError, suggestion
from ..instance import Instance

_Data = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class _Kind:
    most_classes: int
    most_units: int
    """Of one class."""
    fewest_resources: int | None = None
    """There are up to two; with None, there is none."""
    class_rules: bool = False
    shared_rules: bool = False
    stations: bool = False
    routes: bool = False
    horizon: bool = False


_KINDS = {
    "paper": _Kind(most_classes=4, most_units=30),
    "unlinked": _Kind(most_classes=4, most_units=12, class_rules=True),
    "shared": _Kind(most_classes=4, most_units=12, fewest_resources=1),
    "rules": _Kind(most_classes=4, most_units=12, fewest_resources=0, class_rules=True, shared_rules=True),
    "routes": _Kind(most_classes=2, most_units=8, fewest_resources=0, class_rules=True, routes=True),
    "stations": _Kind(
        most_classes=3, most_units=4, fewest_resources=0, class_rules=True, shared_rules=True, stations=True
    ),
    "horizon": _Kind(most_classes=2, most_units=6, class_rules=True, stations=True, horizon=True),
}
KINDS = tuple(_KINDS)


def check_kind(kind: str) -> None:
    if kind not in KINDS:
        raise InstanceError(f"kind: {kind!r} is unknown; {suggestion(str(kind), KINDS)}")


def random_instance(rng: random.Random, kind: str, name: str = "synthetic") -> Instance:
    return Instance(name=name, **_Draw(rng, _KINDS[kind]).plant())


class _Draw:
    def __init__(self, rng: random.Random, kind: _Kind) -> None:
        self.rng = rng
        self.kind = kind

    def amount(self, low: float, high: float) -> float:
        return round(self.rng.uniform(low, high), 2)

    def sometimes(self, chance: float, **keys: Any) -> _Data:
        return {key: value for key, value in keys.items() if self.rng.random() < chance}

    def plant(self) -> _Data:
        rng, kind = self.rng, self.kind
        names = "ABCD"[: rng.randint(1, kind.most_classes)]
        resource_count = 0 if kind.fewest_resources is None else rng.randint(kind.fewest_resources, 2)
        resources = ["labour", "parts"][:resource_count]
        classes = [self.quality_class(name, resources) for name in names]
        use_of_all = 2.5 * sum(c["count"] for c in classes)  # about what every return would take of a resource

        data = self.settings()
        data["classes"] = classes
        data["resources"] = [self.resource(name, use_of_all) for name in resources]
        if kind.shared_rules:
            data |= self.sometimes(
                0.25, min_recovery_rate=self.amount(0, 0.7), max_open_classes=rng.randint(1, len(names))
            )
        if kind.stations:
            data["stations"] = self.stations(names)
        else:
            data["timing"] = rng.choice(["paper", "clock"])
        if kind.routes:
            self.add_routes(data, resources)
        if kind.horizon:
            self.add_calendar(data)
        return data

    def settings(self) -> _Data:
        rng, amount = self.rng, self.amount
        return {
            "inspection_rate": amount(1, 20),
            "deterioration_rate": rng.choice([0, amount(0.1, 1) / 100, amount(1, 5) / 100, amount(1, 5) / 100]),
            "production_period": 24,
            "operating_period": rng.choice([6, 8, 16, 24]),
            "salvage_value": rng.choice([0, -20, 100, 250, 250]),
        }

    def quality_class(self, name: str, resources: Sequence[str]) -> _Data:
        rng, amount = self.rng, self.amount
        count = rng.randint(0, self.kind.most_units)
        c = {"name": name, "count": count, "uses": self.uses(resources), **self.revenue(count)}
        c |= self.sometimes(0.25, salvage_value=amount(-50, 400), unit_cost=amount(0, 300))
        if self.kind.class_rules:
            c |= self.sometimes(0.3, setup_cost=amount(0, 1500), setup_uses={r: amount(0, 6) for r in resources})
            c |= self.sometimes(0.2, lot_size=rng.randint(2, 4), min_batch=rng.randint(2, 6))
            least = rng.randint(0, (count + 1) // 2)
            c |= self.sometimes(0.15, min_quantity=least, max_quantity=rng.randint(0, count + 1))
        return c

    def uses(self, resources: Sequence[str]) -> dict[str, float]:
        """Half are whole numbers, so that a plan can fill a capacity exactly."""
        return {r: self.rng.choice([self.amount(0, 4), self.rng.randint(0, 5)]) for r in resources}

    def revenue(self, count: int) -> _Data:
        rng, kind, amount = self.rng, self.kind, self.amount
        if kind.stations:  # they have the rates
            return {"price": amount(200, 1000)}
        if kind.class_rules and rng.random() < 0.25:
            return {"revenue_table": list(accumulate((rng.randint(-100, 900) for _ in range(count)), initial=0))}
        revenue = {"price": amount(200, 1000), "rate": amount(0.1, 1.5)}
        return revenue | self.sometimes(0.2, deterioration_rate=amount(0, 5) / 100)

    def resource(self, name: str, use_of_all: float) -> _Data:
        resource = {"name": name, "capacity": self.amount(0.1 * use_of_all, use_of_all)}
        if self.kind.shared_rules:
            resource |= self.sometimes(0.2, minimum=self.amount(0, 0.5 * use_of_all))
            resource |= self.overtime()
        return resource

    def overtime(self) -> _Data:
        if self.rng.random() >= 0.3:
            return {}
        return {"overtime_limit": self.amount(0, 10), "overtime_cost": self.amount(0, 200)}

    def stations(self, names: str) -> list[_Data]:
        """One for every class, and perhaps a second for some."""
        rng = self.rng
        some = rng.sample(names, rng.randint(1, len(names)))
        served = [list(names), some][: rng.randint(1, 2)]
        return [{"name": f"S{s}", "rates": {c: self.amount(0.1, 0.8) for c in own}} for s, own in enumerate(served)]

    def add_routes(self, data: _Data, resources: Sequence[str]) -> None:
        """In half of the plants, the classes need spares, which only the routes yield."""
        rng = self.rng
        sources = data["classes"]
        routes = []
        for n in range(1, rng.randint(1, 3) + 1):
            source = rng.choice(sources)
            route = {"name": f"R{n}", "source": source["name"], "uses": self.uses(resources)}
            route |= self.revenue(source["count"])
            route |= self.sometimes(0.25, unit_cost=self.amount(0, 300), setup_cost=self.amount(0, 600))
            routes.append(route)
        if rng.random() < 0.5:
            data["resources"].append({"name": "spares", "capacity": rng.randint(0, 3)})
            for c in sources:
                c["uses"]["spares"] = rng.choice([0, 0.5, 1, 1])
            for route in routes:
                route["uses"]["spares"] = rng.choice([0, -0.5, -1, -2])
        data["classes"] = sources + routes

    def add_calendar(self, data: _Data) -> None:
        """Some of the returns are delivered later, and a crew limits each period."""
        rng = self.rng
        periods = rng.randint(2, 4)
        data["horizon"] = periods
        data |= self.sometimes(0.3, closed=[rng.randint(1, periods)])
        data["resources"].append({"name": "crew", "per_period": True, "capacity": self.amount(2, 8), **self.overtime()})
        data["deliveries"] = []
        for c in data["classes"]:
            c["uses"]["crew"] = self.amount(0.5, 3)
            c |= self.sometimes(0.5, holding_cost=self.amount(1, 100))
            if later := rng.randint(0, c["count"]):
                c["count"] -= later
                data["deliveries"].append({"period": rng.randint(2, periods), "class": c["name"], "count": later})
