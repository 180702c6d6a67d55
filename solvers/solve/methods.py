"""The methods. Each asks the model for a plan, and keeps it only if the verifier accepts it."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...formulation.rules.own import refuse_own_rules
from ...instances import Instance
from ...instances.items import refuse_items
from ..backends.budget import Budget, OutOfTimeError
from ..backends.interrupts import interrupted
from ..model import Approach, Model
from ..result import Status
from ..search.progress import Reporter
from ..verifier.audit import Audit, audit
from .options import Options

if TYPE_CHECKING:
    from ..search.state import Search

UNPROVABLE = (
    "the solver could not prove the {}; amounts of money may be too far apart in size, "
    "so bar a class with max_quantity = 0 rather than with a prohibitive cost"
)
_NEAR_MISS = (
    "the solver's best plan breaks a rule, perhaps by less than the solver can see ({}); "
    'round the amounts to fewer digits, or write them as fractions like "1/3"'
)
_GREEDY_FAILED = "the greedy could not meet every rule; the method milp finds a plan if there is one"


@dataclass(frozen=True, kw_only=True)
class Answer:
    plan: Audit | None = None
    proved: bool = False
    """With a plan: that it is optimal. Without: that there is none."""
    bound: float | None = None
    notes: tuple[str, ...] = ()
    encoding: str | None = None
    encoding_reason: str | None = None
    solver: str | None = None
    was_cut_short: bool = False
    """By the time limit or Ctrl-C."""

    @property
    def status(self) -> Status:
        if self.plan:
            return "optimal" if self.proved else "feasible"
        return "infeasible" if self.proved else "no_solution"


def check_method_fits(instance: Instance, method: str) -> None:
    if method != "milp":
        refuse_items(instance, f"the method {method}", "it plans no sales or purchases; use the method milp")


def run_method(model: Model, options: Options, budget: Budget, policies: Sequence[Audit]) -> Answer:
    """`policies` are simple plans. Only a greedy may end below them: its own plan is what was asked for."""
    if options.method == "milp":
        return _milp(model, options, budget, policies)
    if options.method == "hull":
        return _hull(model, budget)
    try:
        answer = _greedy(model, budget) if options.method == "greedy" else _enumerate(model, budget)
    except OutOfTimeError:
        answer = Answer(was_cut_short=True)
    if options.method == "greedy" or answer.proved:
        return answer
    plans = [plan for plan in (answer.plan, *policies) if plan]
    return replace(answer, plan=max(plans, key=lambda plan: plan.profit or 0.0, default=None))


def _milp(model: Model, options: Options, budget: Budget, policies: Sequence[Audit]) -> Answer:
    from ..backends.solver import Solver
    from ..search.state import Search

    # A NumPy scalar would keep its type, and its precision, in all that follows.
    gap = model.default_gap if options.gap is None else float(options.gap)
    gap_of_gain = model.default_gap_of_gain if options.gap is None else None
    search = Search(model.instance, Solver(options.solver), budget, gap, options.progress, gap_of_gain)
    search.serves_a_model = options.serves_a_model
    if search.general.decides_by_period:
        # Stock is sold, and penalties are paid, even where nothing is made. That is no part of the gain.
        for idle in (plan for plan in policies if not any(plan.k)):
            search.count_gain_from(idle.profit or 0.0)
    approach = None
    with contextlib.suppress(OutOfTimeError):
        approach = model.milp(search, options.encoding, options.prune)
    for plan in policies:  # offered last, so that they win no tie
        search.keep_if_better(plan)

    proved = search.is_proved()
    if not proved and not search.notes and not budget.spent:
        search.note(_NEAR_MISS.format(search.last_fault) if search.last_fault else UNPROVABLE.format("plan"))
    Reporter(options.progress).finished(search.profit, search.stated_bound)
    return Answer(
        plan=search.incumbent,
        proved=proved,
        bound=search.stated_bound,
        notes=search.notes,
        encoding=approach.encoding if approach and search.record.models else None,
        encoding_reason=_what_ran(search, approach),
        solver=search.record.solver,
        was_cut_short=not proved and budget.spent,
    )


def _what_ran(search: Search, approach: Approach | None) -> str:
    record = search.record
    if approach and record.models:
        parts = [approach.reason, record.about_models()]
    elif search.budget.spent:
        cause = "it was interrupted" if interrupted() else "the time ended"
        parts = [f"{cause} before any model was solved"]
    else:
        parts = ["no model of the profit was solved"]
    return "; ".join(filter(None, [*parts, record.about_steps()]))


def _hull(model: Model, budget: Budget) -> Answer:
    from ..backends.solver import Solver
    from ..search.state import Search

    search = Search(model.instance, Solver(), budget, gap=0.0)  # a heuristic is optimal only where it meets its bound
    try:
        model.hull(search)
    except OutOfTimeError:
        return Answer(was_cut_short=True)
    proved = search.is_proved()
    if search.incumbent is None and not proved:
        return Answer(notes=(_GREEDY_FAILED,))
    return Answer(
        plan=search.incumbent,
        proved=proved,
        bound=search.stated_bound,
        notes=search.notes,
        was_cut_short=not proved and budget.spent,
    )


def _greedy(model: Model, budget: Budget) -> Answer:
    found = model.greedy(budget)
    plan = audit(model.instance, found.k, found.schedule) if found else None
    if plan is None or plan.broken:
        return Answer(notes=(_GREEDY_FAILED,))
    exact = model.greedy_is_exact()
    return Answer(plan=plan, proved=exact, bound=plan.profit if exact else None)


def _enumerate(model: Model, budget: Budget) -> Answer:
    refuse_own_rules(
        model.instance, "the method enumerate", "it tries no values for their variables; use the method milp"
    )
    found = model.enumerate(budget)
    if found.best is None:
        return Answer(proved=found.complete, was_cut_short=not found.complete)
    plan = audit(model.instance, found.best.k, found.best.schedule)
    if plan.broken:
        return Answer(notes=(f"the verifier rejected the enumerated plan: {plan.broken[0]}",))
    if not found.complete:
        return Answer(plan=plan, was_cut_short=True)
    return Answer(plan=plan, proved=True, bound=plan.profit)
