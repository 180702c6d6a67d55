"""Columns that let a master LP split units: for each place, its window spent wholly on that class.

A mean of these is any use of the window's time. So one solve gives prices for which whole fillings would take many
rounds. Their bound is weaker, since they cannot see the time that is left at a window's end.
"""

from __future__ import annotations

import numpy as np

from ....formulation.arrays import Flags, Floats
from .window_arrays import WindowArrays, inflow

MANY_PLACES = 35
"""With more classes, some mix of them fills a window nearly exactly, and the search for that is slow."""


class SplitColumns:
    """`window`, `place`, `units` and `revenues` have an entry for each column."""

    def __init__(self, windows: WindowArrays, is_split: Flags) -> None:
        self._shape = windows.most.shape
        self.window, self.place = np.nonzero((windows.most > 0) & is_split[:, None])
        own = (self.window, self.place)
        length = windows.length[self.window]
        self.units = windows.rates[own] * length
        self.revenues = inflow(windows.rho[own], windows.omega[own], windows.beta[self.window], 0.0, length)

    def __len__(self) -> int:
        return len(self.window)

    def mean_fillings(self, weights: Floats) -> Floats:
        """A row for each window, from a weight for each column."""
        x = np.zeros(self._shape)
        x[self.window, self.place] = np.maximum(weights, 0) * self.units
        return x


def has_many_places(windows: WindowArrays) -> Flags:
    is_wide: Flags = np.count_nonzero(windows.most, axis=1) > MANY_PLACES
    return is_wide
