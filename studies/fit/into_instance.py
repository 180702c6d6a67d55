"""A fit's prices and rates, put into the data of an instance that may still lack them."""

from __future__ import annotations

import contextlib
import datetime
import math
from typing import Any

from ...instances import InstanceError
from ...instances.decay import NEEDS_TIME_UNIT, loss_in_words
from ...instances.errors import first_few
from ...instances.readers.instance.reading import Reading
from ...instances.sheets.layout import Names
from ...instances.values import period_fields
from .regression import ClassFit, Fit, curve

_DIGITS = 5
"""Far finer than any interval, and still easy to read."""
_DAYS_APART = 45
"""A monthly history ends up to a month before the plan starts, and that deserves no warning."""
_MOST_CARRIED = math.log(1000)
"""A curve says nothing of a day on which its price is a thousand times higher or lower."""


def add_figures(reading: Reading, found: Fit) -> list[str]:
    """Returns the names of the classes and items that got any. What is left as it was goes into the reading's notes."""
    if reading.data.get("time_unit") is None:
        raise InstanceError(f"{reading.name}: {NEEDS_TIME_UNIT}, in the file or with --set time_unit=hour")
    items = _entries(reading, "items")
    entries = [*_entries(reading, "classes"), *items]
    fits = {row.name: row for row in found.classes}
    names = Names(fits)
    matches = [(entry, fits.get(names.find(str(entry.get("name"))) or "")) for entry in entries]
    if not any(row for _, row in matches):
        has = first_few([repr(name) for name in fits], 5)
        raise InstanceError(
            f"{reading.name}: none of its classes is in the price history, which has {has}; rename them"
        )

    mere_sources = _mere_sources(reading)
    start = _first_day(reading) or found.date
    changed = []
    for entry, row in matches:
        name = str(entry.get("name"))
        is_an_item = any(entry is item for item in items)
        if row is None and entry.get("price") is None and (is_an_item or entry.get("makes")):
            continue  # it needs no price
        if reason := _why_not(entry, row):
            kind, kinds = ("item", "items") if is_an_item else ("class", "classes")
            reading.findings.notes.add(
                reading.name, f"{kind} {name} is left as it is: {reason}", f"{kinds} are left so"
            )
        elif row:
            entry |= _figures(row, found.date, start, with_price=name not in mere_sources)
            changed.append(name)
    if abs((start - found.date).days) > _DAYS_APART:
        carried = f"the prices end on {found.date}, and the curves were carried to the plan's first day, {start}"
        reading.findings.notes.add(reading.name, f"{carried}; check that they still hold")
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
    if entry.get("makes") and entry.get("price") is None:
        return "it makes items, and a price of its own would be earned on top of theirs"
    return row.problem


def _figures(row: ClassFit, last_date: datetime.date, start: datetime.date, with_price: bool) -> dict[str, Any]:
    assert row.weekly_rate is not None
    rate = {"deterioration_rate": loss_in_words(row.weekly_rate, "week", _DIGITS)}
    if not with_price:
        return rate
    if abs(row.weekly_rate * (start - last_date).days / 7) > _MOST_CARRIED:
        far = f"start_date {start} is too far from the last price, of {last_date}, to carry that of {row.name} there"
        raise InstanceError(f"{far}; correct the date, or give prices from about then")
    price = curve(row, last_date, start)
    return rate | {"price": round(price, max(2, _DIGITS - 1 - math.floor(math.log10(price))))}


def _first_day(reading: Reading) -> datetime.date | None:
    with contextlib.suppress(ValueError):  # validation reports a wrong date
        return period_fields.date(reading.data.get("start_date"))
    return None
