"""Parallel lines through the logarithms of some classes' prices: one slope for all, and an intercept for each.

With y = ln price and t in weeks, and each class's means taken off both, the slope is Σ t y / Σ t².
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Floats


@dataclass(frozen=True)
class Lines:
    slope: float
    margin: float
    """Half the width of the slope's 95% interval."""
    intercepts: list[float]
    r_squared: float
    """Of each date's mean. Scatter among the sales of one day is no fault of the curve."""
    daily_scatter: float
    """The standard deviation of y among the sales of one class on one day."""


def parallel_lines(classes: Sequence[tuple[Floats, Floats]]) -> Lines | None:
    """Each class is its t and its y. None if the points are too few to say anything of the slope's error."""
    from scipy.special import stdtrit  # Student's t, without the second that scipy.stats takes to import

    t = np.concatenate([weeks - weeks.mean() for weeks, _ in classes])
    y = np.concatenate([_centred(logarithms) for _, logarithms in classes])
    dates = sum(len(np.unique(weeks)) for weeks, _ in classes)
    if dates < len(classes) + 2:
        return None

    slope = float(t @ y / (t @ t))
    freedom = len(t) - len(classes) - 1
    standard_error = math.sqrt(np.sum((y - slope * t) ** 2) / freedom / (t @ t))
    daily_means = np.concatenate([_daily_means(weeks, _centred(logarithms)) for weeks, logarithms in classes])
    between_days = float(daily_means @ daily_means)
    return Lines(
        slope=slope,
        margin=standard_error * float(stdtrit(freedom, 0.975)),
        intercepts=[float(logarithms.mean() - slope * weeks.mean()) for weeks, logarithms in classes],
        r_squared=min(slope**2 * float(t @ t) / between_days, 1.0) if between_days else float(not y.any()),
        daily_scatter=math.sqrt(np.sum((y - daily_means) ** 2) / max(len(t) - dates, 1)),
    )


def _centred(values: Floats) -> Floats:
    """Equal values give exactly 0, which their mean's rounding would spoil."""
    shifted: Floats = values - values[0]
    return shifted - float(shifted.mean())


def _daily_means(weeks: Floats, values: Floats) -> Floats:
    """For each point, the mean of its date."""
    _, date_of_point, counts = np.unique(weeks, return_inverse=True, return_counts=True)
    means: Floats = (np.bincount(date_of_point, values) / counts)[date_of_point]
    return means
