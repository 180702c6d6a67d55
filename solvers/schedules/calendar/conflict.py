"""Why there is no schedule. A per-period limit counts as one rule, and is then narrowed to the periods that matter."""

from __future__ import annotations

import bisect
from collections.abc import Sequence

import numpy as np

from ....formulation.limits import Limit, PeriodLimits, period_limits
from ....formulation.scaling import scaled_period_limits
from ....instances import Instance
from ....instances.errors import Place, first_few
from ....instances.instance import required_calendar
from ....instances.values.numbers import plain
from ...backends.budget import Budget, OutOfTimeError
from ...backends.solver import Solver
from ...conflicts.deletion import Deletion, as_row, net_use
from ...conflicts.feasibility import Feasibility
from ...verifier.ledger import Ledger
from .feasibility import Scheduling, find_schedule

_FEW_PERIODS = 15
_SECONDS_FOR_THE_MOST = 5.0
"""The most that the rules allow of a demand is only a detail of the message, so a bound on it will do."""


class CalendarDeletion(Deletion):
    def __init__(self, instance: Instance, budget: Budget) -> None:
        super().__init__(instance, budget)
        self._calendar = required_calendar(instance)
        self._period_limits = scaled_period_limits(instance)
        places = dict.fromkeys(limit.place for own in self._period_limits.values() for limit in own)
        self._spans = dict.fromkeys(places, self._calendar.open_periods)
        """For each per-period rule, the open periods in which it is kept, from 0."""
        self.rules += places
        horizon = self._calendar.numbering.words(1, self._calendar.periods)
        self.without_rules = f"the deliveries and stations of {horizon}"

    def plan_under(self, rules: Sequence[Place], goal: Limit | None = None) -> Feasibility:
        quantities = super().plan_under(rules)
        if quantities.k is None:
            return quantities
        if not quantities.k.any() and not any(rule in self._spans and rule[-1] == "minimum" for rule in rules):
            return quantities  # making nothing needs no schedule
        found = self._schedule_under(rules, Budget(self.budget.left / 3))  # one hard question must not end the rest
        return Feasibility(np.array(found.plan.k) if found.plan else None, found.proved)

    def _schedule_under(
        self,
        rules: Sequence[Place],
        budget: Budget,
        goal: Limit | None = None,
        goal_periods: Sequence[int] | None = None,
    ) -> Scheduling:
        limits = [limit for place, limit in self.limits.items() if place in rules]
        allowed = self.allowed_by(rules)
        kept = self._period_limits_of(rules)
        try:
            return find_schedule(self.instance, allowed, limits, kept, Solver(), budget, goal, goal_periods)
        except OutOfTimeError:
            return Scheduling(None, proved=False)

    def _period_limits_of(self, rules: Sequence[Place]) -> PeriodLimits:
        spans = {place: set(span) for place, span in self._spans.items() if place in rules}
        kept = {
            t: [own for own in limits if t in spans.get(own.place, ())] for t, limits in self._period_limits.items()
        }
        return {t: limits for t, limits in kept.items() if limits}

    # Narrowing

    def narrow(self) -> None:
        """To a run of periods that ends as early as it can, and then starts as late. Minimums go first."""
        minimums = [rule for rule in self.rules if rule in self._spans and rule[-1] == "minimum"]
        capacities = [rule for rule in self.rules if rule in self._spans and rule[-1] == "capacity"]
        if not minimums and len(self._calendar.open_periods) > _FEW_PERIODS:
            return  # a demand on the whole horizon meets nearly all of them, and each try takes long
        for rule in minimums + capacities:
            self._narrow(rule, from_the_start=True)
            self._narrow(rule, from_the_start=False)

    def _narrow(self, rule: Place, from_the_start: bool) -> None:
        whole = self._spans[rule]

        def part(length: int) -> list[int]:
            return whole[:length] if from_the_start else whole[-length:]

        def conflicts(length: int) -> bool:
            self._spans[rule] = part(length)
            found = self.plan_under(self.rules)
            self.irreducible &= found.k is not None or found.proved
            return found.k is None and found.proved

        self._spans[rule] = part(1 + bisect.bisect_left(range(1, len(whole)), True, key=conflicts))

    # Words

    def most_allowed(self, demand: Place, others: Sequence[Place]) -> str | None:
        budget = Budget(min(self.budget.left, _SECONDS_FOR_THE_MOST))
        if span := self._spans.get(demand):
            row = next(own for own in period_limits(self.instance)[span[0]] if own.place == demand)
            scaled = next(own for own in self._period_limits[span[0]] if own.place == demand)
        else:
            row = as_row(self.instance, demand)
            scaled = self.limits.get(demand, row)
        found = self._schedule_under(others, budget, scaled, span)

        if found.plan and found.proved:
            made = Ledger(self.instance, self._calendar, found.plan.schedule or ()).made
            most = min(net_use(row, made[:, t]) for t in span) if span else net_use(row, made.sum(axis=1))
            return f"{most:,.12g}"
        if found.bound < scaled.amount and scaled.per_unit.any():
            return f"at most {found.bound * row.largest_use / scaled.largest_use:,.6g}"
        return None

    def words(self, rule: Place) -> str:
        if rule not in self._spans:
            return super().words(rule)
        span = self._spans[rule]
        numbering = self._calendar.numbering
        r = self.instance.resources[int(rule[1])]
        when = ("in " if len(span) == 1 else "in each open one of ") + numbering.words(span[0] + 1, span[-1] + 1)
        if rule[-1] == "minimum" or r.capacity is None:
            return f"{super().words(rule)} {when}"

        capacities = self._calendar.amounts(r.capacity, r.capacity_in)
        overtime = f" with overtime_limit {plain(r.overtime_limit)}" if r.overtime_limit else ""
        usual = r.capacity if len(set(capacities[span])) > 1 else float(capacities[span[0]])
        key = "capacity" if usual == r.capacity else "capacity_in"
        exceptions = [f"{plain(capacities[t])} in {numbering.words(t + 1)}" for t in span if capacities[t] != usual]
        but = f" (but {first_few(exceptions, 3)})" if exceptions else ""
        return f"{r.name} {key} {plain(usual)}{overtime} {when}{but}"
