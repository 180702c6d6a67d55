"""The best way to fill each window with whole units, when each unit of a class is charged a price.

A window rarely ends on a whole unit, and the time left over is what the LP relaxation cannot see. This is a
knapsack, searched class by class, for many windows at once. A partial filling is dropped once even a perfect use of
its remaining time could not beat its window's best. A filling's *value* is its revenue less the prices of its units.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints
from ...backends.budget import Budget
from .window_arrays import WindowArrays, inflow

_MOST_EXTENSIONS = 300_000
"""The most partial fillings made in one step."""
_WINDOWS_AT_A_TIME = 256
_FEW_PARTIALS = 300
"""So few are quicker extended than sorted."""


@dataclass(frozen=True)
class Fillings:
    """A row for each window."""

    x: Ints
    """Empty where no filling beats the known value."""
    bounds: Floats
    """No filling has a larger value."""


@dataclass(frozen=True)
class _Partials:
    """Fillings of the classes so far, one in each row."""

    window: Ints
    x: Ints
    work: Floats
    value: Floats
    hope: Floats

    def __getitem__(self, rows: Ints | Flags) -> _Partials:
        return _Partials(self.window[rows], self.x[rows], self.work[rows], self.value[rows], self.hope[rows])


def best_fillings(windows: WindowArrays, prices: Floats, known: Floats, width: int, budget: Budget) -> Fillings:
    """`prices` has one for each place. `known` has a value to beat for each window; the better it is, the less work.

    A window keeps at most `width` partial fillings. What it drops raises its bound instead.
    """
    found = None
    if len(windows) <= _WINDOWS_AT_A_TIME:
        found = _Knapsacks(windows, prices, known).solve(width, budget)
    if found:
        return found
    middle = len(windows) // 2
    halves = [best_fillings(windows[own], prices[own], known[own], width, budget) for own in np.s_[:middle, middle:]]
    return Fillings(np.vstack([half.x for half in halves]), np.concatenate([half.bounds for half in halves]))


def split_bounds(windows: WindowArrays, prices: Floats) -> Floats:
    """For each window, the most that a filling could be worth even if units could be split. This takes no search."""
    every_window = np.arange(len(windows))
    return _Outlook(windows, prices).value_left(0, every_window, np.zeros(len(windows))) + _rounding(windows, prices)


def _rounding(windows: WindowArrays, prices: Floats) -> Floats:
    most_revenue = windows.rho.max(axis=1) * windows.length
    rounding: Floats = 1e-12 * (most_revenue + (np.abs(prices) * windows.most).sum(axis=1))
    return rounding


class _Outlook:
    """What the rest of each window could be worth if units could be split, on a grid of times within it."""

    def __init__(self, windows: WindowArrays, prices: Floats) -> None:
        intervals = int(np.clip(20_000 // prices.size, 4, 32))
        self._interval = windows.length / intervals
        times = np.outer(self._interval, np.arange(intervals + 1))
        decay = np.exp(-windows.beta[:, None] * times)
        # flow[a, v]: the value earned in a unit of time while window v works on its class a.
        flow = windows.rho.T[:, :, None] * decay - windows.omega.T[:, :, None] * times
        flow -= (prices * windows.rates).T[:, :, None]
        flow[windows.most.T == 0] = 0
        # best_flow[a]: the best among classes a and later, and standing idle.
        with_idling = np.concatenate([flow, np.zeros_like(flow[:1])])
        best_flow = np.maximum.accumulate(with_idling[::-1])[::-1]
        # It is convex and falls, so both the trapezoid rule and interpolation overestimate its integral, as a bound
        # needs.
        self._worth_of_interval = (best_flow[:, :, 1:] + best_flow[:, :, :-1]) / 2 * self._interval[:, None]
        self._value_left = np.cumsum(self._worth_of_interval[:, :, ::-1], axis=2)[:, :, ::-1]
        self.least_loss_of_unit = (best_flow[:-1, :, 1:] - flow[:, :, :-1]).min(axis=2) / windows.rates.T
        """[a, v]: what a unit of class a takes from a hope, at least."""

    def value_left(self, a: int, window: Ints, work: Floats) -> Floats:
        """The most that classes a and later can add, after this much work."""
        intervals_done = work / self._interval[window]
        interval = np.minimum(intervals_done.astype(np.int64), self._value_left.shape[2] - 1)
        passed = np.minimum(intervals_done - interval, 1) * self._worth_of_interval[a][window, interval]
        value: Floats = self._value_left[a][window, interval] - passed
        return value


class _Knapsacks:
    def __init__(self, windows: WindowArrays, prices: Floats, known: Floats) -> None:
        self._windows = windows
        self._prices = prices
        self._outlook = _Outlook(windows, prices)
        self._rounding = _rounding(windows, prices)
        self._dropped_hopes = np.zeros(len(windows))

        alone = inflow(windows.rho, windows.omega, windows.beta[:, None], 0.0, windows.most / windows.rates)
        alone -= prices * windows.most
        self._best_values = np.maximum(np.maximum(alone.max(axis=1), known), 0.0)
        self._best_x = np.zeros_like(windows.most)
        beaten = np.flatnonzero(alone.max(axis=1) > np.maximum(known, 0.0))
        places = alone[beaten].argmax(axis=1)
        self._best_x[beaten, places] = windows.most[beaten, places]

    def solve(self, width: int, budget: Budget) -> Fillings | None:
        """None if the windows are too many to take together."""
        every_window = np.arange(len(self._windows))
        nothing = np.zeros(len(every_window))
        hopes = self._outlook.value_left(0, every_window, nothing)
        partials = _Partials(every_window, np.zeros((len(nothing), 0), dtype=np.int64), nothing, nothing, hopes)
        for a in budget.paced(range(self._windows.most.shape[1])):
            choices = self._most_useful_units(partials, a) + 1
            if choices.sum() > _MOST_EXTENSIONS:
                if len(self._windows) > 1:
                    return None
                partials = self._most_hopeful(partials, max(_MOST_EXTENSIONS // int(choices.max()), 1))
                choices = self._most_useful_units(partials, a) + 1
            partials = self._extended(partials, a, choices)
            if len(partials.window) > _FEW_PARTIALS:
                partials = self._most_hopeful(_undominated(partials, self._windows.length), width)
        return Fillings(self._best_x, np.maximum(self._best_values, self._dropped_hopes) + self._rounding)

    def _most_useful_units(self, partials: _Partials, a: int) -> Ints:
        """Each unit of a class below the best flow uses up some of the hope, which limits how many can help."""
        v = partials.window
        fitting = (self._windows.length[v] * (1 + 1e-13) - partials.work) * self._windows.rates[v, a]
        losses = self._outlook.least_loss_of_unit[a][v]
        spare_hope = partials.hope - self._best_values[v] + self._rounding[v]
        affordable = np.divide(spare_hope, losses, out=np.full(len(v), np.inf), where=losses > 0)
        units: Ints = np.clip(np.minimum(fitting, affordable), 0, self._windows.most[v, a]).astype(np.int64)
        return units

    def _most_hopeful(self, partials: _Partials, count: int) -> _Partials:
        """At most so many for each window."""
        if np.bincount(partials.window).max() <= count:
            return partials
        order = np.lexsort((-partials.hope, partials.window))
        windows = partials.window[order]
        ranks = np.arange(len(order)) - windows.searchsorted(windows)
        first_dropped = order[ranks == count]
        np.maximum.at(self._dropped_hopes, partials.window[first_dropped], partials.hope[first_dropped])
        return partials[order[ranks < count]]

    def _extended(self, partials: _Partials, a: int, choices: Ints) -> _Partials:
        """Each partial filling with 0, 1, ... units of class a, wherever that can still beat its window's best."""
        parents = np.repeat(np.arange(len(choices)), choices)
        units = np.arange(len(parents)) - (choices.cumsum() - choices)[parents]
        v = partials.window[parents]
        durations = units / self._windows.rates[:, a][v]
        starts = partials.work[parents]
        windows = self._windows
        revenues = inflow(windows.rho[:, a][v], windows.omega[:, a][v], windows.beta[v], starts, durations)
        value = partials.value[parents] + revenues - self._prices[:, a][v] * units
        work = starts + durations

        better = np.flatnonzero(value > self._best_values[v])
        np.maximum.at(self._best_values, v[better], value[better])
        best = better[value[better] == self._best_values[v[better]]]
        best = best[np.unique(v[best], return_index=True)[1]]
        self._best_x[v[best]] = 0
        self._best_x[v[best], : a + 1] = np.column_stack([partials.x[parents[best]], units[best]])

        hope = value + self._outlook.value_left(a + 1, v, work)
        kept = np.flatnonzero(hope > self._best_values[v])
        x = np.column_stack([partials.x[parents[kept]], units[kept]])
        return _Partials(v[kept], x, work[kept], value[kept], hope[kept])


def _undominated(partials: _Partials, lengths: Floats) -> _Partials:
    """Without those for which another of the same window is worth as much, after no more work."""
    # Whole minutes add up to the same time in many ways, which must not count as different for their rounding.
    work = np.rint(partials.work / lengths[partials.window] * 2.0**44)
    order = np.lexsort((-partials.value, work, partials.window))
    # Complex numbers compare by their real part first, so the running maximum starts afresh with each window.
    worth = partials.window[order] + 1j * partials.value[order]
    best_so_far = np.maximum.accumulate(worth)
    return partials[order[np.append(True, best_so_far[1:] != best_so_far[:-1])]]
