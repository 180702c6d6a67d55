"""The instance as it was read, so that a reader can see what the plan rests on."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping
from typing import Any

from ...formulation.rules.own import own_rules
from ...instances import Instance, QualityClass, Station
from ...instances.decay import loss_in_words
from ...instances.errors import first_few
from ...instances.keys import KEYS, OWN_HOURS, SETTING_KEYS, counted_per
from ...instances.readers.instance.reading import Reading
from ...instances.sheets.meanings import Quantity
from ...instances.values.dates.names import date_words
from ...instances.values.numbers import counted, percent
from ...instances.values.rounded_fractions import exact_fraction
from ...solvers.solve.choice import model_of
from ..listings.listing import Listing, amount, without_empty_columns

_SHOWN_APART = (
    *("name", "source", "count", "share", "price", "rate", "unit_cost", "salvage_value", "deterioration_rate"),
    *("salvage_deterioration_rate", "uses", "setup_uses", "revenue_table"),
)
_CLASS_RULES = [key for key in QualityClass.model_fields if key not in _SHOWN_APART]
_MOST_TABLE_ENTRIES = 20
_TIMINGS = {
    "clock": "clock: periods follow the wall clock",
    "paper": "paper: periods drift off the wall clock",
    "resume": "resume: periods follow the wall clock, and an unfinished unit goes on in the next",
}


def origin(reading: Reading) -> str:
    """By names alone, since the report is passed on to others."""
    files = ", ".join(path.name for path in reading.files)
    # resources.labour.capacity reads "labour capacity".
    changed = ", ".join(path.partition(".")[2].replace(".", " ") or path for path in reading.overridden)
    return f"Read from {files}." + (f" Changed for this run: {changed}." if changed else "")


def input_listings(instance: Instance) -> list[Listing]:
    listings = [_settings(instance), _classes(instance), _resources(instance), _stations(instance)]
    return [without_empty_columns(listing) for listing in (*listings, _own_rules(instance), _deliveries(instance))]


def _settings(instance: Instance) -> Listing:
    values = {key: getattr(instance, key) for key in SETTING_KEYS if key not in ("format", "name")}
    if instance.production_period and not instance.timing:  # a default that changes the plan
        values["timing"] = "clock" if model_of(instance).has_schedule else "paper"
    rows = [
        [KEYS[key].words.capitalize(), _setting(instance, key, value), key]
        for key, value in values.items()
        if value not in (None, (), {}) and (value or KEYS[key].quantity is not Quantity.PROPORTION)
    ]
    return Listing("Settings", ("Setting", "Value", "Key in the file"), rows, words=(0, 1, 2))


def _setting(instance: Instance, key: str, value: Any) -> str:
    unit = instance.time_unit or "time unit"
    if isinstance(value, Mapping):
        return "; ".join(f"{days}: {counted(hours, unit)}" for days, hours in value.items())
    if isinstance(value, tuple):
        return ", ".join(map(_plain, value))
    match KEYS[key].quantity:
        case Quantity.DECAY:
            return f"{_decay(instance, value)} (β = {value:.6g} per {unit})"
        case Quantity.RATE:
            return f"{_figure(value)} per {unit}"
        case Quantity.DURATION:
            return counted(value, unit) + _as_fraction(value)
        case Quantity.PROPORTION:
            return percent(value) + _as_fraction(value)
    return _TIMINGS.get(value) or _plain(value)


def _figure(value: float | None) -> str:
    """Of a use, rate or limit, so that a reader sees where rounded digits were read as a fraction."""
    return amount(value) + _as_fraction(value or 0.0)


def _as_fraction(value: float) -> str:
    fraction = exact_fraction(value)
    return f" (= {fraction})" if fraction else ""


def _plain(value: Any) -> str:
    if isinstance(value, datetime.date):
        return date_words(value)
    return value if isinstance(value, str) else amount(value)


def _decay(instance: Instance, rate: float | None) -> str:
    if rate is None:
        return ""
    if instance.time_unit:
        return loss_in_words(rate, instance.time_unit, digits=4)
    return f"{-100 * math.expm1(-rate * (instance.production_period or 0.0)):.4g}% per period"


def _classes(instance: Instance) -> Listing:
    rows = [
        [
            c.name,
            c.source or "",
            amount(c.count) if c.share is None else percent(c.share),
            amount(c.price),
            _figure(c.rate),
            *map(amount, (c.unit_cost or None, c.salvage_value)),
            _decay(instance, c.deterioration_rate),
            _decay(instance, c.salvage_deterioration_rate),
            _pairs(c.uses),
            _rules(c),
        ]
        for c in instance.classes
    ]
    returns = "On hand" if instance.deliveries and instance.returns is None else "Returns"
    figures = (returns, "Price", f"Units per {instance.time_unit or 'time unit'}", "Unit cost", "Own salvage")
    headers = ("Class", "Route of", *figures, "Own loss of value", "Own loss of salvage", "Each unit uses", "Rules")
    return Listing("Classes", headers, rows, words=(0, 1, 7, 8, 9, 10))


def _rules(c: QualityClass) -> str:
    defaults = QualityClass.model_fields
    given = {KEYS[key].words: getattr(c, key) for key in _CLASS_RULES if getattr(c, key) != defaults[key].default}
    parts = [_pairs(given)]
    if c.setup_uses:
        parts.append(f"a setup uses {_pairs(c.setup_uses)}")
    if c.revenue_table:
        entries = first_few([amount(revenue) for revenue in c.revenue_table], _MOST_TABLE_ENTRIES)
        parts.append(f"revenue for 0, 1, 2, … units: {entries}")
    return "; ".join(filter(None, parts))


def _pairs(amounts: Mapping[str, float]) -> str:
    return "; ".join(f"{name} {_figure(value)}" for name, value in amounts.items())


def _resources(instance: Instance) -> Listing:
    rows = [
        [
            r.name,
            *map(_figure, (r.capacity, r.minimum, r.overtime_limit or None)),
            amount(r.overtime_cost or None),
            "" if instance.horizon is None else f"in each {counted_per(r)}" if counted_per(r) else "in all",
            *(_by_days(exceptions) for exceptions in (r.capacity_in, r.minimum_in)),
        ]
        for r in instance.resources
    ]
    limits = ("Capacity", "Minimum", "Most overtime", "Its price")
    headers = ("Resource", *limits, "Counted", "Other capacities", "Other minimums")
    return Listing("Resources", headers, rows, words=(0, 5, 6, 7))


def _by_days(exceptions: Mapping[str, float]) -> str:
    return "; ".join(f"{days}: {_figure(own)}" for days, own in exceptions.items())


def _stations(instance: Instance) -> Listing:
    def own(station: Station, key: str) -> str:
        value = getattr(station, key)
        return "" if value is None else _setting(instance, key, value)

    rows = [[s.name, _pairs(s.rates), *(own(s, key) for key in OWN_HOURS)] for s in instance.stations]
    rates = f"Units per {instance.time_unit or 'time unit'}"
    headers = ("Station", rates, "Own working time", "On other days", "Closed")
    return Listing("Stations", headers, rows, words=(0, 1, 2, 3, 4))


def _own_rules(instance: Instance) -> Listing:
    rows = [
        [
            own.function,
            ", ".join(own.constraints),
            ", ".join(dict.fromkeys(variable.name for variable in own.variables)),
            "yes" if own.profit or own.fixed_profit else "no",
        ]
        for own in own_rules(instance).written
    ]
    headers = ("Function", "Constraints", "Variables", "Adds to the profit")
    return Listing(
        "Own rules", headers, rows, words=(0, 1, 2, 3), note="They are code, and are not in the plant's file."
    )


def _deliveries(instance: Instance) -> Listing:
    rows = [[_plain(d.period), d.class_name or "", amount(d.count)] for d in instance.deliveries]
    return Listing("Deliveries", ("When", "Class", "Units"), rows, words=(0, 1))
