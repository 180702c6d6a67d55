"""Rows restated in units that a solver's absolute tolerances can tell apart, whatever units the user chose."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..instances import Instance
from ..instances.keys import once_for_each_instance
from ..instances.routes import supplies
from ..instances.values.numbers import ROUNDING, ceil, floor
from .arrays import Floats, Ints
from .limits import Limit
from .rules.catalogue import limits_in, linking_rules
from .rules.shape import Made, Opened, Row, Rule, Term

_LARGEST_WHOLE = 1e6
_LARGEST_SAFE = 1e5
"""A solver takes 2.999999 for 3. Times a larger coefficient, that could let a plan slip past its limit by a step."""


@once_for_each_instance
def scaled_rules(instance: Instance) -> list[Rule]:
    """The `linking_rules`, one for one."""
    return _in_other_units(instance, scaled, scaled_row)


def scaled_limits(instance: Instance) -> list[Limit]:
    return limits_in(scaled_rules(instance))


def _in_other_units(
    instance: Instance, of_limit: Callable[[Limit, Ints], Limit], of_row: Callable[[Row, Ints], Row]
) -> list[Rule]:
    most = np.array(supplies(instance))

    def restated(rule: Rule) -> Rule:
        limits = {limit: of_limit(limit, most) for limit in set(rule.all_limits)}
        return replace(
            rule,
            limits=[limits[limit] for limit in rule.limits],
            spans=[span._replace(limit=limits[span.limit]) for span in rule.spans],
            rows=[of_row(row, most) for row in rule.rows],
        )

    return list(map(restated, linking_rules(instance)))


def scaled_row(row: Row, most: Ints) -> Row:
    """One on whole numbers is treated as a Limit is. With continuous variables, no rounding is possible or needed."""
    sizes = np.abs(list(row.terms.values()))
    upper_bounds = np.array([_whole_up_to(term, most) for term in row.terms])
    if row.is_equation or not np.isfinite(upper_bounds).all():
        unit = 2.0 ** round(math.log2(max(sizes.min(), sizes.max() / _LARGEST_WHOLE)))
        return _divided(row, unit)
    limit = Limit(np.array(list(row.terms.values())), np.zeros(len(sizes)), row.amount, row.at_most)
    limit = scaled(limit, upper_bounds)
    terms = dict(zip(row.terms, limit.per_unit.tolist(), strict=True))
    return replace(row, terms=terms, amount=limit.amount, exact_to=limit.exact_to)


def _whole_up_to(term: Term, most: Ints) -> float:
    """Infinite unless it is a whole number from 0 to some bound."""
    if isinstance(term, Made):
        return float(most[term.class_number])
    if isinstance(term, Opened):
        return 1.0
    return term.upper if term.is_whole and term.lower >= 0 else math.inf


def scaled(limit: Limit, most: Ints) -> Limit:
    """The same rule, for plans with k ≤ most.

    Amounts that are multiples of one step, as typed decimals are, become whole numbers. Every plan's use is then
    whole too, so the limit can be rounded, and no tolerance lets a plan slip past it. Other rows are marked, so
    that a model writes them as exact_rows.py does.
    """
    sizes = np.unique(np.abs(np.concatenate([limit.per_unit, limit.per_open])))
    sizes = sizes[sizes > 0]
    step = _common_step(sizes) if len(sizes) else 1.0
    unit = step or _middle_power(sizes)
    per_unit = limit.per_unit / unit
    per_open = limit.per_open / unit
    if step:
        per_unit = per_unit.round()
        per_open = per_open.round()

    # A limit far beyond any plan's use would only strain the solver.
    out_of_reach = 1.001 * float(np.abs(per_unit) @ most + per_open.sum()) + 1
    amount = min(limit.amount / unit, out_of_reach)  # all of a debt stays, since overtime has to pay it
    ceiling = float(np.clip(limit.ceiling / unit, -out_of_reach, out_of_reach))
    if step:
        ceiling = floor(ceiling) if limit.at_most else ceil(ceiling)

    cost = limit.overtime_cost * unit
    has_paid_overtime = amount < ceiling and limit.overtime_limit and cost
    if not has_paid_overtime:
        amount = ceiling
        cost = 0.0

    exact_to = None
    if not step:
        # A little less than the verifier allows, whose own sums round too.
        exact_to = 0.9 * ROUNDING * (abs(ceiling) + float(np.maximum(-per_unit, 0) @ most))
    elif sizes.max(initial=0) > _LARGEST_SAFE * step:
        exact_to = 0.5
    return replace(
        limit,
        per_unit=per_unit,
        per_open=per_open,
        amount=amount,
        overtime_limit=ceiling - amount,
        overtime_cost=cost,
        exact_to=exact_to,
        is_restated=True,
    )


def _middle_power(coefficients: Floats) -> float:
    """Between the smallest and the largest in size. It is a power of two, so dividing by it rounds nothing."""
    sizes = np.abs(coefficients[coefficients != 0])
    return 2.0 ** round(math.log2(sizes.min() * sizes.max()) / 2) if len(sizes) else 1.0


def coarsened(limit: Limit) -> Limit:
    """A row with too many digits, in whole numbers. It allows all that the limit does, so its bounds hold.

    It may also allow a plan that misses the limit by a hair. But a solver finds plans sooner than with exact rows.
    """
    if limit.exact_to is None:
        return limit
    scale = _LARGEST_SAFE / (max(limit.largest_use, limit.per_open.max()) or 1.0)

    def generously(uses: Floats) -> Floats:
        return limit.sign * np.floor(limit.sign * uses * scale)

    ceiling = limit.sign * floor((limit.sign * limit.ceiling + 2 * limit.exact_to) * scale)
    amount = min(limit.amount * scale, ceiling) if limit.overtime_limit else ceiling
    return replace(
        limit,
        per_unit=generously(limit.per_unit),
        per_open=generously(limit.per_open),
        amount=amount,
        overtime_limit=ceiling - amount,
        overtime_cost=limit.overtime_cost / scale,
        exact_to=None,
    )


def has_common_step(uses: Iterable[float]) -> bool:
    """Whether they are all multiples of one amount that is not tiny beside them, as a few decimals are."""
    sizes = np.unique([abs(use) for use in uses if use])
    return not len(sizes) or _common_step(sizes) is not None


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


def unrounded_rules(instance: Instance) -> list[Rule]:
    """For an LP relaxation. Each row is divided by its `unrounded_unit`, and allows just the fractions that it did."""
    return _in_other_units(instance, lambda limit, _: _unrounded(limit), lambda row, _: _unrounded_row(row))


def unrounded_unit(row: Limit | Row) -> float:
    if isinstance(row, Row):
        return _middle_power(np.array(list(row.terms.values())))
    return _middle_power(np.concatenate([row.per_unit, row.per_open]))


def typed_amount(row: Limit | Row) -> float:
    return row.amount if row.unrounded is None else row.unrounded


def _unrounded(limit: Limit) -> Limit:
    unit = unrounded_unit(limit)
    return replace(
        limit,
        per_unit=limit.per_unit / unit,
        per_open=limit.per_open / unit,
        amount=typed_amount(limit) / unit,
        overtime_limit=limit.overtime_limit / unit,
        overtime_cost=limit.overtime_cost * unit,
    )


def _unrounded_row(row: Row) -> Row:
    return _divided(replace(row, amount=typed_amount(row)), unrounded_unit(row))


def _divided(row: Row, unit: float) -> Row:
    return replace(row, terms={term: value / unit for term, value in row.terms.items()}, amount=row.amount / unit)


def readable_rules(instance: Instance) -> list[Rule]:
    """With their rows in the user's own units, except where those would mislead a solver."""
    return _in_other_units(instance, readable, _readable_row)


def readable(limit: Limit, most: Ints) -> Limit:
    is_tame = _is_tame(np.concatenate([limit.per_unit, limit.per_open]), limit.amount)
    return limit if is_tame else replace(scaled(limit, most), exact_to=None)


def _readable_row(row: Row, most: Ints) -> Row:
    is_tame = _is_tame(np.array(list(row.terms.values())), row.amount)
    return row if is_tame else replace(scaled_row(row, most), exact_to=None)


def _is_tame(coefficients: Floats, amount: float) -> bool:
    sizes = np.abs(coefficients[coefficients != 0])
    return bool(np.all((sizes >= 1e-3) & (sizes <= 1e7))) and abs(amount) < 1e15
