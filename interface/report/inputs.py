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
from ...instances.items import is_firm, is_step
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
    *("salvage_deterioration_rate", "uses", "setup_uses", "revenue_table", "makes", "lead_time"),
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
    if not reading.files:
        return "Given in Python."
    files = ", ".join(path.name for path in reading.files)
    # resources.labour.capacity reads "labour capacity".
    changed = ", ".join(path.partition(".")[2].replace(".", " ") or path for path in reading.overridden)
    return f"Read from {files}." + (f" Changed for this run: {changed}." if changed else "")


def input_listings(instance: Instance) -> list[Listing]:
    sections = (_settings, _classes, _items, _markets, _orders, _resources, _stations, _own_rules, _deliveries)
    return [without_empty_columns(section(instance)) for section in sections]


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
            *(("", c.source or "") if is_step(instance, i) else (c.source or "", "")),
            amount(c.count) if c.share is None else percent(c.share),
            amount(c.price),
            _figure(c.rate),
            *map(amount, (c.unit_cost or None, c.salvage_value)),
            _decay(instance, c.deterioration_rate),
            _decay(instance, c.salvage_deterioration_rate),
            _pairs(c.uses),
            _pairs(c.makes),
            _lead_time(c.lead_time),
            _rules(c),
        ]
        for i, c in enumerate(instance.classes)
    ]
    returns = "On hand" if instance.deliveries and instance.returns is None else "Returns"
    figures = (returns, "Price", f"Units per {instance.time_unit or 'time unit'}", "Unit cost", "Own salvage")
    words = ("Own loss of value", "Own loss of salvage", "Each unit uses", "Each unit makes", "Lead time", "Rules")
    headers = ("Class", "Route of", "Step from", *figures, *words)
    return Listing("Classes", headers, rows, words=(0, 1, 2, *range(8, len(headers))))


def _lead_time(periods: int) -> str:
    return counted(periods, "period") if periods else ""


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


def _items(instance: Instance) -> Listing:
    rows = [
        [
            item.name,
            *map(amount, (item.count, item.price)),
            _by_days(item.price_from),
            _decay(instance, item.deterioration_rate),
            *map(amount, (item.holding_cost or None, item.salvage_value or None, item.cost)),
            _lead_time(item.lead_time),
            *map(amount, (item.lot_size if item.lot_size > 1 else None, item.buy_limit)),
        ]
        for item in instance.items
    ]
    selling = ("Price", "Price from", "Own loss of value")
    buying = ("Bought for", "Lead time", "Lot size", "Most to buy in a period")
    headers = ("Item", "On hand", *selling, "Holding cost", "Salvage value", *buying)
    return Listing("Items", headers, rows, words=(0, 3, 4, 8))


def _markets(instance: Instance) -> Listing:
    rows = [
        [
            market.name,
            "; ".join(market.item or ["all that have a price"]),
            percent(market.pays),
            "no limit" if market.demand is None else amount(market.demand),
            "" if market.demand is None else f"in each {market.per}" if market.per else "in all",
            _by_days(market.demand_in),
        ]
        for market in instance.markets
    ]
    headers = ("Market", "Items", "Pays", "Demand", "Counted", "Other demands")
    return Listing("Markets", headers, rows, words=(0, 1, 4, 5))


def _orders(instance: Instance) -> Listing:
    rows = [
        [
            order.name,
            "; ".join(order.item),
            *map(amount, (order.count, order.price)),
            *map(_plain, (order.earliest, order.due)),
            amount(order.late_cost),
            "firm" if is_firm(instance, order) else amount(order.penalty),
        ]
        for order in instance.orders
    ]
    headers = ("Order", "Items", "Units", "Price", "Earliest", "Due", "Late cost", "Penalty")
    return Listing("Orders", headers, rows, words=(0, 1))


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
    return Listing("Deliveries", ("When", "Class or item" if instance.items else "Class", "Units"), rows, words=(0, 1))
