"""Prices that lie far from all others, as after a slip of the decimal point. One of them could decide a mean."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...formulation.arrays import Flags, Floats
from ...instances.errors import first_few
from ...instances.readers.prices.history import History, Prices
from ...instances.values.numbers import counted, plain

_LEAST_FACTOR = 5
_DEVIATIONS = 4.5
"""A stray is at least that factor from the trend, and also so many standard deviations in the logarithm."""
_MOST_STRAYS = 0.1
"""Of a class's prices, or else one. More than that are a part of the market."""
_FEWEST_PRICES = 4
"""Of three, any one could be the stray."""
_MOST_DATES = 100
_MEDIAN_DEVIATION = 0.6745
"""Of a normal distribution, in standard deviations."""


def without_strays(history: History) -> History:
    classes = {}
    set_aside = []
    for name, prices in history.classes.items():
        marked = list(zip(prices.points, _are_strays(prices).tolist(), strict=True))
        classes[name] = replace(prices, points=[point for point, is_stray in marked if not is_stray])
        set_aside += [f"{name} at {plain(price)} on {date}" for (date, price), is_stray in marked if is_stray]
    if not set_aside:
        return history
    strays = f"{counted(len(set_aside), 'stray price')}, over {_LEAST_FACTOR} times above or below the trend"
    return replace(history, classes=classes, notes=[*history.notes, f"set aside {strays}: {first_few(set_aside, 3)}"])


def _are_strays(prices: Prices) -> Flags:
    none = np.zeros(len(prices.points), dtype=bool)
    if len(prices.points) < _FEWEST_PRICES:
        return none
    days = np.array([float(date.toordinal()) for date, _ in prices.points])
    logarithms = np.log([price for _, price in prices.points])
    levels = logarithms - _robust_slope(days, logarithms) * (days - days[0])
    distances = np.abs(levels - np.median(levels))
    are_far: Flags = distances > max(math.log(_LEAST_FACTOR), _DEVIATIONS * np.median(distances) / _MEDIAN_DEVIATION)
    return are_far if are_far.sum() <= max(1, _MOST_STRAYS * len(days)) else none


def _robust_slope(days: Floats, logarithms: Floats) -> float:
    """Siegel's repeated median, of the dates' medians. Least squares would bend towards the very price in question."""
    dates, starts = np.unique(days, return_index=True)  # the points are in order of date
    if len(dates) < _FEWEST_PRICES:
        return 0.0
    step = math.ceil(len(dates) / _MOST_DATES)
    medians = np.array([np.median(own) for own in np.split(logarithms, starts[1:])[::step]])
    dates = dates[::step]
    others = ~np.eye(len(dates), dtype=bool)
    slopes = (medians[:, None] - medians)[others] / (dates[:, None] - dates)[others]
    return float(np.median(np.median(slopes.reshape(len(dates), -1), axis=1)))
