"""Fill in a report's template. A page has no script and fetches nothing, and users' text stays text."""

from __future__ import annotations

from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

from ...instances import Instance
from ...instances.readers.instance.reading import Reading
from ...instances.values.fields import printable
from .inputs import input_listings, origin


def filled(template: str, instance: Instance, reading: Reading, **values: Any) -> str:
    """Every template extends base.html.jinja, which shows the inputs."""
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    from_reading = reading.findings.notes.every_line()
    return pages.get_template(template).render(
        name=instance.name,
        origin=origin(reading),
        accounts=reading.accounts,
        inputs=input_listings(instance),
        all_reading_warnings=from_reading if from_reading != reading.notes else [],
        written_by=f"Written by remanopt {version('remanopt')}",
        **values,
    )
