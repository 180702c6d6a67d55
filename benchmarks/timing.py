"""Timed runs. Those on one instance share a fresh process, which is killed when a run passes its cap."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import peers

import remanopt
from remanopt.solvers.verifier import audit

GAP = 1e-6


@dataclass(frozen=True)
class Run:
    seconds: float
    proved: bool = False
    profit: float | None = None
    gap: float | None = None
    megabytes: float = 0.0
    """The process's peak so far."""

    def __str__(self) -> str:
        return f"{self.seconds:.2f}" if self.proved else f"> {self.seconds:.0f}"


def race(instance: remanopt.Instance, contenders: Sequence[str], cap: float, gap: float = GAP) -> list[Run]:
    """A contender is "remanopt", "greedy", "gurobi" or a representation of Piecewise. A killed run takes the cap."""
    context = multiprocessing.get_context("spawn")
    runs: list[Run] = []
    while len(runs) < len(contenders):
        receiver, sender = context.Pipe(duplex=False)
        worker = context.Process(target=_work, args=(instance, contenders[len(runs) :], cap, gap, sender))
        worker.start()
        sender.close()
        try:
            receiver.recv()
            while len(runs) < len(contenders) and receiver.poll(cap + 2):
                runs.append(receiver.recv())
            if len(runs) < len(contenders):
                runs.append(Run(cap))
        finally:
            worker.kill()
            worker.join()
    return runs


def _work(instance: remanopt.Instance, contenders: Sequence[str], cap: float, gap: float, sender: Any) -> None:
    remanopt.solve(remanopt.load("laptops"))  # imports are not timed
    if "gurobi" in contenders:
        peers.gurobi_absence()
    sender.send("ready")
    for name in contenders:
        began, reached = time.perf_counter(), None
        if name in ("remanopt", "greedy"):
            result = remanopt.solve(instance, "milp" if name == "remanopt" else name, gap=gap, time_limit=cap)
            proved, profit, reached = result.status == "optimal", result.profit, result.gap
        else:
            k, proved = (
                peers.gurobi(instance, gap, cap) if name == "gurobi" else peers.piecewise(instance, gap, cap, name)
            )
            checked = None if k is None else audit(instance, k)
            profit = checked.profit if checked and not checked.broken else None
        seconds = time.perf_counter() - began
        sender.send(
            Run(
                seconds if proved else min(seconds, cap),
                proved and profit is not None,
                profit,
                reached,
                _peak_megabytes(),
            )
        )


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # where ru_maxrss starts from the parent's size
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
