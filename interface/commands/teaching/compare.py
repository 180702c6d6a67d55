"""`compare`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ....formulation.encodings import ALL, TEXTBOOK
from ....instances import InstanceError
from ....solvers.tables.table_model import DEFAULT_GAP
from ....studies.compare.comparison import TIME_EACH, Comparison, EncodingRow, compare
from ...files.outputs import PICTURE_ENDINGS, check_outputs
from ...listings.listing import Listing, amount, money
from ...terminal import complain, print_json, progress, say, show, warn
from ..common import AsJson, Charset, ExtendRefused, InstanceArgument, Sets, SolverName, finish, loaded
from ..user_code import find_encoding

_SHARP_AND_IDEAL = (
    "Sharp: relaxed, it allows only the table's convex hull. Ideal: every vertex of that relaxation is whole, too."
)


def compare_command(
    instance: InstanceArgument,
    encoding: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Only these: built-in ones, or your own as FILE:NAME. Repeatable.",
            show_default=", ".join(TEXTBOOK),
        ),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Take every encoding: " + ", ".join(ALL) + ".")] = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Plot one class's relaxations, and a branch in each, as .png, .svg or .pdf."),
    ] = None,
    class_name: Annotated[
        str | None, typer.Option("--class", metavar="NAME", help="The class to plot.", show_default="the least concave")
    ] = None,
    gap: Annotated[float, typer.Option(metavar="GAP", help="The relative gap to prove.")] = DEFAULT_GAP,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each encoding.")] = TIME_EACH,
    solver: SolverName = "highs",
    sets: Sets = None,
    extend: ExtendRefused = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Tabulate the encodings' sizes, LP bounds and solve times, on the unpruned model."""
    if every and encoding:
        raise InstanceError("give either --all or --encoding, not both")
    if class_name is not None and plot is None:
        raise InstanceError("--class chooses what is plotted; add --plot FILE")
    names = ALL if every else encoding or TEXTBOOK
    with loaded(instance, sets, charset, extend) as given:
        encodings = [find_encoding(name) for name in names]
        check_outputs(filter(None, [plot]), PICTURE_ENDINGS, given.files)
        if plot:
            from ....studies.compare.branching import class_to_draw

            class_name = class_to_draw(given.instance, class_name)  # a wrong name should not wait for the solves
        with progress() as report:
            found = compare(given.instance, encodings, gap=gap, time_limit=time_limit, solver=solver, progress=report)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
    else:
        _show_comparison(given.instance.name, found)
    if plot and not found.interrupted:
        from ...files.saving import save

        save(found, plot, given.instance, class_name=class_name)
        complain("saved", str(plot))
    finish(not any(row.status == "infeasible" for row in found.rows), found.interrupted)


def _show_comparison(name: str, found: Comparison) -> None:
    say(f"{name}, unpruned", "bold")
    sizes = [_size_cells(row) for row in found.rows]
    show(Listing("Models", ("Encoding", "Variables", "Binaries", "Integers", "Rows", "Nonzeros", "Build (s)"), sizes))
    relaxations = [_relaxation_cells(row) for row in found.rows]
    headers = ("Encoding", "Sharp", "Ideal", "LP bound")
    show(Listing("Relaxations", headers, relaxations, words=(0, 1, 2), note=_SHARP_AND_IDEAL))
    solves = [_solve_cells(row) for row in found.rows]
    show(Listing("Solves", ("Encoding", "Status", "Profit", "Nodes", "Solve (s)"), solves, words=(0, 1)))
    say()
    for line in [*(f"{row.encoding}: {row.note}." for row in found.rows if row.note), *found.relaxations]:
        say(line)


def _size_cells(row: EncodingRow) -> list[str]:
    counts = (row.variables, row.binaries, row.integers, row.rows, row.nonzeros)
    return [row.encoding, *map(amount, counts), _seconds(row.build_seconds)]


def _relaxation_cells(row: EncodingRow) -> list[str]:
    answers = {True: "yes", False: "no", None: "-"}
    return [row.encoding, answers[row.sharp], answers[row.ideal], money(row.lp_bound)]


def _solve_cells(row: EncodingRow) -> list[str]:
    return [row.encoding, row.status, money(row.profit), amount(row.nodes), _seconds(row.solve_seconds)]


def _seconds(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"
