"""Many solves, here or on any executor, with progress and Ctrl-C."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from typing import Any, TypeVar

from ..solvers.backends.interrupts import interrupted

T = TypeVar("T")
Counter = Callable[[int, int], None]
"""It is told the tasks done, and the tasks known."""


def run_tasks(
    work: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    progress: Counter | None,
    before: int,
) -> list[T]:
    """The results in the tasks' order; after Ctrl-C, those that are finished. `before` others count as done."""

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
    futures = [executor.submit(work, *task) for task in tasks]
    pending = set(futures)
    try:
        while pending and not interrupted():
            pending = wait(pending, timeout=0.2).not_done
            tell(len(futures) - len(pending))
    finally:
        for future in pending:
            future.cancel()
    return [future.result() for future in futures if future not in pending]
