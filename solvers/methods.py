"""The three methods. Each asks the model for a plan, and keeps it only if the verifier accepts it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .backends.budget import Budget
from .model import Approach, Model
from .options import Options
from .result import Status
from .verifier import Audit, audit

_UNPROVABLE = (
    "the solver could not prove the plan; amounts of money may be too far apart in size, "
    "so bar a class with max_quantity = 0 rather than with a prohibitive cost"
)
_GREEDY_FAILED = "the greedy could not meet every rule; the method milp finds a plan if there is one"


@dataclass(frozen=True, kw_only=True)
class Answer:
    plan: Audit | None = None
    proved: bool = False
    """With a plan: that it is optimal. Without: that there is none."""
    bound: float | None = None
    notes: tuple[str, ...] = ()
    approach: Approach | None = None
    solver: str | None = None

    @property
    def status(self) -> Status:
        if self.plan:
            return "optimal" if self.proved else "feasible"
        return "infeasible" if self.proved else "no_solution"


def run_method(model: Model, options: Options, budget: Budget) -> Answer:
    if options.method == "milp":
        return _milp(model, options, budget)
    if options.method == "greedy":
        return _greedy(model)
    return _enumerate(model, budget)


def _milp(model: Model, options: Options, budget: Budget) -> Answer:
    from .backends.solver import Solver
    from .search import Search

    # A NumPy scalar would keep its type, and its precision, in all that follows.
    gap = model.default_gap if options.gap is None else float(options.gap)
    search = Search(model.instance, Solver(options.solver), budget, gap, options.progress)
    approach = model.milp(search, options.encoding, options.prune)

    proved = search.is_proved()
    if not proved and not search.notes and not budget.spent:
        search.note(_UNPROVABLE)
    bound = search.profit if search.within_noise(search.bound) else search.bound
    return Answer(
        plan=search.best,
        proved=proved,
        bound=bound if math.isfinite(bound) else None,
        notes=search.notes,
        approach=approach,
        solver=search.solver.name,
    )


def _greedy(model: Model) -> Answer:
    found = model.greedy()
    plan = audit(model.instance, found.k, found.schedule) if found else None
    if plan is None or plan.broken:
        return Answer(notes=(_GREEDY_FAILED,))
    exact = model.greedy_is_exact()
    return Answer(plan=plan, proved=exact, bound=plan.profit if exact else None)


def _enumerate(model: Model, budget: Budget) -> Answer:
    found = model.enumerate(budget)
    if found.best is None:
        return Answer(proved=found.complete)
    plan = audit(model.instance, found.best.k, found.best.schedule)
    if plan.broken:
        return Answer(notes=(f"the verifier rejected the enumerated plan: {plan.broken[0]}",))
    return Answer(plan=plan, proved=found.complete, bound=plan.profit if found.complete else None)
