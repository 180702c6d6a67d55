"""`challenge`."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ....instances import InstanceError
from ....instances.errors import nearest
from ....instances.values.numbers import counted
from ....instances.writing import make_folder
from ....solvers.backends.interrupts import deferred_interrupts, interrupted
from ....solvers.solve.options import GREEDIES
from ....studies.challenge.challenge import DEFAULT_COUNT, DEFAULT_KIND, Challenge, challenge
from ....studies.challenge.judging import Heuristic
from ...files.instance_files import write_instance
from ...listings.listing import Listing, amount
from ...terminal import print_json, progress, say, show
from ..common import KINDS_HELP, AsJson, Seed, finish, kinds_named
from ..user_code import find_function, running_user_code


def challenge_command(
    heuristics: Annotated[
        list[str],
        typer.Argument(
            metavar="HEURISTIC", help="greedy, hull, module:function or file.py:function.", show_default=False
        ),
    ],
    kind: Annotated[list[str] | None, typer.Option(metavar="NAME", help=KINDS_HELP, show_default=DEFAULT_KIND)] = None,
    count: Annotated[int, typer.Option(metavar="N", min=1, help="Instances of each kind.")] = DEFAULT_COUNT,
    seed: Seed = 0,
    save: Annotated[Path, typer.Option(metavar="DIR", help="Where counterexamples are saved.")] = Path(
        "counterexamples"
    ),
    as_json: AsJson = False,
) -> None:
    """Run any heuristic against the proved optimum on synthetic instances, and save a small counterexample."""
    kinds = kinds_named(kind or [DEFAULT_KIND])
    with running_user_code():
        functions = {name: _heuristic(name) for name in heuristics}
        found = _run_all(functions, kinds, count, seed)

    files: list[Path | None] = [None] * len(found)
    try:
        for n, own in enumerate(found):
            files[n] = _saved(own, save)
    finally:  # a file that cannot be written must not cost the figures
        if as_json:
            documents = [own.to_dict() | {"file": file and str(file)} for own, file in zip(found, files, strict=True)]
            print_json(documents[0] if len(kinds) == len(functions) == 1 else {"challenges": documents})
        else:
            _show_challenges(found, files)
    finish(all(own.counterexample is None for own in found), found[-1].interrupted)


def _heuristic(name: str) -> Heuristic | str:
    if name in GREEDIES:
        return name
    if ":" not in name.strip(":"):
        close = nearest(name, GREEDIES)
        cure = f"did you mean {close!r}?" if close else "give greedy, hull, or your own as module:function"
        raise InstanceError(f"{name}: this names no function; {cure}")
    return find_function(name)


def _run_all(functions: dict[str, Heuristic | str], kinds: Sequence[str], count: int, seed: int) -> list[Challenge]:
    """After Ctrl-C, those that were begun."""
    found: list[Challenge] = []
    with deferred_interrupts(), progress(counted=True) as report:

        def report_of_all(done: int, _: int) -> None:
            report(len(found) * count + done, len(kinds) * len(functions) * count)

        for kind, name in itertools.product(kinds, functions):
            own = challenge(functions[name], kind, count, seed, progress=report_of_all)
            found.append(replace(own, heuristic=name))
            if interrupted():
                break
    return found


def _saved(found: Challenge, folder: Path) -> Path | None:
    if found.counterexample is None:
        return None
    make_folder(folder)
    heuristic = re.sub(r"\W+", "-", found.heuristic).strip("-")[-100:]  # a long path would make too long a name
    path = folder / f"{heuristic}-{found.kind}-{found.seed}.toml"
    write_instance(path, found.counterexample, as_read=found.counterexample.to_dict())
    return path


def _show_challenges(found: Sequence[Challenge], files: Sequence[Path | None]) -> None:
    failures = sum(own.counterexample is not None for own in found)
    ending = counted(failures, "counterexample") if failures else "no counterexample"
    runs = counted(sum(own.count for own in found), "run")
    say(f"{runs} on synthetic instances, seed {found[0].seed}: {ending}.", "bold")

    headers = ("Kind", "Heuristic", "Optimal", "Lost", "No plan", "Broke a rule", "Raised", "Mean", "95th", "Worst")
    note = "Mean, 95th percentile and worst are the losses of the plans that meet every rule."
    show(Listing("Against the proved optimum", headers, [_cells(own) for own in found], words=(0, 1), note=note))
    for own, file in zip(found, files, strict=True):
        if own.counterexample is not None:
            classes = counted(len(own.counterexample.classes), "class")
            returns = counted(own.counterexample.total_returns, "return")
            say()
            say(f"{own.heuristic} on {own.kind}: with {classes} and {returns}, it {own.fault}.")
            say(f"Saved as {file}" if file else "Not saved.")


def _cells(found: Challenge) -> list[str]:
    counts = (found.optimal, found.suboptimal, found.no_plan, found.broken, found.raised)
    losses = (found.mean_loss, found.p95_loss, found.worst_loss)
    return [found.kind, found.heuristic, *map(amount, counts), *map(_loss, losses)]


def _loss(loss: float | None) -> str:
    if loss is None:
        return "-"
    return "<0.1%" if 0 < loss < 0.0005 else f"{loss:.1%}"
