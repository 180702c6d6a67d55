"""Exhaustive search for shared stations: every assignment and every order of units, without the ρ formula."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.domains import domains
from ...formulation.schedules.windows import unit_charges
from ...instances import Instance
from ...instances.errors import TooLargeError
from ..backends.budget import Budget
from ..combinations import best_combination
from ..model import Candidate, Enumerated
from .orders import Mix, Order, StationOrders

SMALL_MIXES = 1_000
MAX_MIXES = 3_000


class _Assignment(NamedTuple):
    """An order for each of the stations so far."""

    revenue: float
    orders: tuple[Order, ...]


def mix_count(instance: Instance) -> int:
    return math.prod(allowed.most + 1 for allowed in domains(instance))


def enumerate_schedules(instance: Instance, budget: Budget) -> Enumerated:
    if mix_count(instance) > MAX_MIXES:
        raise TooLargeError(
            f"too large to enumerate: over {MAX_MIXES:,} mixes of units on stations; use the method milp"
        )
    allowed = domains(instance)
    most = [quantities.most for quantities in allowed]
    stations = [StationOrders(instance, s) for s in range(len(instance.stations))]
    assignments = {(0,) * len(most): _Assignment(0.0, ())}
    for station in stations:
        assignments = _with_station(assignments, station.best_orders(most, budget), most, budget)
        if budget.spent:
            return Enumerated(None, complete=False)

    charges = unit_charges(instance)
    setup_costs = np.array([c.setup_cost for c in instance.classes])

    def profit_of(k: Ints, _: Ints) -> Floats:
        revenues = np.array([assignments[tuple(mix)].revenue for mix in k.T.tolist()])
        profits: Floats = revenues - charges @ k - setup_costs @ (k > 0)
        return profits

    k, complete = best_combination(instance, [quantities.values() for quantities in allowed], profit_of, budget)
    if k is None:
        return Enumerated(None, complete)
    schedule = []
    for station, order in zip(stations, assignments[tuple(k)].orders, strict=True):
        schedule += station.batches(order)
    return Enumerated(Candidate(k, schedule), complete)


def _with_station(
    earlier: dict[Mix, _Assignment], orders: dict[Mix, Order], most: Sequence[int], budget: Budget
) -> dict[Mix, _Assignment]:
    """The best assignment of each mix, once one more station, with these best orders, shares the work."""
    best: dict[Mix, _Assignment] = {}
    for made, assignment in earlier.items():
        if budget.spent:
            break
        choices = [range(limit - units + 1) for limit, units in zip(most, made, strict=True)]
        for added in itertools.product(*choices):
            if added not in orders:
                continue
            total = tuple(a + b for a, b in zip(made, added, strict=True))
            revenue = assignment.revenue + orders[added].revenue
            if total not in best or revenue > best[total].revenue:
                best[total] = _Assignment(revenue, (*assignment.orders, orders[added]))
    return best
