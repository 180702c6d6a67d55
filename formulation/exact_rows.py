"""A row on integers whose coefficients have more digits than a solver can see, as several rows in small whole numbers.

A solver takes 3 × 0.66666668 ≤ 2 for true in one place and for false in another. It then returns a plan that breaks the
row, or loses a good one and its bound with it. So the row is written out as in long addition. In base B, with whole
numbers h and d, each coefficient is a = h + l/B and the right-hand side is c = d + e/B. For integers x:

    Σ a x ≤ c      exactly when some integer carry t has      Σ h x + t ≤ d      and      Σ l x − B t ≤ e.

The second row is split in the same way, until its coefficients are whole too. Each row is then met, or missed by 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pyomo.environ as pyo

_BITS = 10
_BASE = 2**_BITS
"""Floats are binary, so nothing is rounded in this base. A solver's 1e-6 on each integer stays far below 1/B."""


def add_exact_row(model: Any, coefficients: Sequence[float], variables: Sequence[Any], at_most: Fraction) -> None:
    """The variables are integers from 0 to an upper bound. The rows join `model.exact`."""
    if not hasattr(model, "exact"):
        model.exact = pyo.ConstraintList()
        model.carry = pyo.VarList(domain=pyo.Integers)
    _, exponent = math.frexp(max(map(abs, coefficients), default=1.0))
    scale = 2.0 ** (_BITS - exponent)  # so that the largest coefficient fills its first digit
    rest = np.array(coefficients) * scale
    rest_of_side = at_most * Fraction(scale)
    most = np.array([variable.ub for variable in variables])

    carried_on = model.nothing  # Pyomo refuses a row without a variable
    while True:
        digits = rest.round()
        side = math.floor(rest_of_side)
        terms = pyo.quicksum(digit * x for digit, x in zip(digits.tolist(), variables, strict=True) if digit)
        remainders = rest - digits
        if not remainders.any():
            model.exact.add(terms - carried_on <= side)
            return
        carry = model.carry.add()
        carry.bounds = (
            math.floor(np.minimum(remainders, 0) @ most) - 1,
            math.ceil(np.maximum(remainders, 0) @ most) + 1,
        )
        model.exact.add(terms + carry - carried_on <= side)
        carried_on = _BASE * carry
        rest = remainders * _BASE
        rest_of_side = (rest_of_side - side) * _BASE
