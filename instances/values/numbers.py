"""Numbers as the user meant them: 100 × 0.29 is 29, although the computer makes it 28.999999999999996."""

from __future__ import annotations

import math

ROUNDING = 1e-14
"""The relative error put down to binary arithmetic: some forty times that of one operation."""


def floor(value: float, size: float = 0.0) -> int:
    """Round down. `size` is the largest term that `value` was computed from, where that was a subtraction."""
    return math.floor(value + min(ROUNDING * max(abs(value), size), 0.25))


def ceil(value: float) -> int:
    return -floor(-value)


def divide_up(whole: int, part: int) -> int:
    """The quotient rounded up, exactly."""
    return -(-whole // part)


def exceeds(value: float, limit: float, size: float = 0.0) -> bool:
    """Whether `value` is above `limit` by more than rounding. `size` is as for `floor`."""
    return value > limit + ROUNDING * max(abs(limit), size)


def difference(first: float, second: float) -> float:
    """Of two amounts that are not negative, without the digits that are only their rounding."""
    if not first or not second:
        return first - second
    digits = -math.ceil(math.log10(ROUNDING * max(first, second)))
    return round(first - second, digits) + 0.0  # adding 0 turns −0 into 0


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, ... (times a power of ten) that reaches `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-12))


def plain(value: float) -> str:
    """A number as one would type it in a file."""
    return f"{value:.12g}"


def percent(part: float) -> str:
    """'12.5%' for 0.125."""
    return f"{100 * part:.6g}%"


def counted(number: float, noun: str) -> str:
    """'1 unit', '1,200 units'."""
    plural = "es" if noun.endswith("s") else "s"
    return f"{number:,.12g} {noun}{'' if number == 1 else plural}"
