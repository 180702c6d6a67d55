"""The two greedies, the MILP and enumeration side by side.

The MILP runs unpruned at gap 0, with no start or bound from the greedy: pruning at zero prices would be the greedy.
Only where the greedy is a heuristic and the instance is large, the ordinary search measures its loss. The heuristic is
then one of that search's plans, but never part of its bound.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from ...formulation.encodings import EncodingChoice
from ...instances import Instance
from ...instances.instance import extensions_of
from ...instances.items import refuse_items
from ...instances.notebook import html_summary, html_table
from ...solvers.backends.budget import Progress
from ...solvers.backends.interrupts import deferred_interrupts, interrupted
from ...solvers.model import Model
from ...solvers.result import REFUTED_BOUND, WRONG_TABLE, Result, as_plain
from ...solvers.solve.choice import model_in_name_order
from ...solvers.solve.options import TIME_LIMIT, Options, check_options
from ...solvers.solve.solve import solve_model

LOSS_SECONDS = 5.0
"""A heuristic's loss needs no proof. Its search gets this long, and more in proportion to a raised time limit."""


@dataclass(frozen=True, kw_only=True)
class Check:
    ok: bool
    verdict: str
    greedy_is_exact: bool
    greedy_loss: float | None
    """The MILP's profit less the greedy's."""
    greedy: Result
    milp: Result
    enumeration: Result | None
    interrupted: bool
    hull: Result
    hull_loss: float | None
    hull_verdict: str
    """The last three are of the greedy on the envelopes."""

    def records(self) -> list[dict[str, Any]]:
        """A row for each method that ran, as `pandas.DataFrame` takes them. Its `loss` is against the MILP."""
        results = {"greedy": self.greedy, "hull": self.hull, "milp": self.milp, "enumeration": self.enumeration}
        return [
            {"method": method, "status": result.status, "profit": result.profit, "loss": _loss(result, self.milp)}
            for method, result in results.items()
            if result
        ]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        verdicts = [verdict for verdict in (self.verdict, self.hull_verdict) if verdict]
        return html_summary("Check", "passed" if self.ok else "failed", html_table(self.records()), notes=verdicts)


def check(
    instance: Instance,
    *,
    encoding: EncodingChoice = "auto",
    time_limit: float | None = TIME_LIMIT,
    solver: str = "highs",
    progress: Progress | None = None,
) -> Check:
    """Fails on a wrong table or encoding, on a bound below a verified plan, or on an exact greedy left unconfirmed."""
    check_options(instance, None, time_limit)
    refuse_items(instance, "check", "the greedies that it tests plan no sales or purchases; `verify` judges any plan")
    model = model_in_name_order(instance)
    milp_options = Options(encoding=encoding, time_limit=time_limit, solver=solver, progress=progress)
    with deferred_interrupts():
        milp = _checking_milp(instance, model, milp_options)
        greedy = solve_model(instance, model, Options(method="greedy"))
        hull = solve_model(instance, model, Options(method="hull", time_limit=time_limit))
        results = {"the greedy": greedy, "the MILP": milp, "the hull greedy": hull}
        if model.is_small() and not extensions_of(instance):
            results["enumeration"] = solve_model(instance, model, Options(method="enumerate", time_limit=time_limit))
        stopped = interrupted()

    exact = model.greedy_is_exact()
    fault = (
        _shared_fault(model)
        or _wrong_encoding(milp)
        or _refuted_bound(results)
        or _disagreement(results)
        or _inconclusive(milp, exact)
    )
    return Check(
        ok=fault is None,
        verdict=fault or _verdict("The greedy", greedy, milp, exact),
        greedy_is_exact=exact,
        greedy_loss=_loss(greedy, milp),
        greedy=greedy,
        milp=milp,
        enumeration=results.get("enumeration"),
        interrupted=stopped,
        hull=hull,
        hull_loss=_loss(hull, milp),
        hull_verdict="" if fault else _hull_verdict(hull, milp),
    )


def _loss(greedy: Result, milp: Result) -> float | None:
    return None if milp.profit is None or greedy.profit is None else milp.profit - greedy.profit


def _checking_milp(instance: Instance, model: Model, options: Options) -> Result:
    if model.reaches_gap_zero() or options.encoding != "auto":  # an encoding that was asked for is itself on trial
        return solve_model(instance, model, replace(options, gap=0, prune=False))
    limit = options.time_limit
    if limit is None or limit <= LOSS_SECONDS:
        return solve_model(instance, model, options)
    seconds = LOSS_SECONDS * max(limit / TIME_LIMIT, 1)
    result = solve_model(instance, model, replace(options, time_limit=seconds))
    if result.status == "no_solution" and not result.interrupted:
        return solve_model(instance, model, replace(options, time_limit=limit - seconds))
    return result


def _shared_fault(model: Model) -> str | None:
    fault = model.shared_fault()
    return f"Disagreement: {fault}." if fault else None


def _wrong_encoding(milp: Result) -> str | None:
    return next((f"Disagreement: {warning}." for warning in milp.warnings if WRONG_TABLE in warning), None)


def _refuted_bound(results: dict[str, Result]) -> str | None:
    for name, result in results.items():
        if REFUTED_BOUND in result.warnings:
            return f"Disagreement: {name} gave a bound below the profit of a verified plan."
    return None


def _rounding(result: Result) -> float:
    money = math.fsum(abs(row.profit or 0.0) for row in result.classes) + abs(result.salvage_all_profit or 0.0)
    return 2e-9 * money


def _disagreement(results: dict[str, Result]) -> str | None:
    """No method may have a plan above what another has proved."""
    for name, proof in results.items():
        for other, plan in results.items():
            if plan.profit is None:
                continue
            if proof.status == "infeasible":
                return f"Disagreement: {name} finds no plan possible, but {other} has one."
            if proof.bound is not None and plan.profit > proof.bound + max(_rounding(plan), _rounding(proof)):
                return f"Disagreement: {name} allows at most {proof.bound:,.6f}, but {other} earns {plan.profit:,.6f}."
    return None


def _inconclusive(milp: Result, greedy_is_exact: bool) -> str | None:
    """An unproved MILP can still show a heuristic's loss, but it confirms no exact greedy."""
    if milp.status == "no_solution" or (milp.status == "feasible" and greedy_is_exact):
        return "Inconclusive: the MILP was not proved; raise the time limit."
    return None


def _hull_verdict(hull: Result, milp: Result) -> str:
    if milp.status == "infeasible":
        return ""
    if hull.status == "optimal" and milp.status != "optimal":
        return "The hull greedy meets its own bound here; the MILP was not proved, so it cannot confirm that."
    return _verdict("The hull greedy", hull, milp, exact=hull.status == "optimal")


def _verdict(subject: str, greedy: Result, milp: Result, exact: bool) -> str:
    if milp.status == "infeasible":
        return "No plan meets every rule."
    loss = _loss(greedy, milp)
    if loss is None:
        return f"{subject} finds no plan that meets every rule; the MILP does."
    if exact:
        same = greedy.quantities == milp.quantities
        return f"{subject} is exact here, and the MILP agrees" + ("." if same else " in profit; the quantities tie.")
    unproved = _unproved(milp)
    if loss <= _rounding(milp):
        return f"{subject} is a heuristic here, and loses nothing against the MILP's plan.{unproved}"
    part = f" ({100 * loss / abs(milp.profit):.3g}% of the MILP's profit)" if milp.profit else ""
    return f"{subject} is a heuristic here, and loses {loss:,.2f}{part}.{unproved}"


def _unproved(milp: Result) -> str:
    if milp.status == "optimal":
        return ""
    by = "" if milp.bound is None or milp.profit is None else f", by at most {milp.bound - milp.profit:,.2f}"
    return f" The MILP's plan is not proved, so the loss may be larger{by}."
