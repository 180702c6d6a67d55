"""Whether a block is sharp and ideal, from every vertex of its LP relaxation, in exact arithmetic.

The vertices come by the double description method. The relaxation {x : a·x + b ≥ 0} is the slice t = 1 of the cone
{(x, t) : a·x + b t ≥ 0, t ≥ 0}. Starting from the whole space, each row in turn cuts that cone, which is kept as its
extreme rays and its lines. In the end a ray with t > 0 is a vertex, and one with t = 0 is a direction without end.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ...formulation.profit_table import ProfitTable

_MOST_RAYS = 150
"""The work grows with the cube of their number."""
_TOLERANCE = 1e-6

_Vector = tuple[int, ...]
"""A row, a ray or a line. Its last number is that of t."""


class Strength(NamedTuple):
    sharp: bool
    ideal: bool


def strength(block: Any, table: ProfitTable) -> Strength | None:
    """Of a block that has no fault. None if its vertices are too many to list. SOS constraints are relaxed away."""
    constraints = block.component_data_objects(pyo.Constraint, active=True)
    ranges = [constraint.to_bounded_expression(evaluate_bounds=True) for constraint in constraints]
    expressions = [block.k, block.profit, *(body for _, body, _ in ranges)]
    used = {id(own): own for expression in expressions for own in generate_standard_repn(expression).linear_vars}
    variables = list(used.values())
    rays = _extreme_rays(*_rows([*((own.lb, own, own.ub) for own in variables), *ranges], variables))
    if rays is None:
        return None

    # Along a direction without end, k cannot move, and a block without faults cannot gain. So only vertices count.
    vertices = [[Fraction(x, ray[-1]) for x in ray] for ray in rays if ray[-1]]
    k, profit = _coefficients(block.k, variables), _coefficients(block.profit, variables)
    integers = [column for column, variable in enumerate(variables) if variable.is_integer()]
    return Strength(
        sharp=all(_dot(profit, vertex) <= _hull(table, _dot(k, vertex)) + _TOLERANCE for vertex in vertices),
        ideal=all(abs(vertex[j] - round(vertex[j])) <= _TOLERANCE for vertex in vertices for j in integers),
    )


def _hull(table: ProfitTable, k: Fraction) -> float:
    """The most profit of any mean of two entries that has this k."""
    entries = list(zip(table.k.tolist(), table.profit.tolist(), strict=True))
    at = min(max(float(k), entries[0][0]), entries[-1][0])
    pairs = itertools.combinations(entries, 2)
    chords = [f1 + (f2 - f1) * (at - k1) / (k2 - k1) for (k1, f1), (k2, f2) in pairs if k1 <= at <= k2]
    return float(max(chords, default=entries[0][1]))


def _coefficients(expression: Any, variables: Sequence[Any]) -> list[Fraction]:
    """One for each variable, and then the constant."""
    terms = generate_standard_repn(expression)
    given = dict(zip(map(id, terms.linear_vars), terms.linear_coefs, strict=True))
    numbers = [*(given.get(id(variable), 0) for variable in variables), terms.constant]
    return [Fraction(float(number)).limit_denominator(10**7) for number in numbers]  # 0.333... was meant as a third


def _rows(ranges: Sequence[tuple[Any, Any, Any]], variables: Sequence[Any]) -> tuple[list[_Vector], list[_Vector]]:
    """Those that must be 0, and those that must be 0 or more."""
    equalities: list[_Vector] = []
    from_below = [(0,) * len(variables) + (1,)]  # t ≥ 0
    from_above = []
    for lower, body, upper in ranges:
        if lower is not None:
            (equalities if lower == upper else from_below).append(_whole(_coefficients(body - lower, variables)))
        if upper is not None and lower != upper:
            from_above.append(_whole(_coefficients(upper - body, variables)))
    # With upper bounds early, the cone would pass through all the corners of a cube.
    from_above.sort(key=lambda row: -sum(map(bool, row[:-1])))
    return equalities, from_below + from_above


def _extreme_rays(equalities: Sequence[_Vector], inequalities: Sequence[_Vector]) -> list[_Vector] | None:
    size = len(inequalities[0])
    lines = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    rays: dict[_Vector, int] = {}  # each with a bit for every row so far that it meets exactly
    for number, row in enumerate([*equalities, *inequalities]):
        bit = 1 << number
        crossing = next((line for line in lines if _dot(row, line)), None)
        if crossing is None:
            rays = _cut(rays, row, bit)
        else:
            # All else slides along this line until it meets the row. An inequality leaves half of the line as a ray.
            lines.remove(crossing)
            if _dot(row, crossing) < 0:
                crossing = tuple(-x for x in crossing)
            lines = [_meeting(row, line, crossing) for line in lines]
            rays = {_meeting(row, ray, crossing): met | bit for ray, met in rays.items()}
            if number >= len(equalities):
                rays[crossing] = bit - 1
        if len(rays) > _MOST_RAYS:
            return None
    return list(rays)


def _cut(rays: dict[_Vector, int], row: _Vector, bit: int) -> dict[_Vector, int]:
    """Those that the row allows, and a new ray wherever it crosses an edge between two."""
    slack = {ray: _dot(row, ray) for ray in rays}
    kept = {ray: met if slack[ray] else met | bit for ray, met in rays.items() if slack[ray] >= 0}
    inside = [ray for ray in rays if slack[ray] > 0]
    outside = [ray for ray in rays if slack[ray] < 0]
    for allowed, barred in itertools.product(inside, outside):
        both_meet = rays[allowed] & rays[barred]
        is_edge = sum(both_meet & met == both_meet for met in rays.values()) == 2  # no third ray meets all those rows
        if is_edge:
            kept[_meeting(row, barred, allowed)] = both_meet | bit
    return kept


def _meeting(row: _Vector, start: _Vector, inside: _Vector) -> _Vector:
    """`start`, plus as much of `inside` as makes it meet the row exactly. The row is above 0 at `inside`."""
    of_start, of_inside = _dot(row, inside), -_dot(row, start)
    return _reduced([of_start * x + of_inside * y for x, y in zip(start, inside, strict=True)])


def _whole(numbers: Sequence[Fraction]) -> _Vector:
    multiple = math.lcm(*(number.denominator for number in numbers))
    return _reduced([int(number * multiple) for number in numbers])


def _reduced(numbers: Sequence[int]) -> _Vector:
    divisor = math.gcd(*numbers) or 1
    return tuple(number // divisor for number in numbers)


def _dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    return sum(map(operator.mul, first, second))
