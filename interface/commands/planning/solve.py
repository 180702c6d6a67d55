"""`solve`."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

import typer

from ....instances import Instance, InstanceError
from ....solvers.result import Result
from ....solvers.solve.options import GREEDIES, TIME_LIMIT
from ....solvers.solve.solve import solve
from ....studies.explain.explanation import Explanation, explain
from ...files.outputs import RESULT_ENDINGS, check_outputs, result_document, write_result
from ...listings.explanation import explanation_listings
from ...listings.listing import resource_listing
from ...listings.result import outcome_listings, schedule_listings, urgent_listings, urgent_sentences
from ...listings.summary import breakdown_listing, decision, facts, method_facts, verdict
from ...terminal import complain, print_json, progress, say, show, warn
from ..common import (
    AsJson,
    Charset,
    EncodingName,
    Extend,
    Gap,
    InstanceArgument,
    Method,
    ResultFiles,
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
        bool, typer.Option("--explain", help="Say what capacity and speed are worth, and what stops each class.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Also say how the plan was found, and print long tables whole.")
    ] = False,
    sets: Sets = None,
    extend: Extend = None,
    charset: Charset = None,
    output: ResultFiles = None,
    as_json: AsJson = False,
) -> None:
    """Find the most profitable plan."""
    if explained and method in GREEDIES:
        raise InstanceError(f"--explain compares optimal plans; leave out --method {method}")
    with loaded(instance, sets, charset, extend) as given:
        check_outputs(output or (), RESULT_ENDINGS, given.files)
        with progress() as report:
            result = solve(
                given.instance, method, encoding, gap, time_limit, solver=solver, prune=not no_prune, progress=report
            )
            explanation = None
            if explained and not result.interrupted:
                explanation = explain(given.instance, result, time_limit=time_limit, solver=solver, progress=report)
    warn([*result.warnings, *(explanation.warnings if explanation else ())])
    result = replace(result, warnings=(*given.reading.notes, *result.warnings))
    try:
        for path in output or ():
            write_result(path, given.instance, given.reading, result, explanation)
            complain("saved", str(path))
    finally:  # a file that cannot be written must not cost the plan
        if as_json:
            print_json(result_document(result, explanation))
        else:
            _show_result(given.instance, result, explanation, verbose)
    finish(result.profit is not None, result.interrupted or bool(explanation and explanation.interrupted))


def _show_result(instance: Instance, result: Result, explanation: Explanation | None, verbose: bool) -> None:
    first, *others = [*urgent_sentences(instance, result), decision(result), verdict(result)]
    for sentence in (f"{result.name}. {first}", *others):
        say(sentence, "bold")
    listings = [
        *urgent_listings(instance, result),
        breakdown_listing(result),
        *outcome_listings(instance, result),
        resource_listing(result.resources),
        *schedule_listings(instance, result),
    ]
    if explanation:
        listings += explanation_listings(instance, result, explanation)
    for listing in listings:
        show(listing, shorten=not verbose)
    if lines := [*facts(instance, result), *(method_facts(result) if verbose else ())]:
        say()
        for line in lines:
            say(line)
