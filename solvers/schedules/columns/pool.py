"""The fillings that a master LP has as its last columns."""

from __future__ import annotations

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints

_FILLINGS_A_WINDOW = 8
"""On average. With more, the worst are dropped."""


class FillingPool:
    """`window`, `units` and `revenues` have a row for each filling, in the order of the LP's columns."""

    def __init__(self, window_count: int, width: int) -> None:
        self.window = np.zeros(0, dtype=np.int64)
        self.units = np.zeros((0, width), dtype=np.int64)
        self.revenues = np.zeros(0)
        self._most = _FILLINGS_A_WINDOW * window_count + 200
        self._known: set[tuple[int, bytes]] = set()

    def __len__(self) -> int:
        return len(self.window)

    @property
    def is_crowded(self) -> bool:
        return len(self) > self._most

    def new_among(self, windows: Ints, units: Ints) -> tuple[Ints, Ints]:
        """Those of these fillings that are neither empty nor in the pool."""
        is_unknown = np.array([key not in self._known for key in _keys(windows, units)], dtype=bool)
        is_new = is_unknown & units.any(axis=1)
        return windows[is_new], units[is_new]

    def add(self, windows: Ints, units: Ints, revenues: Floats) -> None:
        self._known.update(_keys(windows, units))
        self.window = np.concatenate([self.window, windows])
        self.units = np.vstack([self.units, units])
        self.revenues = np.concatenate([self.revenues, revenues])

    def drop_worst(self, losses: Floats, resolution: float) -> Flags:
        """Down to half of what it may hold. `losses` says how far each filling lies below its window's best.

        A loss within the resolution is none, so the fillings that the LP uses stay. Returns which were dropped.
        """
        half = self._most // 2
        dropped: Flags = losses > max(np.partition(losses, half)[half], resolution)
        self._known.difference_update(_keys(self.window[dropped], self.units[dropped]))
        self.window = self.window[~dropped]
        self.units = self.units[~dropped]
        self.revenues = self.revenues[~dropped]
        return dropped


def _keys(windows: Ints, units: Ints) -> list[tuple[int, bytes]]:
    return [(v, own.tobytes()) for v, own in zip(windows.tolist(), units, strict=True)]
