"""`check`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ....instances import InstanceError
from ....instances.values.numbers import counted
from ....instances.writing import make_folder
from ....solvers.backends.interrupts import deferred_interrupts, interrupted
from ....solvers.solve.options import TIME_LIMIT
from ....studies.check.crosscheck import Check, check
from ....studies.check.random_check import MIXED_KINDS, Tally, encoding_for, random_instances
from ...files.outputs import write_json
from ...listings.listing import Listing, amount, money
from ...listings.result import conflict_listing
from ...terminal import print_json, progress, say, show, warn
from ..common import (
    KINDS_HELP,
    AsJson,
    Charset,
    EncodingName,
    Extend,
    Seed,
    Sets,
    SolverName,
    TimeLimit,
    finish,
    kinds_named,
    loaded,
)
from ..user_code import find_encoding


def check_command(
    instance: Annotated[str | None, typer.Argument(metavar="[INSTANCE]", help="A file or an example's name.")] = None,
    random: Annotated[int | None, typer.Option(metavar="N", min=1, help="Check N synthetic instances instead.")] = None,
    kind: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=KINDS_HELP, show_default=", ".join(MIXED_KINDS))
    ] = None,
    seed: Seed = 0,
    save: Annotated[Path, typer.Option(metavar="DIR", help="Where --random saves instances that disagree.")] = Path(
        "disagreements"
    ),
    encoding: EncodingName = "auto",
    time_limit: TimeLimit = TIME_LIMIT,
    solver: SolverName = "highs",
    sets: Sets = None,
    extend: Extend = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Set the two greedies against an independent MILP, and against enumeration where that is small."""
    options: dict[str, Any] = {"encoding": find_encoding(encoding), "time_limit": time_limit, "solver": solver}
    if (instance is None) == (random is None) or (random and (sets or extend)):
        raise InstanceError("give either an INSTANCE or --random N; --set and --extend go with an INSTANCE")
    if kind and instance is not None:
        raise InstanceError("--kind chooses synthetic instances, so it goes with --random N")
    if instance is None:
        _check_random(random or 0, kinds_named(kind or MIXED_KINDS), seed, save, options, as_json)
        return
    with loaded(instance, sets, charset, extend) as given, progress() as report:
        found = check(given.instance, progress=report, **options)
    warn(found.milp.warnings)
    if as_json:
        print_json(found.to_dict())
    else:
        for verdict in filter(None, (found.verdict, found.hull_verdict)):
            say(verdict, "bold")
        show(_side_by_side([c.name for c in given.instance.classes], found))
        show(conflict_listing(found.milp.conflict or ()))
    finish(found.ok, found.interrupted)


def _side_by_side(names: list[str], found: Check) -> Listing:
    results = {"Greedy": found.greedy, "Hull": found.hull, "MILP": found.milp}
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


def _check_random(
    count: int, kinds: list[str], seed: int, folder: Path, options: dict[str, Any], as_json: bool
) -> None:
    tally = Tally()
    failures = []
    with deferred_interrupts(), progress(counted=True) as report:
        for instance in random_instances(count, seed, kinds):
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
        say(f"The hull greedy loses on {tally.hull_loses:,}, and finds no plan on {tally.hull_no_plan:,}.")
        show(Listing("Disagreements", ("Saved as", "Verdict"), [list(row.values()) for row in failures], (0, 1)))
    finish(not failures, stopped)
