"""`reproduce`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from ....instances.writing import make_folder
from ....studies.reproduce.reproduction import Reproduction, reproduce
from ...files.spreadsheets import with_header, write_csv
from ...listings.listing import Listing, amount, money
from ...terminal import complain, print_json, progress, say, show
from ..common import AsJson, Seed

_FIGURE_REPLICATIONS = 30  # as in the paper


def reproduce_command(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Draw Figs. 3 to 15 here, and save the tables as CSV."),
    ] = None,
    replications: Annotated[int, typer.Option(metavar="N", help="For Table 2.")] = 400,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Recompute the paper's tables, each beside the published figures."""
    if output:
        make_folder(output)
    with progress() as report:
        found = reproduce(replications=replications, seed=seed, progress=report)
        if output:
            from ...plots.paper import write_figures

            for name, rows in found.to_dict().items():
                write_csv(output / f"{name}.csv", with_header(rows))
            write_figures(output, min(replications, _FIGURE_REPLICATIONS), seed, report)
    if as_json:
        print_json(found.to_dict())
    else:
        say("Pazoki and Abdul-Kader (2016), recomputed. A difference is computed less published.", "bold")
        for listing in _listings(found, replications):
            show(listing)
        say()
        agreed = sum(row["greedy"] == row["milp"] for row in found.tables6to10)
        say(f"The greedy and the MILP agree on {agreed} of {len(found.tables6to10)} cells.")
    if output:
        complain("saved", f"the figures and tables in {output}")


def _listings(found: Reproduction, replications: int) -> list[Listing]:
    def beside(row: dict[str, Any], form: Any) -> list[str]:
        return [row["item"], amount(row["published"]), form(row["computed"]), form(row["difference"])]

    heads = ("Published", "Computed", "Difference")
    return [
        Listing("Table 1: total profit", ("Reading", *heads), [beside(row, money) for row in found.table1]),
        Listing(
            f"Table 2: simulated profit, mean of {replications:,}",
            ("Times", *heads, "Model's error"),
            [[*beside(row, money), f"{row['model_error']:.2%}"] for row in found.table2],
        ),
        Listing(
            "Section 4.2: printers remanufactured, with U = 8",
            ("Change", *heads, "Profit lost", "If U = 24"),
            [[*beside(row, amount), money(row["profit_lost"]), amount(row["with_24_hours"])] for row in found.printers],
        ),
        Listing(
            "Section 4.2: where a whole truckload stops paying",
            ("Key", *heads),
            [beside(row, lambda value: f"{value:,.5g}") for row in found.printer_thresholds],
        ),
        Listing(
            "Tables 6 to 10: units admitted, and the profit that the published quantity loses",
            ("Table", "β", "Class", "Published", "Greedy", "MILP", "Difference", "Profit lost", "Part"),
            [
                [
                    str(row["table"]), amount(row["beta"]), row["class"],
                    *(amount(row[key]) for key in ("published", "greedy", "milp", "difference")),
                    money(row["profit_lost"]), f"{row['part_lost']:.3%}",
                ]
                for row in found.tables6to10
            ],
            (2,),
        ),
    ]  # fmt: skip
