"""The dispatching rule, kept to what has arrived and to the limits of each span.

It buys overtime only for a unit that repays it, and does not plan for a minimum, for yields or for general rows.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....formulation.limits import SpanLimit, by_period
from ....formulation.rules.catalogue import spans_in
from ....formulation.rules.quantities import domains
from ....formulation.scaling import scaled_rules
from ....formulation.schedules.lines import working_lines
from ....formulation.schedules.periods import open_windows
from ....instances import Instance
from ....instances.instance import required_calendar
from ....instances.routes import holding_costs, source_numbers
from ....instances.salvage import keeping_costs
from ....instances.values.numbers import floor
from ...backends.budget import Budget
from ...greedies.linked import Greedy
from ...model import Candidate
from ..batches import Filled, plan_of
from ..dispatch import Rule, choose_quantities

_MOST_TRIES = 4


def dispatch_plans(instance: Instance, budget: Budget, greedies: Sequence[Greedy]) -> Iterator[Candidate]:
    """The different plans of the greedies, which choose the quantities. One that cannot meet every rule has none."""
    first_pass = _dispatch(instance, [quantities.most for quantities in domains(instance)], budget, paying_only=True)

    @functools.cache  # the greedies often choose alike
    def dispatched(k: tuple[int, ...]) -> Candidate:
        return dispatch_quantities(instance, list(k), budget)

    plans: list[Candidate] = []
    for greedy in greedies:
        plan = _plan_by(greedy, instance, first_pass, dispatched, budget)
        if plan and plan not in plans:
            plans.append(plan)
            yield plan


def _plan_by(
    greedy: Greedy,
    instance: Instance,
    first_pass: Sequence[Filled],
    dispatched: Callable[[tuple[int, ...]], Candidate],
    budget: Budget,
) -> Candidate | None:
    allowed = domains(instance)
    plan = plan_of(instance, first_pass)
    for _ in range(_MOST_TRIES):
        k = choose_quantities(instance, allowed, first_pass, budget, greedy)
        if k is None:
            return None
        if k != plan.k:
            plan = dispatched(tuple(k))
        if k == plan.k:
            return plan
        # Not all found a place. Choose again, with no more of such a class than did.
        for i in np.flatnonzero(np.less(plan.k, k)).tolist():
            allowed[i] = replace(allowed[i], high=plan.k[i] // allowed[i].lot * allowed[i].lot)
    return plan  # with fewer units than were chosen, so the verifier may yet reject it


def dispatch_quantities(instance: Instance, k: list[int], budget: Budget) -> Candidate:
    """As many of these units as the rule can place; with overtime at any price, if it cannot place all without."""
    plan = plan_of(instance, _dispatch(instance, k, budget, paying_only=False))
    if plan.k != k and any(span.limit.overtime_limit for span in spans_in(scaled_rules(instance))):
        return plan_of(instance, _dispatch(instance, k, budget, paying_only=False, any_overtime=True))
    return plan


def _dispatch(
    instance: Instance, quantities: Sequence[int], budget: Budget, paying_only: bool, any_overtime: bool = False
) -> list[Filled]:
    rule = Rule(instance, quantities, paying_only)
    plant = _Plant(instance, paying_only, any_overtime)
    filled = []
    for window in open_windows(instance, working_lines(instance, quantities), plant.spans):
        budget.check_with_grace()
        if not rule.waiting.any():
            break
        plant.move_to(window.period)
        x = rule.fill(window, plant.admit)
        if x.any():
            filled.append((window, x))
    return filled


class _Plant:
    """The stock on the shelves, and what the present spans have used."""

    def __init__(self, instance: Instance, paying_only: bool, any_overtime: bool) -> None:
        self.spans = spans_in(scaled_rules(instance))
        self._spans_at = by_period(self.spans)
        self._arrivals = required_calendar(instance).arrivals
        self._shelf_of = source_numbers(instance)
        if paying_only:  # the first pass values each route as if it had the returns to itself
            self._arrivals = self._arrivals[list(self._shelf_of)]
            self._shelf_of = range(len(instance.classes))
        self._holding_costs = [cost if paying_only else 0.0 for cost in holding_costs(instance)]
        self._keeping_costs = keeping_costs(instance) * paying_only
        self._any_overtime = any_overtime
        self._period = -1
        self._present: list[SpanLimit] = []
        self._used: dict[SpanLimit, float] = defaultdict(float)
        self._shelves: list[list[tuple[int, int]]] = [[] for _ in instance.classes]
        """For each class, the period and the remaining units of each delivery, the latest last."""

    def move_to(self, period: int) -> None:
        for t in range(self._period + 1, period + 1):
            for i in np.flatnonzero(self._arrivals[:, t]).tolist():
                self._shelves[i].append((t, int(self._arrivals[i, t])))
        self._period = period
        self._present = self._spans_at.get(period, [])

    def admit(self, i: int, fitting: int, gain: float) -> int:
        """Takes the latest deliveries first, since they have been held for the shortest time."""
        shelf = self._shelves[self._shelf_of[i]]
        made = 0
        while shelf and made < fitting:
            arrival, on_shelf = shelf[-1]
            cost = self._holding_costs[i] * (self._period - arrival) + self._keeping_costs[i, arrival]
            if cost and cost >= gain:
                break
            units = self._allowed(i, min(fitting - made, on_shelf), gain - cost)
            made += units
            for span in self._present:
                self._used[span] += units * span.limit.per_unit[i]
            if units < on_shelf:
                shelf[-1] = (arrival, on_shelf - units)
                break
            shelf.pop()
        return made

    def _allowed(self, i: int, wanted: int, gain: float) -> int:
        """The `wanted` units of class i that the limits still allow, if each gains this much before overtime."""
        drawn_on = {span: span.limit for span in self._present if span.limit.sign * span.limit.per_unit[i] > 0}
        overtime_cost = math.fsum(limit.overtime_cost * limit.per_unit[i] for limit in drawn_on.values())
        buys_overtime = self._any_overtime or gain > overtime_cost
        room = wanted
        for span, limit in drawn_on.items():
            left = (limit.ceiling if buys_overtime else limit.amount) - self._used[span]
            room = min(room, floor(left / limit.per_unit[i]))
        return max(room, 0)
