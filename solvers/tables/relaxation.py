"""The LP relaxation over a few entries of each table, whose duals price the shared limits.

Each class starts at its first column (k_i0, f_i0), and may move a part λ_ij of the way to each of its others:

    maximise    Σ_ij (f_ij − f_i0) λ_ij − the cost of overtime
    subject to  Σ_j λ_ij ≤ 1,   λ_ij ≥ 0,   and the shared limits on k_i = k_i0 + Σ_j (k_ij − k_i0) λ_ij
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from ...formulation.arrays import Flags, Floats, Ints
from ...formulation.limits import Limit
from ...formulation.profit_table import ProfitTable
from ...formulation.rows import add_limits
from ..backends.outcome import SPAN
from ..backends.solver import Solver
from ..search import Search

_LARGEST_USE = 1e3
"""A row is scaled down until no coefficient is above this."""


@dataclass(frozen=True)
class Relaxation:
    value: float
    duals: Floats
    """A price of 0 or more for each limit."""
    in_use: list[Flags]
    """For each class, which of its columns have weight."""


class _Moves:
    """The moves from each class's first column to its others, as arrays over all classes."""

    def __init__(self, tables: Sequence[ProfitTable], columns: Sequence[Ints]) -> None:
        chosen = [table[positions] for table, positions in zip(tables, columns, strict=True)]
        counts = [len(table) - 1 for table in chosen]
        edges = np.cumsum([0, *counts]).tolist()
        self.of_class = [slice(start, stop) for start, stop in itertools.pairwise(edges)]
        self.owner = np.repeat(np.arange(len(chosen)), counts)
        self.first_k = np.array([table.k[0] for table in chosen])
        self.first_profit = np.array([table.profit[0] for table in chosen])
        self.units = np.concatenate([table.k[1:] for table in chosen]) - self.first_k[self.owner]
        self.gains = np.concatenate([table.profit[1:] for table in chosen]) - self.first_profit[self.owner]

    def uses(self, limit: Limit) -> Floats:
        """What each move adds to the limit's use."""
        opening = limit.per_open * (self.first_k == 0)
        uses: Floats = limit.per_unit[self.owner] * self.units + opening[self.owner]
        return uses


def solve_relaxation(search: Search, tables: Sequence[ProfitTable], columns: Sequence[Ints]) -> Relaxation | None:
    """None if there is nothing to choose, or the LP was not solved."""
    moves = _Moves(tables, columns)
    if not len(moves.owner):
        return None
    money = float(np.abs(moves.gains).max()) / SPAN or 1.0
    model, row_units = _model(moves, search.limits, money)
    outcome = Solver().run(model, search.budget, duals=list(model.limit.values()), options={"presolve": "off"})
    if outcome.objective is None:
        return None

    signs = [limit.sign for limit in search.limits]
    duals = np.maximum(np.array(outcome.duals) * signs, 0) * money / row_units
    weights = np.array([weight.value or 0.0 for weight in model.weight.values()])
    in_use = []
    for own in moves.of_class:
        on_first_column = 1 - weights[own].sum()
        in_use.append(np.append(on_first_column, weights[own]) > 1e-12)
    value = outcome.objective * money + math.fsum(moves.first_profit) + search.constant
    return Relaxation(value, duals, in_use)


def _model(moves: _Moves, limits: Sequence[Limit], money: float) -> tuple[Any, list[float]]:
    """The LP, and the unit in which it counts each limit."""
    model = pyo.ConcreteModel()
    model.weight = pyo.Var(range(len(moves.owner)), bounds=(0, 1))
    weights = list(model.weight.values())
    model.one = pyo.ConstraintList()
    for own in moves.of_class:
        if len(weights[own]) > 1:
            model.one.add(LinearExpression(weights[own]) <= 1)

    rows = []
    row_uses = []
    row_units = []
    for limit in limits:
        uses = moves.uses(limit)
        unit = max(float(uses.max()) / _LARGEST_USE, 1.0)
        row = replace(
            limit,
            amount=(limit.amount - limit.used(moves.first_k)) / unit,
            overtime_limit=limit.overtime_limit / unit,
            overtime_cost=limit.overtime_cost * unit / money,
        )
        rows.append(row)
        row_uses.append(_weighted_sum(uses / unit, weights))
        row_units.append(unit)
    overtime_cost = add_limits(model, rows, row_uses)
    model.gain = pyo.Objective(expr=_weighted_sum(moves.gains / money, weights) - overtime_cost, sense=pyo.maximize)
    return model, row_units


def _weighted_sum(coefficients: Floats, variables: Sequence[Any]) -> LinearExpression:
    """Built directly, which is several times quicker than by Pyomo's operators."""
    terms = zip(coefficients.tolist(), variables, strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms])
