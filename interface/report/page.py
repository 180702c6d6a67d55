"""The report of a plan."""

from __future__ import annotations

from ...instances import Instance
from ...instances.readers.instance.reading import Reading
from ...solvers.result import Result
from ...studies.explain.explanation import Explanation
from ..listings.by_period import daily_listings
from ..listings.explanation import daily_bottlenecks
from ..listings.families import is_crowded, routes_by_source
from ..listings.overview import MOST_FACTS
from ..listings.result import result_listings, trade_listings, urgent_sentences
from ..listings.summary import decision, facts, method_facts, verdict
from ..listings.work import work_weeks
from .charts.items import item_gallery, market_gallery
from .charts.lanes import gantt, money_bars, resource_bars
from .charts.periods import hours_charts, load_charts, stock_charts
from .charts.values import value_charts
from .sheet_layout import sheet_layout
from .templates import filled


def report(instance: Instance, reading: Reading, result: Result, explanation: Explanation | None) -> str:
    listings = result_listings(instance, result, explanation)
    by_day = daily_listings(instance, result)
    if explanation:
        by_day += daily_bottlenecks(instance, explanation)
    return filled(
        "page.html.jinja",
        instance,
        reading,
        urgent_sentences=urgent_sentences(instance, result),
        sections=listings.sections,
        is_large=listings.is_large,
        most_facts=MOST_FACTS,
        work_weeks=work_weeks(instance, result) if listings.is_large else [],
        sheet_layout=sheet_layout,
        time_unit=instance.time_unit or "time unit",
        decision=decision(result),
        verdict=verdict(result),
        proved=result.status == "optimal",
        warnings=[*result.warnings, *(explanation.warnings if explanation else ())],
        money_bars=money_bars(result.breakdown, "Profit", result.profit),
        facts=facts(instance, result),
        item_gallery=item_gallery(instance, result),
        market_gallery=market_gallery(instance, result),
        trade=trade_listings(instance, result),
        resource_bars=resource_bars(result),
        load_charts=load_charts(instance, result),
        hours_charts=hours_charts(instance, result),
        stock_charts=stock_charts(instance, result),
        by_day=by_day,
        gantt=gantt(instance, result),
        value_charts=value_charts(instance, result),
        has_routes=bool(routes_by_source(result.classes)),
        has_items=bool(instance.items),
        breakdown=result.breakdown,
        crowded=is_crowded(result.classes),
        has_schedule=result.schedule is not None,
        method_facts=method_facts(result),
    )
