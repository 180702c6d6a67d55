"""Encodings side by side, each on the whole, unpruned model."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ..formulation.domains import domains
from ..formulation.encodings import TEXTBOOK, Encoding, get_encoding
from ..formulation.tables import class_tables
from ..instances import Instance, InstanceError
from ..solvers.budget import Budget, Progress, deferred_interrupts, interrupted
from ..solvers.result import as_plain, html_table
from ..solvers.solve import DEFAULT_GAP, EncodingChoice, check_options

if TYPE_CHECKING:
    from ..solvers.search import Search

TIME_EACH = 10.0
_HULL = ("binary", "sos2", "incremental", "log", "secant", "runs")


@dataclass(frozen=True, kw_only=True)
class EncodingRow:
    encoding: str
    status: str
    """A result's status, or "too_large" or "refused"."""
    variables: int | None = None
    binaries: int | None = None
    rows: int | None = None
    nonzeros: int | None = None
    lp_bound: float | None = None
    nodes: int | None = None
    build_seconds: float | None = None
    solve_seconds: float | None = None
    profit: float | None = None
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Comparison:
    rows: tuple[EncodingRow, ...]
    relaxations: tuple[str, ...]
    """Which LP bounds coincide, and why."""
    interrupted: bool

    def records(self) -> list[dict[str, Any]]:
        return [as_plain(row) for row in self.rows]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        return html_table(self.records())


def compare(
    instance: Instance,
    encodings: Sequence[EncodingChoice] = TEXTBOOK,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = TIME_EACH,
    solver: str = "highs",
    progress: Progress | None = None,
) -> Comparison:
    """`encodings` holds names or your own Encoding objects. The time limit is for each."""
    from ..solvers.adapter import Solver
    from ..solvers.search import Search

    check_options(instance, gap, time_limit)
    if instance.stations:
        raise InstanceError("stations: classes that share a station have no tables to encode; use `check` instead")
    engine, rows = Solver(solver), []
    listed = [encodings] if isinstance(encodings, str | Encoding) else encodings
    with deferred_interrupts():
        for encoding in [get_encoding(choice, engine.native_sos) for choice in listed]:
            if interrupted():
                break
            if progress:
                progress(f"Solving with {encoding.name}")
            rows.append(_row(Search(instance, engine, Budget(time_limit), float(gap)), encoding, time_limit))
        return Comparison(rows=tuple(rows), relaxations=_relaxations(rows), interrupted=interrupted())


def _row(search: Search, encoding: Encoding, time_limit: float | None) -> EncodingRow:
    import pyomo.environ as pyo

    from ..formulation.rows import add_availability
    from ..solvers.subproblem import Subproblem

    instance, sizes = search.instance, [d.size for d in domains(search.instance)]
    row = EncodingRow(encoding=encoding.name, status="infeasible")
    if not all(sizes):
        return replace(row, note="a class's rules allow no quantity")
    if sum(sizes) > encoding.max_entries:
        return replace(
            row, status="too_large", note=f"too large: {sum(sizes):,} table entries; it takes {encoding.max_entries:,}"
        )
    tables = class_tables(instance)
    for c, table in zip(instance.classes, tables, strict=True):
        if why := encoding.refusal(table):
            return replace(row, status="refused", note=f"cannot express class {c.name}, because {why}; binary can")

    began = time.perf_counter()
    problem = Subproblem(tables, search.limits, search.constant, whole=True)
    model = problem.model([encoding] * len(tables))
    add_availability(model, instance.available)
    built = time.perf_counter()
    outcome = search.solver.run(model, search.budget, gap=0.5 * search.gap * abs(problem.offset) / problem.money)
    row = replace(row, nodes=outcome.nodes, build_seconds=built - began, solve_seconds=time.perf_counter() - built)
    row = replace(row, note=outcome.message, **_size(model))
    search.set_stake_from(tables)
    if outcome.objective is not None and search.offer(problem.plan(problem.solution(model)).tolist()):
        search.tighten(problem.bound(outcome))
        if outcome.status == "optimal" and not search.proves(search.bound):  # the gap was asked of too large a profit
            outcome = search.solver.run(model, search.budget, tight=True)
            if outcome.objective is not None and search.offer(problem.plan(problem.solution(model)).tolist()):
                search.tighten(problem.bound(outcome))
        row = replace(row, status="optimal" if search.proves(search.bound) else "feasible", profit=search.profit)
    elif outcome.status != "infeasible":
        row = replace(row, status="no_solution")
    if outcome.status == "stopped":
        row = replace(row, note="interrupted" if interrupted() else "stopped at the time limit")

    for sos in model.component_objects(pyo.SOSConstraint):
        sos.deactivate()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    relaxed = search.solver.run(model, Budget(time_limit))
    solved = relaxed.status == "optimal" and relaxed.objective is not None
    return replace(row, lp_bound=problem.offset + problem.money * (relaxed.objective or 0.0) if solved else None)


def _size(model: Any) -> dict[str, Any]:
    import pyomo.environ as pyo
    from pyomo.repn import generate_standard_repn

    rows = [
        generate_standard_repn(c.body).linear_vars for c in model.component_data_objects(pyo.Constraint, active=True)
    ]
    used = {id(v): v for row in [*rows, generate_standard_repn(model.profit.expr).linear_vars] for v in row}
    binaries = sum(v.domain is pyo.Binary for v in used.values())
    return {"variables": len(used), "binaries": binaries, "rows": len(rows), "nonzeros": sum(map(len, rows))}


def _relaxations(rows: Sequence[EncodingRow]) -> tuple[str, ...]:
    """Stated from the bounds that were measured, not from the theory alone."""
    bounds = [(row.encoding, row.lp_bound) for row in rows if row.lp_bound is not None]
    hull = next((bound for name, bound in bounds if name in _HULL), None)
    if hull is None:
        return ()
    same = [name for name, bound in bounds if math.isclose(bound, hull, rel_tol=1e-8)]
    exact = [name for name in same if name in _HULL]
    lines = [
        f"{', '.join(exact)}: relaxed, each allows exactly the convex hull of every class's table, so their LP bounds "
        "coincide. They differ in size and in what a solver can branch on."
    ] * (len(exact) > 1)
    for name, bound in bounds:
        if name in same and name not in exact:
            lines.append(f"{name}: its LP bound equals the hull's on this instance, which need not hold on others.")
        elif name not in same:
            why = ", because fractional binaries all but switch its rows off" if name == "bigm" else ""
            side = "above" if bound > hull else "below"
            lines.append(f"{name}: its LP bound is {abs(bound - hull):,.2f} {side} the hull's{why}.")
    return tuple(lines)
