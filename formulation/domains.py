"""The quantities that one class's own rules allow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..instances import Instance
from ..instances.routes import supply
from ..instances.values.numbers import divide_up
from .arrays import Ints
from .timing import workable


@dataclass(frozen=True)
class Domain:
    """k = 0 if `may_close`; and k = low, low + lot, ..., high if low ≤ high."""

    may_close: bool
    low: int
    high: int
    lot: int

    @property
    def may_open(self) -> bool:
        return self.low <= self.high

    @property
    def most(self) -> int:
        """The largest k; 0 where the class cannot open."""
        return self.high if self.may_open else 0

    @property
    def size(self) -> int:
        return self.may_close + len(range(self.low, self.high + 1, self.lot))

    @property
    def ends(self) -> list[int]:
        closed = [0] if self.may_close else []
        return closed + sorted({self.low, self.high}) if self.may_open else closed

    def allows(self, k: int) -> bool:
        return self.may_close if k == 0 else k in range(self.low, self.high + 1, self.lot)

    def values(self) -> Ints:
        stop = max(self.high + 1, self.low)
        if not self.may_close:
            return np.arange(self.low, stop, self.lot)
        k = np.arange(self.low - self.lot, stop, self.lot)  # one entry more, to hold the 0 without a copy
        k[0] = 0
        return k


def reach(instance: Instance, i: int) -> int:
    """The most that class i could make under no rule at all: constraint (13)."""
    table = instance.classes[i].revenue_table
    units = supply(instance, i) if workable(instance, i) else 0
    return units if table is None else min(units, len(table) - 1)


@dataclass(frozen=True)
class Restriction:
    """What a rule asks of the quantity of one class."""

    class_number: int
    says: str
    """Without the class's name."""
    at_least: int = 0
    at_most: int | None = None
    if_any_at_least: int = 0
    multiple_of: int = 1


def domain_under(most: int, restrictions: Sequence[Restriction]) -> Domain:
    """Of a class that could make `most` units without them."""
    may_close = not any(own.at_least for own in restrictions)
    least = max([1, *(max(own.at_least, own.if_any_at_least) for own in restrictions)])
    most = min([most, *(own.at_most for own in restrictions if own.at_most is not None)])
    lot = math.lcm(*(own.multiple_of for own in restrictions))
    return Domain(may_close, low=divide_up(least, lot) * lot, high=most // lot * lot, lot=lot)


def corners(allowed: Sequence[Domain]) -> tuple[Ints, Ints]:
    """The ends of what the classes allow: 0, and the least and the most above it. Returns each one's class and k."""
    pairs = [(i, k) for i, own in enumerate(allowed) for k in own.ends]
    owners, k = np.array(pairs, dtype=np.int64).T
    return owners, k
