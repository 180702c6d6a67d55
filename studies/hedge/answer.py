"""What `hedge` returns: plain, immutable data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...instances.notebook import html_summary, html_table
from ...solvers.result import Status, as_plain


@dataclass(frozen=True, kw_only=True)
class ScenarioPlan:
    name: str
    probability: float
    profit: float
    quantities: dict[str, int]
    average_profit: float | None
    """Its profit under the commitment that is best for the mean scenario."""


@dataclass(frozen=True, kw_only=True)
class FreshDraws:
    """The commitment, on draws that played no part in choosing it."""

    draws: int
    without_plan: int
    expected_profit: float | None = None
    """None unless every draw has a plan, like the two after it."""
    tail_profit: float | None = None
    standard_error: float | None = None


@dataclass(frozen=True, kw_only=True)
class Hedge:
    """A verified commitment, or the reason why there is none. docs/planning/hedging.md describes each field."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    first: dict[str, float]
    expected_profit: float | None = None
    tail_profit: float | None = None
    risk_weight: float
    tail: float
    scenarios: tuple[ScenarioPlan, ...] = ()
    vss: float | None = None
    vss_range: tuple[float, float] | None = None
    evpi: float | None = None
    evpi_range: tuple[float, float] | None = None
    average_first: dict[str, float] | None = None
    average_fails_in: tuple[str, ...] = ()
    fresh: FreshDraws | None = None
    conflict: tuple[str, ...] | None = None
    conflicting_scenarios: tuple[str, ...] = ()
    encoding: str | None = None
    solver: str | None = None
    method: str
    """What ran, in words."""
    warnings: tuple[str, ...] = ()
    interrupted: bool = False

    def records(self) -> list[dict[str, Any]]:
        """A flat row for each scenario, as `pandas.DataFrame` takes them."""
        return [
            {
                "name": own.name,
                "probability": own.probability,
                "profit": own.profit,
                "average_profit": own.average_profit,
                **{f"remanufacture.{name}": units for name, units in own.quantities.items()},
            }
            for own in self.scenarios
        ]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        profit = "" if self.expected_profit is None else f", expected profit {self.expected_profit:,.2f}"
        first = html_table([{"decision": key, "value": value} for key, value in self.first.items()])
        notes = [*(self.conflict or ()), *self.warnings]
        return html_summary("Hedge", f"{self.status}{profit}", first, html_table(self.records()), notes=notes)
