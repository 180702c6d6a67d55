"""Every order of units on one station, for enumeration."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from ...formulation.timing import station_shifts
from ...instances import Instance
from ...instances.instance import deterioration_rate, stations_of
from ..backends.budget import Budget
from ..result import Batch

Mix = tuple[int, ...]
"""A number of units for each class."""


class Order(NamedTuple):
    """A sequence of units on one station, by its last unit."""

    period: int
    time_used: float
    """Of that period's window."""
    revenue: float
    last_class: int
    before: Order | None
    """The same without its last unit; None for the empty order."""


class StationOrders:
    def __init__(self, instance: Instance, s: int) -> None:
        self._instance = instance
        self._station = stations_of(instance)[s]
        self._shifts = station_shifts(instance, s)
        self._rates: dict[int, float] = {}
        for i, c in enumerate(instance.classes):
            rate = self._station.rates.get(c.name)
            if rate and self._shifts.full_units(rate):
                self._rates[i] = rate

    def best_orders(self, most: Sequence[int], budget: Budget, period: int | None = None) -> dict[Mix, Order]:
        """The best order for each mix that the station can make, found by adding one unit at a time.

        With a `period`, all within that one.
        """
        empty = Order(
            self._shifts.first if period is None else period, time_used=0.0, revenue=0.0, last_class=-1, before=None
        )
        of_this_length = {(0,) * len(most): [empty]}
        best = {}
        while of_this_length and not budget.spent:
            longer: dict[Mix, list[Order]] = {}
            for mix, orders in of_this_length.items():
                contenders = _undominated(orders)
                best[mix] = contenders[-1]
                for i in self._rates:
                    extended = [self._with_unit(order, i) for order in contenders] if mix[i] < most[i] else []
                    if extended := [order for order in extended if period in (None, order.period)]:
                        larger_mix = (*mix[:i], mix[i] + 1, *mix[i + 1 :])
                        longer.setdefault(larger_mix, []).extend(extended)
            of_this_length = longer
        return best

    def _with_unit(self, order: Order, i: int) -> Order:
        """The unit goes into the current window if it fits, and else starts the next."""
        shifts = self._shifts
        duration = 1 / self._rates[i]
        period = order.period
        time_used = order.time_used + duration
        if time_used > shifts.length(period) + 1e-14 * shifts.operating:
            period += 1
            time_used = duration
        price = self._instance.classes[i].price or 0.0
        beta = deterioration_rate(self._instance, i)
        revenue = price * math.exp(-beta * (shifts.start(period) + time_used))
        return Order(period, time_used, order.revenue + revenue, i, order)

    def batches(self, order: Order) -> list[Batch]:
        units = []
        while order.before is not None:
            units.append(order)
            order = order.before
        batches = []
        for (period, i), group in itertools.groupby(reversed(units), key=lambda unit: (unit.period, unit.last_class)):
            run = list(group)
            opens = self._shifts.start(period)
            start = opens + (run[0].time_used - 1 / self._rates[i])
            end = opens + run[-1].time_used
            batches.append(Batch(self._station.name, period + 1, self._instance.classes[i].name, len(run), start, end))
        return batches


def _undominated(orders: Sequence[Order]) -> list[Order]:
    """By rising revenue. An order is dropped only for one that ends no later and earns no less."""
    kept: list[Order] = []
    for order in sorted(orders, key=lambda order: (order.period, order.time_used, -order.revenue)):
        if not kept or order.revenue > kept[-1].revenue:
            kept.append(order)
    return kept
