"""What a solve returns: plain, immutable data."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, is_dataclass
from typing import Any, Literal

from ..instances import InstanceError
from ..instances.readers.plans import RESULT_FORMAT

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]

REFUTED_BOUND = "the solver gave a bound below a verified plan, so that bound was not used"
"""The one warning that shows a fault in a model or a solver."""


@dataclass(frozen=True, kw_only=True)
class ClassPlan:
    name: str
    available: int
    remanufacture: int
    salvage: int
    periods: int | None
    """The period in which the last unit ends; None for a revenue table, which has no times."""
    profit: float | None


@dataclass(frozen=True, kw_only=True)
class ResourceUse:
    name: str
    used: float
    capacity: float | None
    minimum: float | None
    overtime: float
    overtime_paid: float


@dataclass(frozen=True)
class Batch:
    """Units of one class, worked back to back on one station within one period (from 1)."""

    station: str
    period: int
    class_name: str
    units: int
    start: float
    end: float

    def to_dict(self) -> dict[str, Any]:
        return {key.removesuffix("_name"): value for key, value in vars(self).items()}


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified plan, or the reason why there is none. docs/python.md describes each field."""

    name: str
    status: Status
    profit: float | None = None
    bound: float | None = None
    gap: float | None = None
    method: str
    encoding: str | None = None
    encoding_reason: str | None = None
    solver: str | None = None
    classes: tuple[ClassPlan, ...] = ()
    resources: tuple[ResourceUse, ...] = ()
    schedule: tuple[Batch, ...] | None = None
    unclassified: int = 0
    salvage_all_profit: float | None = None
    remanufacture_all_profit: float | None = None
    conflict: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = ()
    interrupted: bool = False

    @property
    def quantities(self) -> dict[str, int]:
        """Units to remanufacture, by class name."""
        return {c.name: c.remanufacture for c in self.classes}

    def records(self, table: str = "classes") -> list[dict[str, Any]]:
        """Rows of "classes", "resources" or "schedule", as `pandas.DataFrame` takes them."""
        if table == "schedule":
            return [batch.to_dict() for batch in self.schedule or ()]
        if table not in ("classes", "resources"):
            raise InstanceError(f"a result has no table {table!r}; the choices are classes, resources, schedule")
        return [asdict(row) for row in getattr(self, table)]

    def to_dict(self) -> dict[str, Any]:
        absent = [key for key in ("schedule", "conflict") if getattr(self, key) is None]
        fields = {key: value for key, value in as_plain(self).items() if key not in absent}
        return {"format": RESULT_FORMAT, **fields}

    def _repr_html_(self) -> str:
        profit = "" if self.profit is None else f", profit {self.profit:,.2f}"
        lines = "".join(f"<li>{html.escape(line)}</li>" for line in (*(self.conflict or ()), *self.warnings))
        tables = html_table(self.records()) + html_table(self.records("resources"))
        return f"<p><b>{html.escape(self.name)}</b>: {self.status}{profit}</p>{tables}<ul>{lines}</ul>"


def html_table(rows: Sequence[Mapping[str, Any]]) -> str:
    """For notebooks."""

    def cell(value: Any) -> str:
        if value is None:
            return ""
        return f"{value:,.10g}" if isinstance(value, float) else html.escape(str(value))

    if not rows:
        return ""
    head = "".join(f"<th>{cell(key)}</th>" for key in rows[0])
    body = "".join("<tr>" + "".join(f"<td>{cell(value)}</td>" for value in row.values()) + "</tr>" for row in rows)
    return f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def as_plain(record: Any) -> dict[str, Any]:
    """A dataclass as JSON would hold it."""

    def plain(value: Any) -> Any:
        if is_dataclass(value):
            return value.to_dict() if hasattr(value, "to_dict") else as_plain(value)
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        return [plain(item) for item in value] if isinstance(value, list | tuple) else value

    return {key: plain(value) for key, value in vars(record).items()}


def relative_gap(bound: float, profit: float) -> float:
    return (bound - profit) / max(abs(bound), abs(profit)) if bound != profit else 0.0
