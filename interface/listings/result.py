"""Which listings a result gets, in the terminal and in the report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...formulation.rules.shape import indexed_name
from ...instances import Instance
from ...solvers.result import Result
from ...studies.explain.explanation import Explanation
from .by_period import weekly_listings
from .explanation import explanation_listings
from .items import item_listing, market_listing
from .listing import Listing, amount, glossary, plan_listings, resource_listing, station_listing
from .orders import broken_order_listing, order_listing, order_sentence, shipment_listing
from .overview import MOST_FACTS, is_large, rows_to_show
from .purchases import buy_now_listing, purchase_listing, purchase_sentence
from .summary import breakdown_listing, decision, facts, verdict
from .work import first_work_listings


@dataclass(frozen=True)
class ResultListings:
    sections: dict[str, list[Listing]]
    """In the terminal's order. If the plan is large, each listing says how many of its rows are `shown`."""
    is_large: bool


def result_listings(instance: Instance, result: Result, explanation: Explanation | None) -> ResultListings:
    opening = {"urgent": urgent_listings(instance, result), "money": [breakdown_listing(result)]}
    details = {
        "outcome": outcome_listings(instance, result),
        "resources": [resource_listing(result.resources)],
        "schedule": schedule_listings(instance, result),
    }
    explained = explanation_listings(instance, result, explanation) if explanation else []
    large = is_large(in_one_list(opening | details), explained)
    work = first_work_listings(instance, result) if large else []
    sections = {**opening, "work": work, **details, "explanation": explained}
    if large:
        sentences = [*headlines(instance, result), *facts(instance, result)[:MOST_FACTS]]
        shown = rows_to_show(in_one_list(sections), sentences)
        sections = {key: [replace(own, shown=shown[own.title]) for own in sections[key]] for key in sections}
    return ResultListings(sections, large)


def in_one_list(sections: dict[str, list[Listing]]) -> list[Listing]:
    return [listing for section in sections.values() for listing in section]


def headlines(instance: Instance, result: Result) -> list[str]:
    """The sentences with which the terminal opens."""
    first, *others = [*urgent_sentences(instance, result), decision(result), verdict(result)]
    return [f"{result.name}. {first}", *others]


def urgent_sentences(instance: Instance, result: Result) -> list[str]:
    """What a planner must hear first: which orders are late or short, and what to buy now."""
    return list(filter(None, [order_sentence(instance, result), purchase_sentence(instance, result)]))


def urgent_listings(instance: Instance, result: Result) -> list[Listing]:
    """The figures behind those sentences."""
    return [broken_order_listing(instance, result), buy_now_listing(instance, result)]


def outcome_listings(instance: Instance, result: Result) -> list[Listing]:
    """The plan's totals, or why there is none."""
    if result.profit is None:
        return [conflict_listing(result.conflict or ())]
    plan = plan_listings(instance, result.classes, result.resources, result.profit)
    return [*plan, item_listing(instance, result), market_listing(instance, result), _variables(result)]


def trade_listings(instance: Instance, result: Result) -> list[Listing]:
    """They are too long for the terminal."""
    return [order_listing(instance, result), purchase_listing(instance, result), shipment_listing(instance, result)]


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
    return Listing(title, ("Rule",), [[line] for line in lines], note=glossary(lines), essential=True)
