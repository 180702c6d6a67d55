"""Parallel lines through the logarithms of some classes' prices: one slope for all, and an intercept for each.

With y = ln price and t in weeks, and each class's means taken off both, the slope is Σ t y / Σ t².

The sales of one date share that day's market, so they are not so many independent points. With a variance τ² for a
date's level and σ² for a sale about it, the slope's variance is (τ² Σ_dates (Σ t)² + σ² Σ t²) / (Σ t²)². Its degrees of
freedom go by the dates. With equally many sales on each, that is a regression on the dates' means.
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
    mean_prices: list[float]
    """For each class, at t = 0. The line itself gives the geometric mean, which is lower, and plans add prices up."""
    r_squared: float
    """Of each date's mean. Scatter among the sales of one day is no fault of the curve."""
    daily_scatter: float
    """The standard deviation of y among the sales of one class on one day."""


def parallel_lines(classes: Sequence[tuple[Floats, Floats]]) -> Lines | None:
    """Each class is its t and its y. None if the dates are too few to say anything of the slope's error."""
    from scipy.special import stdtrit  # Student's t, without the second that scipy.stats takes to import

    dates = np.concatenate([weeks for weeks, _ in classes])
    dates_of_classes = sum(len(np.unique(weeks)) for weeks, _ in classes)
    freedom = min(len(np.unique(dates)) - 2, dates_of_classes - len(classes) - 1)
    if freedom < 1:
        return None

    t = np.concatenate([weeks - weeks.mean() for weeks, _ in classes])
    y = np.concatenate([_centred(logarithms) for _, logarithms in classes])
    slope = float(t @ y / (t @ t))
    daily_means = np.concatenate([_daily_means(weeks, _centred(logarithms)) for weeks, logarithms in classes])
    between_days = float(daily_means @ daily_means)
    return Lines(
        slope=slope,
        margin=_standard_error(dates, t, y - slope * t, freedom) * float(stdtrit(freedom, 0.975)),
        mean_prices=[_mean_price(logarithms - slope * weeks) for weeks, logarithms in classes],
        r_squared=min(slope**2 * float(t @ t) / between_days, 1.0) if between_days else float(not y.any()),
        daily_scatter=math.sqrt(np.sum((y - daily_means) ** 2) / max(len(t) - dates_of_classes, 1)),
    )


def _standard_error(dates: Floats, t: Floats, residuals: Floats, freedom: int) -> float:
    _, date_of_point, sales = np.unique(dates, return_inverse=True, return_counts=True)
    means = np.bincount(date_of_point, residuals) / sales
    of_a_mean = float(means @ means) / freedom
    if not of_a_mean:
        return 0.0
    of_a_sale = float(np.sum((residuals - means[date_of_point]) ** 2)) / max(len(t) - len(sales), 1)  # σ²
    # The sales cannot account for more than all of the scatter between the dates.
    of_a_sale = min(of_a_sale, of_a_mean / float(np.mean(1 / sales)))
    of_a_level = max(of_a_mean - of_a_sale * float(np.mean(1 / sales)), 0.0)  # τ²
    t_by_date = np.bincount(date_of_point, t)
    return math.sqrt(of_a_level * (t_by_date @ t_by_date) + of_a_sale * (t @ t)) / float(t @ t)


def _mean_price(logarithms: Floats) -> float:
    """Infinite where a steep rise is carried far."""
    with np.errstate(over="ignore"):
        return float(np.exp(logarithms).mean())


def _centred(values: Floats) -> Floats:
    """Equal values give exactly 0, which their mean's rounding would spoil."""
    shifted: Floats = values - values[0]
    return shifted - float(shifted.mean())


def _daily_means(weeks: Floats, values: Floats) -> Floats:
    """For each point, the mean of its date."""
    _, date_of_point, counts = np.unique(weeks, return_inverse=True, return_counts=True)
    means: Floats = (np.bincount(date_of_point, values) / counts)[date_of_point]
    return means
