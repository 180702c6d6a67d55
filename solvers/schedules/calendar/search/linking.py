"""The rows that link a calendar's windows, and every column in them but the windows' own.

    for each class        the units kept add up to k,      low × open ≤ k ≤ high × open
    for each delivery     kept + carried in = made before the next delivery + carried on,      kept ≤ delivered × open
    for each limit        use ≤ amount + overtime,         over the horizon or in one period

Stock needs a row only where a delivery changes it. In between, a unit pays for its wait where it is made.
A class and its routes share its deliveries, so the units kept say nothing of each one's k. There the units made do.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .....formulation.arrays import Floats, Ints
from .....formulation.limits import Limit
from .....formulation.schedules.windows import unit_charges
from .....instances.routes import holding_costs, source_numbers
from ....backends.highs.linear_program import Nonzeros
from ....limit_arrays import LimitArrays
from .board import CalendarBoard

_Terms = Sequence[tuple[int, float]]
"""A column's rows, each with its coefficient."""


class Linking:
    """Each row is `= amounts` or `≤ amounts`. Costs are in the instance's money."""

    def __init__(self, board: CalendarBoard) -> None:
        self._board = board
        self._instance = board.problem.search.instance
        self._in_family = board.problem.search.families.has_class
        self._amounts: list[float] = []
        self._is_equation: list[bool] = []
        self._columns: list[tuple[float, float, float, bool]] = []
        self._nonzeros: list[tuple[int, int, float]] = []
        charges = np.abs(unit_charges(self._instance)).tolist()
        dearest = max(*charges, *(c.price or 0.0 for c in self._instance.classes)) or 1.0
        # The LP may break a rule, so that it always has prices. But a breach by one unit costs more than all can earn.
        setups = sum(c.setup_cost for c in self._instance.classes)
        self._breach_cost = dearest * (self._instance.total_returns + 1_000) + setups

        total_rows = self._add_quantities()
        supply_rows, waits = self._add_deliveries(total_rows)
        self.load_rows, self._load_uses = self._add_loads()

        self.amounts = np.array(self._amounts)
        self.is_equation = np.array(self._is_equation)
        self.costs, self.lower, self.upper, is_breach = np.array(self._columns).T
        self.is_breach = is_breach > 0
        """The columns that let a rule be broken."""
        self.nonzeros = Nonzeros(*map(np.array, zip(*self._nonzeros, strict=True)))

        self._class_and_period = (board.arrays.classes, board.period_of[:, None])
        sources = np.array(source_numbers(self._instance))
        source_and_period = (sources[board.arrays.classes], board.period_of[:, None])
        holding = np.array(holding_costs(self._instance))
        self.place_costs: Floats = holding[board.arrays.classes] * waits[source_and_period]
        """For one unit in each place of each window."""
        self._supply_rows = supply_rows[source_and_period]
        self._total_rows = np.array(total_rows)[board.arrays.classes]
        self._counts_made = self._in_family[board.arrays.classes]
        """For each place, whether its units enter their class's total."""

    def column_gains(self, row_prices: Floats) -> Floats:
        """For one unit of each column, after paying for what it takes of the rows."""
        paid = self.nonzeros.values * row_prices[self.nonzeros.rows]
        gains: Floats = -self.costs - np.bincount(self.nonzeros.columns, paid, minlength=len(self.costs))
        return gains

    def place_prices(self, row_prices: Floats) -> Floats:
        """What one unit pays in each place of each window."""
        for_loads = self._load_uses @ row_prices[self.load_rows].T
        prices: Floats = self.place_costs - row_prices[self._supply_rows] + for_loads[self._class_and_period]
        prices += row_prices[self._total_rows] * self._counts_made
        return prices * self._board.has_class

    def nonzeros_of(self, windows: Ints, columns: Ints, places: Ints, units: Floats | Ints) -> Nonzeros:
        """Of a column for each of the windows, with a 1 in that window's row, after the rows here.

        The other arrays say which column has how many units in which place.
        """
        board = self._board
        own = (windows[columns], places)
        loads = np.zeros((len(windows), self.load_rows.shape[1]))
        np.add.at(loads, columns, units[:, None] * self._load_uses[board.arrays.classes[own]])
        loaded, limits = np.nonzero(loads)
        counted = self._counts_made[own]
        parts = [
            (columns[counted], self._total_rows[own][counted], units[counted]),
            (columns, self._supply_rows[own], -units),
            (loaded, self.load_rows[board.period_of[windows[loaded]], limits], loads[loaded, limits]),
            (np.arange(len(windows)), len(self.amounts) + windows, np.ones(len(windows))),
        ]
        return Nonzeros(*map(np.concatenate, zip(*parts, strict=True)))

    def _row(self, amount: float, is_equation: bool = False) -> int:
        self._amounts.append(amount)
        self._is_equation.append(is_equation)
        return len(self._amounts) - 1

    def _column(self, cost: float, upper: float, terms: _Terms, lower: float = 0.0, is_breach: bool = False) -> int:
        number = len(self._columns)
        self._columns.append((cost, lower, upper, is_breach))
        self._nonzeros += [(number, row, value) for row, value in terms if value]
        return number

    def _limit_row(self, limit: Limit) -> int:
        row = self._row(limit.sign * limit.amount)
        if limit.overtime_limit:
            self._column(limit.overtime_cost, limit.overtime_limit, [(row, -1)])
        uses = np.abs(np.concatenate([limit.per_unit, limit.per_open]))
        smallest_use = uses[uses > 0].min() if uses.any() else 1.0
        self._column(self._breach_cost / smallest_use, np.inf, [(row, -1)], is_breach=True)
        return row

    def _add_quantities(self) -> list[int]:
        """Returns each class's row for its total."""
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
        arrivals = self._board.period_rules.arrivals
        supply_row = np.zeros_like(arrivals)
        waits = np.zeros_like(arrivals)
        opening_counts = self._board.problem.opening_matters
        for i, c in enumerate(self._instance.classes):
            stands_alone = not self._in_family[i]
            earlier = None
            for t in np.flatnonzero(arrivals[i]).tolist():
                row = self._row(0, is_equation=True)
                kept = self._column(0.0, arrivals[i, t], [(row, 1), (total_rows[i], stands_alone)])
                if opening_counts[i] and stands_alone:
                    only_if_open = self._row(0)
                    self._nonzeros += [(kept, only_if_open, 1), (self.open_columns[i], only_if_open, -arrivals[i, t])]
                if earlier is not None:
                    carrying = [(supply_row[i, earlier], -1), (row, 1)]
                    self._column(c.holding_cost * (t - earlier), self._instance.available[i], carrying)
                supply_row[i, t:] = row
                waits[i, t:] = np.arange(arrivals.shape[1] - t)
                earlier = t
        return supply_row, waits

    def _add_loads(self) -> tuple[Ints, Floats]:
        """Returns the rows, by period and limit; and what a unit takes, by class and limit.

        Every open period has the same limits, but for their amounts.
        """
        period_rules = self._board.period_rules
        classes, periods = period_rules.arrivals.shape
        usual = next(iter(period_rules.limits.values()), ())
        rows = np.zeros((periods, len(usual)), dtype=np.int64)
        for t, limits in period_rules.limits.items():
            rows[t] = [self._limit_row(limit) for limit in limits]
        return rows, LimitArrays(usual, classes).per_unit
