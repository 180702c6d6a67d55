"""A resource's two rules, its capacity and its minimum: as one total, or afresh in each period, week or month."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...instances import Instance, Resource
from ...instances.keys import counted_per
from ...instances.routes import supplies
from ...instances.spans import in_each, periods_named, spans_of
from ...instances.values.numbers import plain, round_step
from ..arrays import Floats, Ints
from ..limits import Limit, SpanLimit
from ..statements import Statement, constraint, index_set, profit_term, variable
from .shape import Loosening, Rule, verbatim


@dataclass(frozen=True, eq=False)
class _Use:
    """How the classes use one resource."""

    instance: Instance
    number: int
    r: Resource
    per_unit: Floats
    per_open: Floats

    @property
    def largest_step(self) -> float:
        """What one unit takes or yields at most; or else one setup."""
        return float(np.abs(self.per_unit).max() or self.per_open.max())

    def extreme(self, sign: int) -> float:
        """The most that all returns could take (1), or the least (−1)."""
        terms = np.concatenate([self.per_unit * supplies(self.instance), self.per_open])
        return math.fsum(terms[sign * terms > 0])


def _equations(use: _Use, at_most: bool) -> Iterator[Statement]:
    """Those of the capacity, or else of the minimum."""
    r = use.r
    per = counted_per(r)
    yield index_set("r", "the resources", [r.name])
    if per is None:
        subscript, over, when = "r", "", "over the whole plan"
        used = "(uses[i,r] k[i] + setup_uses[i,r] open[i])" if use.per_open.any() else "uses[i,r] k[i]"
    elif per == "period":
        subscript, over, when = "r,t", "t ∈ periods", "in each period"
        used = "uses[i,r] made[i,t]"
    else:
        subscript, over, when = "r,D", f"D ∈ {per}s", f"in each {per}"
        used = "Σ[t ∈ D] uses[i,r] made[i,t]"

    key, sense, most = ("capacity", "≤", "most") if at_most else ("minimum", "≥", "least")
    row = f"Σ[i ∈ I] {used} {sense} {key}[{subscript}]"
    if at_most and r.overtime_limit:
        overtime = f"overtime[{subscript}]"
        row += f" + {overtime}"
        yield variable(f"0 ≤ {overtime} ≤ overtime_limit[r]", "the overtime bought", over).for_each("r", [r.name])
        yield profit_term(f"− Σ[{subscript}] overtime_cost[r] {overtime}", "overtime")
    yield constraint(key, row, f"the {most} that is used of a resource {when}", over).for_each("r", [r.name])


def resources(instance: Instance) -> Iterator[Rule]:
    per_unit = _by_resource(instance, [c.uses for c in instance.classes])
    per_open = _by_resource(instance, [c.setup_uses for c in instance.classes])
    for number, r in enumerate(instance.resources):
        use = _Use(instance, number, r, per_unit[r.name], per_open[r.name])
        yield from (rule for rule in (_capacity(use), _minimum(use)) if rule and rule.all_limits)


def _by_resource(instance: Instance, of_class: Sequence[Mapping[str, float]]) -> dict[str, Floats]:
    amounts = {r.name: np.zeros(len(of_class)) for r in instance.resources}
    for i, own in enumerate(of_class):
        for name in own.keys() & amounts.keys():  # the others are items
            amounts[name][i] = own[name]
    return amounts


def _capacity(use: _Use) -> Rule | None:
    r = use.r
    if r.capacity is None:
        return None
    is_used = use.per_unit.any() or use.per_open.any()
    limit = Limit(use.per_unit, use.per_open, r.capacity, True, r.overtime_limit, r.overtime_cost)
    overtime = f" with overtime_limit {plain(r.overtime_limit)}" if r.overtime_limit else ""
    rule = Rule(
        key=f"resources.{r.name}.capacity",
        says=f"{r.name} capacity {plain(r.capacity)}{overtime}",
        equations=lambda: _equations(use, at_most=True),
        loosenings=lambda _: _more_capacity(use),
        needs="yields to repay it",
        resource=use.number,
    )
    if not counted_per(r):
        return replace(rule, limits=[limit] if is_used or r.capacity < 0 else [])
    amounts = {span.periods: span.capacity or 0.0 for span in spans_of(use.instance, r)}
    binding = {periods: amount for periods, amount in amounts.items() if is_used or amount < 0}
    return _in_each_span(rule, r, limit, binding, exception=verbatim(r.name) + " capacity_in {}" + overtime)


def _minimum(use: _Use) -> Rule | None:
    r = use.r
    if r.minimum is None:
        return None
    limit = Limit(use.per_unit, use.per_open, r.minimum, at_most=False)
    rule = Rule(
        key=f"resources.{r.name}.minimum",
        says=f"{r.name} minimum {plain(r.minimum)}",
        equations=lambda: _equations(use, at_most=False),
        loosenings=lambda made: [*_lower_minimum(use), *_lower_exceptions(use, made)],
        needs=f"that much {r.name}",
        resource=use.number,
    )
    is_yielded = limit.has_yields  # otherwise no plan could fall below a minimum of 0
    if not counted_per(r):
        return replace(rule, limits=[limit] if is_yielded or r.minimum > 0 else [])
    amounts = {span.periods: span.minimum or 0.0 for span in spans_of(use.instance, r)}
    binding = {periods: amount for periods, amount in amounts.items() if is_yielded or amount > 0}
    return _in_each_span(rule, r, limit, binding, exception=verbatim(r.name) + " minimum_in {}")


def _in_each_span(
    rule: Rule, r: Resource, usual: Limit, amounts: Mapping[tuple[int, ...], float], exception: str
) -> Rule:
    """`exception` has the words for an amount other than the usual one."""
    # Thousands of spans have a few amounts, so each Limit is made, and later scaled, only once.
    limits = {amount: replace(usual, amount=amount) for amount in set(amounts.values())}
    words = {amount: exception.format(plain(amount)) for amount in limits if amount != usual.amount}
    spans = [SpanLimit(periods, limits[amount], words.get(amount)) for periods, amount in amounts.items()]
    return replace(rule, spans=spans, per=counted_per(r) or rule.per)


# How they are loosened: by about 1%, and at least by what one unit takes


def _step(use: _Use, value: float) -> float:
    return round_step(max(abs(value) / 100, use.largest_step))


def _more_capacity(use: _Use) -> Iterator[Loosening]:
    r = use.r
    if r.capacity is not None and r.capacity < use.extreme(1):
        yield Loosening(
            key=f"resources.{r.name}.capacity",
            name=f"the capacity of {r.name}",
            value=r.capacity,
            step=_step(use, max(r.capacity, 0)),
            idle=use.extreme(1),
            words=verbatim(r.name) + ": {} more" + in_each(counted_per(r), r.capacity_in),
        )


def _lower_minimum(use: _Use) -> Iterator[Loosening]:
    r = use.r
    if r.minimum is not None and r.minimum > use.extreme(-1):
        yield _lowering(use, "minimum", r.minimum, in_each(counted_per(r), r.minimum_in))


def _lower_exceptions(use: _Use, made: Ints) -> Iterator[Loosening]:
    """Of those that the plan only just meets somewhere."""
    r = use.r

    def changed(days: str, instance: Instance, value: float) -> Instance:
        return instance.replace({f"resources.{r.name}.minimum_in": {**r.minimum_in, days: value}})

    for days, minimum in r.minimum_in.items():
        uses = [use.per_unit @ made[:, periods].sum(axis=1) for periods in periods_named(use.instance, r, days)]
        if minimum > use.extreme(-1) and min(uses, default=math.inf) < minimum + use.largest_step:
            lowering = _lowering(use, f"minimum_in.{days}", minimum, f" for {days}")
            yield replace(lowering, name=f"{lowering.name} for {days}", change=functools.partial(changed, days))


def _lowering(use: _Use, key: str, minimum: float, when: str) -> Loosening:
    name = use.r.name
    return Loosening(
        key=f"resources.{name}.{key}",
        name=f"the minimum of {name}",
        value=minimum,
        step=-_step(use, minimum),
        idle=use.extreme(-1) or 0,
        words=verbatim(name) + ": a minimum that is {} lower" + when,
    )
