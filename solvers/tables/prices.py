"""Prices for the shared limits, and the bound and losses that follow from them.

For any prices y ≥ 0,  B = y·capacity + Σ_i max_k (f_i(k) − y·use_i(k))  bounds the profit. An entry's loss is its
shortfall from its class's maximum, and a plan earns at most B less the losses of its entries. The best prices are
the duals of the LP relaxation, which is solved over a few entries at a time. Poor prices cost time, never exactness.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Flags, Floats, Ints
from ...formulation.profit_table import ProfitTable
from ..search import Search
from .relaxation import solve_relaxation

_MAX_ROUNDS = 60
_DROPPING_ROUNDS = 13
"""Idle columns are dropped only in this many rounds, or the rounds could cycle."""
_PART_OF_GAP = 0.02
"""Prices are good enough once their bound is within this part of the gap from the LP's value."""


@dataclass(frozen=True)
class Prices:
    bound: float
    losses: list[Floats]
    """For each class, one for each entry of its table."""


def find_prices(search: Search, tables: Sequence[ProfitTable], feasible: Sequence[float]) -> Prices:
    """Column generation. A class's *columns* are the positions in its table that the LP may use.

    `feasible` is a point within the tables that meets the limits, so that the first LP has a solution.
    """
    best = _at_prices(search, tables, np.zeros(len(search.limits)))
    if not search.limits:
        return best
    columns = [_first_columns(*own) for own in zip(tables, best.losses, feasible, strict=True)]
    for round_number in range(_MAX_ROUNDS):
        if search.settles(best.bound):
            break
        relaxed = solve_relaxation(search, tables, columns)
        if relaxed is None:
            break
        prices = _at_prices(search, tables, relaxed.duals)
        if prices.bound < best.bound:
            best = prices

        near_enough = best.bound - relaxed.value <= _PART_OF_GAP * search.gap * abs(relaxed.value)
        entering = [int(losses.argmin()) for losses in prices.losses]
        nothing_new = all(position in own for position, own in zip(entering, columns, strict=True))
        if near_enough or nothing_new:
            break
        for i, losses in enumerate(prices.losses):
            if round_number < _DROPPING_ROUNDS:
                columns[i] = _without_idle(columns[i], relaxed.in_use[i], losses)
            columns[i] = np.union1d(columns[i], [entering[i]])
    return best


def _first_columns(table: ProfitTable, losses: Floats, feasible: float) -> Ints:
    """Five positions from the start to the table's best entry, and the two around the feasible quantity."""
    best = int(losses.argmin())
    above_feasible = int(np.searchsorted(table.k, feasible))
    positions = [0, best // 4, best // 2, 3 * best // 4, best, above_feasible - 1, above_feasible]
    return np.unique(np.clip(positions, 0, len(table) - 1))


def _without_idle(columns: Ints, in_use: Flags, losses: Floats) -> Ints:
    """The columns that the LP uses, and the three of least loss."""
    keep = in_use.copy()
    keep[np.argsort(losses[columns])[:3]] = True
    return columns[keep]


def _at_prices(search: Search, tables: Sequence[ProfitTable], y: Floats) -> Prices:
    bound_terms = [search.constant]
    unit_prices = np.zeros(len(tables))
    opening_prices = np.zeros(len(tables))
    for limit, price in zip(search.limits, y.tolist(), strict=True):
        unit_prices += limit.sign * price * limit.per_unit
        opening_prices += limit.sign * price * limit.per_open
        bound_terms.append(limit.sign * price * limit.amount)
        bound_terms.append(max(price - limit.overtime_cost, 0) * limit.overtime_limit)

    losses: list[Floats] = []
    for table, unit_price, opening_price in zip(tables, unit_prices.tolist(), opening_prices.tolist(), strict=True):
        # y·use(k) − f(k), worked out in place, since a table can be long.
        net_cost = np.multiply(unit_price, table.k, dtype=np.float64)
        net_cost -= table.profit
        first_open = 1 if table.k[0] == 0 else 0
        net_cost[first_open:] += opening_price
        least = float(net_cost.min())
        net_cost -= least
        losses.append(net_cost)
        bound_terms.append(-least)
    return Prices(math.fsum(bound_terms), losses)
