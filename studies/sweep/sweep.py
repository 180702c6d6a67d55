"""Sensitivity: the plan over a range of one or two keys, and the thresholds at which it changes in kind."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from ...instances import Instance, InstanceError, decay
from ...instances.errors import ContentError
from ...instances.notebook import html_summary, html_table
from ...instances.numeric_keys import is_whole, numeric_place
from ...instances.values import fields
from ...instances.values.numbers import counted
from ...solvers.backends.interrupts import deferred_interrupts, interrupted, other_causes
from ...solvers.result import as_plain
from ...solvers.solve.methods import check_method_fits
from ...solvers.solve.options import TIME_LIMIT, check_method, check_options
from ..tasks import Counter, run_tasks
from .points import SweepRow, Threshold, bisect, changed, differences, solve_point

MAX_POINTS = 100_000
MAX_THRESHOLDS = 100


@dataclass(frozen=True, kw_only=True)
class Sweep:
    keys: tuple[str, ...]
    classes: tuple[str, ...]
    rows: tuple[SweepRow, ...]
    thresholds: tuple[Threshold, ...]
    warnings: tuple[str, ...]
    interrupted: bool
    resources: tuple[str, ...] = ()

    def records(self) -> list[dict[str, Any]]:
        """Flat rows, as `pandas.DataFrame` takes them. Each resource's use comes last, like "used.labour"."""
        return [self._record(row) for row in self.rows]

    def _record(self, row: SweepRow) -> dict[str, Any]:
        return {
            **row.values,
            "status": row.status,
            "profit": row.profit,
            "remanufacture": sum(row.quantities.values()) - row.in_steps if row.quantities else None,
            **{f"remanufacture.{name}": row.quantities.get(name) for name in self.classes},
            "note": row.note,
            **{f"used.{name}": row.used.get(name) for name in self.resources},
        }

    def to_dict(self) -> dict[str, Any]:
        return {**as_plain(self), "rows": self.records()}

    def _repr_html_(self) -> str:
        thresholds = html_table(threshold_records(self), "thresholds")
        headline = counted(len(self.rows), "point")
        return html_summary("Sweep", headline, html_table(self.records()), thresholds, notes=self.warnings)


def threshold_records(study: Sweep) -> list[dict[str, Any]]:
    return [
        {**t.fixed, t.key: t.value, "class": t.class_name, "below": t.below, "above": t.above} for t in study.thresholds
    ]


def sweep(
    instance: Instance,
    vary: Mapping[str, Iterable[float]],
    *,
    method: str = "milp",
    gap: float | None = None,
    time_limit: float | None = TIME_LIMIT,
    thresholds: bool = True,
    executor: Executor | None = None,
    progress: Counter | None = None,
) -> Sweep:
    """Solve at every combination of the values in `vary`, like {"salvage_value": [2000, 4000, 6000]}.

    Thresholds are searched along the first key. The time limit is for each solve. `progress` is called with the
    tasks done and the tasks known. Ctrl-C keeps the finished rows.
    """
    check_options(instance, gap, time_limit)
    check_method(method)
    check_method_fits(instance, method)  # or every point would be an invalid row
    axes = _axes(instance, vary)
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    _check_some_point_is_valid(instance, points)
    options = {"method": method, "gap": gap, "time_limit": time_limit}
    key = next(iter(axes))
    warnings = []
    with deferred_interrupts():
        solved = run_tasks(solve_point, [(instance, point, options) for point in points], executor, progress, 0)
        rows = [row for row in solved if row]
        pairs = _neighbours(rows, key) if thresholds and not interrupted() else []
        changes = sum(len(differences(*pair)) for pair in pairs)
        if changes > MAX_THRESHOLDS:
            warnings.append(f"the {changes} thresholds were not located; narrow the sweep to at most {MAX_THRESHOLDS}")
            pairs = []
        whole = is_whole(numeric_place(instance, key))
        tasks = [(instance, key, low, high, whole, options) for low, high in pairs]
        located = run_tasks(bisect, tasks, executor, progress, len(points))
        return Sweep(
            keys=tuple(axes),
            classes=tuple(c.name for c in instance.classes),
            resources=tuple(r.name for r in instance.resources),
            rows=tuple(rows),
            thresholds=tuple(itertools.chain.from_iterable(located)),
            warnings=(*warnings, *other_causes()),
            interrupted=interrupted(),
        )


def _axes(instance: Instance, vary: Mapping[str, Iterable[float]]) -> dict[str, list[float]]:
    if not isinstance(vary, Mapping) or not 1 <= len(vary) <= 2:
        raise InstanceError("vary: give one or two keys, each with its values")
    axes = {}
    for key, values in vary.items():
        numeric_place(instance, key)
        try:
            if isinstance(values, str) or not isinstance(values, Iterable):
                raise ValueError("give a list of numbers")
            numbers = [_number(instance, key, value) for value in itertools.islice(values, MAX_POINTS + 1)]
        except ValueError as error:
            raise ContentError(f"{key}: {error}") from None
        axes[key] = list(dict.fromkeys(int(x) if x.is_integer() and abs(x) < 1e15 else x for x in numbers))
    if not 1 <= math.prod(map(len, axes.values())) <= MAX_POINTS:
        raise InstanceError(f"vary: give from 1 to {MAX_POINTS:,} points in all")
    return axes


def _number(instance: Instance, key: str, value: Any) -> float:
    return fields.number(decay.as_number(key, value, instance.time_unit))


def _check_some_point_is_valid(instance: Instance, points: Sequence[dict[str, float]]) -> None:
    """One invalid point is a row. If all are, the key is at fault."""
    for n, point in enumerate(points, 1):
        try:
            changed(instance, point)
        except InstanceError:
            if n == len(points):
                raise
        else:
            return


def _neighbours(rows: Sequence[SweepRow], key: str) -> list[tuple[SweepRow, SweepRow]]:
    lines: dict[tuple[float, ...], list[SweepRow]] = {}
    for row in sorted(rows, key=lambda row: row.values[key]):
        lines.setdefault(tuple(row.values.values())[1:], []).append(row)
    return [pair for line in lines.values() for pair in itertools.pairwise(line) if differences(*pair)]
