"""Why there is no plan: an irreducible set of the instance's rules, found by deleting rules while none is feasible."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.domains import Domain, domain_under, reach
from ...formulation.families import families_of
from ...formulation.limits import Limit
from ...formulation.rules.catalogue import all_rules, limits_in
from ...formulation.rules.quantities import class_rules, restrictions_by_class
from ...formulation.rules.shape import GeneralRows, Rule
from ...formulation.scaling import scaled_rules
from ...instances import Instance
from ...instances.errors import first_few
from ..backends.budget import Budget
from ..backends.solver import Solver
from ..verifier.balance import Balance
from .feasibility import Feasibility, find_plan


@dataclass(frozen=True)
class Conflict:
    """Rules that cannot hold together, given the returns on hand."""

    sentences: tuple[str, ...]
    irreducible: bool
    """Whether it is proved that without any one of them, the rest can."""


class Deletion:
    """`rules` starts as all of the instance's, in a solver's units, and never has a plan."""

    without_rules = "the returns that can be made"
    """What sets a limit where no rule does."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance = instance
        self.budget = budget
        self.families = families_of(instance)
        self.reach = [reach(instance, i) for i in range(len(instance.classes))]
        self.as_typed = {rule.key: rule for rule in all_rules(instance)}
        # The halves of this list are dropped together, so rules of a kind stand together.
        on_totals = [rule for rule in scaled_rules(instance) if rule.limits]
        others = [rule for rule in scaled_rules(instance) if not rule.limits and (rule.spans or rule.rows)]
        self.rules = [*on_totals, *class_rules(instance), *others]
        self.irreducible = True
        self._broken_sets: list[set[Rule]] = []
        """For each plan found so far, the rules that it may break."""
        self._lp_culprits: set[Rule] = set()
        """The limits that the latest proof of no plan rests on, if an LP gave it. It also needs every class's rules."""
        self._domains: dict[tuple[Rule, ...], list[Domain]] = {}

    def conflict(self) -> Conflict:
        self.has_plan(self.rules, dropped=set())  # none, but its proof shows where to look
        self.drop_from(list(self.rules))
        self.narrow()
        return Conflict(self._sentences(), self.irreducible)

    def narrow(self) -> None:
        """Cut the remaining rules down to the general rows that are needed."""
        for rule in [rule for rule in self.rules if rule.before_rows and len(rule.rows) > 1]:
            parts = [replace(rule, rows=[row]) for row in rule.rows]
            place = self.rules.index(rule)
            self.rules[place : place + 1] = parts
            self._broken_sets.clear()  # they name the rule, and not its parts
            self.drop_from(parts)

    def drop_from(self, candidates: Sequence[Rule]) -> None:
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

    def has_plan(self, rest: Sequence[Rule], dropped: set[Rule]) -> bool | None:
        """None if that is not known."""
        if any(broken.isdisjoint(rest) for broken in self._broken_sets):
            return True
        if self._lp_culprits and self._lp_culprits.isdisjoint(dropped) and not any(own.restriction for own in dropped):
            return False
        found = self.plan_under(rest)
        if found.k is None and found.proved:
            self._lp_culprits = {rule for rule in rest if not set(rule.limits).isdisjoint(found.culprits)}
            return False
        if found.k is None:
            return None
        self._broken_sets.append({rule for rule in dropped if not _is_known_to_hold(rule, found.k)})
        return True

    def plan_under(self, rules: Sequence[Rule], goal: Limit | None = None) -> Feasibility:
        allowed = self.allowed_by(rules)
        return find_plan(allowed, limits_in(rules), self.families, Solver(), self.budget, goal, GeneralRows.of(rules))

    def allowed_by(self, rules: Sequence[Rule]) -> list[Domain]:
        """The last answer is kept, since most steps change only the shared limits."""
        on_classes = tuple(rule for rule in rules if rule.restriction)
        if on_classes not in self._domains:
            restrictions = restrictions_by_class(on_classes, len(self.reach))
            self._domains = {on_classes: list(map(domain_under, self.reach, restrictions))}
        return self._domains[on_classes]

    # Words

    def _sentences(self) -> tuple[str, ...]:
        """One for each rule. A demand comes first, set against the most that the other rules allow of it."""
        demand = next((rule for rule in self.rules if rule.is_a_demand), None)
        others = [rule for rule in self.rules if rule is not demand]
        other_lines = [self.words(list(parts)) for _, parts in itertools.groupby(others, key=lambda rule: rule.key)]
        if demand is None:  # it lies in general rows, whose variables hide what they ask for
            alone = f" cannot hold, given {self.without_rules}" if len(other_lines) == 1 else ""
            return tuple(line + alone for line in other_lines)

        demand_line = f"{self.words([demand])} needs {demand.needs}"
        is_a_debt = any(limit.at_most for limit in demand.all_limits)
        if not is_a_debt and (most := self.most_allowed(demand, others)):
            if not others:
                demand_line += f"; {self.without_rules} allow {most}"
            elif len(other_lines) == 1:
                other_lines[0] += f" allows {most}"
            else:
                demand_line += f"; the other rules here allow {most}"
        return (demand_line, *other_lines)

    def most_allowed(self, demand: Rule, others: Sequence[Rule]) -> str | None:
        """Of the demand, in the user's units. None if that is not known."""
        found = self.plan_under(others, goal=self.demanded(demand))
        if found.k is None or not found.proved:
            return None
        return f"{net_use(self.demanded(self.as_typed[demand.key]), found.k):,.12g}"

    def demanded(self, demand: Rule) -> Limit:
        """Of one on totals."""
        if demand.restriction is None:
            return next(limit for limit in demand.limits if limit.is_a_demand)
        per_unit = np.zeros(len(self.reach))
        per_unit[demand.restriction.class_number] = 1
        return Limit(per_unit, np.zeros_like(per_unit), demand.restriction.at_least, at_most=False)

    def words(self, parts: Sequence[Rule]) -> str:
        """For what is left of one rule."""
        rule = parts[0]
        names = list(dict.fromkeys(row.name for part in parts for row in part.rows))
        return f"{rule.before_rows} {first_few(names, 5)}" if rule.before_rows else rule.says


def _is_known_to_hold(rule: Rule, k: Ints) -> bool:
    has_only_limits = not (rule.restriction or rule.spans or rule.rows)
    return has_only_limits and all(limit.is_met_by(k) for limit in rule.limits)


def net_use(row: Limit, k: Ints) -> float:
    """For a message, so without the rounding that yields can leave."""
    return Balance.of((row.per_unit * k + row.per_open * (k > 0)).tolist()).used
