"""One run of HiGHS, in a thread or as a program of its own.

The program must start quickly, so this file imports nothing of the package, and all that crosses is plain data.
"""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, TypedDict

import highspy
import numpy as np
from numpy.typing import NDArray

_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)


class Matrix(TypedDict):
    """Maximise gains·x + constant. Bounds are pairs (lower, upper), and the rows are in compressed sparse form."""

    gains: NDArray[np.float64]
    constant: float
    column_bounds: NDArray[np.float64]
    is_integer: NDArray[np.bool_]
    row_bounds: NDArray[np.float64]
    row_starts: NDArray[np.int64]
    positions: NDArray[np.int64]
    coefficients: NDArray[np.float64]


class Job(TypedDict):
    matrix: Matrix
    options: Mapping[str, Any]
    start: Mapping[int, float]
    """The values of some integer columns in a known solution."""


class News(TypedDict, total=False):
    """What has changed. A run's last news has its status."""

    objective: float
    values: NDArray[np.float64]
    bound: float
    status: Literal["optimal", "infeasible", "stopped", "failed"]
    nodes: int
    message: str


Tell = Callable[[News], object]

GREETING = pickle.dumps(News())
"""The program's first news, which show that it works."""


@contextlib.contextmanager
def own_scheduler() -> Iterator[None]:
    """Run HiGHS within this block.

    Otherwise a thread's first solve, whoever makes it, would fix its number of helpers for good, and leave helpers
    that hang a forked child.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def run(job: Job, tell: Tell, stop_wanted: threading.Event) -> None:
    with own_scheduler():
        tell(_solve(job, tell, stop_wanted))


def _solve(job: Job, tell: Tell, stop_wanted: threading.Event) -> News:
    highs = _loaded(job, stop_wanted)
    if highs is None:
        return News(status="failed", message="HiGHS cannot take a coefficient of the model: too large, or not a number")
    if job["start"] and (start := _completed_start(job, stop_wanted)):
        highs.setSolution(start)

    # HiGHS minimises minus the objective, so that no sign depends on how it reports a maximum.
    def tell_solution(call: Any) -> None:
        tell(News(objective=-call.data_out.objective_function_value, values=np.array(call.data_out.mip_solution)))

    told_bound = math.inf

    def tell_bound(call: Any) -> None:
        nonlocal told_bound
        bound = -call.data_out.mip_dual_bound
        if -math.inf < bound < told_bound:
            told_bound = bound
            tell(News(bound=bound))

    highs.cbMipImprovingSolution.subscribe(tell_solution)
    highs.cbMipInterrupt.subscribe(tell_bound)
    _run(highs)
    return _ending(highs)


def _loaded(job: Job, stop_wanted: threading.Event) -> Any:
    """None where HiGHS would solve another model: one huge coefficient drops every row, and a NaN cost is "optimal"."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for key, value in job["options"].items():
        highs.setOptionValue(key, value)
    matrix = job["matrix"]
    status = highs.passModel(
        len(matrix["gains"]),
        len(matrix["row_bounds"]),
        len(matrix["positions"]),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        -matrix["constant"],
        -matrix["gains"],
        *matrix["column_bounds"].T.copy(),
        *matrix["row_bounds"].T.copy(),
        matrix["row_starts"][:-1],
        matrix["positions"],
        matrix["coefficients"],
        matrix["is_integer"].astype(np.int32),
    )
    sizes_are_sane = np.all(np.abs(matrix["gains"]) < 1e20) and np.isfinite(matrix["coefficients"]).all()
    if status == highspy.HighsStatus.kError or not sizes_are_sane:
        return None
    for event in (highs.cbMipInterrupt, highs.cbSimplexInterrupt):
        event.subscribe(lambda call: call.interrupt(stop_wanted.is_set()))
    return highs


def _completed_start(job: Job, stop_wanted: threading.Event) -> Any:
    """HiGHS could complete it by itself, but would report that smaller problem's bounds as if they were the model's."""
    highs = _loaded(job, stop_wanted)
    values = np.array(list(job["start"].values()), dtype=float)
    highs.changeColsBounds(len(values), np.array(list(job["start"])), values, values)
    highs.setOptionValue("mip_max_nodes", 100)
    _run(highs)
    return highs.getSolution() if _has_solution(highs) else None


def _run(highs: Any) -> None:
    try:
        highs.run()
    finally:
        highs.clearCallbacks()


def _has_solution(highs: Any) -> bool:
    is_optimal = highs.getModelStatus() == _Status.kOptimal
    return bool(is_optimal or highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)


def _ending(highs: Any) -> News:
    status = highs.getModelStatus()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return News(status="infeasible")
    optimal = status == _Status.kOptimal
    if not optimal and status not in _STOPPED:
        return News(status="failed", message=f"HiGHS ended with: {highs.modelStatusToString(status)}")

    info = highs.getInfo()
    was_milp = info.mip_node_count >= 0
    news = News(status="optimal" if optimal else "stopped", nodes=max(info.mip_node_count, 0))
    if (optimal or was_milp) and _has_solution(highs):
        news["objective"] = -info.objective_function_value
        news["values"] = np.array(highs.getSolution().col_value)
    if was_milp:
        news["bound"] = -info.mip_dual_bound
    elif optimal:
        news["bound"] = news["objective"]
    return news


def _serve() -> None:
    """Take a job from standard input, and write its news to standard output. One more byte of input means stop."""
    news_stream = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not mix with the news
    job = pickle.load(sys.stdin.buffer)
    stop_wanted = threading.Event()

    def listen() -> None:
        while os.read(0, 1):
            stop_wanted.set()
        os._exit(0)  # the caller has gone

    def tell(news: News) -> None:
        pickle.dump(news, news_stream)
        news_stream.flush()

    threading.Thread(target=listen, daemon=True).start()
    tell(News())  # the greeting
    run(job, tell, stop_wanted)


if __name__ == "__main__":
    _serve()
