"""Anyone's heuristic on one small instance, against the optimum that exhaustive search proves.

The verifier values both plans. Nothing of the heuristic's goes into the search.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from ...instances import Instance, InstanceError
from ...instances.errors import described, from_signal_handler, origin_of
from ...solvers.backends.budget import Budget
from ...solvers.result import Result, relative_gap
from ...solvers.solve.choice import model_of
from ...solvers.solve.methods import run_method
from ...solvers.solve.options import Options
from ...solvers.verifier.audit import Audit
from ..verify import audit_plan

Heuristic = Callable[[Instance], Any]

_ROUNDING = 1e-9
"""A loss this small, relative to the money summed into the profit, is none."""


class Outcome(IntEnum):
    """From the best to the worst. To give up is better than to mislead."""

    OPTIMAL = 0
    NO_PLAN = 1
    SUBOPTIMAL = 2
    BROKEN = 3
    RAISED = 4


@dataclass(frozen=True)
class Judgement:
    instance: Instance
    optimum: dict[str, int]
    outcome: Outcome
    fault: str = ""
    """What went wrong, as the rest of a sentence about the heuristic."""
    loss: float | None = None
    """Of a plan that meets every rule: its gap to the optimum."""
    origin: str = ""
    """Of an exception: its type and place."""

    def fails_like(self, other: Judgement) -> bool:
        return (self.outcome, self.origin) == (other.outcome, other.origin)


def judge(heuristic: Heuristic, instance: Instance) -> Judgement | None:
    """None where no optimum is proved: the instance has no plan, or Ctrl-C was pressed."""
    searched = run_method(model_of(instance), Options(method="enumerate"), Budget(None), policies=())
    if searched.plan is None or not searched.proved:
        return None
    best = searched.plan
    optimum = best.quantities
    try:
        answer = heuristic(instance)
    except (Exception, SystemExit) as error:
        if isinstance(error, Exception) and from_signal_handler(error):
            raise
        return Judgement(instance, optimum, Outcome.RAISED, f"raises {described(error)}", origin=origin_of(error))

    gave_up = Judgement(instance, optimum, Outcome.NO_PLAN, f"finds no plan, where the optimum makes {_listed(best)}")
    if answer is None or (isinstance(answer, Result) and answer.profit is None):
        return gave_up
    # An empty mapping salvages everything. But it is also what a Result without a plan has as its quantities.
    is_empty = isinstance(answer, Mapping) and not answer
    try:
        plan = _audited(instance, dict.fromkeys(optimum, 0) if is_empty else answer)
    except InstanceError as error:
        return Judgement(instance, optimum, Outcome.BROKEN, f"returns no valid plan: {error}")
    if plan.broken:
        fault = f"makes {_listed(plan)}, which breaks a rule: {plan.broken[0]}"
        return gave_up if is_empty else Judgement(instance, optimum, Outcome.BROKEN, fault)
    return _valued(instance, plan, best)


def _audited(instance: Instance, answer: Any) -> Audit:
    if not isinstance(answer, Result) and not hasattr(answer, "items"):  # `verify` would take text for a file's name
        raise InstanceError(f"it is of type {type(answer).__name__}; return a mapping of class name to quantity")
    plan, _ = audit_plan(instance, answer, gap=None, time_limit=None, charset=None, method="enumerate")
    return plan


def _valued(instance: Instance, plan: Audit, best: Audit) -> Judgement:
    assert plan.profit is not None
    assert best.profit is not None
    lost = best.profit - plan.profit
    loss = 0.0 if abs(lost) <= _ROUNDING * best.turnover else relative_gap(best.profit, plan.profit)
    if loss <= 0:
        return Judgement(instance, best.quantities, Outcome.OPTIMAL, loss=loss)
    better = "a better schedule of those" if plan.k == best.k else _listed(best)
    fault = f"makes {_listed(plan)} and earns {plan.profit:,.2f}, where {better} earns {best.profit:,.2f}"
    return Judgement(instance, best.quantities, Outcome.SUBOPTIMAL, fault, loss)


def _listed(plan: Audit) -> str:
    """'3 of A + 1 of B'."""
    return " + ".join(f"{units:,} of {name}" for name, units in plan.quantities.items() if units) or "nothing"
