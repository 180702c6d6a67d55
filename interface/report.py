"""The self-contained HTML report: no script, and nothing fetched."""

from __future__ import annotations

from pathlib import Path

import jinja2

from ..instances import Instance
from ..instances.fields import printable
from ..solvers.result import Result
from ..studies.explanation import Explanation
from .calendar_charts import load_charts, stock_charts
from .calendar_tables import daily_listings
from .families import is_crowded
from .report_charts import gantt, marginal_charts, resource_bars
from .result_listings import result_listings
from .tables import facts, headline


def report(instance: Instance, result: Result, explanation: Explanation | None = None) -> str:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return pages.get_template("report.html.jinja").render(
        name=result.name,
        headline=headline(result),
        proved=result.status == "optimal",
        facts=facts(instance, result),
        warnings=[*result.warnings, *(explanation.warnings if explanation else ())],
        listings=result_listings(instance, result, explanation, every_day=True),
        daily_listings=[listing for listing in daily_listings(instance, result) if listing.rows],
        stock_charts=stock_charts(instance, result),
        load_charts=load_charts(instance, result),
        bars=resource_bars(result),
        gantt=gantt(instance, result),
        charts=marginal_charts(instance, result),
        has_routes=any(row.source for row in result.classes),
        crowded=is_crowded(result.classes),
        stations=result.schedule is not None,
    )
