"""Checks of the keys that plan over time. Each stage relies on those before it."""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Iterator, Mapping

from ..calendar import days_in_period
from ..errors import MOST_SUGGESTIONS, Faults, Place, suggestion
from ..keys import CALENDAR_KEYS, OWN_HOURS, Draft, QualityClass, Resource, counted_per
from ..overrides import ITEM_SECTIONS
from ..spans import spans_named
from ..values.numbers import plain
from ..values.period_fields import Days, any_when, days, ends, is_weekday

MAX_HORIZON = 10_000
MAX_DELIVERIES = 100_000
MAX_PERIOD_ROWS = 500_000
"""Classes and per-period resources, times periods. A result has a row for each."""
MAX_SLOTS = 200_000
"""Combinations of class, station and open period."""


def need_a_horizon(instance: Draft) -> Faults:
    if instance.horizon is not None:
        return
    settings = ("closed", "operating_in", "start_date", "deliveries", *ITEM_SECTIONS)
    places: list[Place] = [(key,) for key in settings if getattr(instance, key)]
    for key in OWN_HOURS:
        given = [s for s, station in enumerate(instance.stations) if getattr(station, key) not in (None, (), {})]
        places += [("stations", s, key) for s in given[:1]]
    for section, part in (("classes", QualityClass), ("resources", Resource)):
        for key in filter(CALENDAR_KEYS.__contains__, part.model_fields):
            given = [n for n, entry in enumerate(getattr(instance, section)) if getattr(entry, key)]
            places += [(section, n, key) for n in given[:1]]
    for place in places:
        yield place, "this key needs a horizon; add the number of periods to plan, like horizon = 20, or remove the key"


def start_date(instance: Draft) -> Faults:
    if instance.start_date is None or instance.production_period is None:
        return
    length = days_in_period(instance.production_period, instance.time_unit)
    if length is None:
        yield ("start_date",), 'dates need the unit of time; add time_unit = "hour", or minute, day or week'
    elif not length.is_integer():
        lasts = f"production_period {plain(instance.production_period)} lasts {length:.4g} days"
        yield ("start_date",), f"dates need periods of whole days, but {lasts}; change it, or number the periods"


def named_periods(instance: Draft) -> Faults:
    start = instance.start_date
    for place, named in days_named(instance):
        if not is_weekday(named) and isinstance(ends(named)[0], int):
            continue
        if start is None:
            yield place, f"{named} needs the date of period 1; add start_date, or give the period's number"
        elif isinstance(named, datetime.date) and named < start and place[0] in ("horizon", "deliveries"):
            cure = "correct the date, or start earlier"
            if place[0] == "deliveries":
                cure += "; what has already arrived goes into count, or with shares into returns"
            yield place, f"{named} is before start_date {start}; {cure}"
        elif is_weekday(named) and instance._numbering.days != 1:
            yield place, f"the weekday {named} needs periods of one day; give a period's number or date"


def days_named(instance: Draft) -> Iterator[tuple[Place, Days]]:
    """Every period, date, range or weekday that the instance names, with its place."""
    if instance.horizon is not None:
        yield ("horizon",), instance.horizon
    for named in instance.closed:
        yield ("closed",), named
    for s, station in enumerate(instance.stations):
        for named in station.closed:
            yield ("stations", s, "closed"), named
    for place, exceptions in _exceptions(instance):
        for key in exceptions:
            yield (*place, key), days(key)
    for n, delivery in enumerate(instance.deliveries):
        yield ("deliveries", n, "period"), delivery.period
    for p, item in enumerate(instance.items):
        for key in item.price_from:
            yield ("items", p, "price_from", key), any_when(key)
    for o, order in enumerate(instance.orders):
        for key, day in (("earliest", order.earliest), ("due", order.due)):
            if day is not None:
                yield ("orders", o, key), day


def _exceptions(instance: Draft) -> Iterator[tuple[Place, Mapping[str, float]]]:
    """Every table of amounts by period, with its place."""
    yield ("operating_in",), instance.operating_in
    for s, station in enumerate(instance.stations):
        yield ("stations", s, "operating_in"), station.operating_in
    for j, r in enumerate(instance.resources):
        yield ("resources", j, "capacity_in"), r.capacity_in
        yield ("resources", j, "minimum_in"), r.minimum_in
    for m, market in enumerate(instance.markets):
        yield ("markets", m, "demand_in"), market.demand_in


def longer_span(instance: Draft, place: Place) -> str | None:
    """ "week" or "month", if the exceptions at this place are for those."""
    per = getattr(instance, str(place[0]))[place[1]].per if place[0] in ("resources", "markets") else None
    return None if per == "period" else per


def hours_within_a_period(instance: Draft) -> Faults:
    hours: dict[Place, float | None] = {("operating_period",): instance.operating_period}
    for s, station in enumerate(instance.stations):
        hours["stations", s, "operating_period"] = station.operating_period
    for place, exceptions in _exceptions(instance):
        if place[-1] == "operating_in":
            hours |= {(*place, key): own for key, own in exceptions.items()}
    period = instance.production_period
    for place, own in hours.items():
        if period and own and own > period:
            yield place, f"{plain(own)} is longer than production_period {plain(period)}; shorten it"


def deliveries(instance: Draft) -> Faults:
    if len(instance.deliveries) > MAX_DELIVERIES:
        too_many = f"{len(instance.deliveries):,} is above the limit of {MAX_DELIVERIES:,}"
        yield ("deliveries",), f"{too_many}; add up those of one period and class"
        return
    by_share = instance._has_shares
    names = [c.name for c in instance.classes if c.source is None]
    source_of = {c.name: c.source for c in instance.classes if c.source is not None}
    # A wrong name is reported once, however many rows have it.
    judged: set[str | None] = {None} if by_share else set(names)
    judged.update(instance._item_numbers)
    known = len(judged)
    for n, delivery in enumerate(instance.deliveries):
        name = delivery.class_name
        if delivery.count % 1 and name not in instance._item_numbers:
            yield ("deliveries", n, "count"), f"{delivery.count:.15g} is not a whole number; round it"
        if name in judged:
            continue
        judged.add(name)
        if name is None:
            yield ("deliveries", n), "the delivery has no class; name one, or give every class a share"
        elif by_share:
            cure = "remove the class, or give the classes counts"
            cure += f"; for an item, {suggestion(name, instance._item_numbers)}" * bool(instance.items)
            yield ("deliveries", n, "class"), f"the classes' shares divide each delivery; {cure}"
        elif name in source_of:
            cure = f"deliver them to its source {source_of[name]!r}"
            kind = "step" if source_of[name] in instance._item_numbers else "route"
            yield ("deliveries", n, "class"), f"{name!r} is a {kind}, which has no returns of its own; {cure}"
        elif instance.items:
            cure = "add it, or correct the name"
            if len(judged) <= known + MOST_SUGGESTIONS:
                cure += f"; {suggestion(name, [*names, *instance._item_numbers])}"
            yield ("deliveries", n, "class"), f"unknown class or item {name!r}; {cure}"
        else:
            cure = f"add it under classes, or correct the name; {suggestion(name, names)}"
            yield ("deliveries", n, "class"), f"unknown class {name!r}; {cure}"


def resources_with_spans(instance: Draft) -> Faults:
    for j, r in enumerate(instance.resources):
        if r.per in ("week", "month") and r.per_period:
            yield ("resources", j, "per"), f"per_period says each period, and this each {r.per}; remove one of the two"
        elif r.per in ("week", "month") and instance.start_date is None:
            yield ("resources", j, "per"), f"a {r.per} needs the date of period 1; add start_date"
        for limit in ("capacity", "minimum"):
            yield from _limit_exceptions(instance, j, limit)
    spans = {r.name: counted_per(r) for r in instance.resources}
    for i, c in enumerate(instance.classes):
        for name, amount in c.setup_uses.items():
            if amount and spans.get(name):
                fault = f"a setup has no period, but {name} is per {spans[name]}"
                cure = "charge it as a setup_cost, or use a resource that is one total"
                yield ("classes", i, "setup_uses", name), f"{fault}; {cure}"


def _limit_exceptions(instance: Draft, j: int, limit: str) -> Faults:
    r = instance.resources[j]
    place = ("resources", j, f"{limit}_in")
    exceptions = getattr(r, f"{limit}_in")
    if not exceptions:
        return
    if not counted_per(r):
        yield place, 'only a per-period resource has exceptions; add per_period = true, or per = "week" or "month"'
    elif getattr(r, limit) is None:
        yield place, f"there is no {limit} to make exceptions to; add the usual one" + ", even 0" * (limit == "minimum")

    per = longer_span(instance, place)
    # Part of the way through a week, more than its capacity may have been used. Overtime or yields have to repay that.
    is_yielded = any(c.uses.get(r.name, 0.0) < 0 for c in instance.classes)
    may_be_negative = is_yielded if limit == "minimum" else per and (is_yielded or r.overtime_limit)
    for key, amount in exceptions.items():
        if per and is_weekday(key):
            yield (*place, key), f"a weekday names no single {per}; give a date within the {per}"
        elif amount < 0 and not may_be_negative:
            yield (*place, key), f"{amount:g} is negative; it must be 0 or more"


def repeated_exceptions(instance: Draft) -> Faults:
    span = instance._numbering.span
    for place, exceptions in _exceptions(instance):
        if per := longer_span(instance, place):
            yield from _differing_in_one_span(instance, place, per, exceptions)
            continue
        to_come = [key for key in exceptions if not instance._numbering.is_past(days(key))]
        spans = {key: span(days(key)) for key in to_come if not is_weekday(key)}
        for earlier, later in itertools.pairwise(sorted(spans, key=spans.__getitem__)):
            if spans[earlier] == spans[later]:
                yield (*place, later), f"{earlier} is the same period; keep one of the two"
            elif spans[later][0] <= spans[earlier][1]:
                yield (*place, later), f"it shares a period with {earlier}; split the range, so that each is named once"


def _differing_in_one_span(instance: Draft, place: Place, per: str, exceptions: Mapping[str, float]) -> Faults:
    spans = {key: spans_named(instance._numbering, per, key) for key in exceptions}
    furthest = None
    for key in sorted(spans, key=lambda key: spans[key].start):
        if furthest and spans[key].start in spans[furthest] and exceptions[key] != exceptions[furthest]:
            fault = f"{furthest} gives the same {per} {plain(exceptions[furthest])}"
            yield (*place, key), f"{fault}, since any day stands for its whole {per}; keep one of the two"
        if furthest is None or spans[key].stop > spans[furthest].stop:
            furthest = key


def hours_on_closed_days(instance: Draft) -> Faults:
    """Only a closed weekday gives way, and only to a date or period."""
    span = instance._numbering.span
    closed = {named: span(named) for named in instance.closed if not is_weekday(named)}
    for key in instance.operating_in:
        if instance._numbering.is_past(days(key)):
            continue
        if is_weekday(key):
            clashes: list[Days] = [key] if key in instance.closed else []
        else:
            first, last = span(days(key))
            clashes = [named for named, (start, end) in closed.items() if start <= last and first <= end]
        if clashes:
            cure = "take it out of one of the two"
            if ".." in f"{key} {clashes[0]}":
                cure += ", by splitting the range"
            yield ("operating_in", key), f"it gives hours to a day that closed names too, as {clashes[0]}; {cure}"


def horizon_size(instance: Draft) -> Faults:
    if instance.horizon is None:
        return
    numbering = instance._numbering
    periods = numbering.number(instance.horizon)
    rows = periods * (len(instance.classes) + sum(bool(counted_per(r)) for r in instance.resources))
    cure = "shorten it, or use longer periods"
    if periods > MAX_HORIZON:
        yield ("horizon",), f"{periods:,} periods are above the limit of {MAX_HORIZON:,}; {cure}"
    elif rows > MAX_PERIOD_ROWS:
        size = f"{periods:,} periods times the classes and per-period resources make {rows:,}"
        yield ("horizon",), f"{size}, above the limit of {MAX_PERIOD_ROWS:,}; merge classes, {cure}"
    elif numbering.start and periods * numbering.days > (datetime.date.max - numbering.start).days:
        yield ("horizon",), "it ends after the year 9999; shorten it"


def slot_count(instance: Draft) -> Faults:
    if calendar := instance._calendar:
        slots = len(calendar.open_periods) * sum(len(station.rates) for station in instance._stations)
        if slots > MAX_SLOTS:
            size = f"it has {slots:,} combinations of class, station and open period, above the limit of {MAX_SLOTS:,}"
            yield ("horizon",), f"{size}; merge classes, shorten it, or use longer periods"
