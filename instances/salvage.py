"""What a salvaged return earns. One that arrives in period t earns Sal × exp(−γ (t − 1) T). A fee does not fall.

Without a horizon, all returns are there in period 1.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .instance import Instance, calendar_of, leftover, required_calendar
from .items import is_step
from .keys import once_for_each_instance
from .routes import source_numbers


def salvage_value(instance: Instance, i: int) -> float:
    """Sal: in period 1. A step has no returns, so it gives up none."""
    if is_step(instance, i):
        return 0.0
    own = instance.classes[source_numbers(instance)[i]].salvage_value
    return instance.salvage_value if own is None else own


def salvage_rate(instance: Instance, i: int) -> float | None:
    """γ. None where no key states it."""
    own = instance.classes[source_numbers(instance)[i]].salvage_deterioration_rate
    return instance.salvage_deterioration_rate if own is None else own


def salvage_by_period(instance: Instance, i: int | None) -> NDArray[np.float64]:
    """With a calendar: for a return of class i, or of no class, that arrives in each period."""
    value = instance.salvage_value if i is None else salvage_value(instance, i)
    rate = instance.salvage_deterioration_rate if i is None else salvage_rate(instance, i)
    times = (instance.production_period or 0.0) * np.arange(required_calendar(instance).periods)
    falls = np.exp(-(rate or 0.0) * times) if value > 0 else np.ones(len(times))
    return np.asarray(value * falls)


def salvage_falls(instance: Instance, i: int) -> bool:
    return bool(salvage_rate(instance, i)) and salvage_value(instance, i) > 0 and calendar_of(instance) is not None


def leftover_salvage(instance: Instance) -> float:
    """Of the returns in no class. With shares, each period adds what its deliveries leave over by rounding."""
    calendar = calendar_of(instance)
    if calendar is None or not instance.salvage_deterioration_rate:
        return instance.salvage_value * leftover(instance)
    units = calendar.returns - calendar.arrivals.sum(axis=0)
    units[0] += leftover(instance) - units.sum()
    return float(salvage_by_period(instance, None) @ units)


def class_salvage(instance: Instance, i: int) -> float:
    """What the returns of class i earn if every one is salvaged."""
    if not salvage_falls(instance, i):
        return salvage_value(instance, i) * instance.available[i]
    return float(salvage_by_period(instance, i) @ required_calendar(instance).arrivals[i])


def all_salvaged(instance: Instance) -> float:
    return sum(class_salvage(instance, i) for i in range(len(instance.classes))) + leftover_salvage(instance)


def unit_charge(instance: Instance, i: int) -> float:
    """The least that remanufacturing a unit of class i gives up: its unit cost, and the last delivery's salvage."""
    return _least_salvage(instance, i) + instance.classes[i].unit_cost


@once_for_each_instance
def keeping_costs(instance: Instance) -> NDArray[np.float64]:
    """By class and period: how much more salvage a unit of that delivery gives up than `unit_charge` holds."""
    costs = np.zeros(required_calendar(instance).arrivals.shape)
    for i in range(len(instance.classes)):
        if salvage_falls(instance, i):
            costs[i] = np.maximum(salvage_by_period(instance, i) - _least_salvage(instance, i), 0)
    return costs


def _least_salvage(instance: Instance, i: int) -> float:
    if not salvage_falls(instance, i):
        return salvage_value(instance, i)
    arrivals = required_calendar(instance).arrivals[source_numbers(instance)[i]]
    return float(salvage_by_period(instance, i)[np.flatnonzero(arrivals).max(initial=0)])
