"""Many solves, here or on any executor, with progress and Ctrl-C."""

from __future__ import annotations

import itertools
import os
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from typing import Any, TypeVar

from ..solvers.backends.interrupts import as_a_workers_task, held_back_from_new_workers, interrupt, interrupted

T = TypeVar("T")
Counter = Callable[[int, int], None]
"""It is told the tasks done, and the tasks known."""
_WORKER_DIED = (
    "a worker process died, perhaps for lack of memory; what was finished is kept, and fewer jobs may finish the rest"
)


def run_tasks(
    work: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    progress: Counter | None,
    before: int,
) -> list[T]:
    """The results in the tasks' order; after Ctrl-C or the death of a worker, those that are finished.

    It is for a `deferred_interrupts` block. `before` others count as done.
    """

    def tell(done: int) -> None:
        if progress:
            progress(before + done, before + len(tasks))

    tell(0)
    if executor is None:
        results = []
        for task in itertools.takewhile(lambda _: not interrupted(), tasks):
            results.append(work(*task))
            tell(len(results))
        return results
    return _on_executor(work, tasks, executor, tell)


def _on_executor(
    work: Callable[..., T], tasks: Sequence[tuple[Any, ...]], executor: Executor, tell: Callable[[int], None]
) -> list[T]:
    finished: dict[int, T] = {}
    pending: dict[Future[tuple[T, bool]], int] = {}

    def submit(n: int) -> None:
        with held_back_from_new_workers():
            pending[executor.submit(_task, os.getpid(), time.time(), work, tasks[n])] = n

    def collect(done: Iterable[Future[tuple[T, bool]]]) -> None:
        for future in sorted(done, key=lambda future: future.exception() is not None):  # results before any failure
            n = pending.pop(future)
            result, was_interrupted = future.result()
            if was_interrupted and not interrupted():  # by a Ctrl-C that was not meant for this study
                submit(n)
            else:
                finished[n] = result

    try:
        for n in itertools.takewhile(lambda _: not interrupted(), range(len(tasks))):
            submit(n)
        while pending and not interrupted():
            collect(wait(pending, timeout=0.2).done)
            tell(len(finished))
    except BrokenExecutor:
        interrupt(_WORKER_DIED)
    finally:
        for future in pending:
            future.cancel()
    return [finished[n] for n in sorted(finished)]


def _task(caller: int, submitted: float, work: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[T, bool]:
    """Returns too whether Ctrl-C may have cut it short. `caller` is a process's number."""
    if os.getpid() == caller:
        return work(*arguments), False
    with as_a_workers_task(submitted):
        return work(*arguments), interrupted()
