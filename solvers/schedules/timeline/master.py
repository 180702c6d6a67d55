"""The LP that mixes whole fillings of a horizon's windows, by column generation.

Its duals give a price to each delivery and to each limit, and so to a unit in each window. Whatever the prices, the
windows' best values and the other columns' add up to a bound, which is worked out here and needs no trust in the LP.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints
from ...backends.linear_program import LinearProgram
from ..fillings import best_fillings
from ..master import LARGEST_COST
from ..pool import FillingPool
from .board import Board
from .linking import Linking


@dataclass(frozen=True)
class Mix:
    """The LP's solution."""

    value: float
    row_prices: Floats
    place_prices: Floats
    """What one unit must pay in each place of each window."""
    window_values: Floats
    """Each window's best among the LP's fillings, at those prices."""
    x: Floats
    """Each window's mean filling."""
    k: Floats
    open: Floats
    meets_rules: bool


class Master:
    """Rows: the linking ones, then one for each window. Columns: the linking ones, then the fillings."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self.linking = linking = Linking(board)
        self._problem = board.problem
        windows = len(board.windows)
        lower = np.where(linking.is_equation, linking.amounts, -np.inf)
        self._lp = LinearProgram(
            np.append(lower, np.full(windows, -np.inf)), np.append(linking.amounts, np.ones(windows))
        )
        gains = -np.minimum(linking.costs / self._problem.money, LARGEST_COST)
        self._lp.add_sparse_columns(gains, linking.upper, linking.entries)

        self._fillings = FillingPool(windows, board.arrays.most.shape[1])
        self.release()

    # Fillings

    def add(self, windows: Ints, x: Ints) -> int:
        """`x` has a filling for each of the windows. Returns how many are new."""
        windows, x = self._fillings.new_among(windows, x)
        revenues = self.board.arrays[windows].revenues(x)
        gains = (revenues - (self.linking.place_costs[windows] * x).sum(axis=1)) / self._problem.money
        self._lp.add_sparse_columns(gains, np.full(len(gains), np.inf), self.linking.entries_of(windows, x))
        self._fillings.add(windows, x, revenues)
        return len(windows)

    def add_best(self, mix: Mix, width: int) -> tuple[int, Floats]:
        """Add each window's best filling. Returns how many are new, and a bound on each window's value."""
        to_beat = mix.window_values + self._problem.resolution
        found = best_fillings(self.board.arrays, mix.place_prices, to_beat, width, self._problem.search.budget)
        return self.add(np.arange(len(to_beat)), found.x), found.bounds

    def drop_worst(self, mix: Mix) -> None:
        """Keep the LP small."""
        fillings = self._fillings
        if not fillings.is_crowded:
            return
        values = fillings.revenues - (fillings.units * mix.place_prices[fillings.window]).sum(axis=1)
        dropped = fillings.drop_worst(mix.window_values[fillings.window] - values, self._problem.resolution)
        self._lp.delete_columns(len(self.linking.costs) + np.flatnonzero(dropped))

    # Quantities

    def restrict(self, i: int, is_open: bool, k: int | None = None) -> None:
        """From now on class i is open or closed, and has this k, if one is given."""
        columns = np.array([self.linking.k_columns[i], self.linking.open_columns[i]])
        self._lower[columns] = k or 0, is_open
        self._upper[columns] = self._problem.allowed[i].most if k is None else k, is_open
        self._lp.set_column_bounds(columns, self._lower[columns], self._upper[columns])

    def fix(self, windows: Ints, x: Ints) -> None:
        """From now on these windows have these fillings."""
        self.add(windows, x)
        columns = np.flatnonzero(np.isin(self._fillings.window, windows))
        wanted = x[windows.searchsorted(self._fillings.window[columns])]
        is_chosen = (self._fillings.units[columns] == wanted).all(axis=1).astype(float)
        self._lp.set_column_bounds(len(self.linking.costs) + columns, is_chosen, is_chosen)

    def release(self) -> None:
        """Lift all that was restricted or fixed."""
        self._lower = self.linking.lower.copy()
        self._upper = self.linking.upper.copy()
        lower = np.append(self._lower, np.zeros(len(self._fillings)))
        upper = np.append(self._upper, np.full(len(self._fillings), np.inf))
        self._lp.set_column_bounds(np.arange(len(lower)), lower, upper)

    def bound(self, mix: Mix, window_bounds: Floats) -> float:
        """On every plan within the restricted quantities."""
        linking = self.linking
        real: Flags = ~linking.is_breach
        gains = linking.column_gains(mix.row_prices)[real]
        best_values = np.maximum(gains * self._lower[real], gains * self._upper[real])
        worth_of_rows = mix.row_prices * linking.amounts
        return self._problem.profit(0.0) + math.fsum([*window_bounds, *best_values, *worth_of_rows])

    def solve(self) -> Mix | None:
        solution = self._lp.solve(self._problem.search.budget)
        if solution is None:
            return None
        linking = self.linking
        duals, window_duals = np.split(solution.duals * self._problem.money, [len(linking.amounts)])
        row_prices = np.where(linking.is_equation, duals, np.maximum(duals, 0))
        values, weights = np.split(solution.values, [len(linking.costs)])
        x = np.zeros(self.board.arrays.most.shape)
        np.add.at(x, self._fillings.window, np.maximum(weights, 0)[:, None] * self._fillings.units)
        return Mix(
            value=self._problem.profit(solution.objective),
            row_prices=row_prices,
            place_prices=linking.place_prices(row_prices),
            window_values=np.maximum(window_duals, 0),
            x=x,
            k=values[linking.k_columns],
            open=values[linking.open_columns],
            meets_rules=bool(values[linking.is_breach].sum() < 1e-6),
        )
