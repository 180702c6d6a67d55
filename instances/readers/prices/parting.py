"""Whether the few values of an unread column part a class's prices, as "New" and "Used" do."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

_MOST_POINTS = 5000
_CHANCE = 0.01
_LEAST_CHANGE = 0.2
"""As a part of the rate."""
_ROUNDING = 1e-9


class Point(NamedTuple):
    name: str
    day: int
    price: float


def changes_the_fit(points: Sequence[Point], values: Sequence[str]) -> bool:
    """Whether a level for each value, in place of one for each class, matters and is no work of chance (an F-test)."""
    from scipy.special import fdtrc

    step = math.ceil(len(points) / _MOST_POINTS)
    points, values = points[::step], values[::step]
    classes = _numbered([point.name for point in points])
    parts = _numbered([(point.name, value) for point, value in zip(points, values, strict=True)])
    class_count, part_count = classes.max() + 1, parts.max() + 1
    added_levels, spare_points = part_count - class_count, len(points) - part_count - class_count
    if added_levels < 1 or spare_points < 1:
        return False
    slopes, errors = _lines(points, classes, levels=classes)
    slopes_apart, errors_apart = _lines(points, classes, levels=parts)
    explained, left = max(errors - errors_apart, 0), errors_apart + _ROUNDING
    chance = fdtrc(added_levels, spare_points, (explained / added_levels) / (left / spare_points))
    moves_the_rate = np.abs(slopes_apart - slopes).mean() > _LEAST_CHANGE * np.abs(slopes).mean()
    return bool(chance < _CHANCE and (moves_the_rate or explained > left))


def _numbered(keys: Sequence[Hashable]) -> np.ndarray:
    """Equal keys get the same number, from 0 on."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _lines(points: Sequence[Point], classes: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, float]:
    """Least squares on the logarithms, with a slope for each class: each point's slope, and the squared errors."""

    def centred(figures: np.ndarray) -> np.ndarray:
        return np.asarray(figures - (np.bincount(levels, figures) / np.bincount(levels))[levels])

    days = centred(np.array([point.day for point in points]))
    logarithms = centred(np.log([point.price for point in points]))
    slopes = (np.bincount(classes, days * logarithms) / (np.bincount(classes, days * days) + _ROUNDING))[classes]
    return slopes, float(np.square(logarithms - slopes * days).sum())
