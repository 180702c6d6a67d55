"""Diving: from the LP's solution to a schedule, by fixing one filling after another and solving again.

What a window's whole filling leaves over moves on to later windows. In the end it reaches those that have room.
"""

from __future__ import annotations

import numpy as np

from ....formulation.arrays import Flags, Ints
from ..columns.nearby import nearby_fillings
from .master import StationMaster, StationSolution

_WHOLE = 1 - 1e-6
_ROUNDS = 6
"""Of column generation after each step."""
_NEAR_WINDOWS = 60
"""Most of those rounds look only at this many of the next windows."""
_STRAYING = 1e-4
"""Of a rounded window. It is little, since a unit that is left out now loses only by waiting."""


class Dive:
    """It fills the `free` windows with the `wanted` units. `units` has each window's filling, by class."""

    def __init__(
        self, master: StationMaster, free: Flags, wanted: Ints, random: np.random.Generator | None = None
    ) -> None:
        self._master = master
        self._free = free.copy()
        self._random = random
        self.left = wanted.copy()
        self.units = np.zeros((len(free), len(wanted)), dtype=np.int64)

    def run(self) -> None:
        """What is `left` afterwards found no room on the board."""
        look_everywhere = True
        while self._free.any() and self.left.any():
            solution = self._solve(look_everywhere)
            if solution is None:
                return
            self._fix_next(solution)
            look_everywhere = False

    def _solve(self, look_everywhere: bool) -> StationSolution | None:
        master = self._master
        master.demand(self.left)
        master.allow_only(self._free, self.left)
        windows = np.flatnonzero(self._free)
        solution = master.solve()
        for _ in range(_ROUNDS * (5 if look_everywhere else 1)):
            if solution is None:
                break
            if not master.add_best_within(solution, windows if look_everywhere else windows[:_NEAR_WINDOWS], self.left):
                break
            master.drop_worst(solution)
            solution = master.solve()
        return solution

    def _fix_next(self, solution: StationSolution) -> None:
        """All windows with one whole filling up to the first period that mixes several, and the likeliest one there.

        The split windows of that period are rounded.
        """
        period_of = self._master.board.period_of
        filling_periods = period_of[self._master.fillings.window]
        used = np.flatnonzero(solution.weights > 1 - _WHOLE)
        mixed = used[solution.weights[used] < _WHOLE]
        split = np.flatnonzero(solution.split_x.max(axis=1) > 1 - _WHOLE)
        period = np.append(filling_periods[mixed], period_of[split]).min(initial=period_of[-1] + 1)

        for column in used[(solution.weights[used] >= _WHOLE) & (filling_periods[used] <= period)]:
            self._fix(column)
        self._free[period_of < period] = False
        for v in split[period_of[split] == period].tolist():
            self._fix_window(v, self._rounded(solution, v))
        candidates = mixed[filling_periods[mixed] == period]
        if len(candidates):
            weights = solution.weights[candidates]
            if self._random:
                weights = weights * self._random.random(len(weights))
            self._fix(candidates[weights.argmax()])

    def _fix(self, column: int) -> None:
        self._fix_window(self._master.fillings.window[column], self._master.fillings.units[column])

    def _rounded(self, solution: StationSolution, v: int) -> Ints:
        """The best whole filling near a split window's, by class."""
        arrays = self._master.board.arrays
        classes = arrays.classes[v]
        most = np.minimum(arrays.most[v], self.left[classes])
        nearby = nearby_fillings(arrays, v, solution.split_x[v], solution.class_prices[classes], most, _STRAYING)
        units = np.zeros_like(self.left)
        units[classes[nearby.places]] = nearby.x[0]
        return units

    def _fix_window(self, v: int, units: Ints) -> None:
        self.units[v] = np.minimum(units, self.left)
        self.left -= self.units[v]
        self._free[v] = False
