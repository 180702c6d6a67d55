"""Running a solver so that the calling thread stays in Python, where signal handlers can run and raise.

While a solver's own code holds the main thread, a handler either waits for it, or runs inside one of its callbacks,
which swallows any exception. So the solver works elsewhere, and the caller only waits.
"""

from __future__ import annotations

import threading
from collections.abc import Callable

from .base import SolverError
from .interrupts import POLL_SECONDS, interrupted


def run_in_thread(work: Callable[[], object], stop: Callable[[], object]) -> None:
    """Do `work`, which must release the GIL. Its own errors become SolverError; a signal handler's pass unchanged.

    After Ctrl-C or any exception, `stop` is called until the work has ended.
    """
    # An exception can overtake the worker as it starts. Whoever takes this first decides whether the work is done.
    claim = threading.Lock()
    ended = threading.Event()  # Thread.join, if a handler raises within it, takes a running thread for ended
    errors: list[Exception] = []

    def run() -> None:
        try:
            if claim.acquire(blocking=False):
                work()
        except Exception as error:
            errors.append(error)
        finally:
            ended.set()

    worker = threading.Thread(target=run, name="remanopt solver")
    try:
        worker.start()
        while not ended.wait(POLL_SECONDS):
            if interrupted():
                stop()
    finally:
        work_began = not claim.acquire(blocking=False)
        while work_began and not ended.is_set():
            stop()
            ended.wait(POLL_SECONDS)
    worker.join()
    if errors:
        raise SolverError(str(errors[0])) from errors[0]
