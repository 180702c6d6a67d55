"""Large neighbourhood search: one dive through all windows, and then further dives through some of them."""

from __future__ import annotations

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints
from ..batches import fillings_by_class
from ..columns.restricted_master import Priced
from ..dispatch import dispatch_after
from .diving import Dive
from .master import StationMaster, StationSolution

_USUAL_WINDOWS = 40
"""In a neighbourhood."""


class NeighbourhoodSearch:
    """It works on the incumbent. What that makes after the board's last period is dispatched by rule."""

    def __init__(self, master: StationMaster, priced: Priced[StationSolution]) -> None:
        self._priced = priced
        self._master = master
        self._board = master.board
        self._problem = master.problem
        self._search = master.problem.search
        self._random = np.random.default_rng(0)
        self.failures = 0
        """Tries since the last that gained."""
        self._read_best_plan()

    def dive(self, k: Ints | None) -> None:
        """Through all windows, if there are quantities to make."""
        if k is not None:
            self._search.report("Filling the windows with whole units")
            dive = Dive(self._master, np.ones(len(self._units), dtype=bool), k)
            dive.run()
            self._search.record.add_step("a dive")
            self._offer(dive.units, dive.left)

    def improve(self) -> None:
        self._search.report("Filling a part of the windows anew")
        self._search.record.add_step("a neighbourhood search")
        self.failures += 1
        free = self._neighbourhood()
        dive = Dive(self._master, free, self._late + self._units[free].sum(axis=0), self._random)
        dive.run()
        units = np.where(free[:, None], dive.units, self._units)
        gain = (self._board.revenues(units) - self._revenues).sum()
        if gain > self._problem.resolution or not np.array_equal(dive.left, self._late):  # the verifier takes long
            self._offer(units, dive.left)

    def _neighbourhood(self) -> Flags:
        """Windows near one that falls short of its best; and each station's last, which take what is left over."""
        board = self._board
        values = self._revenues - self._units @ self._priced.bounding.class_prices
        losses = np.maximum(self._priced.window_bounds - values, 0) + self._problem.resolution
        centre = self._random.choice(len(losses), p=losses / losses.sum())
        size = int(_USUAL_WINDOWS * self._random.uniform(0.5, 2))

        free = np.zeros(len(losses), dtype=bool)
        free[np.argsort(self._distances(centre, losses))[:size]] = True
        for station in np.unique(board.station_of):
            own = np.flatnonzero(board.station_of == station)
            last = np.flatnonzero(self._units[own].any(axis=1)).max(initial=0)
            free[own[last : last + 2]] = True
        return free

    def _distances(self, centre: int, losses: Floats) -> Floats:
        """Windows are near in time, by making the same classes, by falling short themselves, and by chance."""
        made = self._units > 0
        shares_a_class = made @ made[centre]
        shares_with_those = made @ made[shares_a_class].any(axis=0)
        distances: Floats = np.abs(self._board.period_of - self._board.period_of[centre]) + 1.0
        distances *= np.select([shares_a_class, shares_with_those], [0.15, 0.4], default=1.0)
        distances /= np.sqrt(1 + losses / losses.mean())
        distances *= self._random.lognormal(sigma=0.5, size=len(losses))
        return distances

    def _offer(self, units: Ints, late: Ints) -> None:
        search = self._search
        filled = [(window, own[window.classes]) for window, own in zip(self._board.windows, units, strict=True)]
        filled += dispatch_after(search.instance, late.tolist(), self._board.periods, search.budget)
        profit_before = search.profit
        self._problem.offer(filled)
        if search.profit > profit_before:
            self.failures = 0
            self._read_best_plan()

    def _read_best_plan(self) -> None:
        best = self._search.incumbent
        assert best is not None
        self._units = fillings_by_class(self._search.instance, best.schedule or (), self._board.windows)
        self._late = np.array(best.k) - self._units.sum(axis=0)
        self._revenues = self._board.revenues(self._units)
