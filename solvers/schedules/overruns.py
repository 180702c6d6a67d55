"""A solver's schedule may overrun a window by its tolerance. Such a schedule is mended, and not lost."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.schedules.units import UnitsModel
from ...formulation.schedules.windows import Window
from ..backends.outcome import Outcome


def solved_within_windows(units: UnitsModel, run: Callable[[], Outcome]) -> Outcome:
    """`run` solves the model. It is called again for as long as an overrun has to be barred."""
    outcome = run()
    while outcome.objective is not None and units.bar_overruns():
        outcome = run()
    return outcome


def trimmed(window: Window, x: Ints) -> Ints:
    """Without its last unit, if that overruns. This keeps a plan that is found just before the time ends."""
    if window.holds(x):
        return x
    shorter = x.copy()
    shorter[np.flatnonzero(x)[-1]] -= 1
    return shorter
