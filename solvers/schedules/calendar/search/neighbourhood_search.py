"""Large neighbourhood search: a small tangent model fills the windows around one or two periods anew."""

from __future__ import annotations

import numpy as np

from .....formulation.arrays import Flags, Floats
from ...columns.restricted_master import Priced
from .board import CalendarBoard
from .master import CalendarSolution
from .refilling import promising_places, refilled

_FEWEST_PLACES, _MOST_PLACES = 20, 70
_TOLERANCE = 1e-5
_REACH = 4
"""Beyond a lot."""
_NOISE = 0.02
"""On the worth of a place, so that others than the best get their turn."""


class NeighbourhoodSearch:
    """It works on the incumbent."""

    def __init__(self, board: CalendarBoard, priced: Priced[CalendarSolution]) -> None:
        self._board = board
        self._priced = priced
        self._search = board.problem.search
        self._random = np.random.default_rng(0)
        self._reach = _REACH + max(allowed.lot for allowed in board.problem.allowed)
        self.failures = 0
        """Tries since the last that closed a window's share of the gap."""
        assert self._search.incumbent is not None
        self._x = board.read(self._search.incumbent.schedule or ())

    def improve(self) -> None:
        self._search.report("Filling a part of the windows anew")
        self._search.record.add_step("a neighbourhood search")
        self.failures += 1
        free = self._neighbourhood()
        new = refilled(self._board, free, self._x, _TOLERANCE, self._reach, is_plan=True)
        if new is None or np.array_equal(new[free], self._x[free]):
            return
        x = np.where(free, new, self._x)
        profit_before = self._search.profit
        self._board.offer(x)
        if self._search.profit > profit_before:
            self._x = x
        # Mere crumbs would hold off the whole model, which may do more for the bound.
        if self._search.profit - profit_before > (self._search.bound - profit_before) / len(x):
            self.failures = 0

    def _neighbourhood(self) -> Flags:
        board = self._board
        random = self._random
        places = promising_places(
            board, self._priced.solution, self._x, random.normal(scale=_NOISE, size=self._x.shape)
        )
        centres = random.choice(board.period_of, size=random.integers(1, 3), p=self._chances())
        distances = np.abs(board.period_of[:, None] - centres).min(axis=1) + random.random(len(places))
        order = np.argsort(distances)
        places_so_far = np.count_nonzero(places[order], axis=1).cumsum()
        nearest = order[: 1 + places_so_far.searchsorted(random.uniform(_FEWEST_PLACES, _MOST_PLACES))]
        free = np.zeros_like(places)
        free[nearest] = places[nearest]
        return free

    def _chances(self) -> Floats:
        """Of each window to be a centre: half by how far it falls short of its best, and half alike for all."""
        values = self._board.arrays.revenues(self._x) - (self._x * self._priced.bounding.place_prices).sum(axis=1)
        losses = np.maximum(self._priced.window_bounds - values, 0) + self._board.problem.resolution
        chances: Floats = (losses / losses.sum() + 1 / len(losses)) / 2
        return chances
