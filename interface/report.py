"""The self-contained HTML report: no script, and nothing fetched."""

from __future__ import annotations

from pathlib import Path

import jinja2

from ..instances import Instance
from ..instances.fields import printable
from ..solvers.result import Result
from ..studies.explanation import Explanation
from .report_charts import gantt, marginal_charts, resource_bars
from .tables import facts, headline, result_listings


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
        facts=facts(result),
        warnings=[*result.warnings, *(explanation.warnings if explanation else ())],
        listings=result_listings(result, explanation),
        bars=resource_bars(result),
        gantt=gantt(result),
        charts=marginal_charts(instance, result),
        stations=result.schedule is not None,
    )
