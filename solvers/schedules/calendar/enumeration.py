"""Exhaustive search with a calendar: every mix of units in every period, each in its best assignment and order.

It goes back in time. All that later periods leave to earlier ones is how many units they make, how many of those
must come from stock, and how many count towards a span that began earlier.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....formulation.limits import Limit, SpanLimit, by_period
from ....formulation.rules.catalogue import linking_rules, spans_in
from ....formulation.rules.quantities import domains
from ....instances import Instance
from ....instances.errors import TooLargeError
from ....instances.instance import class_numbers, required_calendar, station_hours, stations_of
from ....instances.routes import by_source
from ....instances.salvage import keeping_costs
from ....instances.values.numbers import floor
from ...backends.budget import Budget
from ...combinations import cost_under
from ...model import Candidate, Enumerated
from ..enumeration import Assignment, batches_of, best_assignments, best_quantities
from ..orders import Mix, StationOrders

SMALL_STEPS = 1_000_000
MAX_STEPS = 30_000_000


class _Future(NamedTuple):
    """What the periods from some one on make."""

    earnings: float
    """Revenue, less overtime and the costs of stock."""
    assignments: tuple[Assignment, ...]


_Begun = tuple[tuple[tuple[int, ...], Mix], ...]
"""For the periods of each span that has earlier ones too: the units that it has so far."""
_Futures = dict[tuple[Mix, Mix, _Begun], _Future]
"""By the units made, the stock that they need from earlier periods, and the spans that they have begun."""


def step_count(instance: Instance) -> int:
    """No fewer than the combinations of a period, its mix and a future."""
    in_a_period = [0] * len(instance.classes)
    for s, station in enumerate(stations_of(instance)):
        for name, rate in station.rates.items():
            in_a_period[class_numbers(instance)[name]] += floor(rate * station_hours(instance, s).longest)
    steps = required_calendar(instance).periods
    span_lengths = {max(len(span.periods) for span in rule.spans) for rule in linking_rules(instance) if rule.spans}
    for allowed, most_at_once in zip(domains(instance), in_a_period, strict=True):
        # Triples with stock ≤ made later ≤ most − made now, where no more than `most_at_once` are made now.
        steps *= math.comb(allowed.most + 3, 3) - math.comb(max(allowed.most - most_at_once + 2, 0), 3)
        for length in span_lengths:
            steps *= min(allowed.most, (length - 1) * most_at_once) + 1
        if steps > MAX_STEPS:
            break
    return steps


def enumerate_periods(instance: Instance, budget: Budget) -> Enumerated:
    if step_count(instance) > MAX_STEPS:
        raise TooLargeError(
            f"too large to enumerate: over {MAX_STEPS:,} combinations of period, stock and units; use the method milp"
        )
    calendar = required_calendar(instance)
    most = [quantities.most for quantities in domains(instance)]
    stations = [StationOrders(instance, s) for s in range(len(stations_of(instance)))]
    spans_at = by_period(spans_in(linking_rules(instance)))
    nothing = (0,) * len(most)

    futures: _Futures = {(nothing, nothing, ()): _Future(0.0, ())}
    for t in reversed(range(calendar.periods)):
        assignments = best_assignments(stations, most if calendar.is_open[t] else nothing, budget, period=t)
        spans = spans_at.get(t, [])
        choices = _within_limits(assignments, [span.limit for span in spans if len(span.periods) == 1])
        longer = [span for span in spans if len(span.periods) > 1]
        futures = _one_period_earlier(instance, t, futures, choices, longer, most, budget)
        if budget.spent:
            return Enumerated(None, complete=False)

    plans = {made: future for (made, stock, _), future in futures.items() if stock == nothing}
    k, complete = best_quantities(instance, {made: future.earnings for made, future in plans.items()}, budget)
    if k is None:
        return Enumerated(None, complete)
    batches = [batch for assignment in plans[tuple(k)].assignments for batch in batches_of(stations, assignment)]
    station_order = {station.name: s for s, station in enumerate(stations_of(instance))}
    return Enumerated(Candidate(k, sorted(batches, key=lambda batch: station_order[batch.station])), complete)


def _within_limits(assignments: dict[Mix, Assignment], limits: Sequence[Limit]) -> dict[Mix, Assignment]:
    """Those that one period's limits allow, with their overtime taken off their revenue."""
    allowed = {}
    for mix, assignment in assignments.items():
        overtime = sum(float(cost_under(limit, np.array(mix))) for limit in limits)
        if overtime < math.inf:
            allowed[mix] = assignment._replace(revenue=assignment.revenue - overtime)
    return allowed


def _one_period_earlier(
    instance: Instance,
    t: int,
    futures: _Futures,
    choices: dict[Mix, Assignment],
    spans: Sequence[SpanLimit],
    most: Sequence[int],
    budget: Budget,
) -> _Futures:
    """`spans` are those of several periods that hold this one."""
    arrivals = required_calendar(instance).arrivals
    delivered = arrivals[:, t].tolist()
    arrived_before = arrivals[:, :t].sum(axis=1).tolist()
    drawn = {mix: by_source(instance, mix).tolist() for mix in choices}
    keeping = {i: cost for i, cost in enumerate(keeping_costs(instance)[:, t].tolist()) if cost}
    earlier: _Futures = {}
    for (made_later, stock, begun), future in futures.items():
        if budget.spent:
            break
        holding = sum(c.holding_cost * units for c, units in zip(instance.classes, stock, strict=True))
        for mix, assignment in choices.items():
            made = tuple(a + b for a, b in zip(made_later, mix, strict=True))
            if _exceeds(made, most):
                continue
            needed = tuple(
                max(held + now - new, 0) for held, now, new in zip(stock, drawn[mix], delivered, strict=True)
            )
            if _exceeds(needed, arrived_before):
                continue
            still_begun, overtime = _counted_in(spans, t, mix, begun) if spans else (begun, 0.0)
            earnings = future.earnings + assignment.revenue - holding - overtime
            for i, cost in keeping.items():
                earnings -= cost * min(stock[i] + drawn[mix][i], delivered[i])
            state = (made, needed, still_begun)
            if earnings > (earlier[state].earnings if state in earlier else -math.inf):
                earlier[state] = _Future(earnings, (assignment, *future.assignments))
    return earlier


def _counted_in(spans: Sequence[SpanLimit], t: int, mix: Mix, begun: _Begun) -> tuple[_Begun, float]:
    """Add period t's mix to its spans. Those that start with it are judged: infinite overtime stands for a breach."""
    units = dict(begun)
    for periods in {span.periods for span in spans}:
        units[periods] = tuple(map(operator.add, mix, units[periods])) if periods in units else mix
    complete = [span for span in spans if span.periods[0] == t]
    overtime = sum(float(cost_under(span.limit, np.array(units[span.periods]))) for span in complete)
    return tuple(sorted((periods, own) for periods, own in units.items() if periods[0] < t)), overtime


def _exceeds(mix: Mix, most: Sequence[int]) -> bool:
    return any(units > limit for units, limit in zip(mix, most, strict=True))
