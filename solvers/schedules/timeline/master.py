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
from ..fillings import best_fillings, split_bounds
from ..master import LARGEST_COST
from ..pool import FillingPool
from ..splitting import SplitColumns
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
    """Rows: the linking ones, then one for each window. Columns: the linking ones, the split ones, the fillings."""

    def __init__(self, board: Board, is_split: Flags) -> None:
        """`is_split` says of each window whether its units may be split. The others mix whole fillings."""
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
        self._lp.set_column_bounds(np.arange(len(gains)), linking.lower, linking.upper)
        self._lp.solve(self._problem.search.budget)  # this takes a moment, and gives the next solve a feasible start

        self._is_split = is_split
        self._split = split = SplitColumns(board.arrays, is_split)
        gains = (split.revenues - linking.place_costs[split.window, split.place] * split.units) / self._problem.money
        entries = linking.entries_of(split.window, np.arange(len(split)), split.place, split.units)
        self._lp.add_sparse_columns(gains, np.full(len(gains), np.inf), entries)

        self._first_filling = len(linking.costs) + len(split)
        self._fillings = FillingPool(windows, board.arrays.most.shape[1])
        self._lower = linking.lower.copy()
        self._upper = linking.upper.copy()

    # Fillings

    def add(self, windows: Ints, x: Ints) -> int:
        """`x` has a filling for each of the windows. Returns how many are new."""
        windows, x = self._fillings.new_among(windows, x)
        revenues = self.board.arrays[windows].revenues(x)
        gains = (revenues - (self.linking.place_costs[windows] * x).sum(axis=1)) / self._problem.money
        columns, places = np.nonzero(x)
        entries = self.linking.entries_of(windows, columns, places, x[columns, places])
        self._lp.add_sparse_columns(gains, np.full(len(gains), np.inf), entries)
        self._fillings.add(windows, x, revenues)
        return len(windows)

    def add_best(self, mix: Mix, width: int) -> tuple[int, Floats]:
        """Add each whole window's best filling. Returns how many are new, and a bound on every window's value."""
        arrays = self.board.arrays
        is_split = self._is_split
        bounds = np.zeros(len(arrays))
        if is_split.any():
            bounds[is_split] = split_bounds(arrays[is_split], mix.place_prices[is_split])
        whole = np.flatnonzero(~is_split)
        if not len(whole):
            return 0, bounds
        to_beat = mix.window_values[whole] + self._problem.resolution
        found = best_fillings(arrays[whole], mix.place_prices[whole], to_beat, width, self._problem.search.budget)
        bounds[whole] = found.bounds
        return self.add(whole, found.x), bounds

    def drop_worst(self, mix: Mix) -> None:
        """Keep the LP small."""
        fillings = self._fillings
        if not fillings.is_crowded:
            return
        values = fillings.revenues - (fillings.units * mix.place_prices[fillings.window]).sum(axis=1)
        dropped = fillings.drop_worst(mix.window_values[fillings.window] - values, self._problem.resolution)
        self._lp.delete_columns(self._first_filling + np.flatnonzero(dropped))

    # Quantities

    def restrict(self, i: int, is_open: bool, k: int | None = None) -> None:
        """From now on class i is open or closed, and has this k, if one is given."""
        columns = np.array([self.linking.k_columns[i], self.linking.open_columns[i]])
        self._lower[columns] = k or 0, is_open
        self._upper[columns] = self._problem.allowed[i].most if k is None else k, is_open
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
        values, split_weights, weights = np.split(solution.values, [len(linking.costs), self._first_filling])
        x = self._split.mean_fillings(split_weights)
        used = weights > 0
        np.add.at(x, self._fillings.window[used], weights[used, None] * self._fillings.units[used])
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
