"""The two instances that are compared: the plant by itself, and the plant with a lot."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...instances import Instance
from ...instances.instance import calendar_of, class_numbers, extensions_of, has_shares
from ...instances.items import item_numbers
from ...instances.salvage import salvage_by_period, salvage_value
from ...instances.values.period_fields import When


def in_counts(instance: Instance) -> Instance:
    """With the counts that its shares give. Shares would divide the lot too, whatever it holds."""
    if not has_shares(instance):
        return instance
    calendar = calendar_of(instance)
    on_hand = calendar.arrivals[:, 0].tolist() if calendar else instance.available
    classes = [
        dict(c) | {"share": None, "count": None if c.source else count}
        for c, count in zip(instance.classes, on_hand, strict=True)
    ]
    later = calendar.arrivals[:, 1:] if calendar else np.zeros((0, 0))
    deliveries = [
        {"period": t + 2, "class": instance.classes[i].name, "count": int(later[i, t])}
        for i, t in np.argwhere(later).tolist()
    ]
    of_items = [delivery for delivery in instance.deliveries if delivery.class_name in item_numbers(instance)]
    changes = {"classes": classes, "deliveries": [*deliveries, *of_items], "returns": instance.total_returns}
    return instance.model_copy(update=changes)


def with_lot(plant: Instance, counts: Mapping[str, int], arrives: When | None) -> Instance:
    """`plant` has counts. The lot is a delivery on the day that it `arrives`; without a calendar, it is on hand."""
    changes: dict[str, Any] = {}
    if plant.returns is not None:
        changes["returns"] = plant.returns + sum(counts.values())
    if arrives is None:
        changes["classes"] = [
            dict(c) | {"count": on_hand + counts[c.name]} if c.name in counts else c
            for c, on_hand in zip(plant.classes, plant.available, strict=True)
        ]
    else:
        delivered = [{"period": arrives, "class": name, "count": count} for name, count in counts.items()]
        changes["deliveries"] = [*plant.deliveries, *delivered]
    return plant.model_copy(update=changes)


def lot_salvage(plant: Instance, counts: Mapping[str, int], arrives: When | None) -> float:
    calendar = calendar_of(plant)

    def value(i: int) -> float:
        if calendar is None or arrives is None:
            return salvage_value(plant, i)
        return float(salvage_by_period(plant, i)[calendar.numbering.number(arrives) - 1])

    return math.fsum(value(class_numbers(plant)[name]) * count for name, count in counts.items())


def least_worth(plant: Instance, counts: Mapping[str, int], arrives: When | None) -> float:
    """Its salvage, where the plant can keep its own plan. A quota, inspection or a user's rule may bar that."""
    depends_on_the_returns = plant.min_recovery_rate or plant.inspection_rate or extensions_of(plant)
    return -math.inf if depends_on_the_returns else lot_salvage(plant, counts, arrives)
