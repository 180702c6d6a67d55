"""`solve`: choose the model, run a method on it, and write the answer up as a Result."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...formulation.encodings import EncodingChoice
from ...instances import Instance
from ...instances.instance import calendar_of, leftover
from ..backends.budget import Budget, Progress
from ..backends.interrupts import deferred_interrupts, interrupted
from ..model import Model
from ..result import Result, relative_gap
from ..verifier.audit import Audit, audit
from ..verifier.breakdown import breakdown
from ..verifier.own_rules import OwnValues, by_name
from ..verifier.stockroom import Stockroom
from .cautions import about_yields, cautions
from .choice import model_in_name_order, model_of
from .methods import Answer, check_method_fits, run_method
from .options import TIME_LIMIT, Options, check_options
from .policies import simple_policies
from .whole_units import about_idle_stations


def solve(
    instance: Instance,
    method: str = "milp",
    encoding: EncodingChoice = "auto",
    gap: float | None = None,
    time_limit: float | None = TIME_LIMIT,
    *,
    solver: str = "highs",
    prune: bool = True,
    progress: Progress | None = None,
) -> Result:
    """Find the most profitable plan.

    `method` is "milp", "greedy", "hull" or "enumerate". `gap` is relative: 1e-6 by default, or 1e-5 with a rule of
    your own; 1e-4 with stations; 1e-3 with a calendar; and 5e-3 with items.
    `time_limit` is in seconds, or None. At the limit or on Ctrl-C, the best verified plan so far is returned.
    `progress` is called with a line of text at each stage.
    """
    check_options(instance, gap, time_limit)
    options = Options(
        method=method, encoding=encoding, gap=gap, time_limit=time_limit, solver=solver, prune=prune, progress=progress
    )
    with deferred_interrupts():
        return solve_model(instance, model_in_name_order(instance), options)


def solve_model(instance: Instance, model: Model, options: Options) -> Result:
    """`model` is of the instance, with its classes in any order. Solves on one model share what it has built."""
    check_method_fits(instance, options.method)
    budget = Budget(options.time_limit)
    policies = simple_policies(model, budget)
    answer = run_method(model, options, budget, policies.plans)
    notes = [*policies.cautions, *answer.notes]
    if answer.was_cut_short:
        notes.append(_why_it_stopped(answer, options))

    plan = answer.plan
    if plan and model.instance is not instance:
        plan = _in_own_order(instance, plan)
    if plan and calendar_of(instance):
        # A plan by the day invites more trust in its timing than a total can give. Other plans say so beneath.
        notes += about_yields(instance, plan.k)
        notes += about_idle_stations(instance, plan)

    conflict = None
    if answer.status == "infeasible":
        found = model_of(instance).conflict(budget)
        conflict = found.sentences
        if not found.irreducible:
            notes.append("the search for the conflict was cut short, so it may list more rules than it needs")

    has_calendar = calendar_of(instance) is not None
    without_plan = Result(
        name=instance.name,
        status=answer.status,
        profit=None,
        bound=answer.bound,
        gap=None,
        method=str(options.method),
        encoding=answer.encoding,
        encoding_reason=answer.encoding_reason,
        solver=answer.solver,
        classes=(),
        resources=(),
        schedule=() if model.has_schedule else None,
        unclassified=leftover(instance),
        salvage_all_profit=_profit(policies.salvage_all),
        remanufacture_all_profit=_profit(policies.remanufacture_all),
        conflict=conflict,
        warnings=tuple(dict.fromkeys([*cautions(instance), *notes])),
        interrupted=interrupted(),
        stock=() if has_calendar else None,
        loads=() if has_calendar else None,
        **item_records(instance, None),
    )
    return with_plan(without_plan, instance, plan) if plan else without_plan


def with_plan(result: Result, instance: Instance, plan: Audit) -> Result:
    """The result, with this verified plan in the place of any that it has."""
    assert plan.profit is not None
    schedule = plan.schedule
    if calendar := calendar_of(instance):
        schedule = tuple(replace(batch, date=calendar.numbering.date(batch.period)) for batch in schedule or ())
    return replace(
        result,
        status="optimal" if result.status == "optimal" else "feasible",
        profit=plan.profit,
        gap=None if result.bound is None else relative_gap(result.bound, plan.profit),
        classes=plan.classes,
        resources=plan.resources,
        schedule=None if result.schedule is None else schedule,
        stock=plan.ledger.stock_rows() if plan.ledger else result.stock,
        loads=plan.ledger.loads() if plan.ledger else result.loads,
        breakdown=breakdown(instance, plan),
        variables=by_name(plan.own.values),
        **item_records(instance, plan.stockroom),
    )


def item_records(instance: Instance, stockroom: Stockroom | None) -> dict[str, Any]:
    """The fields of a result that only an instance with items has. Without a plan, they are empty."""
    if not instance.items:
        return {}
    return {
        "orders": stockroom.orders if stockroom else (),
        "sales": stockroom.sales if stockroom else (),
        "shipments": stockroom.shipments if stockroom else (),
        "purchases": stockroom.purchases if stockroom else (),
        "item_stock": stockroom.stock_rows() if stockroom else (),
    }


def _profit(plan: Audit | None) -> float | None:
    return plan.profit if plan else None


def _why_it_stopped(answer: Answer, options: Options) -> str:
    cause = "interrupted" if interrupted() else f"the time limit of {options.time_limit:g} s was reached"
    goal = "the plan was proved" if answer.plan else "a plan was found"
    return f"{cause} before {goal}"


def _in_own_order(instance: Instance, plan: Audit) -> Audit:
    quantities = plan.quantities
    known = OwnValues(trade=plan.stockroom.trade if plan.stockroom else None)
    return audit(instance, [quantities[c.name] for c in instance.classes], plan.schedule, own_values=known)
