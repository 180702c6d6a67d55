"""Timed runs. Those on one instance share a fresh process, which is killed when a run passes its cap."""

from __future__ import annotations

import multiprocessing
import re
import resource
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import analyst
import item_peer
import peers

import remanopt
from remanopt.solvers.verifier.audit import audit
from remanopt.solvers.verifier.own_rules import OwnValues

GAP = 1e-6
ANALYST_GAP = 1e-4
"""HiGHS's default."""
_SECONDS_BEFORE_KILL = 6


@dataclass(frozen=True)
class Run:
    seconds: float
    proved: bool = False
    plans: tuple[tuple[float, float], ...] = ()
    """The seconds until each plan was verified, and its profit."""
    gap: float | None = None
    megabytes: float = 0.0
    """The process's peak so far."""

    @property
    def profit(self) -> float | None:
        return max((profit for _, profit in self.plans), default=None)

    def seconds_to(self, profit: float) -> float | None:
        return next((seconds for seconds, reached in self.plans if reached >= profit), None)

    def __str__(self) -> str:
        return f"{self.seconds:.2f}" if self.proved else f"> {self.seconds:.0f}"


def proof_text(run: Run) -> str:
    if run.proved:
        return f"{run.seconds:.2f}"
    return "no bound" if run.gap is None else f"({run.gap:.0e})"


def race(instance: remanopt.Instance, contenders: Sequence[str], cap: float, gap: float = GAP) -> list[Run]:
    """A contender is "remanopt", "unpruned", "greedy", "gurobi", "coarse", "analyst", "plain", "build_model" or a
    form of Piecewise. A run that is killed takes the cap.
    """
    context = multiprocessing.get_context("spawn")
    runs: list[Run] = []
    while len(runs) < len(contenders):
        receiver, sender = context.Pipe(duplex=False)
        worker = context.Process(target=_work, args=(instance, contenders[len(runs) :], cap, gap, sender))
        worker.start()
        sender.close()
        try:
            receiver.recv()
            while len(runs) < len(contenders) and receiver.poll(cap + _SECONDS_BEFORE_KILL):
                runs.append(receiver.recv())
            if len(runs) < len(contenders):
                runs.append(Run(cap))
        finally:
            worker.kill()
            worker.join()
    return runs


def _work(instance: remanopt.Instance, contenders: Sequence[str], cap: float, gap: float, sender: Any) -> None:
    remanopt.solve(remanopt.load("laptops"), encoding="runs")  # imports are not timed
    if "gurobi" in contenders or "coarse" in contenders:
        peers.gurobi_absence()
    sender.send("ready")
    for name in contenders:
        contend = run_remanopt if name in ("remanopt", "unpruned", "greedy") else _run_peer
        run = contend(name, instance, cap, gap)
        seconds = run.seconds if run.proved else min(run.seconds, cap)
        sender.send(replace(run, seconds=seconds, megabytes=peak_megabytes()))


def run_remanopt(name: str, instance: remanopt.Instance, cap: float, gap: float) -> Run:
    plans = []
    began = time.perf_counter()

    def note_plan(line: str) -> None:
        if found := re.search(r"best (-?[\d,]+\.\d+)", line):
            plans.append((time.perf_counter() - began, float(found[1].replace(",", ""))))

    method = "greedy" if name == "greedy" else "milp"
    result = remanopt.solve(instance, method, gap=gap, time_limit=cap, prune=name != "unpruned", progress=note_plan)
    seconds = time.perf_counter() - began
    if result.profit is not None:
        plans.append((seconds, result.profit))
    return Run(seconds, result.status == "optimal", tuple(plans), result.gap)


def _run_peer(name: str, instance: remanopt.Instance, cap: float, gap: float) -> Run:
    """Its plans are verified afterwards. Each is charged the time of its own verification alone."""
    began = time.perf_counter()
    if name in ("gurobi", "coarse"):
        answer = peers.gurobi(instance, gap, cap, peers.COARSE_ENTRIES if name == "coarse" else None)
    elif name == "build_model":
        answer = peers.whole_model(instance, gap, cap)
    elif name == "plain":
        answer = item_peer.solve(instance, gap, cap)
    elif name == "analyst":
        answer = analyst.solve(instance, ANALYST_GAP, cap)
    else:
        answer = peers.piecewise(instance, gap, cap, name)
    seconds = time.perf_counter() - began

    plans = []
    verifying = 0.0
    for n, (found_at, k) in enumerate(answer.plans):
        verifying_began = time.perf_counter()
        known = OwnValues(trade=answer.trades[n] if answer.trades else None)
        checked = audit(instance, k, answer.schedules[n] if answer.schedules else None, own_values=known)
        verifying = time.perf_counter() - verifying_began
        if checked.profit is not None and not checked.broken:
            plans.append((found_at - began + verifying, checked.profit))
    return Run(seconds + verifying, answer.proved and bool(plans), tuple(plans))


def peak_megabytes() -> float:
    if sys.platform == "linux":  # where ru_maxrss starts from the parent's size
        kilobytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
        return int(kilobytes) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
