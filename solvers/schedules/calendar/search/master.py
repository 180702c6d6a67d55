"""The restricted master for a calendar. Its duals price each delivery and each limit, and so a unit in each window."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .....formulation.arrays import Flags, Floats, Ints
from ....backends.highs.linear_program import LinearProgram
from ...columns.own_columns import best_total
from ...columns.pool import FillingPool
from ...columns.restricted_master import LARGEST_COST, MasterSolution, RestrictedMaster
from .board import CalendarBoard
from .linking import Linking

_EXTENSIONS = 4_000
"""The knapsack's width, times the units that a window holds. The more it holds, the less a wide search could gain."""


@dataclass(frozen=True)
class CalendarSolution(MasterSolution):
    row_prices: Floats
    x: Floats
    """Each window's mean filling."""
    meets_rules: bool


class CalendarMaster(RestrictedMaster[CalendarSolution]):
    """Rows: the linking ones, then one for each window. Columns: the linking ones, the split ones, the fillings."""

    def __init__(self, board: CalendarBoard, is_split: Flags) -> None:
        """It starts with the best plan's fillings."""
        width = max(int(_EXTENSIONS / board.arrays.most.max()), 4)
        super().__init__(board.problem, board.arrays, is_split, [width])
        self.board = board
        self.linking = linking = Linking(board)
        windows = len(board.windows)
        lower = np.where(linking.is_equation, linking.amounts, -np.inf)
        self._lp = LinearProgram(
            np.append(lower, np.full(windows, -np.inf)), np.append(linking.amounts, np.ones(windows))
        )
        gains = -np.minimum(linking.costs / self.problem.money, LARGEST_COST)
        self._lp.add_sparse_columns(gains, np.maximum(linking.upper, 0), linking.nonzeros)
        self._lp.set_column_bounds(np.arange(len(gains)), linking.lower, linking.upper)
        self._lp.solve(self.problem.search.budget)  # this takes a moment, and gives the next solve a feasible start

        split = self._split
        gains = (split.revenues - linking.place_costs[split.window, split.place] * split.units) / self.problem.money
        nonzeros = linking.nonzeros_of(split.window, np.arange(len(split)), split.place, split.units)
        self._lp.add_sparse_columns(gains, np.full(len(gains), np.inf), nonzeros)

        self._first_filling = len(linking.costs) + len(split)
        self._fillings = FillingPool(windows, board.arrays.most.shape[1])
        self._lower = linking.lower.copy()
        self._upper = linking.upper.copy()
        if best := self.problem.search.incumbent:
            self.add(np.arange(windows), board.read(best.schedule or ()))

    # Fillings

    def add(self, windows: Ints, x: Ints) -> int:
        windows, x = self._fillings.new_among(windows, x)
        revenues = self.board.arrays[windows].revenues(x)
        gains = (revenues - (self.linking.place_costs[windows] * x).sum(axis=1)) / self.problem.money
        columns, places = np.nonzero(x)
        nonzeros = self.linking.nonzeros_of(windows, columns, places, x[columns, places])
        self._lp.add_sparse_columns(gains, np.full(len(gains), np.inf), nonzeros)
        self._fillings.add(windows, x, revenues)
        return len(windows)

    def drop_worst(self, solution: CalendarSolution) -> None:
        fillings = self._fillings
        if not fillings.is_crowded:
            return
        values = fillings.revenues - (fillings.units * solution.place_prices[fillings.window]).sum(axis=1)
        dropped = fillings.drop_worst(solution.window_values[fillings.window] - values, self.problem.resolution)
        self._lp.delete_columns(self._first_filling + np.flatnonzero(dropped))

    # Quantities

    def restrict(self, i: int, is_open: bool, k: int | None = None) -> None:
        """From now on class i is open or closed, and has this k, if one is given."""
        columns = np.array([self.linking.k_columns[i], self.linking.open_columns[i]])
        self._lower[columns] = k or 0, is_open
        self._upper[columns] = self.problem.allowed[i].most if k is None else k, is_open
        self._lp.set_column_bounds(columns, self._lower[columns], self._upper[columns])

    @property
    def most_units(self) -> Floats:
        """Of each class, as it is restricted."""
        most: Floats = self._upper[self.linking.k_columns] * self._upper[self.linking.open_columns]
        return most

    def fix(self, windows: Ints, x: Ints) -> None:
        """From now on these windows have these fillings."""
        self.add(windows, x)
        columns = np.flatnonzero(np.isin(self._fillings.window, windows))
        wanted = x[windows.searchsorted(self._fillings.window[columns])]
        is_chosen = (self._fillings.units[columns] == wanted).all(axis=1).astype(float)
        self._lp.set_column_bounds(self._first_filling + columns, is_chosen, is_chosen)
        split = np.flatnonzero(np.isin(self._split.window, windows))
        self._lp.set_column_bounds(len(self.linking.costs) + split, np.zeros(len(split)), np.zeros(len(split)))

    def release(self) -> None:
        """Lift all that was restricted or fixed."""
        self._lower = self.linking.lower.copy()
        self._upper = self.linking.upper.copy()
        of_windows = len(self._split) + len(self._fillings)
        lower = np.append(self._lower, np.zeros(of_windows))
        upper = np.append(self._upper, np.full(of_windows, np.inf))
        self._lp.set_column_bounds(np.arange(len(lower)), lower, upper)

    def bound(self, solution: CalendarSolution, window_bounds: Floats) -> float:
        linking = self.linking
        real: Flags = ~linking.is_breach
        gains = linking.column_gains(solution.row_prices)[real]
        of_columns = best_total(gains, self._lower[real], self._upper[real], self.problem.resolution)
        worth_of_rows = solution.row_prices * linking.amounts
        return self._profit(0.0) + math.fsum([*window_bounds, *worth_of_rows]) + of_columns

    def _profit(self, objective: float) -> float:
        return self.problem.profit(objective) + self.problem.search.general.fixed_profit

    def solve(self) -> CalendarSolution | None:
        solution = self._lp.solve(self.problem.search.budget)
        if solution is None:
            return None
        linking = self.linking
        duals, window_duals = np.split(solution.duals * self.problem.money, [len(linking.amounts)])
        row_prices = np.where(linking.is_equation, duals, np.maximum(duals, 0))
        values, split_weights, weights = np.split(solution.values, [len(linking.costs), self._first_filling])
        x = self._split.mean_fillings(split_weights)
        used = weights > 0
        np.add.at(x, self._fillings.window[used], weights[used, None] * self._fillings.units[used])
        return CalendarSolution(
            value=self._profit(solution.objective),
            row_prices=row_prices,
            place_prices=linking.place_prices(row_prices),
            window_values=np.maximum(window_duals, 0),
            x=x,
            k=values[linking.k_columns],
            open=values[linking.open_columns],
            meets_rules=bool(values[linking.is_breach].sum() < 1e-6),
        )
