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
from ..timing import CarryOver, Rhythm


def revenue(rhythm: Rhythm | CarryOver, price: float, beta: float, k: int) -> float:
    if isinstance(rhythm, CarryOver):
        return float(_carried_over(rhythm, price, beta, np.array([k]))[0])
    return float(_revenue(rhythm, price, beta, k, min(k, rhythm.head), math))


def revenues(rhythm: Rhythm | CarryOver, price: float, beta: float, k: Ints) -> Floats:
    """For many k at once."""
    if isinstance(rhythm, CarryOver):
        return _carried_over(rhythm, price, beta, k)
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


def _carried_over(rhythm: CarryOver, price: float, beta: float, k: Ints) -> Floats:
    """Under the timing "resume", one geometric series for each run of evenly spaced units.

    A unit takes m whole shifts and a rest ρ, with 0 < ρ ≤ U. So it ends 1/μ + m (T − U) after the unit before, and
    one night later whenever the rests have filled another window. Run s ends with unit ⌊((s + 1) U − wait) / ρ⌋.
    For a job that fits in a shift, the runs are the windows.
    """
    shifts = rhythm.shifts
    night = shifts.period - shifts.operating
    wait, duration = rhythm.without_rounding()
    rest = math.fmod(duration, shifts.operating) or shifts.operating
    spacing = 1 / rhythm.rate + night * round((duration - rest) / shifts.operating)

    most = float(k.max(initial=0))
    run = np.arange(math.floor((wait + most * rest) / shifts.operating) + 2)
    last_unit = np.minimum(np.floor(((run + 1) * shifts.operating - wait) / rest), most)
    units_before = np.append(0.0, last_unit[:-1])
    first_end = shifts.start(shifts.first) + (units_before + 1) * spacing + run * night
    first_value = price * np.exp(-beta * first_end)
    whole_runs = first_value * geometric(beta * spacing, last_unit - units_before, np)

    own = last_unit.searchsorted(k)
    earlier_runs = np.append(0.0, np.cumsum(whole_runs))[own]
    return np.asarray(earlier_runs + first_value[own] * geometric(beta * spacing, k - units_before[own], np))
