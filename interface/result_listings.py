"""Which listings a result gets, in the terminal and in the report."""

from __future__ import annotations

from ..instances import Instance
from ..solvers.result import Result
from ..studies.explanation import Explanation
from .calendar_tables import bottleneck_listing, weekly_listings
from .tables import Listing, conflict_listing, explanation_listings, plan_listings, station_listing


def result_listings(
    instance: Instance, result: Result, explanation: Explanation | None, every_day: bool = False
) -> list[Listing]:
    """Those that have rows. With `every_day`, a long list of bottlenecks is not summed up by week."""
    listings = [conflict_listing(result)]
    if result.profit is not None:
        listings += plan_listings(result.classes, result.resources, result.unclassified, result.profit)
        listings += weekly_listings(instance, result) or [station_listing(result.schedule or ())]
        if explanation:
            listings += explanation_listings(explanation, result.classes)
        if explanation and explanation.periods:
            listings.append(bottleneck_listing(instance, explanation.periods, every_day))
    return [listing for listing in listings if listing.rows]
