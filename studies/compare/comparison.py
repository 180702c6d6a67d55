"""Encodings side by side, each on the whole, unpruned model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ...formulation.choice import formulation_of
from ...formulation.encodings import TEXTBOOK, Encoding, EncodingChoice, get_encoding
from ...formulation.rules.own import refuse_own_rules
from ...formulation.rules.quantities import domains
from ...instances import Instance
from ...instances.errors import ContentError
from ...instances.items import refuse_items
from ...instances.notebook import html_summary, html_table
from ...instances.values.numbers import counted
from ...solvers.backends.budget import Budget, OutOfTimeError, Progress
from ...solvers.backends.interrupts import deferred_interrupts, interrupted
from ...solvers.result import as_plain
from ...solvers.solve.options import check_options
from ...solvers.tables.table_model import DEFAULT_GAP, TableModel
from ..check_encoding.marking import Vetting, vet

if TYPE_CHECKING:
    from ...solvers.backends.solver import Solver

TIME_EACH = 10.0
_WITHOUT_PROOF = {"optimal": "feasible", "infeasible": "no_solution"}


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
    """Of the limits as they were typed."""
    nodes: int | None = None
    build_seconds: float | None = None
    solve_seconds: float | None = None
    profit: float | None = None
    note: str = ""
    integers: int | None = None
    """Those that are not binary, with each class's k."""
    sharp: bool | None = None
    ideal: bool | None = None
    """These two are what a built-in encoding states of itself, and what `check_encoding` measures of a user's."""


@dataclass(frozen=True, kw_only=True)
class Comparison:
    rows: tuple[EncodingRow, ...]
    relaxations: tuple[str, ...]
    """Which LP bounds coincide, and why."""
    interrupted: bool
    warnings: tuple[str, ...] = ()
    _drawable: tuple[Encoding, ...] = field(default=(), repr=False, compare=False)
    """For a plot: the encodings of its rows, without any that is wrong."""

    def records(self) -> list[dict[str, Any]]:
        return [as_plain(row) for row in self.rows]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        rows = [{key: value for key, value in row.items() if key != "note"} for row in self.records()]
        notes = [*(f"{row.encoding}: {row.note}." for row in self.rows if row.note), *self.relaxations, *self.warnings]
        return html_summary("Comparison", counted(len(rows), "encoding"), html_table(rows), notes=notes)


def compare(
    instance: Instance,
    encodings: Sequence[EncodingChoice] = TEXTBOOK,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = TIME_EACH,
    solver: str = "highs",
    progress: Progress | None = None,
) -> Comparison:
    """`encodings` holds names or your own Encodings, which go through `check_encoding`. The time limit is for each."""
    from ...solvers.backends.solver import Solver

    check_options(instance, gap, time_limit)
    refuse_items(instance, "compare", "it has no tables to encode; `export` writes its model")
    refuse_own_rules(instance, "compare", "its figures are those of the tables alone; use `solve` with each encoding")
    if not formulation_of(instance).has_tables:
        raise ContentError("with stations or a horizon there are no tables to encode; use `check` instead")
    engine = Solver(solver)
    listed = [encodings] if isinstance(encodings, str | Encoding | type) else list(encodings)
    chosen = [get_encoding(choice, engine.native_sos) for choice in listed]
    vettings = [vet(encoding, solver) for encoding in chosen]
    model = TableModel(instance)
    rows = []
    drawable = []
    with deferred_interrupts():
        for choice, encoding, vetting in zip(listed, chosen, vettings, strict=True):
            if interrupted():
                break
            if progress:
                progress(f"Solving with {encoding.name}")
            row = _untried_row(model, encoding) or _tried_row(model, encoding, engine, float(gap), time_limit)
            rows.append(_as_vetted(row, vetting))
            if vetting.is_right:
                # A plot is drawn with HiGHS, which needs sos2 without its SOS constraints.
                drawable.append(get_encoding(choice))
        return Comparison(
            rows=tuple(rows),
            relaxations=_relaxations(rows),
            interrupted=interrupted(),
            warnings=tuple(warning for vetting in vettings for warning in vetting.warnings),
            _drawable=tuple(drawable),
        )


def _as_vetted(row: EncodingRow, vetting: Vetting) -> EncodingRow:
    status = row.status if vetting.is_right else _WITHOUT_PROOF.get(row.status, row.status)
    return replace(row, status=status, sharp=vetting.sharp, ideal=vetting.ideal)


def _untried_row(model: TableModel, encoding: Encoding) -> EncodingRow | None:
    """The row of an encoding that cannot be tried on this instance; None if it can."""
    sizes = [allowed.size for allowed in domains(model.instance)]
    if not all(sizes):
        return EncodingRow(encoding=encoding.name, status="infeasible", note="a class's rules allow no quantity")
    if sum(sizes) > encoding.max_entries:
        note = f"too large: {sum(sizes):,} table entries; it takes {encoding.max_entries:,}"
        return EncodingRow(encoding=encoding.name, status="too_large", note=note)
    for c, table in zip(model.instance.classes, model.tables, strict=True):
        if why := encoding.refusal(table):
            note = f"cannot express class {c.name}, because {why}; binary can"
            return EncodingRow(encoding=encoding.name, status="refused", note=note)
    return None


def _tried_row(
    model: TableModel, encoding: Encoding, solver: Solver, gap: float, time_limit: float | None
) -> EncodingRow:
    from ...solvers.search.state import Search
    from .encoding_trial import Trial, why_stopped

    try:
        trial = Trial(Search(model.instance, solver, Budget(time_limit), gap), model.tables, encoding)
    except OutOfTimeError:
        return EncodingRow(encoding=encoding.name, status="no_solution", note=f"{why_stopped()}, before it was built")
    solved = trial.solve()
    size = trial.size()
    lp_bound = trial.lp_bound(Budget(time_limit))
    return EncodingRow(
        encoding=encoding.name,
        status=solved.status,
        **asdict(size),
        lp_bound=lp_bound,
        nodes=solved.nodes,
        build_seconds=trial.build_seconds,
        solve_seconds=solved.seconds,
        profit=solved.profit,
        note=solved.note,
    )


def _relaxations(rows: Sequence[EncodingRow]) -> tuple[str, ...]:
    """Stated from the bounds that were measured, not from the theory alone."""
    bounds = [(row, row.lp_bound) for row in rows if row.lp_bound is not None]
    hull = next((bound for row, bound in bounds if row.sharp), None)
    if hull is None:
        return ()
    hull_encodings = []
    lines = []
    for row, bound in bounds:
        name = row.encoding
        if not math.isclose(bound, hull, rel_tol=1e-8):
            why = ", because fractional binaries all but switch its rows off" if name == "bigm" else ""
            side = "above" if bound > hull else "below"
            lines.append(f"{name}: its LP bound is {abs(bound - hull):,.2f} {side} the hull's{why}.")
        elif row.sharp:
            hull_encodings.append(name)
        else:
            lines.append(f"{name}: its LP bound equals the hull's on this instance, which need not hold on others.")
    if len(hull_encodings) < 2:
        return tuple(lines)
    coincide = (
        f"{', '.join(hull_encodings)}: relaxed, each allows exactly the convex hull of every class's table, so their "
        "LP bounds coincide. They differ in size and in what a solver can branch on."
    )
    return (coincide, *lines)
