"""A fit's prices and rates, put into the data of an instance that may still lack them."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import Any

from ...instances import InstanceError
from ...instances.decay import NEEDS_TIME_UNIT, loss_in_words
from ...instances.errors import first_few
from ...instances.readers.instance.reading import Reading
from ...instances.sheets.layout import Names
from ...instances.values import period_fields
from .regression import ClassFit, Fit

_DIGITS = 5
"""Far finer than any interval, and still easy to read."""
_DAYS_APART = 45
"""A monthly history ends up to a month before the plan starts, and that deserves no warning."""


def add_figures(reading: Reading, found: Fit) -> list[str]:
    """Returns the names of the classes that got any. What is left as it was goes into the reading's notes."""
    if reading.data.get("time_unit") is None:
        raise InstanceError(f"{reading.name}: {NEEDS_TIME_UNIT}, in the file or with --set time_unit=hour")
    entries = _entries(reading, "classes")
    fits = {row.name: row for row in found.classes}
    names = Names(fits)
    matches = [(entry, fits.get(names.find(str(entry.get("name"))) or "")) for entry in entries]
    if not any(row for _, row in matches):
        has = first_few([repr(name) for name in fits], 5)
        raise InstanceError(
            f"{reading.name}: none of its classes is in the price history, which has {has}; rename them"
        )

    mere_sources = _mere_sources(reading)
    changed = []
    for entry, row in matches:
        name = str(entry.get("name"))
        if reason := _why_not(entry, row):
            reading.findings.notes.add(reading.name, f"class {name} is left as it is: {reason}", "classes are left so")
        elif row:
            entry |= _figures(row, with_price=name not in mere_sources)
            changed.append(name)
    for text in _about_the_start(reading, found):
        reading.findings.notes.add(reading.name, text)
    return changed


def _entries(reading: Reading, section: str) -> list[dict[str, Any]]:
    """Anything else in the section is left for validation to report."""
    listed = reading.data.get(section)
    return [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []


def _mere_sources(reading: Reading) -> set[str]:
    """The classes that only their routes make use of. They pass a rate on to those, but can have no price."""
    classes = _entries(reading, "classes")
    rates = [station.get("rates") for station in _entries(reading, "stations")]
    worked_on = {name for own in rates if isinstance(own, dict) for name in own}
    worked_on |= {str(entry.get("name")) for entry in classes if entry.get("rate") is not None}
    return {str(entry["source"]) for entry in classes if entry.get("source") is not None} - worked_on


def _why_not(entry: dict[str, Any], row: ClassFit | None) -> str | None:
    if row is None:
        return "it is not in the price history"
    if entry.get("revenue_table") is not None:
        return "it has a revenue_table, and no price"
    return row.problem


def _figures(row: ClassFit, with_price: bool) -> dict[str, Any]:
    assert row.price is not None
    assert row.weekly_rate is not None
    rate = {"deterioration_rate": loss_in_words(row.weekly_rate, "week", _DIGITS)}
    decimals = max(2, _DIGITS - 1 - math.floor(math.log10(row.price)))
    return rate | {"price": round(row.price, decimals)} if with_price else rate


def _about_the_start(reading: Reading, found: Fit) -> Iterator[str]:
    with contextlib.suppress(ValueError):  # validation reports a wrong date
        start = period_fields.date(reading.data.get("start_date"))
        if abs((start - found.date).days) > _DAYS_APART:
            yield f"the prices are those of {found.date}, but the plan starts on {start}; check that they still hold"
