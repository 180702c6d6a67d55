"""Exhaustive search for shared stations: every assignment and every order of units, without the ρ formula."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..formulation.domains import domains
from ..formulation.stations import unit_charges
from ..formulation.timing import Floats, Ints, station_calendar
from ..instances import Instance
from ..instances.errors import TooLargeError
from .budget import Budget
from .enumeration import best_combination
from .result import Batch

MAX_MIXES = 3_000

Mix = tuple[int, ...]
"""A number of units for each class."""


class _Order(NamedTuple):
    """A sequence of units on one station, by its last unit."""

    period: int
    used: float
    revenue: float
    last: int
    before: _Order | None


def mix_count(instance: Instance) -> int:
    return math.prod(d.most + 1 for d in domains(instance))


def enumerate_stations(instance: Instance, budget: Budget) -> tuple[list[int] | None, list[Batch], bool]:
    """The best quantities and schedule, if any, and whether the search was complete."""
    if mix_count(instance) > MAX_MIXES:
        raise TooLargeError(
            f"too large to enumerate: over {MAX_MIXES:,} mixes of units on stations; use the method milp"
        )
    allowed = domains(instance)
    most = [d.most for d in allowed]
    plans: dict[Mix, tuple[float, tuple[_Order, ...]]] = {(0,) * len(most): (0.0, ())}
    for s in range(len(instance.stations)):
        orders, earlier, plans = _best_orders(instance, s, most, budget), plans, {}
        for mix, (revenue, chosen) in earlier.items():
            if budget.spent:
                return None, [], False
            for more in itertools.product(*(range(n - m + 1) for n, m in zip(most, mix, strict=True))):
                total = tuple(a + b for a, b in zip(mix, more, strict=True))
                if more in orders and revenue + orders[more].revenue > plans.get(total, (-1.0,))[0]:
                    plans[total] = revenue + orders[more].revenue, (*chosen, orders[more])
    charge, setup = unit_charges(instance), np.array([c.setup_cost for c in instance.classes])

    def profit(k: Ints, _: Ints) -> Floats:
        total: Floats = np.array([plans[tuple(mix)][0] for mix in k.T.tolist()]) - charge @ k - setup @ (k > 0)
        return total

    k, complete = best_combination(instance, [d.values() for d in allowed], profit, budget)
    chosen = () if k is None else plans[tuple(k)][1]
    return k, [batch for s, order in enumerate(chosen) for batch in _batches(instance, s, order)], complete


def _best_orders(instance: Instance, s: int, most: Sequence[int], budget: Budget) -> dict[Mix, _Order]:
    """The best order for each mix. An order is dropped only for one that ends no later and earns no less."""
    days, rates, beta = station_calendar(instance, s), instance.stations[s].rates, instance.deterioration_rate or 0.0
    served = [(i, c.price or 0.0, rates[c.name]) for i, c in enumerate(instance.classes) if c.name in rates]
    served = [row for row in served if days.units(days.first + 1, row[2])]
    level, best = {(0,) * len(most): [_Order(days.first, 0.0, 0.0, -1, None)]}, {}
    while level and not budget.spent:
        longer: dict[Mix, list[_Order]] = {}
        for mix, orders in level.items():
            front: list[_Order] = []
            for order in sorted(orders, key=lambda o: (o.period, o.used, -o.revenue)):
                if not front or order.revenue > front[-1].revenue:
                    front.append(order)
            best[mix] = front[-1]
            for (i, price, rate), order in itertools.product(served, front):
                if mix[i] < most[i]:
                    t, used = order.period, order.used + 1 / rate
                    if used > days.length(t) + 1e-14 * days.operating:
                        t, used = t + 1, 1 / rate
                    revenue = order.revenue + price * math.exp(-beta * (days.start(t) + used))
                    longer.setdefault((*mix[:i], mix[i] + 1, *mix[i + 1 :]), []).append(
                        _Order(t, used, revenue, i, order)
                    )
        level = longer
    return best


def _batches(instance: Instance, s: int, order: _Order) -> list[Batch]:
    units = []
    while order.before is not None:
        units.append(order)
        order = order.before
    station, days, rows = instance.stations[s], station_calendar(instance, s), []
    for (t, i), group in itertools.groupby(reversed(units), key=lambda unit: (unit.period, unit.last)):
        run, name = list(group), instance.classes[i].name
        start = days.start(t) + (run[0].used - 1 / station.rates[name])
        rows.append(Batch(station.name, t + 1, name, len(run), start, days.start(t) + run[-1].used))
    return rows
