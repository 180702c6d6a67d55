"""Why there is no plan: an irreducible set of the user's own rules, found by deleting rules while none is feasible."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.domains import Domain, class_domain, reach
from ...formulation.families import families_of
from ...formulation.limits import Limit, shared_limits
from ...formulation.scaling import scaled_limits
from ...instances import Instance
from ...instances.errors import Place
from ...instances.routes import family_of, source_numbers, supply
from ...instances.values.numbers import counted, plain
from ..backends.budget import Budget
from ..backends.solver import Solver
from ..verifier.balance import Balance
from .feasibility import Feasibility, find_plan

_NO_RULE = {"min_quantity": 0, "max_quantity": None, "min_batch": 0, "lot_size": 1}
"""The keys of a class's own rules, each with the value at which it restricts nothing."""


@dataclass(frozen=True)
class Conflict:
    """Rules that cannot hold together, given the returns on hand."""

    sentences: tuple[str, ...]
    irreducible: bool
    """Whether it is proved that without any one of them, the rest can."""


class Deletion:
    """`rules` starts as all of the instance's, and never has a plan."""

    without_rules = "the returns that can be made"
    """What sets a limit where no rule does."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance = instance
        self.budget = budget
        self.limits = {limit.place: limit for limit in scaled_limits(instance)}
        self.families = families_of(instance)
        self.reach = [reach(instance, i) for i in range(len(instance.classes))]
        class_rules = [
            ("classes", i, key)
            for key, idle in _NO_RULE.items()
            for i, c in enumerate(instance.classes)
            if getattr(c, key) != idle
        ]
        self.rules: list[Place] = [*self.limits, *class_rules]
        self.irreducible = True
        self._broken_sets: list[set[Place]] = []
        """For each plan found so far, the rules that it may break."""
        self._lp_culprits: set[Place] = set()
        """The limits that the latest proof of no plan rests on, if an LP gave it. It also needs every class's rules."""
        self._domains: dict[frozenset[Place], list[Domain]] = {}

    def conflict(self) -> Conflict:
        self.has_plan(self.rules, dropped=set())  # none, but its proof shows where to look
        self.drop_from(list(self.rules))
        self.narrow()
        return Conflict(self._sentences(), self.irreducible)

    def narrow(self) -> None:
        """Cut the remaining rules down to the part of each that is needed. Here they have no parts."""

    def drop_from(self, candidates: Sequence[Place]) -> None:
        """Drop the candidates together if the rest stays infeasible; otherwise try each half."""
        dropped = set(candidates)
        rest = [rule for rule in self.rules if rule not in dropped]
        # An LP's proof seldom holds a limit that it does not need, so only single ones of those are worth a solve.
        is_worth_a_solve = len(candidates) == 1 or self._lp_culprits.isdisjoint(dropped)
        has_plan = self.has_plan(rest, dropped) if is_worth_a_solve else None
        if has_plan is False:
            self.rules = rest
        elif len(candidates) > 1 and not self.budget.spent:
            middle = len(candidates) // 2
            self.drop_from(candidates[middle:])
            self.drop_from(candidates[:middle])
        elif has_plan is None or len(candidates) > 1:  # a rule stays that was not shown to be needed
            self.irreducible = False

    def has_plan(self, rest: Sequence[Place], dropped: set[Place]) -> bool | None:
        """None if that is not known."""
        if any(broken.isdisjoint(rest) for broken in self._broken_sets):
            return True
        if self._lp_culprits and dropped <= self.limits.keys() - self._lp_culprits:
            return False
        found = self.plan_under(rest)
        if found.k is None and found.proved:
            self._lp_culprits = {limit.place for limit in found.culprits}
            return False
        if found.k is None:
            return None
        broken = {rule for rule in dropped if rule not in self.limits or not self.limits[rule].is_met_by(found.k)}
        self._broken_sets.append(broken)
        return True

    def plan_under(self, rules: Sequence[Place], goal: Limit | None = None) -> Feasibility:
        kept = set(rules)
        limits = [limit for place, limit in self.limits.items() if place in kept]
        return find_plan(self.allowed_by(rules), limits, self.families, Solver(), self.budget, goal)

    def allowed_by(self, rules: Sequence[Place]) -> list[Domain]:
        """The last answer is kept, since most steps change only the shared limits."""
        class_rules = frozenset(rule for rule in rules if rule[0] == "classes")
        if class_rules not in self._domains:
            allowed = []
            for i, c in enumerate(self.instance.classes):
                own_rules = {key: getattr(c, key) for key in _NO_RULE if ("classes", i, key) in class_rules}
                allowed.append(class_domain(self.reach[i], **own_rules))
            self._domains = {class_rules: allowed}
        return self._domains[class_rules]

    def _sentences(self) -> tuple[str, ...]:
        """One for each rule. A demand comes first, set against the most that the other rules allow of it."""
        # Remanufacturing nothing meets every rule but a demand, so a conflict always holds one.
        demand = next(rule for rule in self.rules if self._is_demand(rule))
        others = [rule for rule in self.rules if rule != demand]
        demand_line = f"{self.words(demand)} needs {self._need(demand)}"
        other_lines = [self.words(rule) for rule in others]

        if demand[-1] != "capacity" and (most := self.most_allowed(demand, others)):
            if not others:
                demand_line += f"; {self.without_rules} allow {most}"
            elif len(others) == 1:
                other_lines[0] += f" allows {most}"
            else:
                demand_line += f"; the other rules here allow {most}"
        return (demand_line, *other_lines)

    def _is_demand(self, rule: Place) -> bool:
        """A minimum of 0 only restricts the mix. A capacity below 0 is a debt, which yields have to repay."""
        if rule[-1] == "capacity":
            r = self.instance.resources[int(rule[1])]
            return (r.capacity or 0.0) + r.overtime_limit < 0
        if rule[-1] == "minimum":
            return (self.instance.resources[int(rule[1])].minimum or 0.0) > 0
        return rule[-1] in ("min_recovery_rate", "min_quantity")

    def most_allowed(self, demand: Place, others: Sequence[Place]) -> str | None:
        """Of the demand, in the user's units. None if that is not known."""
        row = as_row(self.instance, demand)
        found = self.plan_under(others, goal=self.limits.get(demand, row))
        return f"{net_use(row, found.k):,.12g}" if found.k is not None and found.proved else None

    def _need(self, demand: Place) -> str:
        if demand[-1] == "capacity":
            return "yields to repay it"
        if demand[0] == "resources":
            return f"that much {self.instance.resources[int(demand[1])].name}"
        return counted(as_row(self.instance, demand).amount, "unit")

    def words(self, rule: Place) -> str:
        key = str(rule[-1])
        if len(rule) == 1:
            return f"{key} {plain(getattr(self.instance, key))}"
        section, number, _ = rule
        owner = getattr(self.instance, str(section))[number]
        text = f"{owner.name} {key} {plain(getattr(owner, key))}"
        if section == "classes":
            return f"class {text}{self._shared_returns(int(number))}"
        if key == "capacity" and owner.overtime_limit:
            return f"{text} with overtime_limit {plain(owner.overtime_limit)}"
        return text

    def _shared_returns(self, i: int) -> str:
        if len(family_of(self.instance, i)) == 1:
            return ""
        source = self.instance.classes[source_numbers(self.instance)[i]]
        return f" ({source.name} and its routes share {counted(supply(self.instance, i), 'return')})"


def net_use(row: Limit, k: Ints) -> float:
    """For a message, so without the rounding that yields can leave."""
    return Balance.of((row.per_unit * k + row.per_open * (k > 0)).tolist()).used


def as_row(instance: Instance, demand: Place) -> Limit:
    """In the user's units."""
    if demand[0] != "classes":
        return next(limit for limit in shared_limits(instance) if limit.place == demand)
    i = int(demand[1])
    per_unit = np.zeros(len(instance.classes))
    per_unit[i] = 1
    return Limit(demand, per_unit, np.zeros_like(per_unit), instance.classes[i].min_quantity, at_most=False)
