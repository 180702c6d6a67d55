"""Why there is no schedule. A rule on spans counts as one, and is then narrowed to the spans that matter."""

from __future__ import annotations

import bisect
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....formulation.limits import Limit, SpanLimit
from ....formulation.rules.catalogue import limits_in, spans_in
from ....formulation.rules.shape import GeneralRows, Rule
from ....instances import Instance
from ....instances.errors import first_few
from ....instances.instance import required_calendar
from ....instances.values.numbers import plain
from ...backends.budget import Budget, OutOfTimeError
from ...backends.solver import Solver
from ...conflicts.deletion import Deletion, net_use
from ...conflicts.feasibility import Feasibility
from ...verifier.ledger import Ledger
from .feasibility import Goal, Scheduling, find_schedule

_FEW_SPANS = 15
_SECONDS_FOR_THE_MOST = 5.0
"""The most that the rules allow of a demand is only a detail of the message, so a bound on it will do."""


class CalendarDeletion(Deletion):
    def __init__(self, instance: Instance, budget: Budget) -> None:
        super().__init__(instance, budget)
        self._calendar = required_calendar(instance)
        horizon = self._calendar.numbering.words(1, self._calendar.periods)
        self.without_rules = f"the deliveries and stations of {horizon}"

    def plan_under(self, rules: Sequence[Rule], goal: Limit | None = None) -> Feasibility:
        quantities = super().plan_under(rules)
        if quantities.k is None:
            return quantities
        asks_for_a_time = any(rule.spans and rule.is_a_demand for rule in rules) or GeneralRows.of(rules).has_periods
        if not quantities.k.any() and not asks_for_a_time:
            return quantities  # making nothing needs no schedule
        found = self._schedule_under(rules, Budget(self.budget.left / 3))  # one hard question must not end the rest
        return Feasibility(np.array(found.plan.k) if found.plan else None, found.proved)

    def _schedule_under(self, rules: Sequence[Rule], budget: Budget, goal: Goal | None = None) -> Scheduling:
        allowed = self.allowed_by(rules)
        limits, spans, general = limits_in(rules), spans_in(rules), GeneralRows.of(rules)
        try:
            return find_schedule(self.instance, allowed, limits, spans, general, Solver(), budget, goal)
        except OutOfTimeError:
            return Scheduling(None, proved=False)

    # Narrowing

    def narrow(self) -> None:
        """Each rule on spans, to a run that ends as early as it can, and then starts as late. Demands go first."""
        super().narrow()
        demands = [n for n, rule in enumerate(self.rules) if rule.spans and rule.is_a_demand]
        others = [n for n, rule in enumerate(self.rules) if rule.spans and not rule.is_a_demand]
        if not demands:  # a demand on the whole horizon meets nearly all spans, and each try takes long
            others = [n for n in others if len(self.rules[n].spans) <= _FEW_SPANS]
        for place in demands + others:
            self._narrow(place, from_the_start=True)
            self._narrow(place, from_the_start=False)

    def _narrow(self, place: int, from_the_start: bool) -> None:
        whole = self.rules[place]

        def part(length: int) -> Rule:
            return replace(whole, spans=whole.spans[:length] if from_the_start else whole.spans[-length:])

        def conflicts(length: int) -> bool:
            self.rules[place] = part(length)
            found = self.plan_under(self.rules)
            self.irreducible &= found.k is not None or found.proved
            return found.k is None and found.proved

        self.rules[place] = part(1 + bisect.bisect_left(range(1, len(whole.spans)), True, key=conflicts))

    # Words

    def most_allowed(self, demand: Rule, others: Sequence[Rule]) -> str | None:
        if not demand.spans:
            scaled, row, groups = self.demanded(demand), self.demanded(self.as_typed[demand.key]), None
        elif len({span.limit for span in demand.spans}) == 1:
            scaled, row = demand.spans[0].limit, self._spans_as_typed(demand)[0].limit
            groups = [span.periods for span in demand.spans]
        else:
            return None  # its spans ask for different amounts, so no one figure answers them
        found = self._schedule_under(others, Budget(min(self.budget.left, _SECONDS_FOR_THE_MOST)), Goal(scaled, groups))

        if found.plan and found.proved:
            made = Ledger(self.instance, self._calendar, found.plan.schedule or ()).made
            parts = [made[:, periods] for periods in groups] if groups else [made]
            most = min(net_use(row, part.sum(axis=1)) for part in parts)
            return f"{most:,.12g}"
        if -np.inf < found.bound < scaled.amount and scaled.per_unit.any():
            return f"at most {found.bound * row.largest_use / scaled.largest_use:,.6g}"
        return None

    def _spans_as_typed(self, rule: Rule) -> list[SpanLimit]:
        kept = {span.periods for span in rule.spans}
        return [span for span in self.as_typed[rule.key].spans if span.periods in kept]

    def words(self, parts: Sequence[Rule]) -> str:
        rule = parts[0]
        if not rule.spans:
            return super().words(parts)
        spans = self._spans_as_typed(rule)
        if len(spans) > 1:
            each = "each open one of " if rule.per == "period" else f"each {rule.per} of "
        else:
            each = "" if rule.per == "period" else f"the {rule.per} of "
        when = f"in {each}{self._periods_in_words(spans)}"
        if len({span.says for span in spans}) == 1:
            return f"{spans[0].says or rule.says} {when}"
        exceptions = [f"{plain(span.limit.amount)} in {self._periods_in_words([span])}" for span in spans if span.says]
        return f"{rule.says} {when} (but {first_few(exceptions, 3)})"

    def _periods_in_words(self, spans: Sequence[SpanLimit]) -> str:
        return self._calendar.numbering.words(spans[0].periods[0] + 1, spans[-1].periods[-1] + 1)
