"""The two families of rows that a calendar adds to the schedule model. docs/theory/stations.md explains them.

With x_it the units of class i that all stations make in period t, and d_it those delivered:

    stock_it = stock_i,t−1 + kept_it − x_it,      0 ≤ kept_it ≤ d_it,      stock_it ≥ 0,      stock_iH = 0
    Σ_i Σ_{t ∈ S} a_i x_it ≤ amount + overtime,  or ≥ amount       for each limit on a span S of periods

Each unit of stock_it pays its class's holding cost. Where salvage falls, each of kept_it pays what its salvage is above
that of the class's last delivery. A class's routes draw on its stock, so in the first row its x_it includes theirs.
Periods are counted from 0.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..arrays import Floats, Ints
from ..limits import SpanLimit
from ..rows import limit_row, overtime_bounds
from ..rules.shape import Made

ByPeriod = Mapping[int, Mapping[int, Any]]
"""x_it, by class and then by period, wherever a window can hold the class."""


@dataclass(frozen=True, eq=False)
class PeriodRules:
    """What a calendar adds to a model of some windows."""

    arrivals: Ints
    """d_it."""
    spans: Sequence[SpanLimit]
    """By their first periods."""
    elsewhere: Callable[[Made], float] = lambda _: 0
    """The units of a general row's term that other windows make."""


def drawn_from_stock(made: ByPeriod, sources: Sequence[int]) -> ByPeriod:
    """With what each route makes added to its source's."""
    drawn: dict[int, dict[int, Any]] = {}
    for i, own in made.items():
        of_source = drawn.setdefault(sources[i], {})
        for t, units in own.items():
            of_source[t] = of_source.get(t, 0) + units
    return drawn


def add_stock(model: Any, made: ByPeriod, arrivals: Ints, holding_costs: Sequence[float], keeping_costs: Floats) -> Any:
    """Returns what the stock costs. A period in which a class can neither arrive nor be made needs no row."""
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
    holding = [holding_costs[i] * (later - t) * model.stock[i, t] for i, t, later in steps if holding_costs[i]]
    keeping = [float(keeping_costs[row]) * model.kept[row] for row in model.kept if keeping_costs[row]]
    return pyo.quicksum(holding + keeping)


def span_use(made: ByPeriod, span: SpanLimit) -> Any:
    per_unit = span.limit.per_unit.tolist()
    return pyo.quicksum(
        per_unit[i] * own[t] for i, own in made.items() if per_unit[i] for t in span.periods if t in own
    )


def indexed_spans(spans: Sequence[SpanLimit]) -> dict[tuple[int, int], SpanLimit]:
    """By their indices in `model.period_limit`."""
    starting = itertools.groupby(spans, key=lambda span: span.periods[0])
    return {(t, r): span for t, own in starting for r, span in enumerate(own)}


def add_loads(model: Any, made: ByPeriod, spans: Sequence[SpanLimit]) -> Any:
    """Add a row `model.period_limit[t, r]` for the r-th span that starts in period t. Returns the cost of overtime."""
    span_at = indexed_spans(spans)
    flexible = {index: span.limit for index, span in span_at.items() if span.limit.overtime_limit}
    model.period_overtime = pyo.Var(list(flexible), bounds=lambda _, t, r: overtime_bounds(flexible[t, r]))

    def row(_: Any, t: int, r: int) -> Any:
        overtime = model.period_overtime[t, r] if (t, r) in flexible else None
        return limit_row(model, span_at[t, r].limit, span_use(made, span_at[t, r]), overtime)

    model.period_limit = pyo.Constraint(list(span_at), rule=row)
    return pyo.quicksum(limit.overtime_price * model.period_overtime[index] for index, limit in flexible.items())
