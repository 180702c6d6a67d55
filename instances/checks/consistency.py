"""Checks that involve several keys at once. Rules that merely contradict each other are no fault, but infeasible."""

from __future__ import annotations

import math

from ..calendar import longer_periods
from ..decay import DECAY_KEYS, DECAYING, NEEDS_TIME_UNIT
from ..errors import MOST_SUGGESTIONS, Faults, Place, suggestion
from ..items import has_price
from ..keys import FORMAT, Draft, counted_per
from ..routes import family_members, is_priced, source_numbers
from ..values.fields import is_in_words, name_key
from . import horizon, items, routes

MAX_RETURNS = 20_000_000
MAX_ENTRIES = {
    "classes": 10_000,
    "resources": 500,
    "stations": 500,
    "items": 5_000,
    "markets": 5_000,
    "orders": 100_000,
}
MAX_SPREAD = 1e12
"""The widest ratio between two amounts of one resource that a solver can hold in one row."""

TIMING_KEYS = ("inspection_rate", "deterioration_rate", "production_period", "operating_period")


def inconsistencies(instance: Draft) -> list[tuple[Place, str]]:
    """The faults of the first stage that has any; later stages rely on the earlier."""
    if instance.format > FORMAT:
        return [(("format",), f"format: {instance.format} is newer than this remanopt reads; upgrade remanopt")]
    stages = (
        (_sections, horizon.need_a_horizon),
        (items.names,),
        (routes.routes, items.need_items, items.classes, items.markets),
        (_timing, _decay, _revenue, _quantities, _resources, _schedules, _stations, horizon.start_date),
        (horizon.named_periods, horizon.deliveries, horizon.resources_with_spans),
        (horizon.repeated_exceptions, horizon.hours_on_closed_days, horizon.horizon_size, _delivered_size),
        (items.days_in_reach, items.prices_in_one_period, items.sizes, items.supplies),
        (_sizes, horizon.slot_count),
        (items.loops, items.endless_trade, items.unit_counts),
    )
    for stage in stages:
        if faults := [fault for check in stage for fault in check(instance)]:
            return [(place, f"{_path(instance, place)}: {text}") for place, text in faults]
    return []


def _path(instance: Draft, place: Place) -> str:
    if place[0] == "deliveries" and len(place) > 1:
        return ".".join([f"deliveries (entry {int(place[1]) + 1})", *map(str, place[2:])])
    words = [getattr(instance, str(place[0]))[step].name if isinstance(step, int) else step for step in place]
    return ".".join(words)


def _sections(instance: Draft) -> Faults:
    if not instance.classes:
        yield ("classes",), "there is no class; add at least one"
    for section, most in MAX_ENTRIES.items():
        entries, seen = getattr(instance, section), set()
        if len(entries) > most:
            yield (section,), f"{len(entries):,} is above the limit of {most:,}; merge some, or split the instance"
        for i, entry in enumerate(entries):
            if name_key(entry.name) in seen:
                yield (section, i, "name"), f"duplicate name {entry.name!r}; give each its own name"
            seen.add(name_key(entry.name))


def _needs_times(instance: Draft, i: int) -> bool:
    """Whether class i is made unit by unit, at a price and a rate."""
    is_only_a_source = i in family_members(instance) and not is_priced(instance, i)
    return instance.classes[i].revenue_table is None and not is_only_a_source


def _timing(instance: Draft) -> Faults:
    timed = [i for i in range(len(instance.classes)) if _needs_times(instance, i)]
    is_optional = {
        "inspection_rate": instance.horizon is not None,
        "deterioration_rate": all(_has_own_decay(instance, i) for i in timed if _is_sold_at_once(instance, i))
        and all(item.deterioration_rate is not None for item in instance.items if has_price(item)),
    }
    if timed:
        for key in TIMING_KEYS:
            if getattr(instance, key) is None and not is_optional.get(key):
                yield (key,), "this key is required unless every class has a revenue_table; add it"
    yield from horizon.hours_within_a_period(instance)


def _is_sold_at_once(instance: Draft, i: int) -> bool:
    """False for a class that only makes items, and so has no price to lose."""
    c = instance.classes[i]
    return c.price is not None or not c.makes


def _has_own_decay(instance: Draft, i: int) -> bool:
    return any(instance.classes[own].deterioration_rate is not None for own in (i, source_numbers(instance)[i]))


def _decay(instance: Draft) -> Faults:
    """With a unit of time, words have become numbers by now. One fault says it for all."""
    owners: dict[Place, object] = {(): instance}
    owners |= {(section, n): entry for section in DECAYING for n, entry in enumerate(getattr(instance, section))}
    in_words = (
        (*place, key) for place, owner in owners.items() for key in DECAY_KEYS if is_in_words(getattr(owner, key, None))
    )
    if place := next(in_words, None):
        yield place, NEEDS_TIME_UNIT


def _revenue(instance: Draft) -> Faults:
    for i, c in enumerate(instance.classes):
        if _needs_times(instance, i):
            if c.price is None and not c.makes:
                instead = "say what it makes" if instance.items else "give a revenue_table"
                yield ("classes", i, "price"), f"this key is required; add it, or {instead}"
            if c.rate is None and not instance.stations:
                yield ("classes", i, "rate"), "this key is required; add it, or give a revenue_table or stations"
        if c.revenue_table is None:
            continue
        if not c.revenue_table:
            yield ("classes", i, "revenue_table"), "it is empty; start with the revenue of 0 units, like [0, 90, 170]"
        for key in ("price", "rate", "deterioration_rate"):
            if getattr(c, key) is not None:
                yield ("classes", i, key), f"a revenue_table takes the place of {key}; remove one of the two"


def _quantities(instance: Draft) -> Faults:
    by_share = instance._has_shares
    with_returns = {i: c for i, c in enumerate(instance.classes) if c.source is None}
    for i, c in with_returns.items():
        if by_share and c.count is not None:
            yield ("classes", i, "count"), "share and count are mixed; use the same one, alone, for every class"
        elif by_share and c.share is None:
            yield ("classes", i, "share"), "the other classes have a share; add one here"
        elif not by_share and c.count is None and c.revenue_table is None and not instance.deliveries:
            cure = "add one" if instance.horizon is None else "add one, list deliveries"
            yield ("classes", i, "count"), f"the class needs a count or a share; {cure}, or name its source"
    if by_share and instance.returns is None and not instance.deliveries:
        yield ("returns",), "this key is required when classes have shares; add the number of all returns"
    total = math.fsum(c.share or 0.0 for c in instance.classes)
    if by_share and all(c.share is not None for c in with_returns.values()) and abs(total - 1) > 0.01 + 1e-12:
        yield ("classes", "share"), f"the shares add up to {total:.6g}; make them add up to 1"


def _resources(instance: Draft) -> Faults:
    amounts: dict[str, list[float]] = {r.name: [] for r in instance.resources}
    unknown = 0
    for i, c in enumerate(instance.classes):
        for key, uses in (("uses", c.uses), ("setup_uses", c.setup_uses)):
            for name, amount in uses.items():
                if name in instance._item_numbers:
                    continue
                if name not in amounts and instance.items:
                    unknown += 1
                    cure = "add it under one of the two"
                    if unknown <= MOST_SUGGESTIONS:
                        cure += f"; {suggestion(name, [*amounts, *instance._item_numbers])}"
                    yield ("classes", i, key, name), f"unknown item or resource {name!r}; {cure}"
                elif name not in amounts:
                    cure = f"add it under resources, or with --set resources.{name}.capacity=N"
                    cure += f"; {suggestion(name, amounts)}" * bool(amounts)
                    yield ("classes", i, key, name), f"unknown resource {name!r}; {cure}"
                elif amount:
                    amounts[name].append(amount)
    for j, r in enumerate(instance.resources):
        if r.capacity is None and (r.minimum is None or r.overtime_limit):
            yield ("resources", j, "capacity"), "a resource needs a capacity, or a minimum and no overtime; add one"
        is_yielded = min(amounts[r.name], default=0) < 0
        # Part of the way through a plan, a total may be overdrawn against yields that are still to come.
        may_be_a_debt = is_yielded and instance.horizon is not None and not counted_per(r)
        if r.capacity is not None and r.capacity < 0 and not may_be_a_debt:
            yield ("resources", j, "capacity"), f"{r.capacity:g} is negative; it must be 0 or more"
        if r.minimum is not None and r.minimum < 0 and not is_yielded:
            yield ("resources", j, "minimum"), f"{r.minimum:g} is negative, but no class yields any; give 0 or more"
        if (sizes := [abs(amount) for amount in amounts[r.name]]) and max(sizes) > MAX_SPREAD * min(sizes):
            yield ("resources", j), f"its uses range from {min(sizes):g} to {max(sizes):g}; set negligible ones to 0"


def _schedules(instance: Draft) -> Faults:
    if not instance.stations and instance.horizon is None:
        return
    if instance.timing == "paper":
        runs = "shared stations run" if instance.stations else "a horizon runs"
        yield ("timing",), f'{runs} on the clock; remove timing, or set it to "clock"'
    if instance.timing == "resume":
        limit = f"with {'stations' if instance.stations else 'a horizon'}, a unit cannot carry over to the next period"
        yield ("timing",), f"{limit}; remove timing, and {longer_periods(instance.time_unit)}"
    for i, c in enumerate(instance.classes):
        if c.revenue_table is not None:
            yield ("classes", i, "revenue_table"), "a table has no times to schedule on stations; give a price instead"


def _stations(instance: Draft) -> Faults:
    if not instance.stations:
        return
    names = {c.name: c for c in instance.classes}
    for s, station in enumerate(instance.stations):
        if not station.rates:
            yield ("stations", s, "rates"), "the station serves no class; add a rate, or remove the station"
        for name in station.rates:
            if name not in names:
                yield ("stations", s, "rates", name), f"unknown class {name!r}; {suggestion(name, names)}"
    served = {name for station in instance.stations for name in station.rates}
    for i, c in enumerate(instance.classes):
        if c.rate is not None:
            yield ("classes", i, "rate"), "with stations, rates belong to the stations; move it to a station's rates"
        if c.name not in served and _needs_times(instance, i):
            yield ("classes", i), "no station serves this class; add it to a station's rates"


def _too_many_returns(total: int) -> str:
    return f"{total:,} is above the limit of {MAX_RETURNS:,}; count in larger units, such as pallets"


def _delivered_size(instance: Draft) -> Faults:
    """Judged before they are laid out by period, where a huge sum would overflow."""
    if instance.horizon is None:
        return
    number = instance._numbering.number
    of_returns = [d for d in instance.deliveries if d.class_name not in instance._item_numbers]
    delivered = sum(int(d.count) for d in of_returns if number(d.period) <= number(instance.horizon))
    total = delivered + sum(c.count or 0 for c in instance.classes)
    if total > MAX_RETURNS:
        yield ("deliveries",) if delivered else ("returns",), _too_many_returns(total)


def _sizes(instance: Draft) -> Faults:
    total, in_classes = instance.total_returns, sum(instance.available)
    if total > MAX_RETURNS:
        yield ("returns",), _too_many_returns(total)
    if in_classes > total:
        yield ("returns",), f"{total:,} is below the sum of the counts, {in_classes:,}; raise it or leave it out"
    for i, (c, units) in enumerate(zip(instance.classes, instance.available, strict=True)):
        reach = units if c.max_quantity is None else min(units, c.max_quantity)
        # A route has no units here, since its table may end early.
        if c.revenue_table is not None and (last := len(c.revenue_table) - 1) < reach:
            cure = f"extend it, or set max_quantity = {last}"
            yield ("classes", i, "revenue_table"), f"it ends at {last} units, but the class has {units}; {cure}"
