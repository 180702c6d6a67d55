"""`sweep` and `simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from ...instances import Instance, InstanceError, decay
from ...instances.instance import timeline_of
from ...instances.values import fields
from ...instances.values.numbers import counted, plain
from ...solvers.options import TIME_LIMIT
from ...studies.shop_floor import DISTRIBUTIONS
from ...studies.simulation import simulate
from ...studies.sweep import MAX_POINTS, Sweep, is_whole, sweep
from ..outputs import PICTURE_ENDINGS, SWEEP_ENDINGS, check_outputs, write_sweep
from ..processes import processes
from ..tables import Listing, amount, money
from ..terminal import complain, print_json, progress, say, show, warn
from .common import (
    AsJson,
    Charset,
    Gap,
    InstanceArgument,
    Method,
    Seed,
    Sets,
    TimeLimit,
    finish,
    loaded,
    split_assignment,
)

_SHOWN_CLASSES = 6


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
    jobs: Annotated[int, typer.Option(min=1, max=61, help="Solve in this many processes.")] = 1,
    sets: Sets = None,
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
    with loaded(instance, sets, charset) as source:
        check_outputs(output or (), SWEEP_ENDINGS, source.files)
        check_outputs(filter(None, [plot]), PICTURE_ENDINGS, source.files)
        axes = dict(_axis(source.instance, text) for text in vary)
        if len(axes) < len(vary):
            raise InstanceError("--vary: a key is given twice; put all its values in one list")
        with processes(jobs) as executor, progress(counted=True) as report:
            study = sweep(
                source.instance, axes, method=method, gap=gap, time_limit=time_limit,
                thresholds=not no_thresholds, executor=executor, progress=report,
            )  # fmt: skip
    warn([*study.warnings, *(["interrupted; these are the finished rows"] if study.interrupted else [])])
    if as_json:
        print_json(study.to_dict())
    else:
        say(source.instance.name, "bold")
        _show_sweep(study)
    for path in output or () if study.rows else ():
        write_sweep(path, study)
        complain("saved", str(path))
    if plot and study.rows:
        from ..plots import save, sweep_figure

        save(sweep_figure(study, source.instance.name), plot)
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
    return key, [float(plain(value)) for value in (spaced.round() if is_whole(instance, key) else spaced)]


def _show_sweep(study: Sweep) -> None:
    names = study.classes if 1 < len(study.classes) <= _SHOWN_CLASSES else ()
    rows = [
        [
            *(amount(record[key]) for key in study.keys),
            record["status"],
            money(record["profit"]),
            amount(record["remanufacture"]),
            *(amount(record[f"remanufacture.{name}"]) for name in names),
        ]
        for record in study.records()
    ]
    show(Listing("Sweep", (*study.keys, "Status", "Profit", "Remanufacture", *names), rows, (len(study.keys),)))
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


def simulate_command(
    instance: InstanceArgument,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A plan, as `verify` reads it.", show_default="the optimal plan")
    ] = None,
    distribution: Annotated[str, typer.Option(help=", ".join(DISTRIBUTIONS) + ".")] = "exponential",
    replications: Annotated[int, typer.Option(help="How many times to run the plan.")] = 30,
    seed: Seed = 0,
    time_limit: TimeLimit = TIME_LIMIT,
    sets: Sets = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Run a plan under random grading and random times."""
    with loaded(instance, sets, charset) as source, progress() as report:
        run = simulate(
            source.instance, plan, distribution=distribution, replications=replications, seed=seed,
            time_limit=time_limit, progress=report, charset=charset,
        )  # fmt: skip
    warn(run.warnings)
    if as_json:
        print_json(run.to_dict())
    elif run.mean is None:
        say("There is no plan to simulate.", "bold")
    else:
        runs = counted(run.replications, "replication")
        say(f"{source.instance.name}: {runs}, {distribution} times, seed {seed}", "bold")
        rows = [
            ["Model", money(run.model_profit)],
            ["Simulated mean", money(run.mean)],
            ["95% confidence interval", " to ".join(map(money, run.confidence_interval or [None]))],
            ["Standard deviation", money(run.standard_deviation)],
            *([f"{p}th percentile", money(value)] for p, value in run.percentiles.items()),
            ["The model's relative error", "-" if run.relative_error is None else f"{run.relative_error:.2%}"],
        ]
        show(Listing("Profit", ("Figure", "Value"), rows))
        say()
        say(
            "Assumed: one inspector; work only in operating time, resumed after a break; stations wait for their units;"
        )
        if timeline_of(source.instance):
            say("no unit starts before its planned period; late ones carry over, and are salvaged at the horizon.")
        else:
            say("the first k arrivals of each class are admitted, and the others salvaged at once.")
    finish(run.mean is not None, run.interrupted)
