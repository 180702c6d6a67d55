"""Between the fillings of windows, which the methods work with, and the batches of a schedule."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.schedules.windows import Window
from ...instances import Instance
from ...instances.instance import class_numbers, stations_of
from ..model import Candidate
from ..result import Batch

Filled = tuple[Window, Ints]
"""A window and its filling."""


def plan_of(instance: Instance, filled: Iterable[Filled]) -> Candidate:
    """In each window the classes run back to back, in its own order. The batches come station by station."""
    k = np.zeros(len(instance.classes), dtype=np.int64)
    schedule = []
    for window, x in sorted(filled, key=lambda pair: (pair[0].station, pair[0].period)):
        k[window.classes] += x
        changeovers = window.changeovers(x).tolist()
        for a in np.flatnonzero(x).tolist():
            batch = Batch(
                station=stations_of(instance)[window.station].name,
                period=window.period + 1,
                class_name=instance.classes[window.classes[a]].name,
                units=int(x[a]),
                start=changeovers[a],
                end=changeovers[a + 1],
            )
            schedule.append(batch)
    return Candidate(k.tolist(), schedule)


def fillings_of(instance: Instance, schedule: Iterable[Batch], windows: Sequence[Window]) -> list[Ints]:
    """One for each of the windows. Batches that have no place in them are left out."""
    units: Counter[tuple[str, int, int]] = Counter()
    for batch in schedule:
        units[batch.station, batch.period - 1, class_numbers(instance)[batch.class_name]] += batch.units
    fillings = []
    for window in windows:
        station = stations_of(instance)[window.station].name
        fillings.append(np.array([units[station, window.period, i] for i in window.classes.tolist()], dtype=np.int64))
    return fillings


def fillings_by_class(instance: Instance, schedule: Iterable[Batch], windows: Sequence[Window]) -> Ints:
    """The same with a row for each of the windows, and a column for each class."""
    units = np.zeros((len(windows), len(instance.classes)), dtype=np.int64)
    for v, filling in enumerate(fillings_of(instance, schedule, windows)):
        units[v, windows[v].classes] = filling
    return units
