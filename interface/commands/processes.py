"""The worker processes behind `--jobs`."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor

from ...solvers.backends.interrupts import survive_interrupts


@contextlib.contextmanager
def processes(jobs: int) -> Iterator[Executor | None]:
    """None for one job. Workers are spawned, since a forked solver can hang."""
    if jobs == 1:
        yield None
        return
    others = multiprocessing.active_children()
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # inherited, so Ctrl-C cannot break a worker's start
    try:
        for _ in range(jobs):
            pool.submit(int)
        signal.signal(signal.SIGINT, handler)
        yield pool
    finally:
        signal.signal(signal.SIGINT, handler)
        for worker in multiprocessing.active_children():  # any that still solves is no longer waited for
            if worker.pid and worker not in others:
                with contextlib.suppress(OSError):
                    os.kill(worker.pid, signal.SIGINT)
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    survive_interrupts()
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot end its workers, and they would wait for tasks for ever."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
