"""Ctrl-C, as a flag that loops and solvers can read."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator

POLL_SECONDS = 0.05
"""No wait for a solver is longer, because a signal that another thread receives does not wake a waiting one."""

_pressed = threading.Event()


def interrupted() -> bool:
    """Whether Ctrl-C was pressed within the current `deferred_interrupts` block."""
    return _pressed.is_set()


def stop_on_interrupt() -> None:
    """For a worker process: after Ctrl-C, every solve in it ends at once."""
    signal.signal(signal.SIGINT, lambda *_: _pressed.set())


@contextlib.contextmanager
def deferred_interrupts() -> Iterator[None]:
    """Turn a first Ctrl-C into a flag that loops can read, so that they end with what they have. A second one raises.

    Blocks nest. Another thread, or a program with a handler of its own, is left alone.
    """
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def handler(*_: object) -> None:
        if _pressed.is_set():
            raise KeyboardInterrupt
        _pressed.set()

    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _pressed.clear()
