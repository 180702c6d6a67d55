"""What is left of a total, or of a week or month. Sums are exact, so a limit that a plan just meets is still met."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...formulation.arrays import Ints
from ...instances import Instance, Resource
from ...instances.instance import required_calendar
from ...instances.spans import amounts_in, open_periods_by_span, span_number
from ...instances.values.rounded_fractions import kept_as_it_is, typed_fraction
from ...solvers.verifier.balance import Balance


class Left(NamedTuple):
    capacity: float | None
    minimum: float | None
    overtime_limit: float
    overtime_bought: float = 0.0
    excess: float = 0.0
    """What was used beyond even that."""


def left_of(instance: Instance, r: Resource, made: Sequence[int]) -> Left:
    """Of one total."""
    used = _used(instance, r, made)
    capacity, minimum = (None if limit is None else typed_fraction(limit) - used for limit in (r.capacity, r.minimum))
    if _is_yielded(instance, r):
        # Later yields may repay what was overdrawn, so it stays as a debt, and no overtime is due yet.
        return Left(_float(capacity), _float(minimum), r.overtime_limit)

    still_needed = None if minimum is None else _float(max(minimum, Fraction(0)))
    if capacity is None or capacity >= 0:
        return Left(_float(capacity), still_needed, r.overtime_limit)
    overtime_limit = typed_fraction(r.overtime_limit)
    bought = min(-capacity, overtime_limit)
    return Left(
        0.0, still_needed, kept_as_it_is(float(overtime_limit - bought)), float(bought), float(-capacity - bought)
    )


class WeeksSoFar:
    """Of a resource that is counted by the week or month. The *present* one holds the new instance's first period."""

    def __init__(self, instance: Instance, r: Resource, made: Ints) -> None:
        """`made` has a column for each period that has passed."""
        assert r.per is not None
        self._instance = instance
        self._r = r
        self._per = r.per
        calendar = required_calendar(instance)
        self._numbering = calendar.numbering
        elapsed = made.shape[1]
        self._made: dict[int, Ints] = {}
        for t in range(elapsed):
            number = span_number(self._numbering, r.per, t + 1)
            self._made[number] = self._made.get(number, 0) + made[:, t]
        self.present = span_number(self._numbering, r.per, elapsed + 1)
        self.is_begun = self.present in self._made
        self.goes_on = any(t >= elapsed for t in open_periods_by_span(calendar, r.per).get(self.present, ()))
        """Whether it has an open period left. Its overtime is then not yet due."""

    def overtime_bought(self) -> Iterator[float]:
        r = self._r
        if r.capacity is None:
            return
        over = [number for number in self._made if number != self.present or not self.goes_on]
        uses = np.array([c.uses.get(r.name, 0.0) for c in self._instance.classes])
        for number, capacity in zip(over, self._amounts(over, r.capacity, r.capacity_in), strict=True):
            yield Balance.of((uses * self._made[number]).tolist()).overtime(r, capacity)

    def left(self) -> Left:
        """Of the present one. A capacity below 0 is a debt, which its overtime or its yields have to repay."""
        r = self._r
        used = _used(self._instance, r, self._made[self.present].tolist()) if self.is_begun else 0
        capacity, minimum = (
            None if usual is None else typed_fraction(self._amounts([self.present], usual, exceptions)[0]) - used
            for usual, exceptions in ((r.capacity, r.capacity_in), (r.minimum, r.minimum_in))
        )
        if _is_yielded(self._instance, r):
            return Left(_float(capacity), _float(minimum), r.overtime_limit)
        excess = Fraction(0) if capacity is None else max(-capacity - typed_fraction(r.overtime_limit), Fraction(0))
        still_needed = None if minimum is None else _float(max(minimum, Fraction(0)))
        return Left(
            None if capacity is None else _float(capacity + excess), still_needed, r.overtime_limit, 0.0, float(excess)
        )

    def _amounts(self, numbers: list[int], usual: float, exceptions: Mapping[str, float]) -> list[float]:
        return amounts_in(self._numbering, self._per, numbers, usual, exceptions)


def _used(instance: Instance, r: Resource, made: Sequence[int]) -> Fraction | int:
    return sum(
        typed_fraction(c.uses.get(r.name, 0.0)) * units + typed_fraction(c.setup_uses.get(r.name, 0.0))
        for c, units in zip(instance.classes, made, strict=True)
        if units
    )


def _is_yielded(instance: Instance, r: Resource) -> bool:
    return any(c.uses.get(r.name, 0.0) < 0 for c in instance.classes)


def _float(value: Fraction | None) -> float | None:
    return None if value is None else kept_as_it_is(float(value))
