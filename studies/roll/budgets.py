"""What is left of a resource that is one total. Sums are exact, so a limit that a plan just meets is still met."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...instances import Instance, Resource
from ...instances.values.rounded_fractions import exact_fraction


class Left(NamedTuple):
    capacity: float | None
    minimum: float | None
    overtime_limit: float
    overtime_bought: float = 0.0
    excess: float = 0.0
    """What was used beyond even that."""


def left_of(instance: Instance, r: Resource, made: Sequence[int]) -> Left:
    used = sum(
        _as_typed(c.uses.get(r.name, 0.0)) * units + _as_typed(c.setup_uses.get(r.name, 0.0))
        for c, units in zip(instance.classes, made, strict=True)
        if units
    )
    capacity, minimum = (None if limit is None else _as_typed(limit) - used for limit in (r.capacity, r.minimum))
    if any(c.uses.get(r.name, 0.0) < 0 for c in instance.classes):
        # Later yields may repay what was overdrawn, so it stays as a debt, and no overtime is due yet.
        return Left(_float(capacity), _float(minimum), r.overtime_limit)

    still_needed = None if minimum is None else max(float(minimum), 0.0)
    if capacity is None or capacity >= 0:
        return Left(_float(capacity), still_needed, r.overtime_limit)
    overtime_limit = _as_typed(r.overtime_limit)
    bought = min(-capacity, overtime_limit)
    return Left(0.0, still_needed, float(overtime_limit - bought), float(bought), float(-capacity - bought))


def _as_typed(value: float) -> Fraction:
    return exact_fraction(value) or Fraction(repr(value))


def _float(value: Fraction | None) -> float | None:
    return None if value is None else float(value)
