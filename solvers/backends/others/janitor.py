"""A program that clears up after a caller that is killed: it ends the solver's program, and removes its folder.

A library may not handle its host's SIGTERM, and nothing can handle SIGKILL. But the caller's end of a pipe closes
however it ends. This file imports nothing of the package, so that it starts quickly.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import signal
import sys

PID_FILE = "program.pid"
"""In the folder, for as long as a solver's program runs there."""


def _clear_up(folder: str) -> None:
    sys.stdin.read()  # a caller that ends in good order kills this program before the pipe closes
    with contextlib.suppress(OSError, ValueError), open(os.path.join(folder, PID_FILE), encoding="ascii") as file:
        os.kill(int(file.read()), getattr(signal, "SIGKILL", signal.SIGTERM))
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _clear_up(sys.argv[1])
