"""Warnings about an instance: what is valid, but that the planner should know."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ...formulation.rules.own import own_rules
from ...formulation.scaling import has_common_step
from ...formulation.timing import fastest_rate, rates_and_shifts, workable
from ...instances import Instance
from ...instances.errors import first_few
from ...instances.instance import ModelKind, leftover, model_kind, plant_hours
from ...instances.items import is_step
from ...instances.keys import counted_per
from ...instances.routes import arrival_share, family_members, is_priced, supply
from ...instances.salvage import salvage_rate
from ...instances.values.numbers import counted, exceeds
from ...instances.values.rounded_fractions import missed_fraction
from ..verifier.audit import balances_of
from .item_cautions import about_items
from .period_cautions import about_periods
from .whole_units import about_near_misses, about_small_capacities, near_misses, periods_to_join


def cautions(instance: Instance) -> list[str]:
    return [
        *_about_quantities(instance),
        *_about_rates(instance),
        *about_near_misses(instance),
        *about_small_capacities(instance),
        *_about_prices(instance),
        *_about_resources(instance),
        *_about_digits(instance),
        *about_periods(instance),
        *about_items(instance),
        *_about_own_rules(instance),
    ]


def _about_quantities(instance: Instance) -> Iterator[str]:
    shares = math.fsum(c.share or 0.0 for c in instance.classes)
    if shares and abs(shares - 1) > 1e-6 + 1e-15:
        yield f"the shares add up to {shares:.8g}; they were divided by that sum"
    if not shares and leftover(instance):
        yield f"returns exceeds the counts by {counted(leftover(instance), 'unit')}; they are salvaged"


def _about_rates(instance: Instance) -> Iterator[str]:
    stalled = []
    starved = []
    for i, c in enumerate(instance.classes):
        if not supply(instance, i) or not is_priced(instance, i):
            continue
        rate = fastest_rate(instance, i)
        arrivals = (instance.inspection_rate or 0.0) * arrival_share(instance, i)
        shifts = [shift for _, shift in rates_and_shifts(instance, i)]
        if shifts and not any(shifts):
            continue  # its stations never work, which has a warning of its own
        if not workable(instance, i):
            if not near_misses(instance, i):  # which have a warning of their own
                stalled.append(i)
        elif instance.inspection_rate and exceeds(rate, arrivals) and not is_step(instance, i):
            starved.append(f"{c.name} (rate {rate:.4g}, arrivals {arrivals:.4g})")
    if stalled:
        may_not_be_salvaged = family_members(instance) or any(is_step(instance, i) for i in stalled)
        outcome = "none is made" if may_not_be_salvaged else "salvaged whole"
        names = _classes([instance.classes[i].name for i in stalled])
        yield f"{names}: cannot finish one unit in a period, so {outcome}; {_cure_for_long_jobs(instance, stalled)}"
    if starved:
        yield (
            f"{_classes(starved)}: inspection supplies units more slowly than they are worked, so the station starves "
            "and the model overstates profit; `simulate` shows by how much"
        )


def _cure_for_long_jobs(instance: Instance, stalled: Sequence[int]) -> str:
    if model_kind(instance) is ModelKind.TABLES:
        return 'set timing = "resume" to let a unit carry over to the next period'
    longest_job = 1 / min(fastest_rate(instance, i) or math.inf for i in stalled)
    return periods_to_join(instance, longest_job, plant_hours(instance).by_period)


def _about_prices(instance: Instance) -> Iterator[str]:
    # A source needs no price, so one that was forgotten is no error.
    sources = [i for i in family_members(instance) if not is_priced(instance, i)]
    if names := [instance.classes[i].name for i in sources if fastest_rate(instance, i)]:
        yield f"{_classes(names)}: there is a rate but no price, so only the routes are used"
    if instance.horizon is None and any(salvage_rate(instance, i) for i in range(len(instance.classes))):
        yield "salvage_deterioration_rate has no effect without a horizon, since all returns are salvaged at the start"


def about_yields(instance: Instance, k: Sequence[int]) -> Iterator[str]:
    """For each total that would not suffice without this plan's yields, if the plan has times at all."""
    if all(c.revenue_table for c, units in zip(instance.classes, k, strict=True) if units):
        return
    balances = balances_of(instance, k)
    for r in instance.resources:
        if r.capacity is None or counted_per(r):
            continue
        balance = balances[r.name]
        if balance.yielded and exceeds(balance.taken, r.capacity + r.overtime_limit):
            yield (
                f"resource {r.name}: the plan counts on a yield of {balance.yielded:,.12g}; a total has no timing, "
                "so a part may be counted before it is stripped"
            )


def _about_resources(instance: Instance) -> Iterator[str]:
    used = {name for c in instance.classes for name in (*c.uses, *c.setup_uses)}
    for r in instance.resources:
        if r.name not in used:
            yield f"resource {r.name}: no class uses it"
        if r.overtime_cost and not r.overtime_limit:
            yield f"resource {r.name}: without an overtime_limit there is no overtime to buy"


def _about_own_rules(instance: Instance) -> Iterator[str]:
    for own in own_rules(instance).written:
        if not (own.constraints or own.profit or own.fixed_profit):
            yield f"own rule {own.function}: it adds no constraint and returns no profit, so it changes nothing"


def _about_digits(instance: Instance) -> Iterator[str]:
    """Where the last of many digits can decide whether a plan meets a limit."""
    missed = [(key, value, fraction) for key, value in _measures(instance) if (fraction := missed_fraction(value))]
    if missed:
        numbers = first_few([f"{key} = {value!r}" for key, value, _ in missed], 3)
        _, value, fraction = missed[0]
        yield (
            f"{numbers}: used as typed, so a plan may just miss a limit; "
            f'if {value!r} stands for {fraction}, write "{fraction}"'
        )
    for r in instance.resources:
        if r.capacity is not None and r.minimum == r.capacity + r.overtime_limit:
            uses = (own.get(r.name, 0.0) for c in instance.classes for own in (c.uses, c.setup_uses))
            if not has_common_step(uses):
                yield (
                    f"resource {r.name}: its uses have so many digits that few plans, or none, use it up exactly; "
                    'round them, write them as fractions like "1/3", or leave room between minimum and capacity'
                )


def _measures(instance: Instance) -> Iterator[tuple[str, float]]:
    """The uses, yields and rates, which a plan takes many times over, each with its key as `--set` writes it."""
    for c in instance.classes:
        yield f"classes.{c.name}.rate", c.rate or 0.0
        yield from ((f"classes.{c.name}.uses.{name}", use) for name, use in c.uses.items())
        yield from ((f"classes.{c.name}.makes.{name}", amount) for name, amount in c.makes.items())
    for station in instance.stations:
        yield from ((f"stations.{station.name}.rates.{name}", rate) for name, rate in station.rates.items())


def _classes(names: list[str]) -> str:
    return ("class " if len(names) == 1 else "classes ") + first_few(names, 8)
