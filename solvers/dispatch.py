"""The greedy for shared stations: a dispatching rule.

Period by period, each station takes the class that earns most above salvage per unit of its time, as many units as
fit, and then the next. A first pass with no rules gives each class's units their values. The greedy chooses
quantities from those under the rules, and a second pass dispatches just these.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..formulation.domains import domains
from ..formulation.stations import Line, Window, refuse_slots, unit_charges
from ..formulation.tables import ProfitTable
from ..formulation.timing import Floats, Ints
from ..instances import Instance
from ..instances.numbers import floor
from .greedy import greedy_quantities
from .result import Batch

MAX_SLOTS = 200_000


def batches(instance: Instance, window: Window, x: Ints) -> list[Batch]:
    """The schedule of a window in which x[a] units of each class run back to back, by falling ρ."""
    edges = (window.start + np.append(0.0, window.work(x))).tolist()
    station = instance.stations[window.station].name
    return [
        Batch(station, window.period + 1, instance.classes[window.classes[a]].name, int(x[a]), edges[a], edges[a + 1])
        for a in np.flatnonzero(x).tolist()
    ]


def dispatch(instance: Instance, quantities: Sequence[int], paying_only: bool = False) -> Iterator[tuple[Window, Ints]]:
    left, charge = np.array(quantities), unit_charges(instance)
    prices = np.array([c.price or 0.0 for c in instance.classes])
    lines = [line for s in range(len(instance.stations)) if len((line := Line(instance, s, quantities)).classes)]
    next_period, slots = {line: line.calendar.first for line in lines}, 0
    while next_period:
        line = min(next_period, key=next_period.__getitem__)
        window = line.window(next_period[line])
        refuse_slots(slots := slots + len(line.classes), MAX_SLOTS)
        own, x, used = window.classes, np.zeros(len(window.classes), dtype=np.int64), 0.0
        margin = prices[own] * np.exp(-window.beta * (window.start + 1 / window.rates)) - charge[own]
        for a in np.argsort(-margin * window.rates, kind="stable").tolist():
            i, rate, room = own[a], float(window.rates[a]), window.length - used
            if paying_only and margin[a] <= 0:
                break
            if paying_only and window.beta and charge[i] > 0:
                room = min(room, math.log(prices[i] / charge[i]) / window.beta - window.start - used)
            x[a] = min(max(floor(rate * room, rate * window.length), 0), left[i])
            used += x[a] / rate
        left[own] -= x
        if x.any():
            yield window, x
        next_period[line] += 1
        if not x.any() and window.period > line.calendar.first:  # a full window stayed empty, and so will the rest
            del next_period[line]


def schedule_quantities(instance: Instance, k: Sequence[int]) -> list[Batch]:
    filled = sorted(dispatch(instance, k), key=lambda pair: (pair[0].station, pair[0].period))
    return [batch for window, x in filled for batch in batches(instance, window, x)]


def dispatch_plan(instance: Instance) -> tuple[list[int], list[Batch]] | None:
    """None if the rule cannot meet every rule of the instance."""
    allowed, charge, beta = domains(instance), unit_charges(instance), instance.deterioration_rate or 0.0
    most = [d.most for d in allowed]
    times: list[list[Floats]] = [[np.zeros(0)] for _ in most]
    last = 0.0
    for window, x in dispatch(instance, most, paying_only=True):
        starts = window.start + np.append(0.0, window.work(x))
        for a in np.flatnonzero(x).tolist():
            times[window.classes[a]].append(starts[a] + np.arange(1, x[a] + 1) / window.rates[a])
        last = max(last, float(starts[-1]))
    tables = []
    for i, (c, d) in enumerate(zip(instance.classes, allowed, strict=True)):
        paying = (c.price or 0.0) * np.exp(-beta * np.sort(np.concatenate(times[i]))) - charge[i]
        late = min((c.price or 0.0) * math.exp(-beta * last) - charge[i], 0.0)  # units left over would come last
        gains, k = np.cumsum(np.concatenate([[0.0], paying, np.full(most[i] - len(paying), late)])), d.values()
        tables.append(ProfitTable(k, gains[k] - c.setup_cost * (k > 0), d.lot))
    quantities = greedy_quantities(instance, tables)
    return None if quantities is None else (quantities, schedule_quantities(instance, quantities))
