"""The revenue of k units in closed form: equations (6) to (11), corrected.

The paper prints T − U + (R − 1) in (10) to (12) where (5) requires the product (T − U)(R − 1). With the product,
the last period starts at L + (R − 1)(T − U + S/μ), which is the form used here.
"""

from __future__ import annotations

import math
from types import ModuleType
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..timing import Rhythm


def revenue(rhythm: Rhythm, price: float, beta: float, k: int) -> float:
    return float(_revenue(rhythm, price, beta, k, min(k, rhythm.head), math))


def revenues(rhythm: Rhythm, price: float, beta: float, k: Ints) -> Floats:
    """For many k at once."""
    return np.asarray(_revenue(rhythm, price, beta, k, np.minimum(k, rhythm.head), np))


def geometric(step: float, terms: Any, maths: ModuleType = math) -> Any:
    """Σ exp(−step × n) over n = 0..terms−1. expm1 keeps it accurate as step approaches 0."""
    return maths.expm1(-step * terms) / math.expm1(-step) if step else 1.0 * terms


def _revenue(rhythm: Rhythm, price: float, beta: float, k: Any, in_first_period: Any, maths: ModuleType) -> Any:
    """`maths` is NumPy for arrays, and `math` for one number, where it is several times quicker."""

    def batch(start: Any, units: Any) -> Any:  # (6) to (8)
        return price * maths.exp(-beta * (start + 1 / rhythm.rate)) * geometric(beta / rhythm.rate, units, maths)

    first = batch(rhythm.lead, in_first_period)  # (6)
    if rhythm.stalled:
        return first
    full_periods, rest = divmod(k - in_first_period, rhythm.batch)
    # Equation (9) is `first` and `middle` together.
    middle = batch(rhythm.second_start, rhythm.batch) * geometric(beta * rhythm.cycle, full_periods, maths)
    last = batch(rhythm.second_start + full_periods * rhythm.cycle, rest)  # (10)
    return first + middle + last  # (11)
