"""`hedge`."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ....instances import Instance, InstanceError
from ....instances.two_stage.risk import TAIL
from ....instances.values.numbers import counted
from ....solvers.solve.options import TIME_LIMIT, check_options
from ....studies.hedge.answer import Hedge
from ...files.hedge_files import write_hedge
from ...files.outputs import RESULT_ENDINGS, check_outputs
from ...listings.hedge import (
    commitment_listing,
    headlines,
    hedge_facts,
    hedge_method_facts,
    scenario_listing,
    what_to_commit,
)
from ...terminal import complain, print_json, progress, say, show, warn
from ..common import (
    AsJson,
    Charset,
    EncodingName,
    ExtendRefused,
    InstanceArgument,
    Jobs,
    Seed,
    Sets,
    SolverName,
    finish,
    loaded,
    unquoted,
)
from ..processes import processes
from ..user_code import find_encoding

_MODEL_ENDING = ".lp"
_FIRST_HELP = "classes.NAME.remanufacture, classes.NAME.open or resources.NAME.overtime. NAME may be *. Repeatable."


def hedge_command(
    instance: InstanceArgument,
    scenarios: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table with a row for each scenario, or an example's name.")
    ] = None,
    draw: Annotated[int | None, typer.Option(metavar="N", help="Draw this many gradings as the scenarios.")] = None,
    seed: Seed = 0,
    first: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help=f"What is decided first: {_FIRST_HELP}")
    ] = None,
    risk_weight: Annotated[
        str, typer.Option(metavar="PART", help="From 0 to 1: how much the bad case counts, against the average.")
    ] = "0",
    tail: Annotated[
        str, typer.Option(metavar="PART", help="The part of the probability that is the bad case. 0 is the worst.")
    ] = str(TAIL),
    gap: Annotated[
        float | None, typer.Option("--gap", metavar="GAP", help="The relative gap to prove.", show_default="1e-4")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For all solves together.")] = TIME_LIMIT,
    encoding: EncodingName = "auto",
    solver: SolverName = "highs",
    jobs: Jobs = 1,
    sets: Sets = None,
    extend: ExtendRefused = None,
    charset: Charset = None,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save as .json, .csv, .xlsx or .html, or the model as .lp. Repeatable.",
        ),
    ] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show every scenario, and the method.")] = False,
    as_json: AsJson = False,
) -> None:
    """Find what to commit to before the grades and prices are known."""
    from ....formulation.two_stage.export import export_extensive_form
    from ....studies.hedge.checked_arguments import question_of
    from ....studies.hedge.study import answered

    if (scenarios is None) == (draw is None):
        raise InstanceError("give either --scenarios FILE, with a row for each scenario, or --draw N")
    models = [path for path in output or () if path.suffix.lower() == _MODEL_ENDING]
    with loaded(instance, sets, charset, extend) as given:
        inputs = [*given.files, *([scenarios] if scenarios and os.path.isfile(scenarios) else [])]
        check_outputs(output or (), (*RESULT_ENDINGS, _MODEL_ENDING), inputs)
        check_options(given.instance, gap, time_limit)
        keys = [unquoted(key) for key in first or ()]
        question = question_of(given.instance, scenarios or draw, keys, risk_weight, tail, seed, charset, "--")
        chosen = find_encoding(encoding)
        for path in models:  # first, so that even a search that fails leaves the model
            warn(export_extensive_form(question.problem, path, chosen))
            complain("saved", str(path))
        with processes(jobs) as executor, progress() as report:
            hedge = answered(question, gap, time_limit, chosen, solver, executor, report)
    warn(hedge.warnings)
    hedge = replace(hedge, warnings=(*given.reading.notes, *hedge.warnings))
    account = f"The scenarios come from {scenarios.name}." if scenarios else _drawn(draw or 0, seed)
    try:
        for path in output or ():
            if path not in models:
                write_hedge(path, given.instance, given.reading, account, hedge)
                complain("saved", str(path))
    finally:  # a file that cannot be written must not cost the answer
        if as_json:
            print_json(hedge.to_dict())
        else:
            _show_hedge(given.instance, hedge, verbose)
    finish(hedge.objective is not None, hedge.interrupted)


def _drawn(draws: int, seed: int) -> str:
    return f"The scenarios are {counted(draws, 'random grading')} of the returns, from the seed {seed}."


def _show_hedge(instance: Instance, hedge: Hedge, verbose: bool) -> None:
    say(f"{instance.name}. {what_to_commit(hedge)}", "bold")
    for line in (*headlines(hedge), *hedge_facts(hedge), *(hedge_method_facts(hedge) if verbose else ())):
        say(line)
    if hedge.objective is not None and not hedge.first:
        say("To decide something first, add a flag like --first 'classes.*.open'.")
    show(commitment_listing(hedge), shorten=not verbose)
    show(scenario_listing(hedge), shorten=not verbose)
