"""The delivered units that a schedule leaves spare, and what they could earn."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....formulation.arrays import Floats, Ints
from ....formulation.timing import station_shifts
from ....instances import Instance
from ....instances.instance import deterioration_rate, required_calendar, stations_of
from ....instances.routes import source_numbers
from ....instances.salvage import keeping_costs, unit_charge
from ...result import Batch


def spare_arrivals(arrivals: Ints, made: Ints) -> Ints:
    """By class and period: the deliveries that are left once the units `made` have taken the latest that can feed them.

    Any further unit is best fed from these, so they stand for the deliveries in a model of further units.
    """
    surplus = np.cumsum(arrivals - made, axis=-1)
    # What is spare by a period is the smallest surplus from then on.
    spare_by = np.flip(np.minimum.accumulate(np.flip(surplus, axis=-1), axis=-1), axis=-1)
    return np.diff(np.maximum(spare_by, 0), axis=-1, prepend=0)


def gains_of_first_units(instance: Instance, i: int) -> Floats:
    """By period: what a station's first unit of class i would earn above salvage, by the class's own price alone.

    It is −∞ where no station can finish one.
    """
    calendar = required_calendar(instance)
    c = instance.classes[i]
    gains = np.full(calendar.periods, -np.inf)
    for s, station in enumerate(stations_of(instance)):
        if rate := station.rates.get(c.name):
            shifts = station_shifts(instance, s)
            periods = [t for t in calendar.open_periods if t >= shifts.first and shifts.units(t, rate)]
            ends = np.array([shifts.start(t) + 1 / rate for t in periods])
            revenues = (c.price or 0.0) * np.exp(-deterioration_rate(instance, i) * ends)
            gains[periods] = np.maximum(gains[periods], revenues - unit_charge(instance, i))
    return gains


def gains_of_spares(instance: Instance, i: int, schedule: Sequence[Batch]) -> Floats:
    """Above salvage, for each spare unit of class i if it were the first of the next open period. The best come first.

    A unit that arrives too late to be made gains −∞. Units that other routes take count as spare.
    """
    calendar = required_calendar(instance)
    c = instance.classes[i]
    source = source_numbers(instance)[i]
    made = np.zeros(calendar.periods, dtype=np.int64)
    for batch in schedule:
        if batch.class_name == c.name:
            made[batch.period - 1] += batch.units

    gains = gains_of_first_units(instance, i)
    holding_since_start = instance.classes[source].holding_cost * np.arange(calendar.periods)
    best_from_then_on = np.maximum.accumulate((gains - holding_since_start)[::-1])[::-1]
    by_arrival = best_from_then_on + holding_since_start - keeping_costs(instance)[source]
    return np.sort(by_arrival.repeat(spare_arrivals(calendar.arrivals[source], made)))[::-1]
