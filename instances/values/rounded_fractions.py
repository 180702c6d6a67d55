"""Fractions that were saved as decimals. A sheet's CSV has 20 minutes as 0.333333333 hours.

Three such units would leave a sliver of an hour unused, and three of 0.666666667 would not fit in two hours. So the
digits must be read as the fraction, or the plan is not the one that the planner asked for.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .numbers import ROUNDING

FEWEST_DIGITS = 7
"""Significant ones, or decimals. A shorter number may well have been typed, and meant, as it stands."""
_PARTS_OF_AN_HOUR = (60, 3600)
_MOST_CHANCE = Fraction(1, 100)
"""That a number of so many digits looks like a rounded fraction by accident. 1234.567 may be 1234 h 34 min, or not."""
_LARGEST_DENOMINATOR = 100_000
"""Of a fraction that is worth showing as one."""


@functools.lru_cache(maxsize=4096)  # a plant has few different times, each many times over
def as_meant(value: float) -> float:
    """Minutes or seconds over an hour, or an hour over those, if the value is that, rounded. Otherwise the value."""
    if value < 0:
        return -as_meant(-value)
    typed, last_place, digits = _as_typed(value)
    if digits < FEWEST_DIGITS:
        return value
    for fraction, spacing in _nearest_times_and_rates(typed):
        if abs(fraction - typed) <= last_place / 2 and last_place <= _MOST_CHANCE * spacing:
            return float(fraction)
    return value


def kept_as_it_is(value: float) -> float:
    """For a figure that we have worked out exactly: itself; or, if that would be read as a fraction, the next float."""
    return value if as_meant(value) == value else math.nextafter(value, math.inf)


def widened(value: np.floating[Any]) -> float:
    """What a float of few bits stands for. In 32 bits, 0.1 is 0.100000001, and 500 of those would not fit in 50."""
    fraction = as_meant(float(f"{value:.{FEWEST_DIGITS}g}")) if np.isfinite(value) else math.nan
    return fraction if type(value)(fraction) == value else float(str(value))


def _as_typed(value: float) -> tuple[Fraction, Fraction, int]:
    """Its shortest decimal, the worth of that one's last place, and its significant digits or decimals, if more."""
    decimal = Decimal(repr(value)).normalize(Context(prec=17))  # the host's own context may have fewer digits
    _, significant, exponent = decimal.as_tuple()
    return Fraction(decimal), Fraction(10) ** int(exponent), max(len(significant), -int(exponent))


def _nearest_times_and_rates(value: Fraction) -> Iterator[tuple[Fraction, Fraction]]:
    """Each with its distance from the next of its kind."""
    for parts in _PARTS_OF_AN_HOUR:
        if taken := round(value * parts):
            yield Fraction(taken, parts), Fraction(1, parts)
        if taken := round(parts / value):
            yield Fraction(parts, taken), Fraction(parts, taken) - Fraction(parts, taken + 1)


def exact_fraction(value: float) -> Fraction | None:
    """The simple fraction that the value is, where decimals cannot write it: 5/12 for 0.41666…."""
    fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    ends_in_decimals = 10**20 % fraction.denominator == 0
    is_no_accident = abs(value) * fraction.denominator**2 < 1e12
    return fraction if float(fraction) == value and is_no_accident and not ends_in_decimals else None


def typed_fraction(value: float) -> Fraction:
    """Exactly what the user typed: 1/10 for 0.1, and 5/12 for 0.41666…."""
    return exact_fraction(value) or Fraction(repr(value))


@functools.lru_cache(maxsize=4096)
def missed_fraction(value: float) -> Fraction | None:
    """A simple fraction that the value seems to stand for, but is not read as: 7/11 for 0.6363636, 2/3 for 0.666666."""
    typed, last_place, digits = _as_typed(value)
    if digits < FEWEST_DIGITS - 1:
        return None
    fraction = typed.limit_denominator(60)
    # About q² fractions from 0 to 1 have a denominator up to q.
    is_no_accident = last_place * fraction.denominator**2 <= _MOST_CHANCE / 5
    is_near = abs(fraction - typed) < 3 * last_place and abs(fraction - typed) > ROUNDING * abs(value)
    return fraction if fraction and is_near and is_no_accident else None
