"""Which listings a result gets, in the terminal and in the report."""

from __future__ import annotations

from collections.abc import Sequence

from ...formulation.rules.shape import indexed_name
from ...instances import Instance
from ...solvers.result import Result
from .by_period import weekly_listings
from .listing import Listing, amount, glossary, plan_listings, station_listing


def outcome_listings(instance: Instance, result: Result) -> list[Listing]:
    """The plan's totals, or why there is none."""
    if result.profit is None:
        return [conflict_listing(result.conflict or ())]
    return [*plan_listings(instance, result.classes, result.resources, result.profit), _variables(result)]


def _variables(result: Result) -> Listing:
    """Of an indexed one, most values are usually 0."""
    records = result.records("variables")
    shown = [row for row in records if row["value"] or not row["index"]]
    rows = [[indexed_name(row["name"], row["index"] or None), amount(row["value"])] for row in shown]
    note = "The others are 0." if len(shown) < len(records) else ""
    return Listing("Variables of the own rules", ("Variable", "Value"), rows, note=note)


def schedule_listings(instance: Instance, result: Result) -> list[Listing]:
    return weekly_listings(instance, result) or [station_listing(result.schedule or ())]


def conflict_listing(lines: Sequence[str], title: str = "These rules cannot hold together") -> Listing:
    return Listing(title, ("Rule",), [[line] for line in lines], note=glossary(lines))
