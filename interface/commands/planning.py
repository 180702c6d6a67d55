"""`solve` and `verify`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ...instances import InstanceError
from ...instances.instance import leftover
from ...solvers.options import TIME_LIMIT
from ...solvers.solve import solve
from ...studies.explanation import explain
from ...studies.verification import verify
from ..outputs import RESULT_ENDINGS, check_outputs, result_document, write_result
from ..result_listings import result_listings
from ..tables import Listing, facts, headline, money, plan_listings
from ..terminal import complain, print_json, progress, say, show, warn
from .common import (
    AsJson,
    Charset,
    EncodingName,
    Gap,
    InstanceArgument,
    Method,
    Sets,
    SolverName,
    TimeLimit,
    finish,
    loaded,
)


def solve_command(
    instance: InstanceArgument,
    method: Method = "milp",
    encoding: EncodingName = "auto",
    gap: Gap = None,
    time_limit: TimeLimit = TIME_LIMIT,
    solver: SolverName = "highs",
    no_prune: Annotated[bool, typer.Option("--no-prune", help="Give the solver every table entry.")] = False,
    explained: Annotated[
        bool, typer.Option("--explain", help="Say what each limit costs, and what stops each class.")
    ] = False,
    sets: Sets = None,
    charset: Charset = None,
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx or .html. Repeatable."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the most profitable plan."""
    if explained and method == "greedy":
        raise InstanceError("--explain compares optimal plans; leave out --method greedy")
    with loaded(instance, sets, charset) as source:
        check_outputs(output or (), RESULT_ENDINGS, source.files)
        with progress() as report:
            result = solve(
                source.instance, method, encoding, gap, time_limit, solver=solver, prune=not no_prune, progress=report
            )
            explanation = None
            if explained and not result.interrupted:
                explanation = explain(source.instance, result, time_limit=time_limit, solver=solver, progress=report)
    warn([*result.warnings, *(explanation.warnings if explanation else ())])
    result = replace(result, warnings=(*source.read.notes, *result.warnings))
    try:
        for path in output or ():
            write_result(path, source.instance, result, explanation)
            complain("saved", str(path))
    finally:  # a file that cannot be written must not cost the plan
        if as_json:
            print_json(result_document(result, explanation))
        else:
            say(f"{result.name}. {headline(result)}", "bold")
            for listing in result_listings(source.instance, result, explanation):
                show(listing)
            say()
            for line in facts(source.instance, result):
                say(line)
    finish(result.profit is not None, result.interrupted or bool(explanation and explanation.interrupted))


def verify_command(
    instance: InstanceArgument,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A saved result, or a file of classes and quantities.")],
    gap: Gap = None,
    time_limit: TimeLimit = TIME_LIMIT,
    sets: Sets = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Judge anyone's plan: rules broken, profit, and distance from the optimum."""
    with loaded(instance, sets, charset) as source, progress() as report:
        found = verify(source.instance, plan, gap=gap, time_limit=time_limit, progress=report, charset=charset)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        finish(found.valid, found.interrupted)
    say("The plan meets every rule." if found.valid else "The plan is not valid.", "bold")
    show(Listing("Broken rules", ("Rule",), [[line] for line in found.broken]))
    for listing in plan_listings(found.classes, found.resources, leftover(source.instance), found.profit):
        show(listing)
    say()
    say(f"Profit: {'none, since the plan cannot be made' if found.profit is None else money(found.profit)}")
    best = "Optimum" if found.optimum_status == "optimal" else "Best known, not proved"
    say(f"{best}: {money(found.optimum)}" if found.optimum is not None else f"Optimum: none ({found.optimum_status})")
    if found.distance is not None and found.relative_distance is not None:
        side = "below" if found.distance >= 0 else "above"
        say(f"Distance: {money(abs(found.distance))} ({100 * abs(found.relative_distance):.3g}%) {side} it")
    finish(found.valid, found.interrupted)
