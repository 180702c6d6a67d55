"""Why there is no plan: an irreducible set of the user's own rules, found by deleting rules while none is feasible."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..formulation.domains import Domain, class_domain, reach
from ..formulation.limits import Limit, shared_limits
from ..formulation.scaling import scaled_limits
from ..instances import Instance
from ..instances.errors import Place
from ..instances.numbers import counted, plain
from .adapter import Solver
from .budget import Budget
from .feasibility import Feasibility, find_plan

_NO_RULE = {"min_quantity": 0, "max_quantity": None, "min_batch": 0, "lot_size": 1}


class Conflict:
    """`rules` cannot hold together, given the returns on hand. Without any one of them, the rest can."""

    def __init__(self, instance: Instance, solver: Solver, budget: Budget) -> None:
        self.instance, self.solver, self.budget = instance, solver, budget
        self.limits = {limit.place: limit for limit in scaled_limits(instance)}
        self.reach = [reach(instance, i) for i in range(len(instance.classes))]
        self.irreducible = True
        own = [
            ("classes", i, key)
            for key, default in _NO_RULE.items()
            for i, c in enumerate(instance.classes)
            if getattr(c, key) != default
        ]
        self.rules: list[Place] = [*self.limits, *own]
        self._drop_from(list(self.rules))

    def _drop_from(self, candidates: Sequence[Place]) -> None:
        """Drop the candidates together if the rest stays infeasible; otherwise try each half."""
        gone = set(candidates)
        rest = [rule for rule in self.rules if rule not in gone]
        found = self._plan(rest)
        if found.k is None and found.proved:
            self.rules = rest
        elif len(candidates) > 1 and not self.budget.spent:
            self._drop_from(candidates[len(candidates) // 2 :])
            self._drop_from(candidates[: len(candidates) // 2])
        elif found.k is None or len(candidates) > 1:
            self.irreducible = False

    def _plan(self, rules: Sequence[Place], goal: Limit | None = None) -> Feasibility:
        kept = set(rules)
        allowed: list[Domain] = [
            class_domain(most, **{key: getattr(c, key) for key in _NO_RULE if ("classes", i, key) in kept})
            for i, (c, most) in enumerate(zip(self.instance.classes, self.reach, strict=True))
        ]
        limits = [limit for place, limit in self.limits.items() if place in kept]
        return find_plan(allowed, limits, self.solver, self.budget, goal)

    def sentences(self) -> list[str]:
        """One for each rule. A demand comes first, set against the most that the other rules allow of it."""
        # Remanufacturing nothing meets every rule but a demand, so a conflict always holds one.
        demand = next(rule for rule in self.rules if rule[-1] in ("min_recovery_rate", "minimum", "min_quantity"))
        others = [rule for rule in self.rules if rule != demand]
        goal, lines = self._measure(demand), [self._words(rule) for rule in (demand, *others)]
        resource = self.instance.resources[int(demand[1])].name if demand[0] == "resources" else None
        lines[0] += " needs " + (f"that much {resource}" if resource else counted(goal.amount, "unit"))
        found = self._plan(others, self.limits.get(demand, goal))
        if found.k is not None and found.proved:
            most = f"{goal.used(found.k):,.12g}"
            if len(others) == 1:
                lines[1] += f" allows {most}"
            else:
                lines[0] += (
                    f"; the other rules here allow {most}" if others else f"; the returns that can be made allow {most}"
                )
        return lines

    def _measure(self, demand: Place) -> Limit:
        """The demand as a row in the user's units."""
        if demand[0] != "classes":
            return next(limit for limit in shared_limits(self.instance) if limit.place == demand)
        i, (per_unit, per_open) = int(demand[1]), np.zeros((2, len(self.reach)))
        per_unit[i] = 1
        return Limit(demand, per_unit, per_open, self.instance.classes[i].min_quantity, at_most=False)

    def _words(self, rule: Place) -> str:
        key = str(rule[-1])
        if len(rule) == 1:
            return f"{key} {plain(getattr(self.instance, key))}"
        owner = getattr(self.instance, str(rule[0]))[rule[1]]
        text = f"{'class ' if rule[0] == 'classes' else ''}{owner.name} {key} {plain(getattr(owner, key))}"
        if key == "capacity" and owner.overtime_limit:
            text += f" with overtime_limit {plain(owner.overtime_limit)}"
        return text
