"""`simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ....instances.instance import calendar_of
from ....instances.values.numbers import counted
from ....solvers.solve.options import TIME_LIMIT
from ....studies.simulate.shop_floor import DISTRIBUTIONS
from ....studies.simulate.simulation import simulate
from ...listings.listing import Listing, money
from ...terminal import print_json, progress, say, show, warn
from ..common import AsJson, Charset, ExtendRefused, InstanceArgument, Seed, Sets, TimeLimit, finish, loaded


def simulate_command(
    instance: InstanceArgument,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A plan, as `verify` reads it.", show_default="the optimal plan")
    ] = None,
    distribution: Annotated[str, typer.Option(metavar="NAME", help=", ".join(DISTRIBUTIONS) + ".")] = "exponential",
    replications: Annotated[int, typer.Option(metavar="N", help="How many times to run the plan.")] = 30,
    seed: Seed = 0,
    time_limit: TimeLimit = TIME_LIMIT,
    sets: Sets = None,
    extend: ExtendRefused = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Run a plan under random grading and random times."""
    with loaded(instance, sets, charset, extend) as given, progress() as report:
        run = simulate(
            given.instance, plan, distribution=distribution, replications=replications, seed=seed,
            time_limit=time_limit, progress=report, charset=charset,
        )  # fmt: skip
    warn(run.warnings)
    if as_json:
        print_json(run.to_dict())
    elif run.mean is None:
        say("There is no plan to simulate.", "bold")
    else:
        runs = counted(run.replications, "replication")
        say(f"{given.instance.name}: {runs}, {distribution} times, seed {seed}", "bold")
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
        if given.instance.resources:
            say("resources, and what a unit uses of them, do not vary;")
        if calendar_of(given.instance):
            say("no unit starts before its planned period; late ones carry over, and are salvaged at the horizon.")
        else:
            say("the first k arrivals of each class are admitted, and the others salvaged at once.")
    finish(run.mean is not None, run.interrupted)
