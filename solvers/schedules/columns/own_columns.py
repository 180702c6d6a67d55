"""The columns of a master LP that stand for the variables of general rows."""

from __future__ import annotations

import math

import numpy as np

from ....formulation.arrays import Floats
from ....formulation.rules.shape import GeneralRows


def bounds_of(general: GeneralRows) -> tuple[Floats, Floats]:
    """The lower and the upper ones. The LP takes a whole variable for a continuous one."""
    return np.array([own.lower for own in general.variables]), np.array([own.upper for own in general.variables])


def best_total(gains: Floats, lower: Floats, upper: Floats, resolution: float) -> float:
    """The most that columns with these gains and bounds can earn.

    One without a bound has a gain of 0 at the LP's prices, or the LP would take more of it. What is left is rounding.
    """
    best = np.where(gains > 0, upper, lower)
    is_endless = np.isinf(best)
    if (np.abs(gains[is_endless]) > resolution).any():
        return math.inf
    return math.fsum(gains[~is_endless] * best[~is_endless])
