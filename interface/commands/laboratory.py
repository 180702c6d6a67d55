"""`check`, `compare` and `export`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ...formulation.choice import formulation_of
from ...formulation.encodings import TEXTBOOK
from ...instances import InstanceError
from ...instances.files import check_output, make_folder
from ...instances.numbers import counted
from ...solvers.backends.interrupts import deferred_interrupts, interrupted
from ...solvers.options import TIME_LIMIT
from ...solvers.tables.model import DEFAULT_GAP
from ...studies.comparison import TIME_EACH, EncodingRow, compare
from ...studies.crosscheck import Check, check
from ...studies.random_check import Tally, encoding_for, random_instances
from ..outputs import write_json
from ..result_listings import conflict_listing
from ..tables import Listing, amount, money
from ..terminal import print_json, progress, say, show, warn
from .common import AsJson, Charset, EncodingName, InstanceArgument, Seed, Sets, SolverName, TimeLimit, finish, loaded


def check_command(
    instance: Annotated[str | None, typer.Argument(metavar="[INSTANCE]", help="A file or an example's name.")] = None,
    random: Annotated[int | None, typer.Option(metavar="N", min=1, help="Check N synthetic instances instead.")] = None,
    seed: Seed = 0,
    save: Annotated[Path, typer.Option(metavar="DIR", help="Where --random saves instances that disagree.")] = Path(
        "disagreements"
    ),
    encoding: EncodingName = "auto",
    time_limit: TimeLimit = TIME_LIMIT,
    solver: SolverName = "highs",
    sets: Sets = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Set the greedy against an independent MILP, and against enumeration where that is small."""
    options: dict[str, Any] = {"encoding": encoding, "time_limit": time_limit, "solver": solver}
    if (instance is None) == (random is None) or (random and sets):
        raise InstanceError("give either an INSTANCE or --random N; --set goes with an INSTANCE")
    if instance is None:
        _check_random(random or 0, seed, save, options, as_json)
        return
    with loaded(instance, sets, charset) as source, progress() as report:
        found = check(source.instance, progress=report, **options)
    warn(found.milp.warnings)
    if as_json:
        print_json(found.to_dict())
    else:
        say(found.verdict, "bold")
        show(_side_by_side([c.name for c in source.instance.classes], found))
        show(conflict_listing(found.milp))
    finish(found.ok, found.interrupted)


def _side_by_side(names: list[str], found: Check) -> Listing:
    results = {"Greedy": found.greedy, "MILP": found.milp}
    if found.enumeration:
        results["Enumeration"] = found.enumeration
    plans = [result.quantities for result in results.values()]
    rows = [[name, *(amount(plan.get(name)) for plan in plans)] for name in names]
    rows.append(["(status)", *(result.status for result in results.values())])
    return Listing(
        "Units remanufactured",
        ("Class", *results),
        rows,
        total=("Profit", *(money(r.profit) for r in results.values())),
    )


def _check_random(count: int, seed: int, folder: Path, options: dict[str, Any], as_json: bool) -> None:
    tally = Tally()
    failures = []
    with deferred_interrupts(), progress(counted=True) as report:
        for instance in random_instances(count, seed):
            report(tally.checked, count)
            found = check(instance, **options | {"encoding": encoding_for(instance, options["encoding"])})
            if interrupted():
                break
            tally.count(found)
            if not found.ok:
                make_folder(folder)
                path = folder / f"{instance.name}.json"
                write_json(path, instance.to_dict())
                failures.append({"file": str(path), "verdict": found.verdict})
        stopped = interrupted()
    if as_json:
        counts = asdict(tally)
        print_json({"ok": not failures, "seed": seed, **counts, "disagreements": failures, "interrupted": stopped})
    else:
        checked = counted(tally.checked, "synthetic instance")
        say(f"{checked}, seed {seed}: {counted(len(failures), 'disagreement')}.", "bold")
        say(f"The greedy is exact on {tally.greedy_exact:,}, and {tally.infeasible:,} are infeasible.")
        say(
            f"It is a heuristic on {tally.greedy_heuristic:,}: it loses on {tally.greedy_loses:,}, "
            f"and finds no plan on {tally.greedy_no_plan:,}."
        )
        show(Listing("Disagreements", ("Saved as", "Verdict"), [list(row.values()) for row in failures], (0, 1)))
    finish(not failures, stopped)


def compare_command(
    instance: InstanceArgument,
    encoding: Annotated[
        list[str] | None, typer.Option(help="Only these. Repeatable.", show_default=", ".join(TEXTBOOK))
    ] = None,
    gap: Annotated[float, typer.Option(help="The relative gap to prove.")] = DEFAULT_GAP,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each encoding.")] = TIME_EACH,
    solver: SolverName = "highs",
    sets: Sets = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Tabulate the encodings' sizes, LP bounds and solve times, on the unpruned model."""
    with loaded(instance, sets, charset) as source, progress() as report:
        found = compare(
            source.instance, encoding or TEXTBOOK, gap=gap, time_limit=time_limit, solver=solver, progress=report
        )
    if as_json:
        print_json(found.to_dict())
    else:
        say(f"{source.instance.name}, unpruned", "bold")
        sizes = [_size_cells(row) for row in found.rows]
        show(Listing("Models", ("Encoding", "Variables", "Binaries", "Rows", "Nonzeros", "Build (s)"), sizes))
        solves = [_solve_cells(row) for row in found.rows]
        show(Listing("Solves", ("Encoding", "Status", "LP bound", "Profit", "Nodes", "Solve (s)"), solves, (0, 1)))
        say()
        for line in [*(f"{row.encoding}: {row.note}." for row in found.rows if row.note), *found.relaxations]:
            say(line)
    finish(not any(row.status == "infeasible" for row in found.rows), found.interrupted)


def _size_cells(row: EncodingRow) -> list[str]:
    counts = (row.variables, row.binaries, row.rows, row.nonzeros)
    return [row.encoding, *map(amount, counts), _seconds(row.build_seconds)]


def _solve_cells(row: EncodingRow) -> list[str]:
    figures = [money(row.lp_bound), money(row.profit), amount(row.nodes), _seconds(row.solve_seconds)]
    return [row.encoding, row.status, *figures]


def _seconds(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


def export_command(
    instance: InstanceArgument,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Ends in .lp or .mps.", show_default=False)
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="The same as FILE.")] = None,
    encoding: EncodingName = "auto",
    minimise: Annotated[
        bool, typer.Option("--minimise", "--minimize", help="Minimise minus the profit, as CBC and GLPK need in MPS.")
    ] = False,
    sets: Sets = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Write the whole, unpruned model as an LP or MPS file."""
    from ...formulation.export import export_model

    path = file or output
    if path is None or (file and output):
        raise InstanceError("give one file to write, like: remanopt export plant.toml model.lp")
    with loaded(instance, sets, charset) as source:
        check_output(path, source.files)
        warnings = export_model(source.instance, path, encoding, minimise)
    warn(warnings)
    relaxation = formulation_of(source.instance).relaxation_note is not None
    if as_json:
        document = {"file": str(path), "encoding": encoding, "relaxation": relaxation, "minimise": minimise}
        print_json({**document, "warnings": warnings})
    else:
        say(f"Wrote {path}" + (", a relaxation of the problem." if relaxation else "."))
        if minimise:
            say("Its objective is minus the profit.")
