"""Exhaustive search for shared stations: every assignment and every order of units, without the ρ formula."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.rules.quantities import domains
from ...formulation.schedules.windows import unit_charges
from ...instances import Instance
from ...instances.errors import TooLargeError
from ..backends.budget import Budget
from ..combinations import best_combination
from ..model import Candidate, Enumerated
from ..result import Batch
from .orders import Mix, Order, StationOrders

SMALL_MIXES = 1_000
MAX_MIXES = 3_000


class Assignment(NamedTuple):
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
    most = [quantities.most for quantities in domains(instance)]
    stations = [StationOrders(instance, s) for s in range(len(instance.stations))]
    assignments = best_assignments(stations, most, budget)
    if budget.spent:
        return Enumerated(None, complete=False)
    k, complete = best_quantities(instance, {mix: own.revenue for mix, own in assignments.items()}, budget)
    if k is None:
        return Enumerated(None, complete)
    return Enumerated(Candidate(k, batches_of(stations, assignments[tuple(k)])), complete)


def best_assignments(
    stations: Sequence[StationOrders], most: Sequence[int], budget: Budget, period: int | None = None
) -> dict[Mix, Assignment]:
    """For each mix that the stations can make together; with a `period`, within that one."""
    assignments = {(0,) * len(most): Assignment(0.0, ())}
    for station in stations:
        assignments = _with_station(assignments, station.best_orders(most, budget, period), most, budget)
    return assignments


def batches_of(stations: Sequence[StationOrders], assignment: Assignment) -> list[Batch]:
    orders = zip(stations, assignment.orders, strict=True)
    return [batch for station, order in orders for batch in station.batches(order)]


def best_quantities(instance: Instance, earnings: Mapping[Mix, float], budget: Budget) -> tuple[list[int] | None, bool]:
    """Among the mixes that can be made, the best that meets every rule; and whether all were tried."""
    charges = unit_charges(instance)
    setup_costs = np.array([c.setup_cost for c in instance.classes])

    def profit_of(k: Ints, _: Ints) -> Floats:
        revenues = np.array([earnings.get(tuple(mix), -math.inf) for mix in k.T.tolist()])
        profits: Floats = revenues - charges @ k - setup_costs @ (k > 0)
        return profits

    return best_combination(instance, [quantities.values() for quantities in domains(instance)], profit_of, budget)


def _with_station(
    earlier: dict[Mix, Assignment], orders: dict[Mix, Order], most: Sequence[int], budget: Budget
) -> dict[Mix, Assignment]:
    """The best assignment of each mix, once one more station, with these best orders, shares the work."""
    best: dict[Mix, Assignment] = {}
    largest = [max(units) for units in zip(*orders, strict=True)]
    for made, assignment in earlier.items():
        if budget.spent:
            break
        choices = [range(min(limit - units, own) + 1) for limit, units, own in zip(most, made, largest, strict=True)]
        for added in itertools.product(*choices):
            if added not in orders:
                continue
            total = tuple(a + b for a, b in zip(made, added, strict=True))
            revenue = assignment.revenue + orders[added].revenue
            if total not in best or revenue > best[total].revenue:
                best[total] = Assignment(revenue, (*assignment.orders, orders[added]))
    return best
