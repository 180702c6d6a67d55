"""The revenue of k units in closed form: equations (6) to (11), corrected.

The paper prints T − U + (R − 1) in (10) to (12) where (5) requires the product (T − U)(R − 1). With the product,
the last period starts at L + (R − 1)(T − U + S/μ), which is the form used here.
"""

from __future__ import annotations

import math

from ..timing import Rhythm


def geometric(step: float, terms: int) -> float:
    """Σ exp(−step × n) over n = 0..terms−1. expm1 keeps it accurate as step approaches 0."""
    return math.expm1(-step * terms) / math.expm1(-step) if step else float(terms)


def revenue(rhythm: Rhythm, price: float, beta: float, k: int) -> float:
    def batch(start: float, units: int) -> float:  # (6) to (8)
        return price * math.exp(-beta * (start + 1 / rhythm.rate)) * geometric(beta / rhythm.rate, units)

    if k <= rhythm.head:
        return batch(rhythm.lead, k)
    full, rest = divmod(k - rhythm.head, rhythm.batch)
    first = batch(rhythm.lead, rhythm.head)  # (6)
    middle = batch(rhythm.second_start, rhythm.batch) * geometric(beta * rhythm.cycle, full)  # with `first`, (9)
    last = batch(rhythm.second_start + full * rhythm.cycle, rest)  # (10)
    return first + middle + last  # (11)
