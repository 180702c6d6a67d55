"""Ctrl-C, as a flag that loops and solvers can read: here, and in the workers of a pool."""

from __future__ import annotations

import contextlib
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextvars import ContextVar

POLL_SECONDS = 0.05
"""No wait for a solver is longer, because a signal that another thread receives does not wake a waiting one."""

_pressed = threading.Event()
_other_causes: ContextVar[list[str] | None] = ContextVar("other causes", default=None)
"""Within a `deferred_interrupts` block. Unlike Ctrl-C, they stop only their own thread."""


def interrupted() -> bool:
    """Whether Ctrl-C was pressed, or `interrupt` called, within the current `deferred_interrupts` block."""
    return _pressed.is_set() or bool(_other_causes.get())


def interrupt(cause: str) -> None:
    """End the current block's work as Ctrl-C would."""
    causes = _other_causes.get()
    assert causes is not None
    causes[:] = [cause]


def other_causes() -> list[str]:
    """As warnings."""
    return list(_other_causes.get() or ())


@contextlib.contextmanager
def deferred_interrupts() -> Iterator[None]:
    """Turn a first Ctrl-C into a flag that loops can read, so that they end with what they have. A second one raises.

    Blocks nest. Another thread, or a program with a handler of its own, is left alone.
    """
    with contextlib.ExitStack() as stack:
        if _other_causes.get() is None:
            stack.callback(_other_causes.reset, _other_causes.set([]))
        if _in_main_thread() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            stack.callback(_pressed.clear)
            stack.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
            signal.signal(signal.SIGINT, _defer)
        yield


def _defer(*_: object) -> None:
    if _pressed.is_set():
        raise KeyboardInterrupt
    _pressed.set()


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


# In the workers of a pool. A terminal sends Ctrl-C to them too, and an idle worker would die of it.


class _Worker:
    last_press = -math.inf
    """By the clock that all processes share."""
    has_a_task = False

    @classmethod
    def handler(cls, *_: object) -> None:
        cls.last_press = time.time()
        if cls.has_a_task:
            _pressed.set()


def survive_interrupts() -> None:
    """From now on, Ctrl-C ends this worker's tasks of ours early, and does nothing else."""
    signal.signal(signal.SIGINT, _Worker.handler)


@contextlib.contextmanager
def held_back_from_new_workers() -> Iterator[None]:
    """A process that starts within this block does not get Ctrl-C before its first task. Windows has no such thing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def as_a_workers_task(submitted: float) -> Iterator[None]:
    """Any Ctrl-C since the task was submitted ends it, even one from while it waited in the pool's queue."""
    if _in_main_thread():
        # A forked worker has the handler that its parent had then. One that the caller chose is left alone.
        if signal.getsignal(signal.SIGINT) in (signal.default_int_handler, _defer):
            survive_interrupts()
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    _Worker.has_a_task = True
    if _Worker.last_press > submitted:
        _pressed.set()
    try:
        yield
    finally:
        _Worker.has_a_task = False
        _pressed.clear()
