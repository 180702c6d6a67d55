"""`sweep`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from ....instances import Instance, InstanceError, decay
from ....instances.numeric_keys import is_whole, numeric_place
from ....instances.values import fields
from ....instances.values.numbers import plain
from ....solvers.solve.options import TIME_LIMIT
from ....studies.sweep.sweep import MAX_POINTS, Sweep, sweep
from ...files.outputs import PICTURE_ENDINGS, SWEEP_ENDINGS, check_outputs, write_sweep
from ...listings.listing import Listing, amount, item_amount, money
from ...terminal import complain, print_json, progress, say, show, warn
from ..common import (
    AsJson,
    Charset,
    Extend,
    Gap,
    InstanceArgument,
    Jobs,
    Method,
    Sets,
    TimeLimit,
    finish,
    loaded,
    split_assignment,
)
from ..processes import processes

_SHOWN_CLASSES = 6
_SHOWN_RESOURCES = 4


def sweep_command(
    instance: InstanceArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES", help="A list, like salvage_value=100,250, or FIRST:LAST:POINTS. Once or twice."
        ),
    ],
    method: Method = "milp",
    gap: Gap = None,
    time_limit: TimeLimit = TIME_LIMIT,
    no_thresholds: Annotated[bool, typer.Option("--no-thresholds", help="Do not search between the points.")] = False,
    jobs: Jobs = 1,
    sets: Sets = None,
    extend: Extend = None,
    charset: Charset = None,
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the table as .csv, .json or .xlsx. Repeatable."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plot quantity and profit as .png, .svg or .pdf.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Vary one or two keys, and find the thresholds at which the plan changes in kind."""
    with loaded(instance, sets, charset, extend) as given:
        check_outputs(output or (), SWEEP_ENDINGS, given.files)
        check_outputs(filter(None, [plot]), PICTURE_ENDINGS, given.files)
        axes = dict(_axis(given.instance, text) for text in vary)
        if len(axes) < len(vary):
            raise InstanceError("--vary: a key is given twice; put all its values in one list")
        with processes(jobs) as executor, progress(counted=True) as report:
            study = sweep(
                given.instance, axes, method=method, gap=gap, time_limit=time_limit,
                thresholds=not no_thresholds, executor=executor, progress=report,
            )  # fmt: skip
    warn([*study.warnings, *(["interrupted; these are the finished rows"] if study.interrupted else [])])
    if as_json:
        print_json(study.to_dict())
    else:
        say(given.instance.name, "bold")
        _show_sweep(study)
    for path in output or () if study.rows else ():
        write_sweep(path, study)
        complain("saved", str(path))
    if plot and study.rows:
        from ...plots.drawing import save
        from ...plots.sweep import sweep_figure

        save(sweep_figure(study, given.instance.name), plot)
        complain("saved", str(plot))
    finish(True, study.interrupted)


def _axis(instance: Instance, text: str) -> tuple[str, list[float]]:
    key, values = split_assignment("--vary", text)

    def number(value: str) -> float:
        return fields.signed_ratio(decay.as_number(key, value, instance.time_unit))

    try:
        if ":" not in values:
            return key, [number(value) for value in values.split(",")]
        first, last, *rest = map(number, values.split(":"))
        points = rest[0] if rest else 11
        if len(rest) > 1 or points != int(points) or not 2 <= points <= MAX_POINTS:
            raise ValueError(f"write FIRST:LAST:POINTS, with 2 to {MAX_POINTS:,} points, like 2000:6000:9")
    except ValueError as error:
        raise InstanceError(f"--vary {text}: {error}") from None
    spaced = np.linspace(first, last, int(points))
    if is_whole(numeric_place(instance, key)):
        spaced = spaced.round()
    return key, [float(plain(value)) for value in spaced]


def _shown_resources(study: Sweep) -> list[str]:
    """Of more than a line can hold, those that are varied."""
    if len(study.resources) <= _SHOWN_RESOURCES:
        return list(study.resources)
    return [name for name in study.resources if any(key.startswith(f"resources.{name}.") for key in study.keys)]


def _show_sweep(study: Sweep) -> None:
    names = study.classes if 1 < len(study.classes) <= _SHOWN_CLASSES else ()
    resources = _shown_resources(study)
    rows = [
        [
            *(amount(record[key]) for key in study.keys),
            record["status"],
            money(record["profit"]),
            amount(record["remanufacture"]),
            *(amount(record[f"remanufacture.{name}"]) for name in names),
            *(item_amount(row.used[name]) if row.used else "-" for name in resources),
        ]
        for row, record in zip(study.rows, study.records(), strict=True)
    ]
    headers = (*study.keys, "Status", "Profit", "Remanufacture", *names, *(f"{name} used" for name in resources))
    others = "--output sweep.csv saves the use of every resource." if len(resources) < len(study.resources) else ""
    show(Listing("Sweep", headers, rows, (len(study.keys),), note=others))
    found = [
        [amount(t.value), *map(amount, t.fixed.values()), t.class_name or "(the plan)", t.below, t.above]
        for t in study.thresholds
    ]
    words = range(len(study.keys), len(study.keys) + 3)
    show(
        Listing(
            "Thresholds: how much of a class is remanufactured", (*study.keys, "Class", "Below", "Above"), found, words
        )
    )
    if note := next((row.note for row in study.rows if row.note), ""):
        say()
        say(f"The first point without a plan: {note}")
