"""`solve`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import typer

from ....instances import Instance, InstanceError
from ....solvers.result import Result
from ....solvers.solve.options import GREEDIES, TIME_LIMIT
from ....solvers.solve.solve import solve
from ....studies.explain.explanation import Explanation, explain
from ...files.outputs import RESULT_ENDINGS, check_outputs, result_document, write_result
from ...listings.listing import Listing
from ...listings.overview import COLUMNS, MOST_FACTS, left_out_sentence
from ...listings.result import headlines, in_one_list, result_listings
from ...listings.summary import facts, method_facts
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
from ..user_code import find_encoding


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
    full: Annotated[bool, typer.Option("--full", help="Print every table whole, however large the plan.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="As --full, and also say how the plan was found.")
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
        chosen = find_encoding(encoding)
        with progress() as report:
            result = solve(
                given.instance, method, chosen, gap, time_limit, solver=solver, prune=not no_prune, progress=report
            )
            explanation = None
            if explained and not result.interrupted:
                report("Explaining the plan")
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
            _show_result(given.instance, result, explanation, full or verbose, verbose)
    finish(result.profit is not None, result.interrupted or bool(explanation and explanation.interrupted))


def _show_result(
    instance: Instance, result: Result, explanation: Explanation | None, full: bool, verbose: bool
) -> None:
    listings = result_listings(instance, result, explanation)
    if listings.is_large and not full:
        _show_overview(instance, result, in_one_list(listings.sections))
        return
    for sentence in headlines(instance, result):
        say(sentence, "bold")
    # Without a schedule, the work would only repeat the plan's rows.
    for listing in in_one_list(listings.sections if result.schedule else listings.sections | {"work": []}):
        show(listing, shorten=not full)
    if lines := [*facts(instance, result), *(method_facts(result) if verbose else ())]:
        say()
        for line in lines:
            say(line)


def _show_overview(instance: Instance, result: Result, listings: Sequence[Listing]) -> None:
    for sentence in headlines(instance, result):
        say(sentence, "bold", COLUMNS)
    for listing in listings:
        show(listing.first_rows(listing.shown or 0), columns=COLUMNS)
    say()
    lines = facts(instance, result)
    for line in lines[:MOST_FACTS]:
        say(line, columns=COLUMNS)
    if left_out := left_out_sentence(listings, notes=len(lines[MOST_FACTS:])):
        say(left_out)
