"""Solvers that are programs of their own, and the folders that solvers work in."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from pyomo.common import Executable

from ..base import not_installed
from ..budget import GRACE_SECONDS
from ..children import apart_from_terminal, python_command
from ..interrupts import POLL_SECONDS, interrupted
from . import janitor


def find_program(solver: str, program: str) -> str:
    """Its path. Pyomo looks on the PATH, and in the places where its own installers put solvers."""
    path: str | None = Executable(program).path()
    if path is None:
        raise not_installed(solver, f"put the program {program} on the PATH")
    return path


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """It goes, with any program that `run_program` started in it, even if this process is killed."""
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="remanopt-"))
        if command := python_command(janitor.__file__):
            with contextlib.suppress(OSError):  # the solve can do without it
                waiting = subprocess.Popen(
                    [*command, folder],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    **apart_from_terminal(),
                )
                stack.enter_context(waiting)
                stack.callback(waiting.kill)
        yield Path(folder)


def run_program(command: Sequence[str], folder: Path, deadline: float) -> str:
    """Run a solver's program in the folder, and return its log. It is stopped at the deadline."""
    pid_file = folder / janitor.PID_FILE
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        **apart_from_terminal(),
    ) as program:
        try:
            pid_file.write_text(str(program.pid), encoding="ascii")
            while not interrupted() and time.monotonic() < deadline:
                log = _log_if_ended(program, POLL_SECONDS)
                if log is not None:
                    return log
            # At this signal, CBC writes its best plan and ends. Windows cannot send it.
            program.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            return _log_if_ended(program, GRACE_SECONDS) or ""
        finally:
            program.kill()
            pid_file.unlink(missing_ok=True)  # its number may soon be another process's


def _log_if_ended(program: subprocess.Popen[str], seconds: float) -> str | None:
    try:
        return program.communicate(timeout=seconds)[0]
    except subprocess.TimeoutExpired:
        return None


def last_line(log: str) -> str:
    """Where a program that fails says why."""
    return log.strip().rpartition("\n")[2] or "it ended without a word"
