"""The best ways to fill one window with whole units, when each unit of a class is charged a price.

A window rarely ends on a whole unit, and the time left over is what the LP relaxation cannot see. This is a
knapsack, searched class by class. A partial filling is dropped once even a perfect use of its remaining time
could not bring it near the best. A filling's *value* is its revenue less the prices of its units.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.schedules.windows import Window, g

_MOST_EXTENSIONS = 200_000
"""The most partial fillings made in one step. What has to be dropped for it raises the bound instead."""
_GRID_POINTS = 33


@dataclass(frozen=True)
class Fillings:
    x: Ints
    """One filling in each row, the best first."""
    bound: float
    """No filling has a larger value."""


@dataclass(frozen=True)
class _Partials:
    """Fillings of the classes so far, one in each row."""

    x: Ints
    work: Floats
    value: Floats

    def __len__(self) -> int:
        return len(self.work)

    def __getitem__(self, rows: Ints) -> _Partials:
        return _Partials(self.x[rows], self.work[rows], self.value[rows])


def best_fillings(window: Window, prices: Floats, count: int = 1, within: float = 0.0) -> Fillings:
    """Up to `count` fillings, none more than `within` below the best. `prices` covers all classes."""
    knapsack = _Knapsack(window, prices[window.classes], within)
    partials = _Partials(x=np.zeros((1, 0), dtype=np.int64), work=np.zeros(1), value=np.zeros(1))
    for a in range(len(window.classes)):
        partials = knapsack.add_class(partials, a)
    best_first = np.argsort(-partials.value, kind="stable")
    return Fillings(partials.x[best_first[:count]], knapsack.bound)


class _Outlook:
    """What the rest of a window could be worth if units could be split, on a grid of times within it."""

    def __init__(self, window: Window, prices: Floats) -> None:
        self._grid = np.linspace(0, window.length, _GRID_POINTS)
        # flow[a]: the value earned in a unit of time while class a is worked on.
        self._flow = window.rho[:, None] * np.exp(-window.beta * self._grid) - (prices * window.rates)[:, None]
        # best_flow[a]: the best among classes a and later, and standing idle.
        with_idling = np.vstack([self._flow, np.zeros(_GRID_POINTS)])
        self._best_flow = np.maximum.accumulate(with_idling[::-1])[::-1]
        # It is convex and falls, so both the trapezoid rule and interpolation overestimate its integral, as a bound
        # needs.
        trapezoids = (self._best_flow[:, 1:] + self._best_flow[:, :-1]) / 2 * self._grid[1]
        to_the_end = np.cumsum(trapezoids[:, ::-1], axis=1)[:, ::-1]
        self._value_left = np.hstack([to_the_end, np.zeros((len(to_the_end), 1))])

    def value_left(self, a: int, work: Floats) -> Floats:
        """The most that classes a and later can add, after this much work."""
        value: Floats = np.interp(work, self._grid, self._value_left[a])
        return value

    def least_shortfall(self, a: int) -> float:
        """By how much class a's flow lies below the best flow, at least, at any time."""
        return float((self._best_flow[a, 1:] - self._flow[a, :-1]).min())


class _Knapsack:
    def __init__(self, window: Window, prices: Floats, within: float) -> None:
        self._window = window
        self._prices = prices
        self._within = within
        self._outlook = _Outlook(window, prices)
        self._rounding = 1e-12 * float(window.rho[0] * window.length + np.abs(prices) @ window.most)

        one_class_alone = window.rho * g(window.beta, window.most / window.rates) - prices * window.most
        self._best_value = max(float(one_class_alone.max()), 0.0)
        self._best_dropped_hope = -np.inf

    @property
    def bound(self) -> float:
        return max(self._best_value, self._best_dropped_hope) + self._rounding

    def add_class(self, partials: _Partials, a: int) -> _Partials:
        hopes = partials.value + self._outlook.value_left(a, partials.work)
        most = self._most_useful_units(a, float(hopes.max()))
        partials = self._most_hopeful(partials, hopes, max(_MOST_EXTENSIONS // (most + 1), 1))
        return self._extended(partials, a, most)

    def _most_useful_units(self, a: int, best_hope: float) -> int:
        """Each unit of a class below the best flow uses up some of the hope, which limits how many can help."""
        loss_per_unit = self._outlook.least_shortfall(a) / float(self._window.rates[a])
        if loss_per_unit <= 0:
            return int(self._window.most[a])
        affordable_loss = best_hope - self._best_value + self._within + self._rounding
        return int(min(self._window.most[a], affordable_loss / loss_per_unit))

    def _most_hopeful(self, partials: _Partials, hopes: Floats, count: int) -> _Partials:
        if len(partials) <= count:
            return partials
        order = np.argsort(-hopes)
        self._best_dropped_hope = max(self._best_dropped_hope, float(hopes[order[count]]))
        return partials[order[:count]]

    def _extended(self, partials: _Partials, a: int, most: int) -> _Partials:
        """Each partial filling with 0 to `most` units of class a, wherever that can still come near the best."""
        window = self._window
        units = np.arange(most + 1)
        durations = units / float(window.rates[a])
        # A row for each partial filling, and a column for each number of units.
        work = partials.work[:, None] + durations
        revenue = window.rho[a] * np.outer(np.exp(-window.beta * partials.work), g(window.beta, durations))
        value = partials.value[:, None] + revenue - self._prices[a] * units
        value[work > window.length * (1 + 1e-13)] = -np.inf
        self._best_value = max(self._best_value, float(value.max()))

        hopes = value + self._outlook.value_left(a + 1, work)
        kept = hopes >= self._best_value - self._within - self._rounding
        kept.flat[value.argmax()] = True  # so that one is always left
        rows, added_units = np.nonzero(kept)
        return _Partials(np.column_stack([partials.x[rows], added_units]), work[kept], value[kept])
