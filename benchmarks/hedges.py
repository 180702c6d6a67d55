"""`hedge`, against mpi-sppy's extensive form over `build_model`, and with each of its devices switched off."""

from __future__ import annotations

import contextlib
import importlib.util
import io
import multiprocessing
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from unittest import mock

from hedge_kinds import HEDGE_KINDS, STORED, Arguments, stored_hedge
from printing import head, row, times
from synthetic import best_known
from timing import Run, peak_megabytes

import remanopt
from remanopt.solvers.solve.options import TIME_LIMIT, Options
from remanopt.solvers.tables import secant_rounds
from remanopt.solvers.two_stage import rounds
from remanopt.solvers.two_stage.best_commitment import DEFAULT_GAP
from remanopt.studies.hedge import study

_SECONDS_BEFORE_KILL = 15

_WITHOUT: dict[str, tuple[str, Callable[[], Any]]] = {
    "Both relaxed rounds": ("hedge-10x100", lambda: mock.patch.object(rounds, "_ROUNDS", rounds._ROUNDS[2:])),
    "The first round": ("hedge-10x100", lambda: mock.patch.object(rounds, "_ROUNDS", rounds._ROUNDS[1:])),
    "The second round": (
        "Setups later, overtime first",
        lambda: mock.patch.object(rounds, "_ROUNDS", rounds._ROUNDS[::2]),
    ),
    "Switching off HiGHS's heuristics": (
        "hedge-20x50",
        lambda: mock.patch.object(secant_rounds, "_ONLY_BRANCHING", {}),
    ),
    "Ending a scenario's solve without a model": (
        "hedge-3x500",
        lambda: mock.patch.object(study, "Options", lambda **keys: replace(Options(**keys), serves_a_model=False)),
    ),
}


def hedges(cap: float, seeds: range) -> None:
    """Every run has the default time limit, whatever the cap."""
    has_peer = importlib.util.find_spec("mpisppy") is not None
    head("Instance", "hedge (s)", "MB", "Gap", "Below the best known", "mpi-sppy (s)", "MB", "ratio")
    for name in STORED:
        run = _in_a_process(partial(_hedge, name))
        figures = [run, f"{run.megabytes:.0f}", _gap(run), _below_the_best(name, run)]
        peer = _in_a_process(partial(_mpi_sppy, name)) if has_peer else None
        ratio = times(peer.seconds / run.seconds, not peer.proved) if peer else "-"
        row(name, *figures, peer or "not installed", f"{peer.megabytes:.0f}" if peer and peer.megabytes else "-", ratio)

    head("Kind", "Proved", "Slowest (s)", "Widest gap")
    for kind in HEDGE_KINDS:
        runs = [_in_a_process(partial(_hedge, kind, seed + 10)) for seed in seeds]  # seeds 1 and 2 were tuned on
        proved = f"{sum(run.proved for run in runs)} of {len(runs)}"
        row(kind, proved, f"{max(run.seconds for run in runs):.1f}", _gap(max(runs, key=lambda run: run.gap or 0.0)))

    head("Without", "On", "With (s)", "Without (s)", "ratio", "Gap")
    for device, (name, _) in _WITHOUT.items():
        usual, run = (_in_a_process(partial(_hedge, name, seeds[0] + 10, off)) for off in (None, device))
        row(device, name, usual, run, times(run.seconds / usual.seconds, not run.proved), _gap(run))


def _below_the_best(name: str, run: Run) -> str:
    """The best known is stored to the cent."""
    best = best_known(name)
    return "-" if best is None or run.profit is None else f"{best - run.profit:z.2f}"


def _gap(run: Run) -> str:
    return "-" if run.gap is None else f"{run.gap:.0e}"


def _in_a_process(work: Callable[[], Run]) -> Run:
    """A fresh one, so that its memory is its own. One that outlasts the time limit is killed."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    worker = context.Process(target=_work, args=(work, sender))
    worker.start()
    sender.close()
    try:
        receiver.recv()
        return receiver.recv() if receiver.poll(TIME_LIMIT + _SECONDS_BEFORE_KILL) else Run(TIME_LIMIT)
    finally:
        worker.kill()
        worker.join()


def _work(work: Callable[[], Run], sender: Any) -> None:
    remanopt.solve(remanopt.load("laptops"))  # imports are not timed
    sender.send("ready")
    sender.send(replace(work(), megabytes=peak_megabytes()))


def _hedge(name: str, seed: int = 0, without: str | None = None) -> Run:
    """Its time includes VSS and EVPI, which the peer does not work out."""
    arguments = stored_hedge(name) if name in STORED else HEDGE_KINDS[name](seed)
    with _WITHOUT[without][1]() if without else contextlib.nullcontext():
        began = time.perf_counter()
        answer = remanopt.hedge(**arguments)
        seconds = time.perf_counter() - began
    plans = () if answer.objective is None else ((seconds, answer.objective),)
    return Run(seconds, answer.status == "optimal", plans, answer.gap)


def _mpi_sppy(name: str) -> Run:
    return solve_by_mpi_sppy(stored_hedge(name))


def solve_by_mpi_sppy(arguments: Arguments) -> Run:
    """For equally likely scenarios, with every setup and the first limit's overtime first.

    `build_model` has no idle class, so here one that is open makes at least one unit in every scenario.
    """
    with contextlib.redirect_stdout(io.StringIO()):  # it prints as it is imported, and as it works
        sputils = importlib.import_module("mpisppy.utils.sputils")
        extensive_form = importlib.import_module("mpisppy.opt.ef").ExtensiveForm
        changes = {own["name"]: {key: own[key] for key in own if key != "name"} for own in arguments["scenarios"]}

        def scenario(name: str) -> Any:
            model = remanopt.build_model(arguments["instance"].replace(changes[name]))
            sputils.attach_root_node(model, 0, [*model.open.values(), model.overtime[0]])
            model._mpisppy_probability = 1 / len(changes)
            return model

        began = time.perf_counter()
        problem = extensive_form({"solver": "highs"}, list(changes), scenario)
        left = max(TIME_LIMIT - (time.perf_counter() - began), 0.0)
        results = problem.solve_extensive_form({"mip_rel_gap": DEFAULT_GAP, "time_limit": left, "threads": 1})
        seconds = time.perf_counter() - began
    is_proved = str(results.solver.termination_condition) == "optimal"
    return Run(seconds if is_proved else TIME_LIMIT, is_proved, ((seconds, problem.get_objective_value()),) * is_proved)
