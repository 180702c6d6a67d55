"""`solve`: check the options, run a method, and return only what the verifier accepts."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..formulation.encodings import Encoding, get_encoding
from ..formulation.tables import class_tables
from ..instances import Instance, InstanceError
from ..instances.errors import TooLargeError, suggestion
from ..instances.fields import is_real
from ..instances.instance import leftover
from .budget import Budget, Progress, deferred_interrupts, interrupted
from .cautions import cautions
from .dispatch import dispatch_plan, schedule_quantities
from .enumeration import enumerate_tables
from .greedy import greedy_is_exact, greedy_quantities
from .result import Result, Status, relative_gap
from .station_enumeration import enumerate_stations
from .verifier import Audit, audit

METHODS = ("milp", "greedy", "enumerate")
DEFAULT_GAP, DEFAULT_STATION_GAP = 1e-6, 1e-4
TIME_LIMIT = 60.0

EncodingChoice = str | Encoding | type[Encoding]


@dataclass
class _Answer:
    plan: Audit | None
    proved: bool
    """With a plan: that it is optimal. Without: that there is none."""
    bound: float | None = None
    notes: list[str] = field(default_factory=list)
    encoding: str | None = None
    reason: str | None = None
    solver: str | None = None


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

    `method` is "milp", "greedy" or "enumerate". `gap` is relative: 1e-6 by default, and 1e-4 with stations.
    `time_limit` is in seconds, or None. At the limit or on Ctrl-C, the best verified plan so far is returned.
    `progress` is called with a line of text at each stage.
    """
    check_options(instance, gap, time_limit)
    check_method(method)
    if encoding != "auto":
        get_encoding(encoding)
    if gap is None:
        gap = DEFAULT_STATION_GAP if instance.stations else DEFAULT_GAP
    gap, method = float(gap), str(method)  # a NumPy scalar would keep its type, and its precision, in all that follows
    with deferred_interrupts():
        budget, ordered = Budget(time_limit), _by_name(instance)
        if method == "milp":
            answer = _milp(ordered, encoding, gap, budget, solver, prune, progress)
        else:
            answer = _greedy(ordered) if method == "greedy" else _enumerate(ordered, budget)
        if answer.plan and ordered is not instance:
            k = {row.name: row.remanufacture for row in answer.plan.classes}
            answer.plan = audit(instance, [k[c.name] for c in instance.classes], answer.plan.schedule)
        if not answer.proved and method != "greedy" and budget.spent:
            cause = "interrupted" if interrupted() else f"the time limit of {time_limit:g} s was reached"
            answer.notes.append(f"{cause} before {'the plan was proved' if answer.plan else 'a plan was found'}")
        return _result(instance, method, answer, Budget(time_limit))


def check_method(method: str) -> None:
    if method not in METHODS:
        raise InstanceError(f"method: {method!r} is unknown; {suggestion(str(method), METHODS)}")


def check_options(instance: Instance, gap: float | None = None, time_limit: float | None = None) -> None:
    if not isinstance(instance, Instance):
        raise InstanceError(f"expected an Instance, not {type(instance).__name__}; get one from remanopt.load(...)")
    if gap is not None and not (_is_number(gap) and 0 <= gap < 1):
        raise InstanceError(f"gap: {gap!r} is not allowed; give a number from 0 to below 1, like 1e-6")
    if time_limit is not None and not (_is_number(time_limit) and time_limit >= 0):
        raise InstanceError(f"time_limit: {time_limit!r} is not allowed; give a number of seconds, 0 or more")


def _is_number(value: object) -> bool:
    return is_real(value) or isinstance(value, bool)


def _by_name(instance: Instance) -> Instance:
    """Solved in this order, a file gives the same plan however its rows are sorted, even where plans tie."""
    classes = tuple(sorted(instance.classes, key=lambda c: c.name))
    return instance if classes == instance.classes else instance.model_copy(update={"classes": classes})


def _milp(
    instance: Instance,
    encoding: EncodingChoice,
    gap: float,
    budget: Budget,
    solver: str,
    prune: bool,
    progress: Progress | None,
) -> _Answer:
    from ..formulation.model import refuse_encoding_with_stations
    from .adapter import Solver
    from .milp import solve_tables
    from .search import Search
    from .station_milp import solve_stations

    search = Search(instance, Solver(solver), budget, gap, progress)
    if instance.stations:
        refuse_encoding_with_stations(encoding)
        solve_stations(search, prune)
        name, reason = "tangents", "classes that share a station have no tables; tangents bound each window's revenue"
    else:
        chosen = get_encoding(encoding, search.solver.native_sos)
        why = "chosen because it takes any table with the fewest binaries" if encoding == "auto" else "as asked"
        name, reason = chosen.name, f"{why}; {solve_tables(search, chosen, prune)}"
    search.gap = gap
    bound = search.profit if search.within_noise(search.bound) else search.bound
    proved = search.proves(search.bound)
    if not proved and not search.notes and not budget.spent:
        search.notes.append(
            "the solver could not prove the plan; amounts of money may be too far apart in size, "
            "so bar a class with max_quantity = 0 rather than with a prohibitive cost"
        )
    return _Answer(
        search.best, proved, bound if math.isfinite(bound) else None, search.notes, name, reason, search.solver.name
    )


def _greedy(instance: Instance) -> _Answer:
    if instance.stations:
        found = dispatch_plan(instance)
        plan, exact = (audit(instance, *found) if found else None), False
    else:
        tables = class_tables(instance)
        k = greedy_quantities(instance, tables)
        plan, exact = (None if k is None else audit(instance, k)), greedy_is_exact(instance, tables)
    if plan is None or plan.broken:
        return _Answer(
            None, False, notes=["the greedy could not meet every rule; the method milp finds a plan if there is one"]
        )
    return _Answer(plan, exact, plan.profit if exact else None)


def _enumerate(instance: Instance, budget: Budget) -> _Answer:
    schedule = None
    if instance.stations:
        k, schedule, complete = enumerate_stations(instance, budget)
    else:
        k, complete = enumerate_tables(instance, budget)
    plan = None if k is None else audit(instance, k, schedule)
    if plan and plan.broken:
        return _Answer(None, False, notes=[f"the verifier rejected the enumerated plan: {plan.broken[0]}"])
    return _Answer(plan, complete, plan.profit if plan and complete else None)


def _result(instance: Instance, method: str, answer: _Answer, budget: Budget) -> Result:
    plan, conflict = answer.plan, None
    status: Status = (
        ("optimal" if answer.proved else "feasible") if plan else ("infeasible" if answer.proved else "no_solution")
    )
    if status == "infeasible":
        from .adapter import Solver
        from .conflict import Conflict

        found = Conflict(instance, Solver(), budget)
        conflict = tuple(found.sentences())
        if not found.irreducible:
            answer.notes.append("the search for the conflict was cut short, so it may list more rules than it needs")
    profit = plan.profit if plan else None
    return Result(
        name=instance.name,
        status=status,
        profit=profit,
        bound=answer.bound,
        gap=None if profit is None or answer.bound is None else relative_gap(answer.bound, profit),
        method=method,
        encoding=answer.encoding,
        encoding_reason=answer.reason,
        solver=answer.solver,
        classes=plan.classes if plan else (),
        resources=plan.resources if plan else (),
        schedule=(plan.schedule if plan else ()) if instance.stations else None,
        unclassified=leftover(instance),
        salvage_all_profit=_baseline(instance, [0] * len(instance.classes)),
        remanufacture_all_profit=_baseline(instance, list(instance.available)),
        conflict=conflict,
        warnings=tuple(dict.fromkeys([*cautions(instance), *answer.notes])),
        interrupted=interrupted(),
    )


def _baseline(instance: Instance, k: list[int]) -> float | None:
    """The profit of a simple policy, if the rules allow it. Stations follow the dispatching rule."""
    checked = audit(instance, k)
    if instance.stations and not checked.broken:
        try:
            checked = audit(instance, k, schedule_quantities(instance, k))
        except TooLargeError:
            return None
    return None if checked.broken else checked.profit
