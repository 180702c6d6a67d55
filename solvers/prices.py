"""Prices for the shared limits, and the bound and losses that follow from them.

For any prices y ≥ 0,  B = y·capacity + Σ_i max_k (f_i(k) − y·use_i(k))  bounds the profit. An entry's loss is its
shortfall from its class's maximum, and a plan earns at most B less the losses of its entries. The best prices are
the duals of the LP relaxation, which is solved over a few entries at a time. Poor prices cost time, never exactness.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from ..formulation.limits import Limit
from ..formulation.rows import add_limits
from ..formulation.tables import ProfitTable
from ..formulation.timing import Floats, Ints
from .adapter import Solver
from .search import Search
from .subproblem import SPAN

_ROUNDS = 60


@dataclass(frozen=True)
class Prices:
    bound: float
    losses: list[Floats]
    """For each class, one for each entry of its table."""


def find_prices(search: Search, tables: Sequence[ProfitTable], feasible: Sequence[float]) -> Prices:
    """`feasible` is a point within the tables that meets the limits, so that the first LP has a solution."""
    limits = search.limits
    best = at_prices(search, tables, np.zeros(len(limits)))
    columns = []
    for table, loss, k in zip(tables, best.losses, feasible, strict=True):
        j, top = int(np.searchsorted(table.k, k)), int(loss.argmin())
        columns.append(np.unique(np.clip([0, top // 4, top // 2, 3 * top // 4, top, j - 1, j], 0, len(table) - 1)))
    for round_ in range(_ROUNDS if limits else 0):
        if search.settles(best.bound) or (solved := _relaxation(search, tables, columns)) is None:
            break
        value, y, used = solved
        prices = at_prices(search, tables, y)
        best = min(best, prices, key=lambda p: p.bound)
        tops = [int(loss.argmin()) for loss in prices.losses]
        if best.bound - value <= 0.02 * search.gap * abs(value) or all(
            j in c for j, c in zip(tops, columns, strict=True)
        ):
            break
        for i, loss in enumerate(prices.losses):
            keep = used[i] | (round_ > 12)  # idle columns go, but not for ever, or the rounds could cycle
            keep[np.argsort(loss[columns[i]])[:3]] = True
            columns[i] = np.union1d(columns[i][keep], [tops[i]])
    return best


def at_prices(search: Search, tables: Sequence[ProfitTable], y: Floats) -> Prices:
    per_unit, per_open, terms = np.zeros(len(tables)), np.zeros(len(tables)), [search.constant]
    for limit, price in zip(search.limits, y.tolist(), strict=True):
        per_unit += limit.sign * price * limit.per_unit
        per_open += limit.sign * price * limit.per_open
        terms += [limit.sign * price * limit.amount, max(price - limit.overtime_cost, 0) * limit.overtime_limit]
    losses: list[Floats] = []
    for table, unit, opening in zip(tables, per_unit.tolist(), per_open.tolist(), strict=True):
        loss = np.multiply(unit, table.k, dtype=np.float64)
        loss -= table.profit
        loss[int(table.k[0] == 0) :] += opening
        least = float(loss.min())
        loss -= least
        losses.append(loss)
        terms.append(-least)
    return Prices(math.fsum(terms), losses)


def _relaxation(
    search: Search, tables: Sequence[ProfitTable], columns: Sequence[Ints]
) -> tuple[float, Floats, list[np.ndarray]] | None:
    """The LP over the given entries, each a step from its class's first: its value, its duals, and which it uses."""
    owner = np.concatenate([np.full(len(c) - 1, i) for i, c in enumerate(columns)])
    first_k = np.array([t.k[c[0]] for t, c in zip(tables, columns, strict=True)])
    first_f = np.array([t.profit[c[0]] for t, c in zip(tables, columns, strict=True)])
    steps = np.concatenate([t.k[c[1:]] for t, c in zip(tables, columns, strict=True)]) - first_k[owner]
    gains = np.concatenate([t.profit[c[1:]] for t, c in zip(tables, columns, strict=True)]) - first_f[owner]
    if not len(owner):
        return None
    money = float(np.abs(gains).max()) / SPAN or 1.0

    model = pyo.ConcreteModel()
    model.weight = pyo.Var(range(len(owner)), bounds=(0, 1))
    weights = list(model.weight.values())

    def total(coefficients: Floats) -> LinearExpression:
        return LinearExpression(
            [MonomialTermExpression(term) for term in zip(coefficients.tolist(), weights, strict=True)]
        )

    edges = np.cumsum([0, *(len(c) - 1 for c in columns)]).tolist()
    model.one = pyo.ConstraintList()
    for start, stop in itertools.pairwise(edges):
        if stop - start > 1:
            model.one.add(LinearExpression(weights[start:stop]) <= 1)
    rows: list[Limit] = []
    uses, sizes = [], []
    for x in search.limits:
        use = x.per_unit[owner] * steps + (x.per_open * (first_k == 0))[owner]
        size = max(float(use.max()) / 1e3, 1.0)
        amount, overtime, cost = (
            (x.amount - x.used(first_k)) / size,
            x.overtime_limit / size,
            x.overtime_cost * size / money,
        )
        rows.append(replace(x, amount=amount, overtime_limit=overtime, overtime_cost=cost))
        uses.append(total(use / size))
        sizes.append(size)
    overtime_cost = add_limits(model, rows, uses)
    model.gain = pyo.Objective(expr=total(gains / money) - overtime_cost, sense=pyo.maximize)
    outcome = Solver().run(model, search.budget, duals=list(model.limit.values()), options={"presolve": "off"})
    if outcome.objective is None:
        return None
    y = np.maximum(np.array(outcome.duals) * [x.sign for x in rows], 0) * money / sizes
    values = np.array([w.value or 0.0 for w in weights])
    used = [np.append(1 - values[a:b].sum(), values[a:b]) > 1e-12 for a, b in itertools.pairwise(edges)]
    return outcome.objective * money + math.fsum(first_f) + search.constant, y, used
