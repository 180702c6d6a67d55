"""The work of a sweep that can go to another process: one point, or the search between two."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...formulation.domains import Domain
from ...formulation.rules.quantities import domains
from ...instances import Instance, InstanceError
from ...instances.instance import has_shares, keys_of
from ...instances.items import is_step
from ...instances.overrides import Places
from ...instances.values.fields import FrozenDict
from ...solvers.backends.interrupts import interrupted
from ...solvers.solve.solve import solve

Point = dict[str, float]


@dataclass(frozen=True, kw_only=True)
class SweepRow:
    values: Point
    status: str
    """A result's status, or "invalid" where the values make no instance."""
    profit: float | None
    quantities: dict[str, int]
    extents: dict[str, str]
    """For each class: "none", "some" or "all" of what its own rules allow."""
    note: str
    in_steps: int = 0
    """The units among its quantities that steps make, which are no returns."""
    used: Mapping[str, float] = field(default=FrozenDict())
    """Of each resource, as a Result has it."""


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """As `key` rises through `value`, a class (or, if None, the instance) changes from `below` to `above`."""

    key: str
    value: float
    between: tuple[float, float]
    class_name: str | None
    below: str
    above: str
    fixed: Point
    """The other key's value, in two dimensions."""


def changed(instance: Instance, point: Point) -> Instance:
    """Where a share is varied, the other classes divide the rest in their old proportions."""
    return instance.replace({**point, **_other_shares(instance, point)})


def _other_shares(instance: Instance, point: Point) -> Point:
    share_keys = [key for key in point if key.endswith(".share")]
    if not share_keys or not has_shares(instance):
        return {}
    locate = Places(keys_of(instance)).locate
    places = {key: locate(key) for key in share_keys}
    varied = {place[1]: point[key] for key, place in places.items() if place[2:] == ("share",)}
    others = [i for i, c in enumerate(instance.classes) if i not in varied and c.source is None]
    old_total = math.fsum(instance.shares[i] for i in others)
    if not varied or not old_total:
        return {}
    new_total = max(1 - sum(varied.values()), 0.0)
    return {f"classes.{instance.classes[i].name}.share": instance.shares[i] * new_total / old_total for i in others}


def _extent(instance: Instance, i: int, units: int, allowed: Domain) -> str:
    if not units:
        return "none"
    if is_step(instance, i):  # it has no returns to use up, and its highest quantity may be a mere bound
        most = instance.classes[i].max_quantity
        return "all" if most is not None and units + allowed.lot > most else "some"
    return "all" if units == allowed.high else "some"


def solve_point(instance: Instance, point: Point, options: dict[str, Any]) -> SweepRow | None:
    """None if Ctrl-C cut it short."""
    try:
        instance = changed(instance, point)
        result = solve(instance, **options)
    except InstanceError as error:
        return SweepRow(values=point, status="invalid", profit=None, quantities={}, extents={}, note=str(error))
    extents = {
        row.name: _extent(instance, i, row.remanufacture, allowed)
        for i, (row, allowed) in enumerate(zip(result.classes, domains(instance), strict=False))
    }
    note = "; ".join(result.conflict or ())
    row = SweepRow(
        values=point,
        status=result.status,
        profit=result.profit,
        quantities=result.quantities,
        extents=extents,
        note=note,
        in_steps=sum(row.remanufacture for i, row in enumerate(result.classes) if is_step(instance, i)),
        used={resource.name: resource.used for resource in result.resources},
    )
    return None if result.interrupted else row


def differences(low: SweepRow, high: SweepRow) -> list[tuple[str | None, str, str]]:
    """What changes in kind between two rows."""
    if {low.status, high.status} & {"invalid", "no_solution"}:
        return []
    if "infeasible" in (low.status, high.status):
        below, above = ("infeasible" if row.status == "infeasible" else "feasible" for row in (low, high))
        return [] if below == above else [(None, below, above)]
    return [(name, extent, high.extents[name]) for name, extent in low.extents.items() if extent != high.extents[name]]


def bisect(
    instance: Instance, key: str, low: SweepRow, high: SweepRow, whole: bool, options: dict[str, Any]
) -> list[Threshold]:
    """Halve the interval until each change in it is placed to seven digits, or between two whole numbers."""
    found = []
    pending = [(low, high)]
    finest = 1e-9 * (high.values[key] - low.values[key])
    for _ in range(2_000):
        if not pending or interrupted():
            break
        below, above = pending.pop()
        a, b = below.values[key], above.values[key]
        close_enough = 1 if whole else max(1e-7 * max(abs(a), abs(b)), finest)
        halfway = (a + b) // 2 if whole else (a + b) / 2
        if b - a <= close_enough:
            fixed = {other: value for other, value in low.values.items() if other != key}
            value = b if whole else float(f"{halfway:.7g}")
            found += [
                Threshold(key=key, value=value, between=(a, b), class_name=name, below=before, above=after, fixed=fixed)
                for name, before, after in differences(below, above)
            ]
        elif middle := solve_point(instance, {**low.values, key: halfway}, options):
            pending += [pair for pair in ((middle, above), (below, middle)) if differences(*pair)]
    return found
