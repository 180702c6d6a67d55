"""The rows that link a horizon's windows, and every column in them but the windows' own, as sparse arrays.

    for each class        the units kept add up to k,      low × open ≤ k ≤ high × open
    for each delivery     kept + carried in = made before the next delivery + carried on,      kept ≤ delivered × open
    for each limit        use ≤ amount + overtime,         over the horizon or in one period

Stock needs a row only where a delivery changes it. In between, a unit pays for its wait where it is made.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ....formulation.arrays import Floats, Ints
from ....formulation.limits import Limit
from ....formulation.schedules.windows import unit_charges
from ..quantities import opening_matters
from .board import Board

_Terms = Sequence[tuple[int, float]]
"""A column's rows, each with its coefficient."""


class Linking:
    """Each row is `= amounts` or `≤ amounts`. Costs are in the instance's money."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._instance = board.problem.search.instance
        self._amounts: list[float] = []
        self._is_equation: list[bool] = []
        self._columns: list[tuple[float, float, float, bool]] = []
        self._entries: list[tuple[int, int, float]] = []
        charges = np.abs(unit_charges(self._instance)).tolist()
        dearest = max(*charges, *(c.price or 0.0 for c in self._instance.classes)) or 1.0
        # The LP may break a rule, so that it always has prices. But a breach by one unit costs more than all can earn.
        setups = sum(c.setup_cost for c in self._instance.classes)
        self._breach_cost = dearest * (self._instance.total_returns + 1_000) + setups

        total_rows = self._add_quantities()
        supply_row, waits = self._add_deliveries(total_rows)
        self.load_rows = {t: [self._limit_row(own) for own in limits] for t, limits in board.over_time.limits.items()}

        self.amounts = np.array(self._amounts)
        self.is_equation = np.array(self._is_equation)
        self.costs, self.lower, self.upper, is_breach = np.array(self._columns).T
        self.is_breach = is_breach > 0
        """The columns that let a rule be broken."""
        numbers, rows, values = zip(*self._entries, strict=True)
        self.columns = sparse.csr_array((values, (numbers, rows)), shape=(len(self.costs), len(self.amounts)))

        at = (board.arrays.classes, board.period_of[:, None])
        holding_costs = np.array([c.holding_cost for c in self._instance.classes])
        self.place_costs: Floats = holding_costs[board.arrays.classes] * waits[at]
        """For one unit in each place of each window."""
        self.places = self._place_terms(supply_row[at])
        """That unit's coefficients, with a row for each place in turn."""

    def _row(self, amount: float, is_equation: bool = False) -> int:
        self._amounts.append(amount)
        self._is_equation.append(is_equation)
        return len(self._amounts) - 1

    def _column(self, cost: float, upper: float, terms: _Terms, lower: float = 0.0, is_breach: bool = False) -> int:
        number = len(self._columns)
        self._columns.append((cost, lower, upper, is_breach))
        self._entries += [(number, row, value) for row, value in terms if value]
        return number

    def _limit_row(self, limit: Limit) -> int:
        row = self._row(limit.sign * limit.amount)
        if limit.overtime_limit:
            self._column(limit.overtime_cost, limit.overtime_limit, [(row, -1)])
        uses = np.concatenate([limit.per_unit, limit.per_open])
        smallest_use = uses[uses > 0].min() if uses.any() else 1.0
        self._column(self._breach_cost / smallest_use, np.inf, [(row, -1)], is_breach=True)
        return row

    def _add_quantities(self) -> list[int]:
        """Returns each class's row of units kept."""
        problem = self._board.problem
        limits = [(self._limit_row(limit), limit) for limit in problem.search.limits]
        charges = unit_charges(self._instance).tolist()
        total_rows = []
        columns = []
        for i, (c, allowed) in enumerate(zip(self._instance.classes, problem.allowed, strict=True)):
            total, at_least, at_most = self._row(0, is_equation=True), self._row(0), self._row(0)
            unit_uses = [(row, limit.sign * limit.per_unit[i]) for row, limit in limits]
            open_uses = [(row, limit.sign * limit.per_open[i]) for row, limit in limits]
            k = self._column(charges[i], allowed.most, [(total, -1), (at_least, -1), (at_most, 1), *unit_uses])
            open_terms = [(at_least, allowed.low), (at_most, -allowed.most), *open_uses]
            is_open = self._column(c.setup_cost, allowed.may_open, open_terms, lower=not allowed.may_close)
            self._column(self._breach_cost, np.inf, [(total, 1)], is_breach=True)
            total_rows.append(total)
            columns.append((k, is_open))
        self.k_columns, self.open_columns = np.array(columns).T
        return total_rows

    def _add_deliveries(self, total_rows: Sequence[int]) -> tuple[Ints, Ints]:
        """Returns, by class and period, the row of the latest delivery and the periods since then."""
        arrivals = self._board.over_time.arrivals
        supply_row = np.zeros_like(arrivals)
        waits = np.zeros_like(arrivals)
        opening_counts = opening_matters(self._board.problem)
        for i, c in enumerate(self._instance.classes):
            earlier = None
            for t in np.flatnonzero(arrivals[i]).tolist():
                row = self._row(0, is_equation=True)
                kept = self._column(0.0, arrivals[i, t], [(row, 1), (total_rows[i], 1)])
                if opening_counts[i]:
                    only_if_open = self._row(0)
                    self._entries += [(kept, only_if_open, 1), (self.open_columns[i], only_if_open, -arrivals[i, t])]
                if earlier is not None:
                    carrying = [(supply_row[i, earlier], -1), (row, 1)]
                    self._column(c.holding_cost * (t - earlier), self._instance.available[i], carrying)
                supply_row[i, t:] = row
                waits[i, t:] = np.arange(arrivals.shape[1] - t)
                earlier = t
        return supply_row, waits

    def _place_terms(self, supply_rows: Ints) -> Any:
        board = self._board
        numbers = np.arange(supply_rows.size).reshape(supply_rows.shape)
        terms = [(numbers, supply_rows, -1.0 * board.has_class)]
        for t, limits in board.over_time.limits.items():
            own = slice(*board.period_of.searchsorted([t, t + 1]))
            for row, limit in zip(self.load_rows[t], limits, strict=True):
                uses = limit.sign * limit.per_unit[board.arrays.classes[own]] * board.has_class[own]
                terms.append((numbers[own], np.full(uses.shape, row), uses))
        places, rows, values = (np.concatenate([part.ravel() for part in parts]) for parts in zip(*terms, strict=True))
        filled = values != 0
        shape = (supply_rows.size, len(self.amounts))
        return sparse.csr_array((values[filled], (places[filled], rows[filled])), shape=shape)
