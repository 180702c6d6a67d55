"""The report's page: no script, and nothing fetched."""

from __future__ import annotations

from importlib.metadata import version
from pathlib import Path

import jinja2

from ...instances import Instance
from ...instances.readers.instance.reading import Reading
from ...instances.values.fields import printable
from ...solvers.result import Result
from ...studies.explain.explanation import Explanation
from ..listings.calendar import daily_listings
from ..listings.explanation import daily_bottlenecks, explanation_listings
from ..listings.families import is_crowded
from ..listings.result import outcome_listings, schedule_listings
from ..listings.summary import decision, facts, method_facts, verdict
from .calendar_charts import hours_charts, load_charts, stock_charts
from .inputs import input_listings, origin
from .lanes import gantt, money_bars, resource_bars
from .value_charts import value_charts


def report(instance: Instance, reading: Reading, result: Result, explanation: Explanation | None) -> str:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    by_day = daily_listings(instance, result)
    if explanation:
        by_day += daily_bottlenecks(instance, explanation)
    from_reading = reading.findings.notes.every_line()
    return pages.get_template("page.html.jinja").render(
        name=result.name,
        decision=decision(result),
        verdict=verdict(result),
        proved=result.status == "optimal",
        warnings=[*result.warnings, *(explanation.warnings if explanation else ())],
        money_bars=money_bars(result),
        facts=facts(instance, result),
        outcome=outcome_listings(instance, result),
        resource_bars=resource_bars(result),
        explanation=explanation_listings(instance, result, explanation) if explanation else [],
        load_charts=load_charts(instance, result),
        hours_charts=hours_charts(instance, result),
        stock_charts=stock_charts(instance, result),
        schedule=schedule_listings(instance, result),
        by_day=by_day,
        gantt=gantt(instance, result),
        value_charts=value_charts(instance, result),
        has_routes=any(row.source for row in result.classes),
        crowded=is_crowded(result.classes),
        has_schedule=result.schedule is not None,
        origin=origin(reading),
        accounts=reading.accounts,
        inputs=input_listings(instance),
        all_reading_warnings=from_reading if from_reading != reading.notes else [],
        method_facts=[*method_facts(result), f"Written by remanopt {version('remanopt')}"],
    )
