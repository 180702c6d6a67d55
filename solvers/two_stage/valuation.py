"""A commitment with a verified plan for every scenario, and so with a value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...instances import Instance
from ...instances.two_stage.first_stage import OPEN, OVERTIME, Commitment, Decision
from ...instances.two_stage.problem import TwoStage
from ...instances.values.numbers import difference, exceeds
from ..verifier.balance import Balance
from ..verifier.commitment import Recourse, audit_recourse
from .recourse import Solved


@dataclass(frozen=True)
class Valuation:
    commitment: Commitment
    plans: Sequence[Recourse]
    slacks: Sequence[float]
    """For each scenario, how much more its best plan under this commitment may earn."""

    @property
    def profits(self) -> list[float]:
        return [plan.profit for plan in self.plans]

    @property
    def turnovers(self) -> list[float]:
        return [plan.turnover for plan in self.plans]

    @property
    def bounds(self) -> list[float]:
        return [plan.profit + slack for plan, slack in zip(self.plans, self.slacks, strict=True)]


def valuation_of(commitment: Commitment, solved: Sequence[Solved] | None) -> Valuation | None:
    """None unless every scenario has a plan."""
    plans = [own.plan for own in solved or () if own.plan]
    if solved is None or len(plans) < len(solved):
        return None
    return Valuation(commitment, plans, [own.slack for own in solved])


def verified(problem: TwoStage, commitment: Commitment, plans: Sequence[Sequence[int]]) -> list[Recourse] | None:
    """None if the verifier rejects any."""
    checked = [audit_recourse(instance, commitment, k) for instance, k in zip(problem.instances, plans, strict=True)]
    accepted = [plan for plan in checked if isinstance(plan, Recourse)]
    return accepted if len(accepted) == len(plans) else None


def commitment_of(instance: Instance, first: Sequence[Decision], plan: Recourse) -> Commitment:
    """Just what this plan needs."""

    def value(decision: Decision) -> float:
        n = decision.number
        if decision.kind == OVERTIME:
            return _overtime_used(instance, n, plan.balances[n])
        return int(plan.k[n] > 0) if decision.kind == OPEN else plan.k[n]

    return {decision: value(decision) for decision in first}


def best_of_both(first: Valuation, second: Valuation) -> Valuation:
    """Of one commitment. Each scenario keeps its better plan, and its lower bound."""
    plans = [max(pair, key=lambda plan: plan.profit) for pair in zip(first.plans, second.plans, strict=True)]
    bounds = map(min, first.bounds, second.bounds)
    slacks = [max(bound - plan.profit, 0.0) for bound, plan in zip(bounds, plans, strict=True)]
    return Valuation(first.commitment, plans, slacks)


def without_spare_overtime(problem: TwoStage, valuation: Valuation) -> Valuation:
    """Buy just what the neediest scenario's plan uses. A solver's own figure is a hair above or below that."""
    commitment = dict(valuation.commitment)
    for decision in commitment:
        if decision.kind == OVERTIME:
            r = decision.number
            uses = zip(problem.instances, valuation.plans, strict=True)
            commitment[decision] = max(_overtime_used(instance, r, plan.balances[r]) for instance, plan in uses)
    if commitment == valuation.commitment:
        return valuation
    plans = verified(problem, commitment, [plan.k for plan in valuation.plans])
    return valuation if plans is None else replace(valuation, commitment=commitment, plans=plans)


def _overtime_used(instance: Instance, r: int, balance: Balance) -> float:
    capacity = instance.resources[r].capacity
    if capacity is None:
        return 0.0
    covered = capacity + balance.yielded
    as_typed = difference(balance.taken, covered)
    used = balance.taken - covered if exceeds(balance.taken, covered + as_typed) else as_typed  # as with thirds
    return min(max(used, 0.0), instance.resources[r].overtime_limit)
