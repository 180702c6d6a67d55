"""Between the fillings of windows, which the methods work with, and the batches of a schedule."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.schedules.windows import Window
from ...instances import Instance
from ..model import Candidate
from ..result import Batch

Filled = tuple[Window, Ints]
"""A window and its filling."""


def plan_of(instance: Instance, filled: Iterable[Filled]) -> Candidate:
    """In each window the classes run back to back, by falling ρ."""
    k = np.zeros(len(instance.classes), dtype=np.int64)
    schedule = []
    for window, x in filled:
        k[window.classes] += x
        changeovers = window.changeovers(x).tolist()
        for a in np.flatnonzero(x).tolist():
            batch = Batch(
                station=instance.stations[window.station].name,
                period=window.period + 1,
                class_name=instance.classes[window.classes[a]].name,
                units=int(x[a]),
                start=changeovers[a],
                end=changeovers[a + 1],
            )
            schedule.append(batch)
    return Candidate(k.tolist(), schedule)


def fillings_of(instance: Instance, schedule: Iterable[Batch], windows: Sequence[Window]) -> list[Ints]:
    """One for each of the windows."""
    units = {(batch.station, batch.period, batch.class_name): batch.units for batch in schedule}
    fillings = []
    for window in windows:
        station = instance.stations[window.station].name
        names = [instance.classes[i].name for i in window.classes]
        fillings.append(np.array([units.get((station, window.period + 1, name), 0) for name in names]))
    return fillings
