"""The two families of rows that a calendar adds to the schedule model. docs/theory/stations.md explains them.

With x_it the units of class i that all stations make in period t, and d_it those delivered:

    stock_it = stock_i,t−1 + kept_it − x_it,      0 ≤ kept_it ≤ d_it,      stock_it ≥ 0,      stock_iH = 0
    minimum_r ≤ Σ_i uses_ir x_it ≤ capacity_rt + overtime_rt       for each per-period resource and open period

Each unit of stock_it pays its class's holding cost. A class's routes draw on its stock, so in the first row its x_it
includes theirs. Periods are counted from 0.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..arrays import Ints
from ..limits import Limit, PeriodLimits
from ..rows import limit_row

Made = Mapping[int, Mapping[int, Any]]
"""x_it, by class and then by period, wherever a window can hold the class."""


@dataclass(frozen=True, eq=False)
class PeriodRules:
    """What a calendar adds to a model of some windows."""

    arrivals: Ints
    """d_it."""
    limits: PeriodLimits


def drawn_from_stock(made: Made, sources: Sequence[int]) -> Made:
    """With what each route makes added to its source's."""
    drawn: dict[int, dict[int, Any]] = {}
    for i, own in made.items():
        of_source = drawn.setdefault(sources[i], {})
        for t, units in own.items():
            of_source[t] = of_source.get(t, 0) + units
    return drawn


def add_stock(model: Any, made: Made, arrivals: Ints, holding_costs: Sequence[float]) -> Any:
    """Returns the cost of holding. A period in which a class can neither arrive nor be made needs no row."""
    events = {}
    for i, own in made.items():
        deliveries = np.flatnonzero(arrivals[i, : max(own) + 1]).tolist()
        events[i] = sorted({*own, *deliveries})
    rows = [(i, t) for i, periods in events.items() for t in periods]
    steps = [(i, t, later) for i, periods in events.items() for t, later in itertools.pairwise(periods)]
    previous = {(i, later): t for i, t, later in steps}

    model.kept = pyo.Var([row for row in rows if arrivals[row]], bounds=lambda _, i, t: (0, int(arrivals[i, t])))
    model.stock = pyo.Var([(i, t) for i, t, _ in steps], bounds=(0, None))  # none is left after the last event

    def balance(_: Any, i: int, t: int) -> Any:
        before = model.stock[i, previous[i, t]] if (i, t) in previous else 0
        kept = model.kept[i, t] if arrivals[i, t] else 0
        after = model.stock[i, t] if t < events[i][-1] else 0
        return after == before + kept - made[i].get(t, 0)

    model.balance = pyo.Constraint(rows, rule=balance)
    return pyo.quicksum(holding_costs[i] * (later - t) * model.stock[i, t] for i, t, later in steps if holding_costs[i])


def period_use(made: Made, limit: Limit, t: int) -> Any:
    return pyo.quicksum(float(limit.per_unit[i]) * own[t] for i, own in made.items() if t in own and limit.per_unit[i])


def add_loads(model: Any, made: Made, limits: PeriodLimits) -> Any:
    """Add a row `model.period_limit[t, r]` for each limit of each period, and return the cost of overtime."""
    rows = [(t, r) for t, own in limits.items() for r in range(len(own))]
    flexible = [(t, r) for t, r in rows if limits[t][r].overtime_limit]
    model.period_overtime = pyo.Var(flexible, bounds=lambda _, t, r: (0, limits[t][r].overtime_limit))

    def row(_: Any, t: int, r: int) -> Any:
        limit = limits[t][r]
        overtime = model.period_overtime[t, r] if limit.overtime_limit else None
        return limit_row(model, limit, period_use(made, limit, t), overtime)

    model.period_limit = pyo.Constraint(rows, rule=row)
    return pyo.quicksum(limits[t][r].overtime_cost * model.period_overtime[t, r] for t, r in flexible)
