"""The work of a sweep that can go to another process: one point, or the search between two."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ..formulation.domains import domains
from ..instances import Instance, InstanceError
from ..instances.overrides import locate
from ..solvers.budget import interrupted
from ..solvers.solve import solve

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
    changes = dict(point)
    data = instance.to_dict() if any(key.endswith(".share") for key in point) else {}
    varied = {place[1]: point[key] for key in point if data and (place := locate(data, key))[2:] == ("share",)}
    rest = math.fsum(share for i, share in enumerate(instance.shares) if i not in varied) if varied else 0.0
    for i, c in enumerate(instance.classes if rest and instance.classes[0].share is not None else ()):
        if i not in varied:
            changes[f"classes.{c.name}.share"] = instance.shares[i] * max(1 - sum(varied.values()), 0.0) / rest
    return instance.replace(changes)


def solve_point(instance: Instance, point: Point, options: dict[str, Any]) -> SweepRow | None:
    """None if Ctrl-C cut it short."""
    try:
        instance = changed(instance, point)
        result = solve(instance, **options)
    except InstanceError as error:
        return SweepRow(values=point, status="invalid", profit=None, quantities={}, extents={}, note=str(error))
    extents = {
        row.name: "none" if not row.remanufacture else "all" if row.remanufacture == allowed.high else "some"
        for row, allowed in zip(result.classes, domains(instance), strict=False)
    }
    note = "; ".join(result.conflict or ())
    row = SweepRow(
        values=point,
        status=result.status,
        profit=result.profit,
        quantities=result.quantities,
        extents=extents,
        note=note,
    )
    return None if result.interrupted else row


def differences(low: SweepRow, high: SweepRow) -> list[tuple[str | None, str, str]]:
    """What changes in kind between two rows."""
    if {low.status, high.status} & {"invalid", "no_solution"}:
        return []
    if "infeasible" in (low.status, high.status):
        below, above = ("infeasible" if row.status == "infeasible" else "feasible" for row in (low, high))
        return [(None, below, above)] * (below != above)
    return [(name, extent, high.extents[name]) for name, extent in low.extents.items() if extent != high.extents[name]]


def bisect(
    instance: Instance, key: str, low: SweepRow, high: SweepRow, whole: bool, options: dict[str, Any]
) -> list[Threshold]:
    """Halve the interval until each change in it is placed to seven digits, or between two whole numbers."""
    found, pending = [], [(low, high)]
    finest = 1e-9 * (high.values[key] - low.values[key])
    for _ in range(2_000):
        if not pending or interrupted():
            break
        below, above = pending.pop()
        a, b = below.values[key], above.values[key]
        if b - a <= (1 if whole else max(1e-7 * max(abs(a), abs(b)), finest)):
            fixed = {other: value for other, value in low.values.items() if other != key}
            value = b if whole else float(f"{(a + b) / 2:.7g}")
            found += [
                Threshold(key=key, value=value, between=(a, b), class_name=name, below=before, above=after, fixed=fixed)
                for name, before, after in differences(below, above)
            ]
        elif middle := solve_point(instance, {**low.values, key: (a + b) // 2 if whole else (a + b) / 2}, options):
            pending += [pair for pair in ((middle, above), (below, middle)) if differences(*pair)]
    return found
