"""Which listings a result gets, in the terminal and in the report."""

from __future__ import annotations

from collections.abc import Sequence

from ...instances import Instance
from ...solvers.result import Result
from .calendar import weekly_listings
from .key_words import glossary
from .listing import Listing, plan_listings, station_listing


def outcome_listings(instance: Instance, result: Result) -> list[Listing]:
    """The plan's totals, or why there is none."""
    if result.profit is None:
        return [conflict_listing(result.conflict or ())]
    return plan_listings(instance, result.classes, result.resources, result.profit)


def schedule_listings(instance: Instance, result: Result) -> list[Listing]:
    return weekly_listings(instance, result) or [station_listing(result.schedule or ())]


def conflict_listing(lines: Sequence[str], title: str = "These rules cannot hold together") -> Listing:
    return Listing(title, ("Rule",), [[line] for line in lines], note=glossary(lines))
