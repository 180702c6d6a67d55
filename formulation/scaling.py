"""Rows restated in units that a solver's absolute tolerances can tell apart, whatever units the user chose."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..instances import Instance
from ..instances.numbers import ceil, floor
from ..instances.routes import supplies
from .arrays import Floats, Ints
from .limits import Limit, PeriodLimits, period_limits, shared_limits

_LARGEST_WHOLE = 1e6


def scaled_limits(instance: Instance) -> list[Limit]:
    most = np.array(supplies(instance))
    return [scaled(limit, most) for limit in shared_limits(instance)]


def scaled_period_limits(instance: Instance) -> PeriodLimits:
    return _restated_by_period(instance, scaled)


def _restated_by_period(instance: Instance, restate: Callable[[Limit, Ints], Limit]) -> PeriodLimits:
    most = np.array(supplies(instance))
    limits = period_limits(instance)
    restated = {limit: restate(limit, most) for limit in {limit for own in limits.values() for limit in own}}
    return {t: [restated[limit] for limit in own] for t, own in limits.items()}


def scaled(limit: Limit, most: Ints) -> Limit:
    """The same rule, for plans with k ≤ most.

    Amounts that are multiples of one step, as typed decimals are, become whole numbers. Every plan's use is then
    whole too, so the limit can be rounded, and no tolerance lets a plan slip past it.
    """
    sizes = np.unique(np.abs(np.concatenate([limit.per_unit, limit.per_open])))
    sizes = sizes[sizes > 0]
    step = _common_step(sizes) if len(sizes) else 1.0
    unit = step or math.sqrt(sizes[0] * sizes[-1])
    per_unit = limit.per_unit / unit
    per_open = limit.per_open / unit
    if step:
        per_unit = per_unit.round()
        per_open = per_open.round()

    # A limit far beyond any plan's use would only strain the solver.
    out_of_reach = 1.001 * float(np.abs(per_unit) @ most + per_open.sum()) + 1
    amount = float(np.clip(limit.amount / unit, -out_of_reach, out_of_reach))
    ceiling = float(np.clip(limit.ceiling / unit, -out_of_reach, out_of_reach))
    if step:
        ceiling = floor(ceiling) if limit.at_most else ceil(ceiling)

    cost = limit.overtime_cost * unit
    has_paid_overtime = amount < ceiling and limit.overtime_limit and cost
    if not has_paid_overtime:
        amount = ceiling
        cost = 0.0
    return replace(
        limit, per_unit=per_unit, per_open=per_open, amount=amount, overtime_limit=ceiling - amount, overtime_cost=cost
    )


def _common_step(sizes: Floats) -> float | None:
    """The largest number that divides all the sorted sizes, unless it is tiny beside them."""
    parts = 1  # how many steps make the smallest size
    for ratio in (sizes / sizes[0]).tolist():
        steps = ratio * parts
        if abs(steps - round(steps)) > 1e-15 * ratio * parts:
            fraction = Fraction(ratio).limit_denominator(int(_LARGEST_WHOLE))
            if abs(fraction - ratio) > 1e-15 * ratio:
                return None
            parts = math.lcm(parts, fraction.denominator)
        if parts * ratio > _LARGEST_WHOLE:
            return None
    return float(sizes[0] / parts)


def readable_limits(instance: Instance) -> list[Limit]:
    """The rows in the user's own units, except where those would mislead a solver."""
    most = np.array(supplies(instance))
    return [_readable(limit, most) for limit in shared_limits(instance)]


def readable_period_limits(instance: Instance) -> PeriodLimits:
    return _restated_by_period(instance, _readable)


def _readable(limit: Limit, most: Ints) -> Limit:
    return limit if _is_tame(limit) else scaled(limit, most)


def _is_tame(limit: Limit) -> bool:
    sizes = np.abs(np.concatenate([limit.per_unit, limit.per_open]))
    sizes = sizes[sizes != 0]
    return bool(np.all((sizes >= 1e-3) & (sizes <= 1e7))) and abs(limit.amount) < 1e15
