"""The whole fillings of a window that lie within a few units of an LP's, and what each is worth at the LP's prices."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Floats, Ints
from ....instances.values.numbers import ROUNDING
from .window_arrays import WindowArrays, inflow

_SPARE_PLACES = 3
"""Beside those that the LP uses. A unit of another length can fill the time that theirs leave."""
_MOST_PLACES = 12
"""That may move. Any others keep the LP's units, rounded."""
_MOST_FILLINGS = 3_000
_MOST_UNITS_MOVED = 8
_WHOLE = 1e-6


@dataclass(frozen=True)
class Nearby:
    """`x` and `values` have a row for each filling, the best first."""

    places: Ints
    """The only ones that have units in any of them."""
    x: Ints
    values: Floats

    def filling(self, row: int, width: int) -> Ints:
        """With an entry for each of the window's places."""
        x = np.zeros(width, dtype=np.int64)
        x[self.places] = self.x[row]
        return x


def nearby_fillings(windows: WindowArrays, v: int, mean: Floats, prices: Floats, most: Ints, straying: float) -> Nearby:
    """Of window v; there is always one. `mean` is the LP's filling, and no place gets more units than `most`.

    The prices hold only near the mean, so each unit away from it is charged the part `straying` of its revenue.
    """
    mean = np.minimum(mean, most)
    chosen = _places_in_turn(windows, v, mean, prices, most)
    places = np.sort(chosen)
    moving = places.searchsorted(chosen[:_MOST_PLACES])
    hours = 1 / windows.rates[v, places]
    room = windows.length[v] * (1 + ROUNDING)

    steps = _steps(len(moving))
    x = np.tile(_rounded(mean[places], hours, room), (len(steps), 1))
    x[:, moving] += steps
    is_allowed = ((x >= 0) & (x <= most[places])).all(axis=1)
    x = x[is_allowed & (x @ hours <= room)]

    durations = x * hours
    starts = np.cumsum(durations, axis=1) - durations
    revenues = inflow(windows.rho[v, places], windows.omega[v, places], windows.beta[v], starts, durations).sum(axis=1)
    charges = np.abs(x - mean[places]) @ (straying * windows.rho[v, places] * hours)
    values = revenues - x @ prices[places] - charges
    best_first = np.argsort(-values, kind="stable")
    return Nearby(places, x[best_first], values[best_first])


def _places_in_turn(windows: WindowArrays, v: int, mean: Floats, prices: Floats, most: Ints) -> Ints:
    """Those that the mean uses, the furthest from a whole number first; then the spare ones that earn most."""
    flow_at_middle = windows.rho[v] - windows.omega[v] * windows.length[v] / 2
    worth_of_time = np.where(most > 0, flow_at_middle - prices * windows.rates[v], -np.inf)
    is_used = mean > _WHOLE
    from_whole = np.abs(mean - mean.round())
    in_turn = np.lexsort((-worth_of_time, -from_whole * is_used, ~is_used))
    return in_turn[: min(np.count_nonzero(is_used) + _SPARE_PLACES, np.count_nonzero(most))]


def _rounded(mean: Floats, hours: Floats, room: float) -> Ints:
    """To the nearest whole units, but up only for as long as those fit."""
    x = np.floor(mean + _WHOLE).astype(np.int64)
    if x @ hours > room:  # by the LP's tolerance
        return np.maximum(x - 1, 0)
    largest_first = np.argsort(x - mean, kind="stable")
    fits = x @ hours + np.cumsum(hours[largest_first]) < room * (1 - _WHOLE)
    x[largest_first] += fits & (mean - x > 0.5)[largest_first]
    return x


@functools.cache
def _steps(places: int) -> Ints:
    """Every way to add or take away a few units in all, one in each row. With fewer places, more units may move."""
    steps = _steps_within(places, 0)
    for units in range(1, _MOST_UNITS_MOVED + 1):
        further = _steps_within(places, units)
        if len(further) > _MOST_FILLINGS:
            break
        steps = further
    return steps


def _steps_within(places: int, units: int) -> Ints:
    steps = np.zeros((1, 0), dtype=np.int64)
    changes = np.arange(-units, units + 1)
    for _ in range(places):
        rows, choices = np.nonzero(np.abs(steps).sum(axis=1)[:, None] + np.abs(changes) <= units)
        steps = np.column_stack([steps[rows], changes[choices]])
    return steps
